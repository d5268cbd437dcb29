"""The power system that a study's tables describe."""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property, partial
from itertools import chain

from xlrel.adequacy.load import HourlyLoad, Load
from xlrel.adequacy.power_system import PowerSystem
from xlrel.adequacy.seasons import has_seasons
from xlrel.language import phrase
from xlrel.sheets.blocks import AnyBlock, Note, Refusal, ResultTable
from xlrel.sheets.calls import REL
from xlrel.sheets.terms import SHEET, Constant, Later, Term, as_written, value_of
from xlrel.studies.given import Given
from xlrel.studies.inputs import Inputs
from xlrel.studies.settings import Setting
from xlrel.subjects.adequacy.studies import settings
from xlrel.subjects.adequacy.tables.areas import (
    AREA_LOADS,
    named_areas,
    read_area_loads,
)
from xlrel.subjects.adequacy.tables.load import LOAD
from xlrel.subjects.adequacy.tables.load_factors import LOAD_UNCERTAINTY
from xlrel.subjects.adequacy.tables.load_rows import is_unfilled, rows_of
from xlrel.subjects.adequacy.tables.maintenance import MAINTENANCE
from xlrel.subjects.adequacy.tables.power_system import system_of
from xlrel.subjects.adequacy.tables.profiles import PROFILES, profiles_account
from xlrel.subjects.adequacy.tables.ties import TIES
from xlrel.subjects.adequacy.tables.timed_load import time_columns
from xlrel.subjects.adequacy.tables.unit_ratings import UNIT_RATINGS
from xlrel.subjects.adequacy.tables.units import UNITS, fleet_of
from xlrel.tables.labels import with_unit
from xlrel.tables.schema import Schema
from xlrel.tables.text import name_key


def has_rows(inputs: Inputs, schema: Schema) -> bool:
    """A table that has only its header counts as read."""
    return inputs.has(schema) and not (
        inputs.grid(schema).is_blank or is_unfilled(inputs.grid(schema))
    )


def read_system(inputs: Inputs) -> PowerSystem:
    """From Units and the loads, with Ties and Profiles if they are there."""
    loads = AREA_LOADS if inputs.has(AREA_LOADS) else LOAD
    fleet, ties = fleet_of(inputs.table(UNITS)), inputs.table(TIES, allow_empty=True)
    profiles = inputs.grid(PROFILES) if has_rows(inputs, PROFILES) else None
    system = system_of(fleet, inputs.grid(loads), ties, profiles, label=loads.name)
    areas = {name_key(name): name for name in system.names}
    if len(areas) > 1:
        grid, named = inputs.grid(loads), named_areas(fleet, ties)
        inputs.accountants[loads.name] = lambda: read_area_loads(grid, loads.name, named).account()
    if profiles is not None:
        inputs.accountants[PROFILES.name] = lambda: profiles_account(profiles, PROFILES.name, areas)
    return system


def is_offered(given: Term) -> bool:
    """A template offers only some of a study's tables and settings."""
    return not isinstance(as_written(given), Constant)


def read_if(applies: Callable[[], bool], given: Term) -> Term:
    """A study names a setting or a table that it did not read as not used."""
    return Later(lambda: given.value if applies() else None, given)


def packed(label: str, options: Mapping[str, Term]) -> dict[str, Term]:
    """A template has these arguments in one cell of REL_OPTIONS, to keep its formulas short."""
    offered = {name: each for name, each in options.items() if is_offered(each)}
    if not offered:
        return dict(options)
    cell = REL.OPTIONS(*chain.from_iterable(offered.items())).named(label)
    places = {next(iter(offered)): cell}
    return dict(options) | {
        name: Later(partial(value_of, each), places.get(name)) for name, each in offered.items()
    }


def load_error(given: Given, sd: Setting = settings.COMMON_SD) -> Term:
    """The argument `load_sd`, from whichever of its three forms is given."""
    argument: Term = Constant(0)
    for is_given, value in _load_errors(given, sd):
        argument = SHEET.IF(is_given, value, argument)
    return packed(phrase("Load error"), {"load_sd": argument})["load_sd"]


def one_load_error(given: Given, sd: Setting = settings.COMMON_SD) -> Iterator[Refusal]:
    are_given = [is_given for is_given, _ in _load_errors(given, sd)]
    if are_given[1:]:
        reason = phrase(
            "Give the uncertainty of the load in one way only: as Load SD, as Forecast error, or "
            "as the table Load uncertainty."
        )
        yield Refusal(sum(are_given[1:], are_given[0]).exceeds(1), reason)


def _load_errors(given: Given, sd: Setting) -> Iterator[tuple[Term, Term]]:
    """For each form: 1 if it is given and else 0, and the argument that it makes."""
    megawatts, share = given.setting(sd), given.setting(settings.FORECAST_ERROR)
    for setting, argument in ((megawatts, megawatts), (share, REL.LOAD_UNCERTAINTY(share))):
        if is_offered(setting):
            yield SHEET.IF(Later(partial(_is_blank, setting), setting.equals(0)), 0, 1), argument
    if is_offered(table := given.table(LOAD_UNCERTAINTY)):
        beyond_a_header = (SHEET.COUNT(table) + SHEET.COUNTA(table)).exceeds(2)
        filled = Later(lambda: has_rows(given.inputs, LOAD_UNCERTAINTY), beyond_a_header)
        yield SHEET.IF(filled, 1, 0), table


def _is_blank(setting: Term) -> bool:
    return not setting.value


def unit_changes(given: Given) -> dict[str, Term]:
    """What changes the units through the year."""
    return {
        "maintenance": given.table(MAINTENANCE),
        "unit_ratings": given.table(UNIT_RATINGS),
        "summer": read_if(lambda: _is_seasonal(given.inputs), given.setting(settings.SUMMER)),
    }


def seasons_note(inputs: Inputs, load: Load, weather_years: int = 1) -> Note:
    unused = phrase(
        "The units' capacities for summer and winter are not used, as the load has no dates and "
        "is not a whole year."
    )
    return Note(unused * (_is_seasonal(inputs) and not has_seasons(load, weather_years)))


def _is_seasonal(inputs: Inputs) -> bool:
    return fleet_of(inputs.table(UNITS)).is_seasonal


def system_arguments(given: Given) -> dict[str, Term]:
    """What every function of areas takes."""
    return {
        "units": given.table(UNITS),
        "loads": given.table(AREA_LOADS, LOAD),
        "ties": given.table(TIES),
        "profiles": given.table(PROFILES),
        "load_scale": given.setting(settings.SCALE),
        "load_sd": load_error(given),
    } | unit_changes(given)


class AsRead:
    """The system before any setting changes it, for a study's notes and its account."""

    def __init__(self, given: Given) -> None:
        self._given = given

    @cached_property
    def system(self) -> PowerSystem:
        return read_system(self._given.inputs)

    @property
    def load(self) -> HourlyLoad:
        """That of the first area, whose rows of time all share."""
        return self.system.loads[0]

    def check(self) -> list[AnyBlock]:
        """It comes first, so that a refusal has the name of the table and not of an argument."""
        _ = self.system
        return []

    def net_loads(self) -> list[ResultTable]:
        hours = {phrase("Hours"): self.load.hours} if self.load.has_hours else {}
        loads = {with_unit(area.name, "MW"): area.load.levels for area in self.system.areas}
        rows = rows_of(hours | loads | time_columns(self.load))
        return [
            ResultTable(phrase("Net loads"), rows, about=phrase("The input as it was understood."))
        ]
