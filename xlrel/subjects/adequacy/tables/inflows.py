"""What flows into reservoirs, in each step of time."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlrel.adequacy.load import Load, in_time_order
from xlrel.adequacy.resources import StorageUnit
from xlrel.errors import InputError
from xlrel.language import joined, phrase
from xlrel.subjects.adequacy.tables.area_columns import even_rows, timed_columns, without_unit
from xlrel.subjects.adequacy.tables.load_columns import power_heading
from xlrel.subjects.adequacy.tables.load_rows import NO_ROWS, ROW_COLUMNS, is_unfilled
from xlrel.subjects.adequacy.tables.profiles import Profile, account_in_time
from xlrel.subjects.adequacy.tables.storage import STORAGE
from xlrel.tables.account import Account, accounts_for
from xlrel.tables.columns import AREA
from xlrel.tables.grid import Grid
from xlrel.tables.labels import with_unit
from xlrel.tables.looks import remark_of, stem
from xlrel.tables.schema import Schema
from xlrel.tables.table import Table
from xlrel.tables.text import key, name_key, name_of, quoted, suggestion, words

INFLOWS = Schema(
    "Inflows",
    "The MW that flow into reservoirs in each step of time: one column for each, headed by its "
    "Name in Storage. It meets the load at the same times if both tables have dates, and else row "
    "by row. A week or a month needs the date of its first day, and its Hours.",
    ROW_COLUMNS[:-1],
    synonyms="Inflow, Hydro inflows, Приток, Притоки",
)

_INFLOW_WORDS = {"inflow", "inflows", "приток"}


@dataclass(frozen=True, eq=False)
class Inflows:
    """`columns` are by their headers, without the unit."""

    table: Table
    columns: dict[str, Profile]


def read_inflows(source: object, label: str = INFLOWS.label) -> Inflows | None:
    """None for a table that has only its header, as in a template."""
    grid = Grid.of(source).trimmed()
    if is_unfilled(grid):
        return None
    found = timed_columns(grid, label, INFLOWS, {})
    series = {j: values for j, values in found.series.items() if values.header or values.distinct}
    stacked = [j for j, heading in found.headings.items() if heading.column is AREA]
    for index in (*stacked, *(j for j, values in series.items() if not values.header)):
        raise InputError(
            phrase(
                "{where}: put the inflows side by side, each under the Name of its row in Storage.",
                where=found.where(index),
            )
        )
    headings = {
        j: power_heading(values, replace(STORAGE["Inflow"], name=_name(values.header), synonyms=""))
        for j, values in series.items()
    }
    table, part = even_rows(found, headings)
    names = (heading.column.name for heading in headings.values())
    return Inflows(table, {name: Profile.of_columns(part, [name], label) for name in names})


def _name(header: str) -> str:
    return without_unit(unicodedata.normalize("NFKC", header))


def with_inflows(
    stores: Sequence[StorageUnit], inflows: Inflows | None, load: Load, load_label: str
) -> list[StorageUnit]:
    fed = list(stores)
    if inflows is None:
        return fed
    label = inflows.table.label
    used = {heading.text for heading in map(inflows.table.headings.__getitem__, inflows.columns)}
    for text in (name_of(cell) for cell in inflows.table.header if cell is not None):
        if text not in used and _named(stores, _name(text)):
            raise InputError(
                phrase(
                    "{label}, {column}: it names a storage unit, but was not read as its inflow. "
                    "Fill it with numbers, and add (MW) to its header.",
                    label=label,
                    column=quoted(text),
                )
            )
    for name, profile in inflows.columns.items():
        place = joined([label, quoted(name)], ", ")
        values = profile.beside(in_time_order(load, label), load_label)
        for number in _fed_by(fed, name, place):
            fed[number] = replace(fed[number], inflow=values)
    return fed


def _named(stores: Sequence[StorageUnit], name: str) -> list[int]:
    """The word inflow may stand beside a name."""
    own = [number for number, store in enumerate(stores) if name_key(store.name) == name_key(name)]
    rest = [word for word in words(name) if word not in _INFLOW_WORDS]
    return own or [n for n, store in enumerate(stores) if rest and words(store.name) == rest]


def _fed_by(stores: Sequence[StorageUnit], name: str, place: str) -> list[int]:
    """The units of one row of Storage. If that has only one, the word inflow alone will do."""
    numbers = _named(stores, name)
    if not numbers and set(words(name)) <= _INFLOW_WORDS:
        numbers = list(range(len(stores)))
    rows = {stores[number].place for number in numbers}
    bare = stem(name)
    if not rows and remark_of(name) and (_named(stores, bare) or key(bare) in _INFLOW_WORDS):
        cause = phrase(
            "{unit} is not a unit for this column. Give MW, or the MWh of each row. Convert a flow "
            "of water to the power that it yields.",
            unit=quoted(remark_of(name)),
        )
    elif not rows:
        hint = suggestion(name, [store.name for store in stores])
        cause = phrase("no row of Storage has this Name.") + hint
    elif len(rows) > 1:
        cause = phrase("it could be for several rows of Storage. Give each a Name of its own.")
    elif np.ndim(inflow := stores[numbers[0]].inflow) or inflow:
        cause = phrase("{place} has an inflow already. Keep one of them.", place=rows.pop())
    else:
        return numbers
    raise InputError(joined([place, cause], ": "))


@accounts_for(INFLOWS)
def _account(grid: Grid, label: str) -> Account:
    if (given := read_inflows(grid, label)) is None:
        return NO_ROWS
    return account_in_time(given.table, {with_unit(n, "MW"): p for n, p in given.columns.items()})
