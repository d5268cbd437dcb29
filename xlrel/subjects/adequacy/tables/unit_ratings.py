"""The capacity or the outage rate of units, in each step of time."""

import re
from dataclasses import dataclass, replace

import numpy as np

from xlrel.adequacy.fleet import Fleet
from xlrel.adequacy.load import Load, in_time_order
from xlrel.adequacy.roster import Rating
from xlrel.errors import InputError
from xlrel.language import joined, phrase
from xlrel.subjects.adequacy.tables.area_columns import timed_columns
from xlrel.subjects.adequacy.tables.load_rows import NO_ROWS, ROW_COLUMNS, is_unfilled
from xlrel.subjects.adequacy.tables.new_capacities import check_capacities
from xlrel.subjects.adequacy.tables.profiles import Profile, account_in_time
from xlrel.subjects.adequacy.tables.units import UNITS, UnitNames
from xlrel.tables.account import Account, accounts_for
from xlrel.tables.columns import AREA
from xlrel.tables.doubts import is_ignored
from xlrel.tables.grid import Grid
from xlrel.tables.headers import Heading, heading_by_sign, split_unit, unknown_header
from xlrel.tables.measures import POWER
from xlrel.tables.schema import Schema, Sign
from xlrel.tables.table import Table
from xlrel.tables.text import name_key, name_of, quoted
from xlrel.tables.timing.parts import part_of

UNIT_RATINGS = Schema(
    "Unit ratings",
    "The capacity or the outage rate of units in each step of time. A column is headed by the Name "
    'of a row of Units and the word capacity or FOR, as in "Hydro capacity (MW)" or "Coal 1 FOR", '
    "and holds for each unit of that row. It meets the load at the same times if both tables have "
    "dates, and else row by row.",
    ROW_COLUMNS[:-1],
    synonyms="Hourly ratings, Hourly units, Параметры агрегатов по часам",
)

_BRACKETS = str.maketrans("（）", "()")
_HEADER = re.compile(
    r"(?i)(?P<unit>.+?)[\s,:_]+(?P<rest>(?:(?P<capacity>capacity|мощность)|e?ford?|"
    r"(?:forced )?outage rate|аварийность)\s*(?:[(\[,%].*)?)"
)


@dataclass(frozen=True, eq=False)
class RatedColumn:
    """It gives the `quantity`, Capacity or FOR, of the `unit`."""

    unit: str
    quantity: str
    heading: Heading
    values: Profile


@dataclass(frozen=True, eq=False)
class RatingsTable:
    table: Table
    columns: list[RatedColumn]


def read_unit_ratings(source: object, label: str = UNIT_RATINGS.label) -> RatingsTable | None:
    """None for a table that has only its header, as in a template."""
    grid = Grid.of(source).trimmed()
    if is_unfilled(grid):
        return None
    header = [name_of(cell) for cell in grid.row(unknown_header(grid) or 0) if cell is not None]
    named = {name_key(text): text for text in header if _HEADER.fullmatch(text)}
    found = timed_columns(grid, label, UNIT_RATINGS, named)
    for index in (j for j, heading in found.headings.items() if heading.column is AREA):
        raise InputError(
            phrase(
                "{where}: this column divides the rows into groups. Put the units side by side, "
                'with headers such as "Hydro capacity".',
                where=found.where(index),
            )
        )
    series = {j: values for j, values in found.series.items() if values.header or values.distinct}
    for index in (j for j, values in series.items() if not values.header):
        raise InputError(
            phrase(
                "{where}: this column of numbers has no name above it.", where=found.where(index)
            )
        )
    meanings = {j: _meaning(values.header) for j, values in series.items()}
    if not meanings:
        return None
    headings = {j: heading for j, (_, _, heading) in meanings.items()}
    table = found.table(headings)
    part = part_of(table, next(iter(headings.values())).column.name)
    columns = [
        RatedColumn(unit, quantity, h, Profile(part.megawatts(h.column.name), part.axis, label))
        for unit, quantity, h in meanings.values()
    ]
    return RatingsTable(table, columns)


def _meaning(header: str) -> tuple[str, str, Heading]:
    """The unit and the quantity that a header names. A name alone heads a capacity."""
    text = header.translate(_BRACKETS)
    if parts := _HEADER.fullmatch(text):
        unit, quantity = parts["unit"], "Capacity" if parts["capacity"] else "FOR"
        heading = heading_by_sign(parts["rest"], UNITS[quantity], Sign())
    else:
        (unit, size), quantity = split_unit(text, POWER), "Capacity"
        heading = Heading(UNITS[quantity], size=size, unit=text[len(unit) :].strip(" ,_()[]"))
    name = f"{unit} {'capacity' if quantity == 'Capacity' else 'FOR'}"
    column = replace(heading.column, name=name, synonyms="")
    return unit, quantity, replace(heading, column=column, text=header)


def ratings_of(given: RatingsTable, fleet: Fleet, load: Load, load_label: str) -> list[Rating]:
    table, names = given.table, UnitNames(fleet)
    timed = in_time_order(load, table.label)
    used = {column.heading.text for column in given.columns}
    for text in (name_of(cell) for cell in table.header if cell is not None):
        if text not in used and not is_ignored(text) and _meaning(text)[0] in names:
            raise InputError(
                phrase(
                    "{label}, {column}: it names a unit, but was not read as its capacity or FOR. "
                    'Fill it with numbers, under a header such as "Hydro capacity".',
                    label=table.label,
                    column=quoted(text),
                )
            )
    ratings = []
    for column in given.columns:
        row = names.row(column.unit, table.label, header := quoted(column.heading.text))
        place, values = joined([table.label, header], ", "), column.values.beside(timed, load_label)
        if column.quantity == "FOR":
            ratings.append(Rating(row, outage_rate=values.clip(0, 1), place=place))
            continue
        if 0 < values.max() <= 1 < fleet.capacity[row] / 2 and not column.heading.size:
            raise InputError(
                phrase(
                    "{place}: no value is above 1, but the unit's Capacity is {capacity:g} MW. "
                    "Give MW, not shares. If these are MW, add (MW) to the header; if they are "
                    "outage rates, end it with FOR.",
                    place=place,
                    capacity=fleet.capacity[row],
                )
            )
        check_capacities(table, column.heading.column.name, fleet, [row] * len(table))
        # A mean over several rows must not pick up digits that no grid of capacities has.
        ratings.append(Rating(row, capacity=np.round(values, 9), place=place))
    return ratings


@accounts_for(UNIT_RATINGS)
def _account(grid: Grid, label: str) -> Account:
    if (given := read_unit_ratings(grid, label)) is None:
        return NO_ROWS
    return account_in_time(given.table, {c.heading.column.header: c.values for c in given.columns})
