"""The textbook's estimates of one area's risk, and its optimal reserve."""

from dataclasses import dataclass
from typing import Annotated, Literal

from xlrel.adequacy.approximations import Approximation, Method, approximate_imbalance
from xlrel.adequacy.fleet import Fleet
from xlrel.adequacy.load import HOURS_IN_YEAR
from xlrel.adequacy.load_factors import LoadFactors
from xlrel.adequacy.reserve import OptimalReserve
from xlrel.cells.arguments import Choice, Number, TableOf
from xlrel.cells.registry import cell_function
from xlrel.cells.results import Result, Results
from xlrel.errors import InputError, NoAnswerError
from xlrel.language import phrase
from xlrel.subjects.adequacy.functions.adequacy import CATEGORY, LoadSd, Units
from xlrel.subjects.adequacy.tables.units import UNITS, fleet_of
from xlrel.tables.measures import TIME
from xlrel.tables.schema import BETWEEN_ZERO_AND_ONE, POSITIVE

_GRID_HELP = "The step that outages were rounded to, if the capacities have too many decimals."


def _grid(resolution: float) -> float:
    if not resolution:
        raise NoAnswerError("No grid was used.")
    return resolution


APPROXIMATE = Results[Approximation](
    Result("LOLP", "The probability of loss of load.", lambda a: a.imbalance.above(0)),
    Result("EPNS", "Expected power not supplied.", lambda a: a.imbalance.excess(0), "MW"),
    Result("mean", "The mean of load minus generation.", lambda a: a.imbalance.mean, "MW"),
    Result(
        "variance", "The variance of load minus generation.", lambda a: a.imbalance.variance, "MW²"
    ),
    Result(
        "tail probability",
        "The total probability of the worst outage states, which the tail methods merge.",
        lambda a: a.tail.probability,
    ),
    Result(
        "tail capacity",
        "The mean available capacity in the merged worst states.",
        lambda a: a.tail.capacity,
        "MW",
    ),
    Result(
        "tail SD",
        "The standard deviation of the available capacity in the merged worst states.",
        lambda a: a.tail.sd,
        "MW",
    ),
    Result(
        "mixture",
        "Load minus generation as a normal mixture: a table of Mean, Probability and SD.",
        lambda a: a.mixture,
        listed=False,
    ),
    Result("resolution", _GRID_HELP, lambda a: _grid(a.resolution), "MW"),
)


@cell_function(
    CATEGORY, ('=REL_ADEQUACY_APPROX({100,0.05,10}, 900, "LOLP", 50)', 0.2785279072), APPROXIMATE
)
def adequacy_approx(
    units: Units,
    load: Annotated[float, Number("The mean load, in MW.")],
    load_sd: LoadSd = 0,
    method: Annotated[
        Method,
        Choice(
            "The approximation of the generation's distribution.",
            ("normal", "lumped", "tail state", "tail normal", "gamma"),
        ),
    ] = "normal",
    tail: Annotated[
        float,
        Number(
            "For the tail methods: the largest total probability of the worst outage states "
            "to merge. Default 0.001.",
            BETWEEN_ZERO_AND_ONE,
        ),
    ] = 0.001,
) -> Approximation:
    """LOLP and expected power not supplied under a normally distributed load, by the textbook's
    approximations. REL_ADEQUACY is exact.

    "normal" takes generation for normal. That is 9% too high for ten units at a LOLP of 0.26, and
    can be many times too low for small risks. "lumped" does so for all but the two largest sizes of
    unit. "gamma" fits a gamma distribution to the mean and variance of the outage. It is skewed as
    outages are, and tends to overstate small risks.

    "tail state" merges the worst states into one at their mean, and "tail normal" keeps their
    variance too. LOLP is then off by no more than the tail's probability.
    """
    return _imbalance(units, load, load_sd, load, method, tail)


def _imbalance(
    fleet: Fleet, load: float, error: float | LoadFactors, peak: float, method: Method, tail: float
) -> Approximation:
    """Factors scale the `peak`."""
    if isinstance(error, LoadFactors):
        return approximate_imbalance(fleet, load, 0, method, tail).plus(error.errors(peak))
    return approximate_imbalance(fleet, load, error, method, tail)


@dataclass(frozen=True)
class _ReserveOnGrid(OptimalReserve):
    resolution: float = 0


RESERVE = Results[_ReserveOnGrid](
    Result("LOLP", "The probability of loss of load at the optimal reserve.", lambda r: r.risk),
    Result(
        "reliability",
        "The probability of no loss of load at the optimal reserve: 1 - LOLP.",
        lambda r: 1 - r.risk,
    ),
    Result(
        "LOLE",
        "The hours of loss of load in a year at the optimal reserve: LOLP × 8760.",
        lambda r: r.risk * HOURS_IN_YEAR,
        "h",
    ),
    Result(
        "reserve",
        "The optimal reserve: the capacity to install above the expected peak.",
        lambda r: r.reserve,
        "MW",
    ),
    Result(
        "EPNS",
        "Expected power not supplied at the optimal reserve.",
        lambda r: r.expected_deficit,
        "MW",
    ),
    Result(
        "cost",
        "The yearly cost of the reserve and of unserved energy, at the optimum.",
        lambda r: r.cost,
        "per year",
    ),
    Result("resolution", _GRID_HELP, lambda r: _grid(r.resolution), "MW"),
)


@cell_function(CATEGORY, ('=REL_OPTIMAL_RESERVE(200, 0.21, 1, 6000, "LOLP")', 0.007), RESERVE)
def optimal_reserve(
    capital_cost: Annotated[
        float, Number("The capital cost of one kW of reserve capacity.", POSITIVE)
    ],
    annual_charge: Annotated[
        float,
        Number(
            "The yearly charge for return, depreciation and upkeep, as a share of the "
            "capital cost, such as 0.2.",
            POSITIVE,
        ),
    ],
    unserved_cost: Annotated[
        float,
        Number(
            "The cost of one kWh of unserved energy, in the currency of the capital cost.", POSITIVE
        ),
    ],
    peak_hours: Annotated[
        float,
        Number("The full-load hours: the year's energy divided by its peak load.", POSITIVE, TIME),
    ],
    units: Annotated[
        Fleet | None,
        TableOf(
            "The generating units: a table with Capacity in MW and FOR. The reserve in MW needs "
            "them or a load_sd; the optimal LOLP needs neither.",
            UNITS,
            fleet_of,
        ),
    ] = None,
    load_sd: LoadSd = 0,
    method: Annotated[
        Literal["exact", "normal"],
        Choice(
            'The distribution of the capacity on outage: "exact", or a "normal" approximation.',
            ("exact", "normal"),
        ),
    ] = "exact",
    peak_load: Annotated[
        float,
        Number(
            "The expected peak load in MW. Give it only if load_sd is a table of factors.", POSITIVE
        ),
    ] = 0,
) -> _ReserveOnGrid:
    """The economically optimal LOLP and generating reserve, at which reserve and unserved energy
    together cost least (the Markovich criterion).

    The reserve that is added is taken never to fail. The normal method understates the reserve: by
    15% for ten 100 MW units with a FOR of 0.05 and a load SD of 50 MW.

    Over about 18 units whose capacities have many decimals go on a grid. The result resolution then
    gives its step, and the reserve is off by one step for each failed unit at most.
    """
    costs = (capital_cost, annual_charge, unserved_cost, peak_hours)
    if isinstance(load_sd, LoadFactors) != bool(peak_load):
        raise InputError(
            phrase("A table of factors as load_sd and peak_load go together. Give both or neither.")
        )
    if units is None and not load_sd:
        return _ReserveOnGrid(*costs)
    fleet = Fleet.of([], []) if units is None else units
    way: Method = "normal" if method == "normal" else "tail state"
    need = _imbalance(fleet, fleet.installed, load_sd, peak_load, way, tail=0)
    return _ReserveOnGrid(*costs, need.mixture, need.resolution)
