"""Wind, solar and other output that never fails, in a table of its own."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from xlrel.adequacy.load import HourlyLoad
from xlrel.errors import InputError
from xlrel.language import phrase
from xlrel.probability.arrays import Floats
from xlrel.subjects.adequacy.tables.area_columns import (
    area_heading,
    by_area,
    even_rows,
    timed_columns,
)
from xlrel.subjects.adequacy.tables.load_columns import output_headings, output_kind
from xlrel.subjects.adequacy.tables.load_rows import NO_ROWS, ROW_COLUMNS, is_unfilled, rows_of
from xlrel.subjects.adequacy.tables.load_words import LOAD_WORDS, NO_OUTPUT, NO_POWER
from xlrel.subjects.adequacy.tables.ties import area_numbers
from xlrel.subjects.adequacy.tables.timed_load import axis_of_load, time_columns, timed_load
from xlrel.tables.account import Account, accounts_for
from xlrel.tables.columns import AREA
from xlrel.tables.doubts import ignored
from xlrel.tables.grid import Grid
from xlrel.tables.headers import Heading, is_heading, split_unit
from xlrel.tables.labels import with_unit
from xlrel.tables.looks import Values, says
from xlrel.tables.measures import POWER
from xlrel.tables.schema import Schema
from xlrel.tables.table import Table
from xlrel.tables.text import name_key, quoted
from xlrel.tables.timing.axis import Axis
from xlrel.tables.timing.labels import HOUR
from xlrel.tables.timing.matching import matched
from xlrel.tables.timing.parts import Part, parts_of
from xlrel.tables.timing.table import TimedColumns

PROFILES = Schema(
    "Profiles",
    "Output that never fails, such as wind and solar: one column for each area that has any, "
    "headed by its name. It is taken off that area's load, at the same times if both tables have "
    "dates, and else row by row.",
    ROW_COLUMNS,
    synonyms="Area profiles, Профили",
)


@dataclass(frozen=True, eq=False)
class Profile:
    """Output in MW, in time order. `parts` has the columns that it is the sum of, by name.

    `untimed_energy` is the header of a column of energy whose rows were taken for hours, if any.
    """

    output: Floats
    axis: Axis
    label: str
    parts: Mapping[str, Floats] = field(default_factory=dict)
    untimed_energy: str = ""

    @classmethod
    def of_columns(cls, part: Part, columns: Sequence[str], label: str) -> "Profile":
        outputs, headings = [*map(part.megawatts, columns)], part.table.headings
        names = (split_unit(headings[name].text, POWER)[0] or name for name in columns)
        parts = dict(zip(names, outputs, strict=True))
        energy = next((headings[name].text for name in columns if part.untimed_energy(name)), "")
        return cls(np.sum(outputs, axis=0), part.axis, label, parts, energy)

    def beside(self, load: HourlyLoad, load_label: str = "the load") -> Floats:
        """The output in each row of a load."""
        axis = axis_of_load(load)
        output = matched(self.output, self.axis, axis, self.label, load_label)
        hours = axis.hours if axis.spans is None else axis.spans / HOUR
        if self.untimed_energy and (hours != 1).any():
            raise InputError(
                phrase(
                    "{label}: {heading} is energy, and the rows of the load are not hours. Add a "
                    "column Hours with the length of each row.",
                    label=self.label,
                    heading=quoted(self.untimed_energy),
                )
            )
        return output


def unless_unfilled(grid: Grid, _: str) -> Grid | None:
    """A table that has only its header, as in a template, is none."""
    return None if is_unfilled(grid) else grid


def read_profiles(source: object, label: str) -> Profile:
    """The output of all columns together."""
    grid = Grid.of(source).trimmed()
    headed = bool(grid.width) and any(map(is_heading, grid.row(0)))
    first, *others = _summed(timed_columns(grid, label, PROFILES, {}, headed))[1].values()
    return replace(first, output=np.sum([each.output for each in (first, *others)], axis=0))


def less_profiles(
    loads: Mapping[str, HourlyLoad], source: object, label: str
) -> dict[str, HourlyLoad]:
    """Each area's load with its output taken off. `label` names the loads."""
    names, netted = list(loads), dict(loads)
    profiles = area_profiles(source, PROFILES.label, {name_key(name): name for name in names})[1]
    numbers = area_numbers(list(profiles), names, [PROFILES.label] * len(profiles), "", label)
    for profile, number in zip(profiles.values(), numbers, strict=True):
        load = netted[names[number]]
        output = load.must_take + profile.beside(load, label)
        netted[names[number]] = replace(load, must_take=output)
    return netted


def area_profiles(
    source: object, label: str, named: Mapping[str, str]
) -> tuple[Table, dict[str, Profile]]:
    found = timed_columns(Grid.of(source).trimmed(), label, PROFILES, named)
    headers = [values.header for values in found.series.values()]
    own_names = any(name_key(header) in named for header in headers)
    stack = [j for j, heading in found.headings.items() if heading.column is AREA]
    if not own_names and (stack or (len(named) == 1 and all(map(output_kind, headers)))):
        table, profiles = _summed(found)
        return table, {name or next(iter(named.values())): p for name, p in profiles.items()}
    for index in stack:
        del found.headings[index]
    headings: dict[int, Heading] = {}
    columns: dict[str, list[str]] = {}
    for area, group in by_area(found, named)[0].items():
        for index in _outputs(found, group) if len(group) > 1 else group:
            name = area if len(group) == 1 else group[index].header
            headings[index] = area_heading(group[index], name)
            columns.setdefault(area, []).append(name)
    table, part = even_rows(found, headings)
    return table, {area: Profile.of_columns(part, own, label) for area, own in columns.items()}


def _summed(found: TimedColumns) -> tuple[Table, dict[str, Profile]]:
    headings = _outputs(found, found.series)
    names = [heading.column.name for heading in headings.values()]
    if not names:
        raise InputError(phrase("{label}: the table has no rows of data.", label=found.label))
    table = found.table(headings)
    return table, {
        area: Profile.of_columns(part, names, found.label)
        for area, part in parts_of(table, names[0]).items()
    }


def _outputs(found: TimedColumns, series: Mapping[int, Values]) -> dict[int, Heading]:
    others = f"{NO_POWER}|{NO_OUTPUT}"
    series = {j: v for j, v in series.items() if not says(v.header, others)} or series
    for index, values in series.items() if len(series) > 1 else ():
        if found.header and not values.header and len(values.numbers):
            raise InputError(
                phrase(
                    "{where}: this column of numbers has no name above it.",
                    where=found.where(index),
                )
            )
        if says(values.header, LOAD_WORDS):
            found.doubts.append(
                phrase(
                    "{values} looks like a load, but would be added to the output. Head it "
                    '{ignored}, or if it is output, "Must-take".',
                    values=values.shown,
                    ignored=ignored(values.header),
                )
            )
    kinds = {j: output_kind(values.header) or "Must-take" for j, values in series.items()}
    return output_headings(found, series, kinds, None)


def profiles_account(grid: Grid, label: str, named: Mapping[str, str] | None = None) -> Account:
    if is_unfilled(grid):
        return NO_ROWS
    table, profiles = area_profiles(grid, label, named or {})
    return account_in_time(table, {with_unit(name, "MW"): p for name, p in profiles.items()})


def account_in_time(table: Table, headed: Mapping[str, Profile]) -> Account:
    """That of a table with a row for each time, whose clean form has these columns."""
    first, account = next(iter(headed.values())), Account.of(table)
    columns = {header: profile.output for header, profile in headed.items()}
    return replace(
        account,
        notes=[*account.notes, *first.axis.notes],
        table=lambda: rows_of(columns | time_columns(timed_load(first.axis, first.output))),
    )


accounts_for(PROFILES)(profiles_account)
