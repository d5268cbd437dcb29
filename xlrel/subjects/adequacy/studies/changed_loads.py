"""The columns of loads and of other tables in time that a scenario changes."""

from contextlib import suppress
from dataclasses import replace
from typing import NoReturn

from xlrel.errors import InputError
from xlrel.language import phrase
from xlrel.studies.value_columns import NAMES_REPEAT, ValueColumns, own_columns
from xlrel.subjects.adequacy.tables.areas import AREA_LOADS, is_by_area, read_area_loads
from xlrel.subjects.adequacy.tables.inflows import INFLOWS, read_inflows
from xlrel.subjects.adequacy.tables.load import LOAD, reading_of
from xlrel.subjects.adequacy.tables.load_rows import load_names
from xlrel.subjects.adequacy.tables.maintenance import MAINTENANCE
from xlrel.subjects.adequacy.tables.profiles import PROFILES, area_profiles
from xlrel.subjects.adequacy.tables.unit_ratings import UNIT_RATINGS, read_unit_ratings
from xlrel.tables.grid import Grid
from xlrel.tables.measures import ENERGY, POWER
from xlrel.tables.schema import Schema
from xlrel.tables.table import Table

NAMES_REPEAT.add(MAINTENANCE)


@own_columns(LOAD, AREA_LOADS, PROFILES)
def _changed(grid: Grid, schema: Schema) -> ValueColumns:
    found = _load_columns(grid, schema)
    plain = {"Load", "Net load"} & set(found.names)
    return replace(found, schema=LOAD if plain else schema, rivals=len(plain) > 1)


def _load_columns(grid: Grid, schema: Schema) -> ValueColumns:
    if schema is PROFILES:
        table = area_profiles(grid, schema.name, {})[0]
        return ValueColumns(table, _powers(table))
    with suppress(InputError):
        areas = read_area_loads(grid, schema.name)
        if len(areas.areas) > 1 and "Area" in areas.table.headings:
            return ValueColumns(areas.table, load_names(areas.table)[::-1], in_parts=True)
        summed = areas.total is not None and "Load" not in areas.areas
        if summed or is_by_area(grid):
            return ValueColumns(areas.table, _powers(areas.table), areas.total, summed)
    table = reading_of(grid.trimmed(), LOAD.name).table
    if not load_names(table):
        raise InputError(
            phrase(
                "only a load with a Load column, or one for each area, can be changed. To scale "
                "any other, set Load scale in Settings."
            )
        )
    return ValueColumns(table, load_names(table)[::-1])


@own_columns(UNIT_RATINGS)
def _ratings(grid: Grid, schema: Schema) -> ValueColumns:
    """With no column named, a change is to every capacity, and to no outage rate beside them."""
    if (given := read_unit_ratings(grid)) is None:
        _refuse_empty(schema)
    names = [each.heading.column.name for each in given.columns]
    return ValueColumns(given.table, _powers(given.table) or names)


@own_columns(INFLOWS)
def _inflows(grid: Grid, schema: Schema) -> ValueColumns:
    if (given := read_inflows(grid, schema.label)) is None:
        _refuse_empty(schema)
    return ValueColumns(given.table, list(given.columns))


def _refuse_empty(schema: Schema) -> NoReturn:
    raise InputError(phrase("{label}: the table has no rows of data.", label=schema.label))


def _powers(table: Table) -> list[str]:
    return [name for name, h in table.headings.items() if h.column.measure in (POWER, ENERGY)]
