"""What added units, profiles, stores and demand response are worth in firm MW."""

from dataclasses import dataclass, replace
from typing import Annotated, Any

from xlrel.adequacy import targets
from xlrel.adequacy.additions import highest_capacities
from xlrel.adequacy.credit import Measure, exact_credit, with_profile
from xlrel.adequacy.fleet import Fleet
from xlrel.adequacy.indices import one_area_indices
from xlrel.adequacy.load import Load, in_time_order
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
from xlrel.subjects.adequacy.functions.arguments import Summer, UnitRatings
from xlrel.subjects.adequacy.functions.load_models import Loads
from xlrel.subjects.adequacy.functions.simulated_systems import within_budget
from xlrel.subjects.adequacy.functions.simulation import (
    CATEGORY,
    Index,
    InflowsInTime,
    Tolerance,
    WeatherYears,
)
from xlrel.subjects.adequacy.tables.demand_response import DEMAND_RESPONSE, responses_of
from xlrel.subjects.adequacy.tables.inflows import Inflows, with_inflows
from xlrel.subjects.adequacy.tables.load import LOAD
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
        "The generating units to add: a table with Capacity in MW and FOR. Leave it out if only "
        "a profile, storage or demand response is added.",
        UNITS,
        lambda table: fleet_of(table) if table else None,
        allow_empty=True,
    ),
]
AddedProfile = Annotated[
    Profile | None,
    Range(
        "The wind or solar output to add, in MW: a table with dates, or a column with one "
        "row for each row of the load.",
        read_profiles,
    ),
]
AddedStorage = Annotated[
    Table | None,
    TableOf(
        "The storage units to add: a table of Power in MW and Energy in MWh.",
        STORAGE,
        allow_empty=True,
    ),
]
Existing = Annotated[
    Table | None,
    TableOf(
        "The storage units that the system already has: a table of Power in MW and Energy in MWh.",
        STORAGE,
        allow_empty=True,
    ),
]
AddedResponses = Annotated[
    Table | None,
    TableOf(
        "The demand response to add: a table of Power in MW, with any limits such as Hours a call.",
        DEMAND_RESPONSE,
        allow_empty=True,
    ),
]
ExistingResponses = Annotated[
    Table | None,
    TableOf(
        "The demand response that the system already has: a table of Power in MW, with any "
        "limits such as Hours a call.",
        DEMAND_RESPONSE,
        allow_empty=True,
    ),
]
Years = Annotated[
    int,
    Number(
        "The number of years to simulate, if there is storage or demand response. Default "
        f"{DEFAULT_YEARS:,}.",
        WHOLE_FROM_ONE,
    ),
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


@dataclass(frozen=True)
class _Added:
    units: Fleet | None
    profile: Profile | None
    storage: Table | None
    demand_response: Table | None
    inflows: Inflows | None

    def to(self, system: PowerSystem) -> tuple[PowerSystem, PowerSystem, float]:
        """The system before and after, and the added MW. Inflows may be for the stores of both."""
        (area,) = system.areas
        profile = None if self.profile is None else _output(self.profile, area.load)
        stores, responses = stores_of(self.storage), responses_of(self.demand_response)
        if self.units is None and profile is None and not (stores or responses):
            raise InputError(
                phrase("Nothing is added. Give added units, an added profile or added storage.")
            )
        fleet = area.fleet + self.units if self.units else area.fleet
        net = area.load if profile is None else with_profile(area.load, profile)
        fed = with_inflows([*system.stores, *stores], self.inflows, area.load, LOAD.label)
        after = replace(
            system,
            areas=(replace(area, fleet=fleet, load=net),),
            stores=fed,
            responses=(*system.responses, *responses),
        )
        if (fed or after.responses) and profile is not None and profile.min() < 0:
            raise InputError(
                phrase(
                    "Added profile: beside storage it must not be below 0. Put that in the load."
                )
            )
        power = float(highest_capacities(self.units) @ self.units.count) if self.units else 0.0
        power += sum(store.power for store in stores) + sum(each.power for each in responses)
        power += 0 if profile is None else float(profile.max(initial=0))
        return replace(system, stores=fed[: len(system.stores)]), after, power


def _credit(
    measure: Measure,
    units: Fleet,
    load: Load,
    added: _Added,
    index: targets.Index,
    tolerance: float,
    plan: SimulationPlan,
    **more: Any,
) -> Credit:
    """`more` are keywords of `system_of`."""
    stored, responding = more["storage"] or added.storage, more["demand_response"]
    if simulated := stored or responding or added.demand_response:
        in_time_order(load, (STORAGE if stored else DEMAND_RESPONSE).label)
    # Without these, the risk of each year and that of all years together give the same credit.
    seasonal = units.is_seasonal or (added.units and added.units.is_seasonal)
    if not (simulated or seasonal or more["maintenance"]):
        more["weather_years"] = 1
    before, after, power = added.to(system_of(units, load, **more))
    if not simulated:
        old, new = (one_area_indices(as_one_period(system)) for system in (before, after))
        return Credit(Estimate(exact_credit(old, new, measure, index), 0.0), power)
    plan = within_budget(plan, workers := study_workers())
    found = simulated_credit(before, after, power, measure, index, plan, tolerance, workers)
    return Credit(found, power)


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
    added_demand_response: AddedResponses = None,
    demand_response: ExistingResponses = None,
    inflows: InflowsInTime = None,
    unit_ratings: UnitRatings = None,
    summer: Summer = (),
) -> Credit:
    """The capacity credit of an added resource as effective load-carrying capability (ELCC): the
    most constant extra load, in MW, that it carries with no rise in risk.

    It is exact for units and profiles, and simulated, with a standard error, if there is any
    storage or demand response. If there is no risk to compare, or noise hides the answer, it gives
    #N/A. For a resource in one area of several, use REL_SIMULATE.

    LOLE rises in steps. With few units and few levels of load, the credit includes the room up to
    the next step, and can exceed the addition. EENS has no steps.
    """
    return _credit(
        "ELCC",
        units,
        load,
        _Added(added_units, added_profile, added_storage, added_demand_response, inflows),
        index,
        tolerance,
        SimulationPlan(years, seed),
        storage=storage,
        weather_years=weather_years,
        maintenance=maintenance,
        load_sd=load_sd,
        demand_response=demand_response,
        unit_ratings=unit_ratings,
        summer=summer,
    )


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
    added_demand_response: AddedResponses = None,
    demand_response: ExistingResponses = None,
    inflows: InflowsInTime = None,
    unit_ratings: UnitRatings = None,
    summer: Summer = (),
) -> Credit:
    """The capacity credit of an added resource as equivalent firm capacity (EFC): the least MW of
    capacity that never fails which lowers the risk as much.

    Like REL_ELCC, it is exact for units and profiles and simulated if there is any storage or
    demand response, and gives #N/A if zero risk or noise hides the answer.
    """
    return _credit(
        "EFC",
        units,
        load,
        _Added(added_units, added_profile, added_storage, added_demand_response, inflows),
        index,
        tolerance,
        SimulationPlan(years, seed),
        storage=storage,
        weather_years=weather_years,
        maintenance=maintenance,
        load_sd=load_sd,
        demand_response=demand_response,
        unit_ratings=unit_ratings,
        summer=summer,
    )
