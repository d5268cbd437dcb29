"""Probability series and mixtures of normal laws."""

from functools import reduce
from operator import add
from typing import Annotated

import numpy as np

from xlrel.cells.arguments import Choice, Number, NumberList, Numbers, Range, TableOf
from xlrel.cells.output import Rows, table
from xlrel.cells.registry import cell_function
from xlrel.cells.results import Result, Results
from xlrel.errors import InputError, NoAnswerError
from xlrel.language import phrase
from xlrel.probability import convolution, reshaping
from xlrel.probability.arrays import Floats, ratio
from xlrel.probability.normal import NormalMixture
from xlrel.probability.series import FrequencyRule, ProbabilitySeries
from xlrel.subjects.series.tables.series import NORMAL_MIXTURE, SERIES, mixture_of, read_series
from xlrel.tables.schema import FROM_ZERO, POSITIVE, ZERO_TO_ONE, Bounds

CATEGORY = "Probability series"

Series = Annotated[
    ProbabilitySeries,
    Range(
        "A probability series: a table of Value and Probability. One number stands for a constant.",
        read_series,
        SERIES,
    ),
]
Mixture = Annotated[
    NormalMixture,
    TableOf(
        "A normal distribution, or a mixture of several: a table of Mean, Probability and SD, "
        "with a row for each.",
        NORMAL_MIXTURE,
        mixture_of,
    ),
]
Rule = Annotated[
    FrequencyRule,
    Choice(
        'How frequencies of states are combined: "exact", or by the "textbook" rule, which is '
        "wrong for a daily cycle of load.",
        ("exact", "textbook"),
    ),
]
_LIMIT = Bounds(infinite=True)
_HEADER = ["Value", "Probability"]


@cell_function(CATEGORY, ("=REL_PS_BUILD({5;10;5;5})", [_HEADER, [5, 0.75], [10, 0.25]]))
def ps_build(
    values: Annotated[Floats, NumberList("Observed values, in any order.")],
    weights: Annotated[
        Floats | None,
        NumberList(
            "A weight for each value, such as a count or hours. Default: equal weights.", FROM_ZERO
        ),
    ] = None,
) -> ProbabilitySeries:
    """A probability series (a table of values and their probabilities) from observed values. Equal
    values merge, and weights are scaled to add up to 1.
    """
    skipped = weights is None or weights.tolist() == [0]
    return reshaping.from_weights(values, 1 if weights is None or skipped else weights)


@cell_function(
    CATEGORY,
    (
        "=REL_PS_CONVOLVE({0,0.95;5,0.05}, {0,0.97;5,0.03})",
        [_HEADER, [0, 0.9215], [5, 0.077], [10, 0.0015]],
    ),
)
def ps_convolve(a: Series, *b: Series) -> ProbabilitySeries:
    """The distribution of the sum of independent quantities: the convolution of their probability
    series.

    The result has frequencies if every series has them. For a difference, negate one series first.
    """
    return reduce(convolution.convolve, b, a)


@cell_function(
    CATEGORY,
    ("=REL_PS_DECONVOLVE({0,0.72;5,0.26;10,0.02}, {0,0.9;5,0.1})", [_HEADER, [0, 0.8], [5, 0.2]]),
)
def ps_deconvolve(total: Series, part: Series) -> convolution.Remainder:
    """The probability series that is left when one independent part, such as a generating unit, is
    taken out of a total: deconvolution.

    The result is added to the part again as a check. A part that is not a term of the total is
    refused. If rounding in the total leaves some probability with under nine digits, a last column,
    Error, says how far each may be off. A value too rare to change any digit of the total cannot be
    found.
    """
    return convolution.remainder(total, part)


@cell_function(CATEGORY, ("=REL_PS_NEGATE({0,0.9;5,0.1})", [_HEADER, [-5, 0.1], [0, 0.9]]))
def ps_negate(series: Series) -> ProbabilitySeries:
    """A probability series with the opposite sign."""
    return -series


@cell_function(CATEGORY, ("=REL_PS_SHIFT({0,0.9;5,0.1}, -2)", [_HEADER, [-2, 0.9], [3, 0.1]]))
def ps_shift(
    series: Series,
    amount: Annotated[float, Number("The constant to add to every value; negative to subtract.")],
) -> ProbabilitySeries:
    """A probability series with a constant added to every value."""
    return series + amount


@cell_function(
    CATEGORY, ('=REL_PS_CLIP({-5,0.2;0,0.3;5,0.5}, 0, "inf")', [_HEADER, [0, 0.5], [5, 0.5]])
)
def ps_clip(
    series: Series,
    low: Annotated[float, Number('The lower limit, or "-inf" for none.', _LIMIT)],
    high: Annotated[float, Number('The upper limit, or "inf" for none.', _LIMIT)],
) -> ProbabilitySeries:
    """A probability series held between two limits: values beyond a limit become that limit."""
    return reshaping.clip(series, low, high)


@cell_function(
    CATEGORY,
    ("=REL_PS_MIX({0.8,0.2}, {1,0.5;2,0.5}, {2,1})", [_HEADER, [1, 0.4], [2, 0.6]]),
)
def ps_mix(
    weights: Annotated[
        Floats,
        NumberList(
            "The share of each series, in the order given. The shares must add up to 1.",
            ZERO_TO_ONE,
        ),
    ],
    *series: Series,
) -> ProbabilitySeries:
    """A mixture of probability series, such as the loads of weekdays for 5/7 of the time and
    weekends for 2/7.

    Frequencies are weighted too; moves from one series to another are not counted. Quantities that
    add up need REL_PS_CONVOLVE instead.
    """
    return reshaping.mix(weights, series)


@cell_function(CATEGORY, ("=REL_PS_COARSEN({0,0.6;25,0.4}, 100)", [_HEADER, [0, 0.9], [100, 0.1]]))
def ps_coarsen(
    series: Series,
    resolution: Annotated[
        float,
        Number("The step between the values of the result, in the unit of the series.", POSITIVE),
    ],
) -> ProbabilitySeries:
    """A shorter probability series with the same mean, whose values are multiples of a step.

    Each row is shared between the grid points on either side of it, and so are its frequencies. The
    variance grows by at most a quarter of the step squared.
    """
    return reshaping.coarsen(series, resolution)


@cell_function(
    CATEGORY,
    ("=REL_PS_CUT_TAIL({0,0.9;10,0.08;20,0.02}, 0.1)", [_HEADER, [0, 0.9], [12, 0.1]]),
)
def ps_cut_tail(
    series: Series,
    probability: Annotated[
        float,
        Number("The largest total probability of the values to merge, such as 0.001.", ZERO_TO_ONE),
    ],
    side: Annotated[
        reshaping.Side,
        Choice(
            'The tail to merge: the "upper" (largest values) or the "lower" (smallest).',
            ("upper", "lower"),
        ),
    ] = "upper",
) -> ProbabilitySeries:
    """A probability series with its tail merged into one row at the tail's mean.

    The mean is kept, and so are the probability and frequency of passing any value before the tail.
    """
    return reshaping.cut_tail(series, probability, side)


MOMENTS = Results[ProbabilitySeries](
    Result("mean", "The expected value.", lambda s: s.mean),
    Result("variance", "The variance.", lambda s: s.variance),
    Result(
        "SD", "The standard deviation.", lambda s: s.variance**0.5, synonyms="standard deviation"
    ),
    Result("mode", "The most likely value; of several, the largest.", lambda s: s.mode),
    Result("minimum", "The smallest value.", lambda s: s.values[0], synonyms="min"),
    Result("maximum", "The largest value.", lambda s: s.values[-1], synonyms="max"),
    Result("rows", "The number of distinct values.", len),
)


@cell_function(CATEGORY, ('=REL_PS_MOMENTS({0,0.9;10,0.1}, "variance")', 9), MOMENTS)
def ps_moments(series: Series) -> ProbabilitySeries:
    """The mean, variance, standard deviation, mode and range of a probability series."""
    return series


@cell_function(CATEGORY, ("=REL_PS_QUANTILE({0,0.9;10,0.08;20,0.02}, 0.95)", 10))
def ps_quantile(
    series: Series,
    probability: Annotated[
        Floats,
        Numbers(
            "The cumulative probability, from 0 to 1: 0.95 for the 95th percentile.", ZERO_TO_ONE
        ),
    ],
) -> Floats:
    """A percentile of a probability series: the smallest value whose cumulative probability reaches
    the one given.
    """
    return series.quantile(probability)


AT_VALUE = Results[tuple[ProbabilitySeries, Floats, FrequencyRule]](
    Result("above", "P(X > value).", lambda a: a[0].above(a[1]), listed=False),
    Result("at least", "P(X ≥ value).", lambda a: a[0].at_least(a[1]), listed=False),
    Result("at most", "P(X ≤ value).", lambda a: a[0].at_most(a[1]), listed=False),
    Result("below", "P(X < value).", lambda a: a[0].below(a[1]), listed=False),
    Result("equal", "P(X = value).", lambda a: a[0].at(a[1]), listed=False),
    Result("excess", "The mean of max(X - value, 0).", lambda a: a[0].excess(a[1]), listed=False),
    Result(
        "frequency",
        "How often X rises above the value.",
        lambda a: a[0].frequency_above(a[1], a[2]),
        listed=False,
    ),
    Result(
        "duration",
        "The mean stay above the value.",
        lambda a: a[0].duration_above(a[1], a[2]),
        listed=False,
    ),
    default="above",
)


@cell_function(CATEGORY, ("=REL_PS_AT({0,0.9;10,0.08;20,0.02}, 10)", 0.02), AT_VALUE)
def ps_at(
    series: Series,
    value: Annotated[
        Floats, Numbers("The threshold with which the series' quantity X is compared.")
    ],
    rule: Rule = "exact",
) -> tuple[ProbabilitySeries, Floats, FrequencyRule]:
    """How likely a probability series is to exceed a threshold, or how often and for how long it
    does.

    For an outage table with the reserve as the threshold, the results are LOLP, EPNS, and the
    frequency and duration of loss of load under a constant load.
    """
    return series, value, rule


@cell_function(
    CATEGORY,
    (
        "=REL_PS_CUMULATIVE({0,0.9;10,0.1})",
        [[*_HEADER, "At most", "At least"], [0, 0.9, 0.9, 1], [10, 0.1, 1, 0.1]],
    ),
)
def ps_cumulative(series: Series, rule: Rule = "exact") -> Rows:
    """A probability series with its cumulative probabilities and, if it has frequencies, their
    frequencies and mean durations.

    The duration of something that never ends is not defined, and shows as #N/A.
    """
    at_most, at_least = series.below_cuts[1:], series.above_cuts[:-1]
    columns = {phrase("At most"): at_most, phrase("At least"): at_least}
    if series.has_directions:
        ends, starts = series.crossings(rule)[1:], series.crossings(rule, "above")[:-1]
        floor = 1e-12 * series.leaving.sum() * (rule == "textbook")
        columns |= {
            phrase("Frequency at most"): ends,
            phrase("Frequency at least"): starts,
            phrase("Duration"): ratio(series.probabilities, series.leaving),
            phrase("Duration at most"): ratio(at_most, ends * (ends > floor)),
            phrase("Duration at least"): ratio(
                at_least, starts * (starts > floor * (at_least > 0.5))
            ),
        }
    return table(
        {phrase("Value"): series.values, phrase("Probability"): series.probabilities} | columns
    )


def _threshold(value: float | None) -> float:
    if value is None:
        raise NoAnswerError(phrase("value: this result needs a value."))
    return value


def _quantile(mixture: NormalMixture, probability: float) -> float:
    if not 0 < probability < 1:
        raise InputError(phrase("value: a quantile needs a probability between 0 and 1."))
    if probability < 0.5 and mixture.sds.all():
        return -(-mixture).exceeded_with(probability)
    return mixture.exceeded_with(1 - probability)


OF_MIXTURE = Results[tuple[NormalMixture, float | None]](
    Result("mean", "The expected value.", lambda m: m[0].mean),
    Result(
        "variance",
        "The variance of the whole mixture, within its components and between them.",
        lambda m: m[0].variance,
    ),
    Result("SD", "The standard deviation.", lambda m: np.sqrt(m[0].variance)),
    Result("at most", "P(X ≤ value).", lambda m: m[0].at_most(_threshold(m[1]))),
    Result("above", "P(X > value).", lambda m: m[0].above(_threshold(m[1]))),
    Result(
        "density", "The probability density at the value.", lambda m: m[0].density(_threshold(m[1]))
    ),
    Result("excess", "The mean of max(X - value, 0).", lambda m: m[0].excess(_threshold(m[1]))),
    Result(
        "quantile",
        "The percentile: with a probability p given as the value, the x for which P(X ≤ x) = p.",
        lambda m: _quantile(m[0], _threshold(m[1])),
        listed=False,
    ),
)


@cell_function(CATEGORY, ('=REL_NORMAL_MIX({0,0.5,3;8,0.5,3}, "SD")', 5), OF_MIXTURE)
def normal_mix(
    mixture: Mixture,
    value: Annotated[
        float | None,
        Number(
            'The value at which a probability, density or excess is wanted; for "quantile", a '
            "probability. The mean, variance and SD need none."
        ),
    ] = None,
) -> tuple[NormalMixture, float | None]:
    """The mean, variance, probabilities and percentiles of a mixture of normal distributions."""
    return mixture, value


@cell_function(
    CATEGORY, ("=REL_NORMAL_SUM({10,1,3}, {5,1,4})", [["Mean", "Probability", "SD"], [15, 1, 5]])
)
def normal_sum(a: Mixture, *b: Mixture) -> NormalMixture:
    """The distribution of the sum of independent normal distributions, normal mixtures and
    probability series, as a normal mixture.
    """
    return reduce(add, b, a)
