"""The textbook's Monte Carlo methods."""

import math
from typing import Annotated

from xlrel.cells.arguments import Choice, Number
from xlrel.cells.output import Rows, table
from xlrel.cells.registry import cell_function
from xlrel.cells.results import Result, Results
from xlrel.probability import sampling
from xlrel.probability.streams import DEFAULT_SEED
from xlrel.subjects.series.functions.estimates import Seed, with_error
from xlrel.subjects.series.functions.series import Series
from xlrel.tables.schema import BETWEEN_ZERO_AND_ONE, POSITIVE, WHOLE_FROM_ONE

CATEGORY = "Sampling"

Confidence = Annotated[
    float,
    Number(
        "The confidence level, between 0 and 1; two standard errors give 0.9545. Default 0.95.",
        BETWEEN_ZERO_AND_ONE,
    ),
]
Trials = Annotated[
    int, Number("The number of Monte Carlo trials. Default 100,000.", WHOLE_FROM_ONE)
]
_RELATIVE = "The error to allow in the estimate, as a share of the probability: 0.05 for ±5%."


@cell_function(CATEGORY, ("=REL_TRIALS_NEEDED(0.04, 0.05, 0.96)", 40492))
def trials_needed(
    probability: Annotated[
        float,
        Number(
            "The probability of the event, as far as it is known, or a lower bound for it.",
            BETWEEN_ZERO_AND_ONE,
        ),
    ],
    tolerance: Annotated[float, Number(_RELATIVE, POSITIVE)],
    confidence: Confidence = 0.95,
    basis: Annotated[
        str,
        Choice(
            'How to read the tolerance: "relative" as a share of the probability, or '
            '"absolute" as a probability itself.',
            ("relative", "absolute"),
        ),
    ] = "relative",
) -> int:
    """How many Monte Carlo trials are needed to estimate a probability within a tolerance.

    It is for plain, unweighted trials. It takes the estimate to be normal, which holds once the
    event is seen some tens of times.
    """
    relative = tolerance if basis == "relative" else tolerance / probability
    return sampling.trials_needed(probability, relative, confidence)


@cell_function(CATEGORY, ("=REL_HITS_NEEDED(0.05)", 1537))
def hits_needed(
    tolerance: Annotated[float, Number(_RELATIVE, POSITIVE)], confidence: Confidence = 0.95
) -> int:
    """How many times a Monte Carlo simulation must see a rare event to estimate its probability
    within a tolerance.
    """
    return sampling.hits_needed(tolerance, confidence)


SAMPLED = Results[sampling.Trials](
    *with_error(
        "probability",
        "The estimated probability of a value above the threshold.",
        lambda t: t.probability,
    ),
    *with_error(
        "excess",
        "The mean excess over the threshold, counting 0 where there is none.",
        lambda t: t.excess,
    ),
    Result("trials", "The number of trials that were made.", lambda t: t.trials),
    Result("hits", "The number of trials with a value above the threshold.", lambda t: t.hits),
)


@cell_function(
    CATEGORY, ('=REL_SAMPLE({0,0.999;1,0.001}, 0.5, "probability", 100, 1, 0.5)', 0.001), SAMPLED
)
def sample(
    series: Series,
    threshold: Annotated[
        float, Number("The threshold: the event is a value of the series above this.")
    ],
    trials: Trials = 100_000,
    seed: Seed = DEFAULT_SEED,
    region: Annotated[
        float | None,
        Number(
            "For importance sampling: draw only values above this level, which must not be "
            "above the threshold. Default: plain trials."
        ),
    ] = None,
    stopping: Annotated[
        sampling.Stopping,
        Choice(
            'When to stop: after all "trials", at enough "hits" for target_error, or once the '
            'estimate has "settled" within it.',
            {"trials": "none", "hits": "", "settled": ""},
        ),
    ] = "trials",
    target_error: Annotated[
        float,
        Number(
            'The relative error at which the stopping rules "hits" and "settled" stop. '
            "Default 0.05.",
            BETWEEN_ZERO_AND_ONE,
        ),
    ] = 0.05,
) -> sampling.Trials:
    """The probability that a series exceeds a threshold, by Monte Carlo simulation, with its
    standard error.

    Weighted trials are drawn from a region that holds the whole event, and scaled by the region's
    probability. A region of 0 counts as left out.

    The rules are checked every 1,000 trials. The rule hits stops at 1 / target_error² hits. The
    rule settled stops when a batch with a hit moves the estimate by less than target_error. That
    can happen by chance, long before the estimate is so close: trust the standard error.
    """
    start = region or -math.inf
    return sampling.sample_above(series, threshold, trials, seed, start, stopping, target_error)


@cell_function(
    CATEGORY,
    ("=REL_SAMPLE_SERIES({5,1}, 100)", [["Value", "Probability", "Standard error"], [5, 1, 0]]),
)
def sample_series(
    series: Series,
    trials: Trials = 100_000,
    method: Annotated[
        sampling.Transform,
        Choice(
            'How to draw: "plain", "log" so that rare values appear often, or "hybrid", which is '
            "log for rare values only.",
            ("plain", "log", "hybrid"),
        ),
    ] = "plain",
    seed: Seed = DEFAULT_SEED,
    rare: Annotated[
        float,
        Number(
            'For the method "hybrid": the probability below which a value counts as rare. '
            "Default 0.001.",
            BETWEEN_ZERO_AND_ONE,
        ),
    ] = 0.001,
) -> Rows:
    """The probabilities of a series as Monte Carlo simulation estimates them, with their standard
    errors.

    The method log draws each value in proportion to minus the logarithm of its probability and
    transforms the counts back. The hybrid does so for the rare values only, with half the trials.
    Both need the answer beforehand, so they are only a demonstration. With 100,000 trials, log
    finds a probability of 1E-26 to about 50%, and makes the likely values worse.
    """
    found, errors = sampling.sample_series(series, trials, method, seed, rare)
    return table({"Value": series.values, "Probability": found, "Standard error": errors})
