"""Repairable equipment: MTBF, growth, repair, availability, spares and replacement."""

import math
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from xlrel.cells.arguments import Choice, Flag, ListOrTable, Number, TableOf
from xlrel.cells.output import Rows, table
from xlrel.cells.registry import cell_function
from xlrel.cells.results import A_RATE, A_TIME, Result, Results
from xlrel.errors import NoAnswerError
from xlrel.language import phrase
from xlrel.life import planning, repairable
from xlrel.life.data import Confidence
from xlrel.life.growth import Growth
from xlrel.life.inspections import Inspections
from xlrel.life.laws import Exponential
from xlrel.life.planning import Exposure
from xlrel.life.repairable import Arrangement, Repairable
from xlrel.life.replacement import Replacement
from xlrel.probability.arrays import Floats, floats, ratio
from xlrel.probability.lattice import ROUNDING
from xlrel.subjects.life.functions.laws import AnyLaw
from xlrel.subjects.life.functions.life_data import Level, Sides, confidence_of
from xlrel.subjects.life.functions.life_tests import Counts, Items, suspensions_column
from xlrel.subjects.life.tables import repair_logs as logs
from xlrel.subjects.life.tables.life_tests import REPAIRABLE_ITEMS, inspections_of, repairable_items
from xlrel.tables.measures import RATE, TIME
from xlrel.tables.schema import BETWEEN_ZERO_AND_ONE, FROM_ZERO, POSITIVE, WHOLE, WHOLE_FROM_ONE
from xlrel.tables.table import Table
from xlrel.tables.time_units import hours_if_named

CATEGORY = "Repairable equipment"

FailureRate = Annotated[
    float,
    Number(
        "The failure rate of one item, in failures per unit of time in service.", FROM_ZERO, RATE
    ),
]
_LABEL = "The method, level and sides of the bounds."


def _defined(top: float, bottom: float, reason: str) -> float:
    if not bottom:
        raise NoAnswerError(reason)
    return float(top / bottom)


def _flow_rows(test: Inspections) -> Rows:
    columns = {"From": test.starts, "To": test.ends, "Failures": test.failures}
    columns |= {"Mean failures": test.per_item, "Flow rate": test.flow}
    return table(columns | suspensions_column(test))


FLOW = Results[Inspections](
    Result("table", "The mean failure count and flow rate by interval.", _flow_rows, listed=False),
    Result(
        "mean failures",
        "The mean number of failures per item by the last inspection.",
        lambda t: t.per_item[-1],
    ),
    Result(
        "flow rate",
        "The failures per item and unit of time, over the whole test.",
        lambda t: t.mean_flow,
        time_unit=A_RATE,
    ),
    Result(
        "MTBF",
        "The mean time between failures: all operating time divided by all failures.",
        lambda t: _defined(1, t.mean_flow, "None fail."),
        time_unit=A_TIME,
    ),
    Result(
        "law",
        "The exponential distribution with the overall flow rate, for use if that rate is "
        "constant.",
        lambda t: Exponential(t.mean_flow),
        time_unit=A_TIME,
    ),
    default="table",
    timed=True,
)


@cell_function(CATEGORY, ('=REL_FAILURE_FLOW({100,14;200,14}, 200, "flow rate")', 7e-4), FLOW)
def failure_flow(inspections: Counts, items: Items) -> Inspections:
    """The mean number of failures and the failure flow rate (repair intensity) of items that are
    repaired or replaced on failure.
    """
    return inspections_of(inspections, items)


MTBF = Results[tuple[Exposure, Confidence]](
    Result(
        "MTBF",
        "The mean time between failures: all operating time divided by all failures.",
        lambda e: e[0].mtbf,
        time_unit=A_TIME,
    ),
    Result(
        "lower",
        "The lower confidence bound on the MTBF. It exists even with no failures.",
        lambda e: e[0].lower(e[1]),
        time_unit=A_TIME,
    ),
    Result(
        "upper",
        "The upper confidence bound on the MTBF.",
        lambda e: e[0].upper(e[1]),
        time_unit=A_TIME,
    ),
    Result(
        "rate",
        "The failure rate: 1 / MTBF.",
        lambda e: 1 / e[0].mtbf,
        synonyms="failure rate",
        time_unit=A_RATE,
    ),
    Result(
        "rate lower",
        "The lower confidence bound on the failure rate.",
        lambda e: 1 / e[0].upper(e[1]),
        time_unit=A_RATE,
    ),
    Result(
        "rate upper",
        "The upper confidence bound on the failure rate.",
        lambda e: 1 / e[0].lower(e[1]),
        time_unit=A_RATE,
    ),
    Result("bounds", _LABEL, lambda e: e[1].label("chi-square")),
    timed=True,
)


@cell_function(CATEGORY, ('=REL_MTBF(10000, 0, "lower", 0.9, "one-sided")', 4342.944819), MTBF)
def mtbf(
    operating_time: Annotated[
        Floats,
        ListOrTable(
            "The operating time: one total, a range of times to add up, or a table with a column "
            "Time.",
            FROM_ZERO,
            TIME,
            schema=logs.OPERATING_LOG,
            build=logs.operating_times_of,
        ),
    ],
    failures: Annotated[
        Floats,
        ListOrTable(
            "The number of failures: one total, a range of counts to add up, or a table with a "
            "column Failures or Status.",
            WHOLE,
            schema=logs.OPERATING_LOG,
            build=logs.failures_of,
        ),
    ],
    confidence: Level = 0.95,
    sides: Sides = "two-sided",
    ends_at_failure: Annotated[
        bool,
        Flag(
            "TRUE if the test ended at a failure (failure-terminated). Default FALSE: it "
            "ended at a set time."
        ),
    ] = False,
) -> tuple[Exposure, Confidence]:
    """The mean time between failures (MTBF) at a constant failure rate, with chi-square confidence
    bounds.
    """
    exposure = Exposure(float(operating_time.sum()), float(failures.sum()), ends_at_failure)
    return exposure, confidence_of(confidence, sides)


GROWTH = Results[tuple[Growth, Confidence]](
    Result(
        "shape",
        "The shape (beta) of the power law: below 1, failures become rarer and reliability grows.",
        lambda g: g[0].shape,
        synonyms="beta",
    ),
    Result("shape lower", "The lower bound on shape.", lambda g: g[0].shape_bounds(g[1])[0]),
    Result("shape upper", "The upper bound on shape.", lambda g: g[0].shape_bounds(g[1])[1]),
    Result("bounds", _LABEL, lambda g: g[1].label("chi-square")),
    Result(
        "unbiased shape",
        "The shape, corrected for its bias with few failures.",
        lambda g: g[0].unbiased_shape,
    ),
    Result(
        "coefficient",
        "The coefficient (lambda) in: mean failures by time t = coefficient × t^shape.",
        lambda g: g[0].coefficient,
        synonyms="lambda",
        time_unit="{1}^shape",
    ),
    Result("growth rate", "The growth rate: 1 - shape.", lambda g: 1 - g[0].shape),
    Result(
        "MTBF",
        "The instantaneous MTBF reached at the end of the test.",
        lambda g: g[0].mtbf,
        time_unit=A_TIME,
    ),
    Result(
        "cumulative MTBF",
        "The total test time divided by all failures.",
        lambda g: g[0].end / g[0].failures,
        time_unit=A_TIME,
    ),
    Result(
        "trend",
        "The trend in the failures: improving, worsening or none shown.",
        lambda g: g[0].trend(g[1]),
    ),
    Result(
        "trend p",
        "The two-sided p-value of the test for a constant failure intensity. A small one "
        "shows a trend.",
        lambda g: g[0].trend_p,
    ),
    Result("Laplace", "The Laplace score: beyond ±1.96 is a trend at 95%.", lambda g: g[0].laplace),
    timed=True,
)


@cell_function(CATEGORY, ('=REL_GROWTH({10;100}, "shape", 1000)', 0.2895296546), GROWTH)
def growth(
    failure_times: Annotated[
        Floats,
        ListOrTable(
            "The cumulative test time at each failure: a range of times, or a table with a "
            "column Time or Time between failures.",
            POSITIVE,
            TIME,
            schema=logs.GROWTH_TEST,
            build=logs.failure_times_of,
        ),
    ],
    end_time: Annotated[
        float,
        Number(
            "The cumulative time at which the test ended. Default: at the last failure.",
            POSITIVE,
            TIME,
        ),
    ] = 0,
    confidence: Level = 0.95,
    sides: Sides = "two-sided",
) -> tuple[Growth, Confidence]:
    """Whether a repaired system is getting more reliable: Crow-AMSAA reliability growth, with a
    test for a trend.

    The mean number of failures by time t is coefficient × t^shape.
    """
    return Growth.of(failure_times, end_time), confidence_of(confidence, sides)


#: The durations, how many repairs took each, the time allowed and the interval after it.
Repairs = tuple[Floats, Floats, float, float]


def _mean(repairs: Repairs, values: ArrayLike) -> float:
    return float(np.average(floats(values), weights=repairs[1]))


def _repair_rate(repairs: Repairs) -> float:
    durations, counts, time, interval = repairs
    unfinished = counts * (durations > time)
    reason = "A repair rate needs an interval, and a repair that is unfinished at time."
    end = (time + interval) * (1 + ROUNDING)  # 0.7 + 0.1 is just under 0.8
    return _defined(unfinished[durations <= end].sum(), unfinished.sum() * interval, reason)


MAINTAINABILITY = Results[Repairs](
    Result(
        "probability",
        "The share of repairs that are finished within the time allowed.",
        lambda r: _mean(r, r[0] <= r[2]),
    ),
    Result(
        "unfinished",
        "The share of repairs that take longer than the time allowed.",
        lambda r: _mean(r, r[0] > r[2]),
    ),
    Result(
        "MTTR",
        "The mean time to repair.",
        lambda r: (r[0] / r[1].sum() * r[1]).sum(),
        time_unit=A_TIME,
    ),
    Result(
        "repair rate",
        "The repair rate over the interval, among the repairs that are unfinished at the time "
        "allowed.",
        _repair_rate,
        time_unit=A_RATE,
    ),
    timed=True,
)


@cell_function(
    CATEGORY, ('=REL_MAINTAINABILITY({1;2;2;3;7}, 2, "repair rate", 2)', 0.25), MAINTAINABILITY
)
def maintainability(
    repair_times: Annotated[
        Floats,
        ListOrTable(
            "How long each repair took: a range of times, or a table with a column Repair time.",
            FROM_ZERO,
            TIME,
            schema=logs.REPAIR_LOG,
            build=logs.repairs_of,
            from_list=lambda times: np.array([times, np.ones(len(times))]),
        ),
    ],
    time: Annotated[float, Number("The time allowed for a repair.", FROM_ZERO, TIME)],
    interval: Annotated[
        float,
        Number(
            'Only for the result "repair rate": the length of the interval, starting at the '
            "time allowed, over which the rate is measured.",
            POSITIVE,
            TIME,
        ),
    ] = 0,
) -> Repairs:
    """The probability of repair within a time, MTTR and the repair rate, from observed repairs."""
    return repair_times[0], repair_times[1], time, interval


ItemAt = tuple[Repairable, float]
_NEVER = "The failure rate is 0, so there are no repairs."
_STATE: tuple[Result[ItemAt], ...] = (
    Result("availability", "The probability of working.", lambda i: i[0].availability(i[1])),
    Result("unavailability", "The probability of being down.", lambda i: i[0].unavailability(i[1])),
    Result(
        "frequency",
        "Failures per unit of calendar time.",
        lambda i: i[0].frequency(i[1]),
        synonyms="failure frequency",
        time_unit=A_RATE,
    ),
)


def _operational(at: ItemAt) -> float:
    if at[1] == math.inf:
        raise NoAnswerError("time: operational readiness needs the length of the mission.")
    return at[0].availability() * math.exp(-at[0].failure_rate * at[1])


AVAILABILITY = Results[ItemAt](
    *_STATE,
    Result(
        "mean unavailability",
        "The mean probability of being down, from 0 to the given time.",
        lambda i: i[0].mean_unavailability(i[1]),
    ),
    Result(
        "readiness",
        "Operational readiness: the probability of working when called, and then for the "
        "whole of the given time.",
        _operational,
    ),
    default="availability",
)


@cell_function(CATEGORY, ("=REL_AVAILABILITY(0.01, 25)", 0.8), AVAILABILITY)
def availability(
    failure_rate: FailureRate,
    mttr: Annotated[
        float,
        Number(
            "The mean time to repair (MTTR), in the time unit of the failure rate.", FROM_ZERO, TIME
        ),
    ],
    time: Annotated[
        float,
        Number(
            'The time since a start in working order; for "readiness", the length of the '
            "mission. Default: the long run (steady state).",
            FROM_ZERO,
            TIME,
        ),
    ] = math.inf,
) -> ItemAt:
    """The availability of a repairable item, in the long run or at a time."""
    return Repairable(failure_rate, mttr), time


def _mttr(at: ItemAt) -> float:
    if not at[0].failure_rate and not at[0].mttr:
        raise NoAnswerError(_NEVER)
    return at[0].mttr


def _inverse(value: float) -> float:
    return 1 / value if value else math.inf


class _Equivalent(NamedTuple):
    item: Repairable
    time: float
    parts: Table
    arrangement: Arrangement


def _failed_items(whole: _Equivalent) -> Rows:
    if whole.arrangement == "parallel":
        raise NoAnswerError(phrase("In parallel, all items are down when the system is."))
    if not whole.item.failure_rate:
        raise NoAnswerError(_NEVER)
    rates, mttrs, counts = repairable_items(whole.parts)
    alone = repairable.failed_alone(whole.item, rates, mttrs, counts)
    return table(
        {
            phrase("Name"): [
                name or row for row, name in enumerate(whole.parts.names("Name", ""), 1)
            ],
            phrase("Probability"): alone,
            phrase("Share of down time"): ratio(alone, floats(whole.item.unavailability())),
            phrase("Share of failures"): counts * rates / whole.item.failure_rate,
        }
    )


EQUIVALENT = Results[Any](
    *_STATE,
    Result(
        "failure rate",
        "Failures per unit of working time.",
        lambda i: i[0].failure_rate,
        time_unit=A_RATE,
    ),
    Result(
        "MTBF",
        "The mean working time between failures.",
        lambda i: _inverse(i[0].failure_rate),
        time_unit=A_TIME,
    ),
    Result("MTTR", "The mean down time.", _mttr, synonyms="mean down time, MDT", time_unit=A_TIME),
    Result("repair rate", "1 / MTTR.", lambda i: _inverse(_mttr(i)), time_unit=A_RATE),
    Result("down ratio", "Down time per unit of working time.", lambda i: i[0].odds),
    Result(
        "items",
        "In series, a table of the probability that each row holds the one failed item, and its "
        "share of the down time and of the failures. In independent series, the shares of down "
        "time leave out the time when several are down.",
        _failed_items,
        listed=False,
        synonyms="failed item",
    ),
)
ARRANGEMENT = Choice(
    '"series": nothing more fails while the system is down; "independent series": items can; '
    '"parallel": down only when all items are.',
    ("series", "independent series", "parallel"),
)


@cell_function(
    CATEGORY, ('=REL_EQUIVALENT({1,0.001;0.5,0.001}, "parallel", "MTTR")', 0.0005), EQUIVALENT
)
def equivalent(
    items: Annotated[
        Table,
        TableOf(
            "The repairable items: a table of each one's Failure rate and MTTR, and "
            "optionally Name and Count.",
            REPAIRABLE_ITEMS,
            unit=hours_if_named,
        ),
    ],
    arrangement: Annotated[Arrangement, ARRANGEMENT],
) -> _Equivalent:
    """The long-run availability, failure rate and MTTR of repairable items in series or in
    parallel, taken as one equivalent item.
    """
    rates, mttrs, counts = repairable_items(items)
    whole = repairable.equivalent(rates, mttrs, arrangement, counts)
    return _Equivalent(whole, math.inf, items, arrangement)


SPARES = Results[tuple[int, float]](
    Result(
        "spares",
        "The fewest spares that keep the probability of running out within the risk.",
        lambda s: s[0],
    ),
    Result(
        "risk",
        "The probability of running out with that number of spares in stock.",
        lambda s: planning.stock_out_risk(s[1], s[0]),
    ),
    Result(
        "demand", "The mean number of failures, and so of spares used, in the time.", lambda s: s[1]
    ),
    default="spares",
)


@cell_function(CATEGORY, ("=REL_SPARES(0.001, 2000, 0.05)", 5), SPARES, result_after="items")
def spares(
    failure_rate: FailureRate,
    time: Annotated[
        float,
        Number("The operating time of each item until the stock is renewed.", FROM_ZERO, TIME),
    ],
    risk: Annotated[
        float,
        Number(
            "The allowed probability of running out of spares, such as 0.05.", BETWEEN_ZERO_AND_ONE
        ),
    ],
    items: Annotated[int, Number("The number of items in service. Default 1.", WHOLE_FROM_ONE)] = 1,
) -> tuple[int, float]:
    """How many spare parts to stock for a given risk of running out, with failures at a constant
    rate.
    """
    demand = failure_rate * time * items
    return planning.spares_needed(demand, risk), demand


def _saving(plan: Replacement) -> float:
    if plan.best_age == math.inf:
        return 0.0
    return 1 - plan.cost_rate(plan.best_age) / plan.cost_rate()


REPLACEMENT = Results[Replacement](
    Result(
        "age",
        "The best age for planned replacement; inf if running to failure is best.",
        lambda p: p.best_age,
    ),
    Result(
        "cost rate",
        "The cost per unit of time with replacement at the best age.",
        lambda p: p.cost_rate(p.best_age),
    ),
    Result(
        "run to failure",
        "The cost per unit of time with no planned replacement.",
        Replacement.cost_rate,
    ),
    Result(
        "saving", "The share of the run-to-failure cost that planned replacement saves.", _saving
    ),
    Result(
        "failing",
        "The share of items that fail before the best age.",
        lambda p: p.law.unreliability(p.best_age),
    ),
)


@cell_function(
    CATEGORY, ('=REL_REPLACEMENT(REL_WEIBULL(3, 1000), 1, 5, "age")', 502.6095821), REPLACEMENT
)
def replacement(
    law: AnyLaw,
    planned_cost: Annotated[float, Number("The cost of a planned replacement.", POSITIVE)],
    failure_cost: Annotated[
        float,
        Number(
            "The whole cost of a replacement after a failure, including its consequences.", POSITIVE
        ),
    ],
) -> Replacement:
    """The best age for preventive replacement of an item: the one with the least cost per unit of
    time.
    """
    return Replacement(law, planned_cost, failure_cost)
