"""Simulated adequacy: any network, with storage."""

from dataclasses import replace
from typing import Annotated

from xlrel.adequacy import targets
from xlrel.adequacy.simulation import run
from xlrel.cells.arguments import Choice, Number, Range, TableOf, Text
from xlrel.cells.registry import cell_function
from xlrel.language import phrase
from xlrel.probability.streams import DEFAULT_SEED
from xlrel.subjects.adequacy.functions.adequacy import CommonLoadSd, LoadScale, Maintenance, Units
from xlrel.subjects.adequacy.functions.area_rules import RULE as RULE
from xlrel.subjects.adequacy.functions.area_rules import AreaCosts, AreaRule
from xlrel.subjects.adequacy.functions.arguments import Summer, UnitRatings
from xlrel.subjects.adequacy.functions.simulated_systems import simulated
from xlrel.subjects.adequacy.functions.simulation_results import SIMULATED, SimulationQuery
from xlrel.subjects.adequacy.tables.areas import AREA_LOADS
from xlrel.subjects.adequacy.tables.demand_response import DEMAND_RESPONSE
from xlrel.subjects.adequacy.tables.inflows import INFLOWS, Inflows, read_inflows
from xlrel.subjects.adequacy.tables.profiles import PROFILES, unless_unfilled
from xlrel.subjects.adequacy.tables.storage import STORAGE
from xlrel.subjects.adequacy.tables.ties import TIES, area_numbers
from xlrel.subjects.series.functions.estimates import Seed
from xlrel.tables.grid import Grid
from xlrel.tables.schema import BETWEEN_ZERO_AND_ONE, POSITIVE, WHOLE_FROM_ONE
from xlrel.tables.table import Table
from xlrel.tables.text import name_of

CATEGORY = "Simulation"

YEARS = Number(
    f"The number of years to simulate. Default {run.DEFAULT_YEARS:,}. For the methods sampling "
    f"and importance it is the number of hours to sample, by default {run.DEFAULT_STATES:,}.",
    WHOLE_FROM_ONE,
)
METHOD = Choice(
    'The Monte Carlo method: "chronological", "sampling" of independent states, or "importance" '
    "sampling for small risks.",
    {
        "chronological": "sequential",
        "sampling": "state sampling, non-sequential",
        "importance": "importance sampling, weighted",
    },
)
TARGET_ERROR = Number(
    "Stop early, once the standard errors of LOLE and EENS are within this share of their "
    "values, such as 0.01. Default: simulate all the years.",
    BETWEEN_ZERO_AND_ONE,
)
WEATHER_YEARS = Number(
    "How many weather years the load rows hold. Each simulated year draws one of them, and "
    "results are per year. Default 1.",
    WHOLE_FROM_ONE,
)
LEVEL = Number(
    "The level of the quantile and CVaR of a year's unserved energy: the share of years that "
    "stay within the quantile. Default 0.95.",
    BETWEEN_ZERO_AND_ONE,
)
USUAL_LEVEL = 0.95
TOLERANCE = Number(
    "The precision in MW of a simulated credit or firm capacity. Default: 0.2% of the addition; "
    "for firm needed, at most 0.02% of the peak.",
    POSITIVE,
)
INDEX = Choice(
    'The index by which risk is measured: "LOLE" in hours, "EENS" in MWh, or "LOLE days".',
    {"LOLE": "LOLH", "EENS": "EUE", "LOLE days": ""},
)
TARGET = Number(
    'For the result "firm needed": the highest risk allowed, in the unit of the target\'s '
    "index (hours, days or MWh).",
    POSITIVE,
)

Years = Annotated[int | None, YEARS]
Index = Annotated[targets.Index, INDEX]
Tolerance = Annotated[float, TOLERANCE]
WeatherYears = Annotated[int, WEATHER_YEARS]
Storage = Annotated[
    Table | None,
    TableOf(
        "The storage units: a table of Power in MW and Energy in MWh, and optionally "
        "Efficiency, Area and other columns. Default: none.",
        STORAGE,
        allow_empty=True,
    ),
]
Responses = Annotated[
    Table | None,
    TableOf(
        "The demand response: a table of Power in MW, with any limits such as Hours a call. "
        "Default: none.",
        DEMAND_RESPONSE,
        allow_empty=True,
    ),
]
InflowsInTime = Annotated[
    Inflows | None,
    Range(
        "The inflows into reservoirs in MW over time: a column for each storage unit, headed "
        "by its Name. Default: the storage table's Inflow, if any.",
        read_inflows,
        INFLOWS,
    ),
]


def _as_given(grid: Grid, _: str) -> Grid:
    return grid


def _names(grid: Grid, _: str) -> tuple[str, ...]:
    return tuple(filter(None, (name_of(cell) for _, _, cell in grid.filled())))


RESOURCE = Range(
    "The name of the resource whose capacity credit is wanted, or a range of names; or "
    '"storage", "demand response" or "profiles".',
    _names,
)


@cell_function(
    CATEGORY,
    ('=REL_SIMULATE({100,0}, {150;150;50}, 0, {50,60}, "EENS", 20)', 40),
    SIMULATED,
    result_after="storage",
)
def simulate(
    units: Units,
    loads: Annotated[
        Grid,
        Range(
            "The load in MW, with rows in time order: one Load column, or a column for each "
            "area, headed by its name.",
            _as_given,
            AREA_LOADS,
        ),
    ],
    ties: Annotated[
        Table | None,
        TableOf(
            "The tie lines between areas: a table of From, To and Capacity in MW, and optionally "
            "FOR and MTTR. Default: none.",
            TIES,
            allow_empty=True,
        ),
    ] = None,
    storage: Storage = None,
    years: Years = None,
    seed: Seed = DEFAULT_SEED,
    area: Annotated[
        str, Text("The name of the area whose results are wanted. Default: the whole system.")
    ] = "",
    rule: AreaRule = "last",
    method: Annotated[run.Method, METHOD] = "chronological",
    target_error: Annotated[float, TARGET_ERROR] = 0,
    profiles: Annotated[
        Grid | None,
        Range(
            "Wind and solar output in MW, to take off the loads: a column for each area, "
            "headed by its name. Default: none.",
            unless_unfilled,
            PROFILES,
        ),
    ] = None,
    weather_years: WeatherYears = 1,
    level: Annotated[float, LEVEL] = USUAL_LEVEL,
    maintenance: Maintenance = None,
    load_scale: LoadScale = 1,
    load_sd: CommonLoadSd = 0,
    credit_index: Annotated[
        targets.Index,
        replace(
            INDEX,
            help='The index of risk by which capacity credits are measured: "LOLE" in hours, '
            '"EENS" in MWh, or "LOLE days".',
        ),
    ] = "LOLE",
    tolerance: Tolerance = 0,
    demand_response: Responses = None,
    inflows: InflowsInTime = None,
    area_costs: AreaCosts = None,
    resource: Annotated[tuple[str, ...], RESOURCE] = (),
    target: Annotated[float, TARGET] = 0,
    target_index: Annotated[
        targets.Index,
        replace(
            INDEX,
            help='The index that the target is for: "LOLE" in hours, "EENS" in MWh, or "LOLE '
            'days".',
        ),
    ] = "LOLE",
    unit_ratings: UnitRatings = None,
    summer: Summer = (),
) -> SimulationQuery:
    """LOLE, unserved energy (EENS) and other indices by Monte Carlo simulation, with their standard
    errors, for any network of areas with storage and demand response.

    Units, ties and storage units start in their long-run state, fail and are repaired in continuous
    time, and are seen once an hour, or once a row if rows are shorter. Each area serves its own
    load, then surplus flows over the ties. Storage units cover what is left, the longest-lasting
    first, and demand response is the last resort. Surplus then pays back load and recharges
    storage.

    Results are for one run of the load rows, or one weather year. The same seed gives the same
    digits, and two variants of a system share the outages of what they have in common. Each sample
    year draws one load error or factor, which is the same in all its hours and common to all areas.

    ELCC and EFC are those of the resources that are named, or else of all storage units together,
    from 0 to their power. Extra load and the capacity needed are spread in proportion to the areas'
    peaks, and the firm capacity of an EFC stands where the resources do. With an area, its own risk
    counts, and extra load and the capacity needed go there.

    A resource is the Name of units, storage or demand response, a column of Profiles, or a word in
    several columns, such as "wind". Storage, demand response, credits and LOLF need the
    chronological method. The rules are those of REL_AREAS. Dates say where each weather year
    begins; rows without dates are divided equally.
    """
    shared = simulated(
        units,
        loads,
        run.SimulationPlan(years, seed, method, target_error, rule),
        ties=ties,
        profiles=profiles,
        storage=storage,
        maintenance=maintenance,
        load_scale=load_scale,
        load_sd=load_sd,
        weather_years=weather_years,
        demand_response=demand_response,
        inflows=inflows,
        area_costs=area_costs,
        unit_ratings=unit_ratings,
        summer=summer,
    )
    names = shared.system.names
    number = area_numbers([area], names, ["area"], "", phrase("Loads"))[0] if area else None
    if resource:
        shared.together(resource)  # a slip in a name is refused, whatever the result
    return SimulationQuery(
        shared, number, rule, level, resource, credit_index, tolerance, target, target_index
    )
