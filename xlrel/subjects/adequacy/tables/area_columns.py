"""Which area each column of loads or of output belongs to."""

from collections.abc import Mapping

from xlrel.errors import InputError
from xlrel.language import phrase
from xlrel.subjects.adequacy.tables.load_columns import LOAD_COLUMN, power_heading, total_column
from xlrel.subjects.adequacy.tables.load_words import (
    FORECAST,
    NO_POWER,
    OF_POWER,
    TOTAL,
)
from xlrel.tables.doubts import ignored
from xlrel.tables.grid import Grid
from xlrel.tables.headers import Heading, split_unit, unknown_header
from xlrel.tables.looks import Values, calendar_years, says
from xlrel.tables.measures import ENERGY, POWER
from xlrel.tables.schema import Column, Schema
from xlrel.tables.table import Table
from xlrel.tables.text import name_key, name_of, quoted, words
from xlrel.tables.timing.parts import Part, part_of
from xlrel.tables.timing.table import TimedColumns

_BESIDE_A_NAME = f"{OF_POWER}|{FORECAST}|actual"


def timed_columns(
    grid: Grid, label: str, schema: Schema, named: Mapping[str, str], headed: bool = True
) -> TimedColumns:
    """The columns of values, and those that give their times."""
    if not grid.width:
        raise InputError(phrase("{label}: the table is empty.", label=label))
    found = TimedColumns(grid, label, schema, unknown_header(grid) if headed else None, named)
    if not found.series:
        raise InputError(
            phrase("{label}: it has no column of values beside its hours or dates.", label=label)
        )
    return found


def by_area(
    found: TimedColumns, named: Mapping[str, str]
) -> tuple[dict[str, dict[int, Values]], int | None]:
    """The columns of each area, and the place of their total. `named` areas are always areas."""
    series = {j: v for j, v in found.series.items() if v.header or len(v.numbers)}
    for index in (j for j, values in series.items() if not values.header):
        raise InputError(
            phrase(
                "{where}: this column of numbers has no name above it.", where=found.where(index)
            )
        )
    if not series:
        raise InputError(
            phrase(
                "{label}: it has no column of values beside its hours or dates.", label=found.label
            )
        )
    owners = {j: _owner(values.header, named) for j, values in series.items()}
    others = f"{NO_POWER}|{FORECAST}"
    areas = {j: v for j, v in series.items() if owners[j] or not says(v.header, others)} or series
    total = total_column(areas)
    if total is not None and not owners[total]:
        found.notes.append(
            phrase(
                "{header} is the sum of the areas, and is no area.", header=areas.pop(total).shown
            )
        )
    else:
        total = None
    for values in (v for j, v in areas.items() if not owners[j] and len(areas) > 1):
        _doubt_stranger(found, values)
    groups: dict[str, dict[int, Values]] = {}
    spelt: dict[str, str] = {}
    for index, values in areas.items():
        name = owners[index] or without_unit(values.header)
        groups.setdefault(spelt.setdefault(name_key(name), name), {})[index] = values
    return groups, total


def _doubt_stranger(found: TimedColumns, values: Values) -> None:
    """No unit and no tie speaks of it, so as an area it would always be short."""
    if says(values.header, TOTAL):
        kind = phrase("a total, though it is not the sum of the others")
    elif (
        len(values.numbers) >= 24
        and calendar_years(values)
        and 24 * len(values.distinct) <= len(values.numbers)
    ):
        kind = phrase("a year")
    else:
        return
    found.doubts.append(
        phrase(
            "{values} looks like {kind}. If it is no area, head it {ignored}. If it is one, name "
            "it in Units or Ties.",
            values=values.shown,
            kind=kind,
            ignored=ignored(values.header),
        )
    )


def without_unit(header: str) -> str:
    name, size = split_unit(header, POWER)
    return name_of(name if size else split_unit(header, ENERGY)[0])


def _owner(header: str, named: Mapping[str, str]) -> str:
    """The area that a header names: alone, or beside words such as load or wind."""
    for name in (header, without_unit(header)):
        if name_key(name) in named:
            return name
    text = f" {' '.join(words(header))} "
    fits = [name for name in named.values() if f" {' '.join(words(name))} " in text]
    name = max(fits, key=len, default="")
    return name if says(text.replace(f" {' '.join(words(name))} ", " ", 1), _BESIDE_A_NAME) else ""


def area_heading(values: Values, name: str) -> Heading:
    """What follows an area's name in brackets may be part of the name, and no unit."""
    column = Column(name, LOAD_COLUMN.help, POWER, summable=True)
    if name_key(name) == name_key(values.header):
        return Heading(column, values.header)
    return power_heading(values, column)


def even_rows(found: TimedColumns, headings: dict[int, Heading]) -> tuple[Table, Part]:
    """The table of areas that stand side by side, which must all have the same rows."""
    table, names = found.table(headings), [each.column.name for each in headings.values()]
    if not names:
        raise InputError(phrase("{label}: the table has no rows of data.", label=table.label))
    lengths = {name: _filled_rows(table, name) for name in names}
    short, long = min(names, key=lengths.__getitem__), max(names, key=lengths.__getitem__)
    if lengths[short] < lengths[long]:
        raise InputError(
            phrase(
                "{label}: the column {short} has {length:,} rows, but {long} has "
                "{other_length:,}. Give every area the same rows, with 0 where it has nothing.",
                label=table.label,
                short=quoted(short),
                length=lengths[short],
                long=quoted(long),
                other_length=lengths[long],
            )
        )
    return table, part_of(table, names[0])


def _filled_rows(table: Table, name: str) -> int:
    cells, rows = table.grid.columns[table.position(name)], table.rows
    return next((row for row in range(len(rows), 0, -1) if cells[rows[row - 1]] is not None), 0)
