"""Indices from life tests, and the planning of tests that demonstrate a reliability."""

import math
from functools import partial
from typing import Annotated

import numpy as np

from xlrel.cells.arguments import Choice, Number, TableOf
from xlrel.cells.output import Rows, table
from xlrel.cells.registry import cell_function
from xlrel.cells.results import A_RATE, A_TIME, Result, Results
from xlrel.language import in_sense, phrase
from xlrel.life import planning
from xlrel.life.inspections import Curves, Inspections, Survivors
from xlrel.probability.counts import hypergeometric
from xlrel.subjects.life.tables.life_tests import INSPECTIONS, LIFE_CURVE, curves_of, inspections_of
from xlrel.tables.measures import TIME
from xlrel.tables.schema import BETWEEN_ZERO_AND_ONE, POSITIVE, WHOLE, WHOLE_FROM_ONE
from xlrel.tables.table import Table
from xlrel.tables.time_units import time_unit

CATEGORY = "Life tests"

ITEMS = Number("The number of items on test.", WHOLE_FROM_ONE)
Items = Annotated[int, ITEMS]
Counts = Annotated[
    Table,
    TableOf(
        "The failures counted at each inspection: a table of Time, Failures (or Total "
        "failures) and any Suspensions.",
        INSPECTIONS,
        unit=time_unit,
    ),
]
Allowed = Annotated[
    int, Number("The number of failures that the test allows, or had. Default 0.", WHOLE)
]
Sure = Annotated[
    float, Number("The one-sided confidence level, such as 0.9.", BETWEEN_ZERO_AND_ONE)
]
Goal = Annotated[
    float, Number("The reliability to demonstrate, such as 0.95.", BETWEEN_ZERO_AND_ONE)
]
KnownShape = Annotated[
    float,
    Number("The Weibull shape, taken as known. Default 1: a constant failure rate.", POSITIVE),
]

Tested = tuple[Inspections, Survivors]


def suspensions_column(test: Inspections) -> dict[str, object]:
    return {phrase("Suspensions"): test.suspensions} if np.any(test.suspensions) else {}


def _intervals(tested: Tested) -> Rows:
    test, rule = tested
    return table(
        {
            in_sense("From", "time"): test.starts,
            in_sense("To", "time"): test.ends,
            phrase("Failures"): test.failures,
            phrase("Survivors"): test.survivors,
            phrase("Reliability"): test.reliability,
            phrase("Unreliability"): test.unreliability,
            phrase("Mid reliability"): (np.append(1, test.reliability[:-1]) + test.reliability) / 2,
            phrase("Density"): test.density,
            phrase("Hazard"): test.hazard(rule),
        }
        | suspensions_column(test)
    )


LIFE_TEST = Results[Tested](
    Result(
        "table",
        "A table of the reliability, density and hazard in each interval.",
        _intervals,
        listed=False,
    ),
    Result(
        "reliability",
        "The share surviving at the last inspection.",
        lambda t: t[0].reliability[-1],
    ),
    Result(
        "unreliability",
        "The share failed by the last inspection.",
        lambda t: t[0].unreliability[-1],
    ),
    Result(
        "gamma percent",
        "The percentage surviving: the last time is the gamma-percent life for it.",
        lambda t: 100 * t[0].reliability[-1],
    ),
    Result(
        "density",
        "The failure density in the last interval.",
        lambda t: t[0].density[-1],
        time_unit=A_RATE,
    ),
    Result(
        "hazard",
        "The failure rate in the last interval.",
        lambda t: t[0].hazard(t[1])[-1],
        time_unit=A_RATE,
    ),
    Result(
        "MTTF",
        "The mean life, with each failure at the middle of its interval. All items must have "
        "failed.",
        lambda t: t[0].mean_life,
        time_unit=A_TIME,
    ),
    default="table",
    timed=True,
)


@cell_function(CATEGORY, ('=REL_LIFE_TEST({3000,200;3100,100}, 400, "hazard")', 1 / 150), LIFE_TEST)
def life_test(
    inspections: Counts,
    items: Items,
    rule: Annotated[
        Survivors,
        Choice(
            'What the hazard divides an interval\'s failures by: the "average" number of '
            'survivors in the interval, or those at its "start".',
            ("average", "start"),
        ),
    ] = "average",
) -> Tested:
    """Reliability, density and hazard, interval by interval, from a life test in which failed items
    are not replaced.

    Suspended items are withdrawn at the end of their interval, and so are at risk throughout it.
    """
    test = inspections_of(inspections, items)
    test.at_risk()  # refuses more failures than items, whichever result is asked for
    return test, rule


def _curve_rows(curves: Curves) -> Rows:
    return table({phrase("Time"): curves.times} | {n.title(): getattr(curves, n) for n in _CURVES})


_CURVES = ("reliability", "unreliability", "density", "hazard")
_OfCurves = partial(Result[Curves], listed=False)
CURVES = Results[Curves](
    _OfCurves(
        "table", "A table of time, reliability, unreliability, density and hazard.", _curve_rows
    ),
    *(
        _OfCurves(n, f"The {n} at each time.", partial(lambda n, c: getattr(c, n), n))
        for n in _CURVES
    ),
    default="table",
)


@cell_function(
    CATEGORY, ('=REL_LIFE_CURVES({0,1;10,0.5}, "hazard")', [[0.06931471806]] * 2), CURVES
)
def life_curves(
    curve: Annotated[
        Curves,
        TableOf(
            "A table of Time and one of Reliability, Unreliability, Density or Hazard.",
            LIFE_CURVE,
            curves_of,
            unit=time_unit,
        ),
    ],
) -> Curves:
    """Converts a table of reliability, unreliability, density or hazard against time into the other
    three.

    It uses trapezoids and differences, so halving the time step quarters the error.
    """
    return curve


@cell_function(CATEGORY, ("=REL_DRAW_PROBABILITY(12, 7, 5, 2)", 385 / 1938))
def draw_probability(
    marked: Annotated[
        int, Number("The number of marked items in the lot, such as defective ones.", WHOLE)
    ],
    others: Annotated[int, Number("The number of unmarked items in the lot.", WHOLE)],
    drawn: Annotated[int, Number("The number of items drawn, without replacement.", WHOLE)],
    found: Annotated[int, Number("The number of marked items among those drawn.", WHOLE)],
    rule: Annotated[
        str,
        Choice(
            'Whether the draw has "exactly", "at most" or "at least" the number found.',
            ("exactly", "at most", "at least"),
        ),
    ] = "exactly",
) -> float:
    """The probability of finding a number of marked items, such as defectives, in a random sample
    from a lot (hypergeometric).
    """
    first, stop = 0 if rule == "at most" else found, None if rule == "at least" else found + 1
    return min(float(hypergeometric(marked, others, drawn)[first:stop].sum()), 1.0)


@cell_function(CATEGORY, ("=REL_DEMONSTRATED(22, 0.9)", 0.1 ** (1 / 22)))
def demonstrated(items: Items, confidence: Sure, failures: Allowed = 0) -> float:
    """The reliability that a pass-or-fail test demonstrates: its exact binomial lower bound."""
    return math.exp(planning.log_demonstrated(items, confidence, failures))


@cell_function(CATEGORY, ("=REL_SAMPLE_SIZE(0.9, 0.9)", 22))
def sample_size(
    reliability: Goal,
    confidence: Sure,
    failures: Allowed = 0,
    lives: Annotated[
        float,
        Number("Each item's test time as a multiple of the mission time. Default 1.", POSITIVE),
    ] = 1,
    shape: KnownShape = 1,
) -> int:
    """The sample size of a reliability demonstration test: the fewest items needed to show a
    reliability at a confidence level.
    """
    return planning.sample_size(reliability, confidence, failures, lives, shape)


@cell_function(
    CATEGORY,
    (
        "=REL_TEST_TIME(0.9, 0.9, 1000, 10, 0, 2)",
        1000 * (math.log(0.1) / math.log(0.9) / 10) ** 0.5,
    ),
)
def test_time(
    reliability: Goal,
    confidence: Sure,
    mission: Annotated[
        float,
        Number("The mission time, over which the reliability is to be shown.", POSITIVE, TIME),
    ],
    items: Items,
    failures: Allowed = 0,
    shape: KnownShape = 1,
) -> float:
    """How long each item must run on test to demonstrate a reliability over a mission."""
    return mission * planning.lives_to_test(reliability, confidence, items, failures, shape)


@cell_function(CATEGORY, ("=REL_MTBF_TEST_TIME(1000, 0.9)", 2302.585093))
def mtbf_test_time(
    mtbf: Annotated[float, Number("The MTBF to demonstrate.", POSITIVE, TIME)],
    confidence: Sure,
    failures: Allowed = 0,
) -> float:
    """The total test time, over all items, needed to demonstrate an MTBF at a constant failure
    rate.
    """
    return planning.mtbf_test_time(mtbf, confidence, failures)
