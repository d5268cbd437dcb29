"""What added units, profiles and stores are worth in firm MW."""

from dataclasses import dataclass, replace
from typing import Annotated, Literal

from xlrel.adequacy.credit import Measure, exact_credit, with_profile
from xlrel.adequacy.fleet import Fleet
from xlrel.adequacy.indices import one_area_indices
from xlrel.adequacy.load import Load, in_time_order
from xlrel.adequacy.load_factors import LoadFactors
from xlrel.adequacy.power_system import PowerSystem, as_one_period
from xlrel.adequacy.simulation.credit import simulated_credit
from xlrel.adequacy.simulation.run import DEFAULT_YEARS, SimulationPlan
from xlrel.cells.arguments import Number, Range, TableOf
from xlrel.cells.registry import cell_function
from xlrel.cells.results import Results
from xlrel.errors import InputError, NoAnswerError
from xlrel.language import phrase
from xlrel.probability.arrays import Floats
from xlrel.probability.sampling import Estimate
from xlrel.probability.streams import DEFAULT_SEED
from xlrel.subjects.adequacy.functions.adequacy import LoadSd, Maintenance, Units
from xlrel.subjects.adequacy.functions.load_models import Loads
from xlrel.subjects.adequacy.functions.simulation import (
    CATEGORY,
    Index,
    Tolerance,
    WeatherYears,
    most_effort,
)
from xlrel.subjects.adequacy.tables.power_system import system_of
from xlrel.subjects.adequacy.tables.profiles import Profile, read_profiles
from xlrel.subjects.adequacy.tables.storage import STORAGE, stores_of
from xlrel.subjects.adequacy.tables.units import UNITS, fleet_of
from xlrel.subjects.series.functions.estimates import Seed, with_error
from xlrel.tables.schema import WHOLE_FROM_ONE
from xlrel.tables.table import Table
from xlrel.workers import study_workers

AddedUnits = Annotated[
    Fleet | None,
    TableOf(
        "The units to add. Skip it for a profile or storage alone.",
        UNITS,
        lambda table: fleet_of(table) if table else None,
        allow_empty=True,
    ),
]
AddedProfile = Annotated[
    Profile | None,
    Range("Wind or solar to add, in MW: with dates, or in the rows of the load.", read_profiles),
]
AddedStorage = Annotated[Table | None, TableOf("The stores to add.", STORAGE, allow_empty=True)]
Existing = Annotated[
    Table | None, TableOf("Stores that are there already.", STORAGE, allow_empty=True)
]
Years = Annotated[
    int, Number(f"Sample years, if there is storage; else {DEFAULT_YEARS:,}.", WHOLE_FROM_ONE)
]


@dataclass(frozen=True)
class Credit:
    megawatts: Estimate
    added: float

    def share(self) -> Estimate:
        if not self.added:
            raise NoAnswerError(
                phrase("The addition has no power, so its credit is no share of it.")
            )
        return Estimate(self.megawatts.value / self.added, self.megawatts.error / self.added)


CREDIT = Results[Credit](
    *with_error("credit", "The capacity credit.", lambda c: c.megawatts, "MW"),
    *with_error("share", "The credit as a share of the added power.", Credit.share),
    default="credit",
)


def _output(profile: Profile, load: Load) -> Floats:
    constant = len(profile.output) == 1 and profile.axis.starts is None
    return profile.output if constant else profile.beside(in_time_order(load, phrase("A profile")))


def _system(
    units: Fleet,
    load: Load,
    storage: Table | None,
    added_storage: Table | None,
    weather_years: int,
    maintenance: Table | None,
    load_sd: float | LoadFactors,
) -> PowerSystem:
    """As it is before the addition."""
    if storage or added_storage:
        in_time_order(load, STORAGE.label)
    # Without these, the risk of each year and that of all years together give the same credit.
    years = weather_years if storage or added_storage or maintenance else 1
    return system_of(
        units, load, storage=storage, maintenance=maintenance, load_sd=load_sd, weather_years=years
    )


def _credit(
    measure: Measure,
    before: PowerSystem,
    added_units: Fleet | None,
    index: Literal["LOLE", "EENS"],
    added_profile: Profile | None,
    added_storage: Table | None,
    tolerance: float,
    plan: SimulationPlan,
) -> Credit:
    (area,) = before.areas
    profile = None if added_profile is None else _output(added_profile, area.load)
    if added_units is None and profile is None and not added_storage:
        raise InputError(
            phrase("Nothing is added. Give added units, an added profile or added storage.")
        )
    added_stores = stores_of(added_storage)
    fleet = area.fleet + added_units if added_units else area.fleet
    net = area.load if profile is None else with_profile(area.load, profile)
    after = replace(
        before,
        areas=(replace(area, fleet=fleet, load=net),),
        stores=(*before.stores, *added_stores),
    )
    added = added_units.installed if added_units else 0.0
    added += sum(store.power for store in added_stores)
    added += 0 if profile is None else float(profile.max(initial=0))
    if not after.stores:
        old, new = (one_area_indices(as_one_period(system)) for system in (before, after))
        return Credit(Estimate(exact_credit(old, new, measure, index), 0.0), added)
    if profile is not None and profile.min() < 0:
        raise InputError(
            phrase("Added profile: beside storage it must not be below 0. Put that in the load.")
        )
    found = simulated_credit(before, after, added, measure, index, plan, tolerance, study_workers())
    return Credit(found, added)


@cell_function(
    CATEGORY,
    ('=REL_ELCC({100,0.1,2}, 150, {50,0.2}, "EENS")', 40),
    CREDIT,
    result_after="added_storage",
)
def elcc(
    units: Units,
    load: Loads,
    added_units: AddedUnits = None,
    index: Index = "LOLE",
    added_profile: AddedProfile = None,
    added_storage: AddedStorage = None,
    tolerance: Tolerance = 0,
    years: Years = DEFAULT_YEARS,
    seed: Seed = DEFAULT_SEED,
    storage: Existing = None,
    weather_years: WeatherYears = 1,
    maintenance: Maintenance = None,
    load_sd: LoadSd = 0,
) -> Credit:
    """The largest constant MW of extra load that an addition carries with no rise in risk.

    This is the effective load-carrying capability. It is exact for units and profiles, and
    simulated, with a standard error, if there is any storage. If there is no risk to compare, or
    noise hides the answer, it gives #N/A.

    LOLE rises in steps. With few units and few levels of load, the credit includes the room up to
    the next step, and can exceed the addition. EENS has no steps.
    """
    plan = SimulationPlan(years, seed, most_effort=most_effort())
    before = _system(units, load, storage, added_storage, weather_years, maintenance, load_sd)
    added = (added_units, index, added_profile, added_storage)
    return _credit("ELCC", before, *added, tolerance, plan)


@cell_function(
    CATEGORY,
    ('=REL_EFC({100,0.1,2}, 150, {50,0.2}, "EENS")', 40),
    CREDIT,
    result_after="added_storage",
)
def efc(
    units: Units,
    load: Loads,
    added_units: AddedUnits = None,
    index: Index = "LOLE",
    added_profile: AddedProfile = None,
    added_storage: AddedStorage = None,
    tolerance: Tolerance = 0,
    years: Years = DEFAULT_YEARS,
    seed: Seed = DEFAULT_SEED,
    storage: Existing = None,
    weather_years: WeatherYears = 1,
    maintenance: Maintenance = None,
    load_sd: LoadSd = 0,
) -> Credit:
    """The least MW of capacity that never fails which lowers the risk as far as an addition does.

    This is the equivalent firm capacity. Like REL_ELCC, it is exact for units and profiles and
    simulated if there is any storage, and gives #N/A if zero risk or noise hides the answer.
    """
    plan = SimulationPlan(years, seed, most_effort=most_effort())
    before = _system(units, load, storage, added_storage, weather_years, maintenance, load_sd)
    added = (added_units, index, added_profile, added_storage)
    return _credit("EFC", before, *added, tolerance, plan)
