"""The values of a table in time order, area by area."""

from dataclasses import dataclass

import numpy as np

from xlrel.language import phrase
from xlrel.probability.arrays import Bools, Floats, Ints
from xlrel.tables.doubts import ignored
from xlrel.tables.measures import ENERGY
from xlrel.tables.table import Table
from xlrel.tables.text import name_key, quoted
from xlrel.tables.time_text import DAY
from xlrel.tables.timing.axis import Axis, axis_of
from xlrel.tables.timing.labels import HOUR

# What data loggers and databases write for a value that they do not have.
_CODES = (
    1,
    99,
    999,
    9999,
    99999,
    999999,
    9999999,
    99.9,
    999.9,
    9999.9,
    99999.9,
    8888,
    32767,
    32768,
)


@dataclass(frozen=True, eq=False)
class Part:
    """The rows of one area, or of the whole table."""

    table: Table
    axis: Axis

    def megawatts(self, column: str) -> Floats:
        """A column in time order. Energy becomes the mean power of its row."""
        table, order = self.table, self.axis.order
        if self.axis.starts is None:
            values = table.numbers(column)
        else:
            values = table.numbers(column, np.nan)[order]
            for place in np.flatnonzero(np.isnan(values)):
                table.taking([int(order[place])]).numbers(column)
        refuse_codes(table, column, values, order)
        measure = table.headings[column].column.measure
        if measure is not ENERGY:
            return values
        if not self.axis.has_hours:
            table.unclear(
                phrase(
                    "{heading} is energy, in rows a day or more apart. Add a column Hours with "
                    "the length of each.",
                    heading=quoted(table.headings[column].text),
                )
            )
        spans = self.axis.spans
        hours = spans / HOUR if spans is not None and spans.max() < DAY else self.axis.hours
        for place in np.flatnonzero(hours < 1e-9):
            table.refuse(
                order[place], "Hours", phrase("a row of energy must last for more than 0 hours.")
            )
        return values / hours

    def untimed_energy(self, column: str) -> bool:
        """Whether it is energy in rows that are only assumed to last an hour."""
        untimed = self.axis.starts is None and not self.table.has("Hours")
        return untimed and self.table.headings[column].column.measure is ENERGY

    def row_number(self, place: int | np.integer) -> int:
        return self.table.row_number(int(self.axis.order[place]))


def refuse_codes(table: Table, column: str, values: Floats, order: Ints) -> None:
    size = float(table.headings[column].size or 1)
    for extreme in (float(values.min()), float(values.max())):
        typed = round(extreme / size, 6)
        if abs(typed) in _CODES and _is_code(typed, values[values != extreme] / size):
            rows = order[values == extreme]
            more = phrase(" It is in {count:,} rows.", count=len(rows)) * (len(rows) > 1)
            table.refuse(
                rows.min(),
                column,
                phrase(
                    "{typed:g} is a code for a missing value.{more} Put an estimate in its place, "
                    "or remove the row.",
                    typed=typed,
                    more=more,
                ),
            )


def _is_code(number: float, others: Floats) -> bool:
    """A code stands far outside the other values. A load may well be 9999 among others like it."""
    if number > 0:
        return number > 9000 and len(others) >= 6 and bool(3 * abs(others).max() < number)
    if number == -1:
        return len(others) >= 6 and bool(others.min() > 20)
    return bool(others.min(initial=0) >= (number / 3 if number < -100 else 0))


def parts_of(table: Table, series: str) -> dict[str, Part]:
    """The rows of each area by its name, or all rows under "". `series` is a column of values."""
    if not table.has("Area"):
        return {"": part_of(table, series)}
    names = table.names("Area", "")
    if not names[0]:
        table.refuse(0, "Area", phrase("the cell is blank."))
    spelt: dict[str, str] = {}
    rows: dict[str, list[int]] = {}
    area = names[0]
    for row, name in enumerate(names):
        # A blank continues the row above, as under merged cells.
        area = spelt.setdefault(name_key(name), name) if name else area
        rows.setdefault(area, []).append(row)
    if len(rows) == 1:
        return {names[0]: part_of(table, series)}
    parts = {name: part_of(table.taking(own), series) for name, own in rows.items()}
    (first_name, first), *others = parts.items()
    for name, part in others:
        _refuse_other_times(table, (first_name, first.axis), (name, part.axis))
    return parts


def part_of(table: Table, series: str) -> Part:
    def empty() -> Bools:
        return np.isnan(table.numbers(series, np.nan))

    return Part(table, axis_of(table, empty))


def _refuse_other_times(table: Table, *both: tuple[str, Axis]) -> None:
    (short, fewer), (long, more) = sorted(both, key=lambda each: len(each[1].order))
    same_times = (
        more.starts is None or fewer.starts is None or np.array_equal(fewer.starts, more.starts)
    )
    if same_times and np.array_equal(fewer.hours, more.hours):
        return
    short, long = quoted(short), quoted(long)
    cause = phrase(
        "{area} has {count:,} rows, unlike the {other_count:,} of {other}",
        area=short,
        count=len(fewer.order),
        other_count=len(more.order),
        other=long,
    )
    if more.starts is not None and fewer.starts is not None:
        for row in np.flatnonzero(~np.isin(more.starts, fewer.starts))[:1]:
            cause = phrase(
                "{area} has no row for {time}, unlike {other}",
                area=short,
                time=more.when(row),
                other=long,
            )
    header = table.headings["Area"].text
    table.unclear(
        phrase(
            "Under {header}, {cause}. Give every area the same times. If these are no areas, head "
            "the column {ignored}.",
            header=quoted(header),
            cause=cause,
            ignored=ignored(header),
        )
    )
