"""Normal laws between limits, their sums, and the normal laws that stand in for them."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, Literal, TypeVar

from xlrel.adequacy.textbook import fits, sums
from xlrel.cells.arguments import Choice, Number, NumberList, TableOf
from xlrel.cells.output import Rows, table
from xlrel.cells.registry import cell_function
from xlrel.cells.results import Result, Results
from xlrel.errors import InputError, NoAnswerError
from xlrel.probability.arrays import Floats
from xlrel.probability.censored import CensoredNormal, Distribution, Moments
from xlrel.probability.normal import NormalMixture
from xlrel.subjects.series.functions.series import Mixture
from xlrel.subjects.textbook.tables.censored import CENSORED_NORMAL, censored_of
from xlrel.tables.schema import ZERO_TO_ONE, Bounds

CATEGORY = "Textbook methods for areas"

Solved = TypeVar("Solved")
_LIMIT = Bounds(infinite=True)
Low = Annotated[float, Number('The lower limit, or "-inf" for none.', _LIMIT)]
High = Annotated[float, Number('The upper limit, or "inf" for none.', _LIMIT)]
CensoredTerm = Annotated[
    CensoredNormal,
    TableOf(
        "A censored normal distribution (one held between limits): a table of Mean, Probability, "
        "SD, Low and High.",
        CENSORED_NORMAL,
        censored_of,
    ),
]
Value = Annotated[
    float | None,
    Number(
        "The value at which a probability or a density is wanted. The mean, variance and SD need "
        "none."
    ),
]
_Asked = tuple[Distribution, float | None]


def moment_results(
    name: str, what: str, get: Callable[[Solved], Moments], listed: bool = True
) -> tuple[Result[Solved], Result[Solved]]:
    """The results "<name> mean" and "<name> variance" of a power."""
    prefix = f"{name} ".lstrip()
    return (
        Result(f"{prefix}mean", f"The mean of {what}.", lambda s: get(s).mean, "MW", listed),
        Result(
            f"{prefix}variance", "The variance of {what}.", lambda s: get(s).variance, "MW²", listed
        ),
    )


def _at(method: str, asked: _Asked) -> float:
    if asked[1] is None:
        raise NoAnswerError("value: this result needs a value.")
    return float(getattr(asked[0], method)(asked[1]))


def _table(asked: _Asked) -> Rows:
    if not isinstance(asked[0], CensoredNormal):
        raise NoAnswerError("By this method the result is not a censored normal law.")
    law = asked[0]
    columns = law.means, law.probabilities, law.sds, law.lows, law.highs
    return table({c.name: each for c, each in zip(CENSORED_NORMAL.columns, columns, strict=True)})


DISTRIBUTION = Results[_Asked](
    Result("mean", "The expected value.", lambda a: a[0].moments.mean),
    Result("variance", "The variance.", lambda a: a[0].moments.variance),
    Result("SD", "The standard deviation.", lambda a: a[0].moments.sd),
    Result("second moment", "The mean of the square.", lambda a: a[0].moments.second_moment),
    Result("at most", "P(X ≤ value).", partial(_at, "at_most")),
    Result("below", "P(X < value).", partial(_at, "below")),
    Result("equal", "P(X = value), which is above 0 at a limit.", partial(_at, "equal")),
    Result("above", "P(X > value).", partial(_at, "above")),
    Result(
        "density", "The probability density at the value; 0 at a limit.", partial(_at, "density")
    ),
    Result(
        "normal",
        "The normal distribution with the same mean and variance, as a table.",
        lambda a: a[0].moments.normal,
        listed=False,
    ),
    Result(
        "law",
        "The resulting distribution as a Censored normal table, for REL_CENSORED_SUM.",
        _table,
        listed=False,
    ),
)


@cell_function(CATEGORY, ('=REL_CENSORED({0,1,1}, -1, 2, "mean")', 0.07482476797), DISTRIBUTION)
def censored(
    law: Mixture,
    low: Annotated[
        Floats,
        NumberList(
            'The lower limit, or "-inf" for none. For a tie of random capacity, one limit '
            "for each of its states.",
            _LIMIT,
        ),
    ],
    high: Annotated[
        Floats,
        NumberList(
            'The upper limit, or "inf" for none. For a tie of random capacity, one limit for '
            "each of its states.",
            _LIMIT,
        ),
    ],
    value: Value = None,
    probabilities: Annotated[
        Floats | None,
        NumberList(
            "The probability of each pair of limits, if low and high list several. Default: "
            "one pair, which is certain.",
            ZERO_TO_ONE,
        ),
    ] = None,
    method: Annotated[
        fits.FitMethod,
        Choice(
            '"exact", or a textbook approximation with one distribution for all pairs of limits: '
            '"moments" or "piecewise".',
            ("exact", "moments", "piecewise"),
        ),
    ] = "exact",
) -> _Asked:
    """The mean, variance and probabilities of a normal distribution or mixture that is held between
    limits (censored).

    An imbalance between minus a tie's export limit and its import limit is what the tie passes on.
    Between 0 and "inf" it is the deficit. For a tie of random capacity, list the limits of each of
    its states, with their probabilities; an outage has both limits 0.

    "moments" fits one distribution on the widest limits with the same mean and variance.
    "piecewise" is normal between the narrowest limits and straight beyond them. For a tie of 50,
    100 or 150 MW and an SD of 100 MW, their cumulative probabilities are off by up to 0.14 and
    0.28.
    """
    # A skipped argument may arrive as 0.
    chances = 1 if probabilities is None or probabilities.tolist() == [0] else probabilities
    return fits.fitted(CensoredNormal.of(law, low, high, chances), method), value


@cell_function(
    CATEGORY,
    ('=REL_CENSORED_SUM({-100,1,100,-50,50}, {-150,1,200,-100,50}, -50, 0, "mean")', -39.10921553),
    DISTRIBUTION,
)
def censored_sum(
    a: CensoredTerm,
    b: CensoredTerm,
    low: Low,
    high: High,
    value: Value = None,
    method: Annotated[
        sums.SumMethod,
        Choice(
            "Exact integration, or an approximation.",
            ("exact", "gamma", "truncated", "fixed corners", "moments", "interval", "normal"),
        ),
    ] = "exact",
) -> _Asked:
    """The mean, variance and probabilities of the sum of two independent censored normal
    quantities, itself held between limits.

    With no limits on b, this is a chain: what area A passes to B, and both to the next. With A's
    surplus as a, and limits of 0 and "inf", it is the deficit of B when A helps it.

    "gamma" and "truncated" approximate the triangle term, as REL_TRIANGLE_TERM does; "fixed
    corners" uses two gamma terms whose corners do not move. These give only probabilities.
    "moments" and "interval" fit a censored normal distribution to the sum, and "normal" takes the
    sum for normal.

    For SDs of 100 and 200 MW within limits of 50 and 100 MW, a cumulative probability is off by up
    to 0.002 (gamma), 0.004 (truncated), 0.04 (moments), 0.07 (interval) and 0.21 (normal). If b has
    no limits, the first three methods are within 0.003 and the last three within 0.0004.
    """
    return sums.approximated(sums.CensoredSum(a, b, low, high), method), value


_Term = tuple[sums.TriangleTerm, float, sums.TriangleMethod]
TRIANGLE_TERM = Results[_Term](
    Result(
        "probability",
        "The probability that a and b each exceed their corner, with a sum of at most the value.",
        lambda t: t[0].probability(t[1], t[2]),
    ),
    *moment_results(
        "overshoot",
        "the excess of a + b over the corners, given that each exceeds its own",
        lambda t: t[0].overshoot,
    ),
    *moment_results(
        "a",
        "the excess of a over its corner, given that there is one",
        lambda t: fits.overshoot(t[0].a, t[0].a_corner),
    ),
    *moment_results(
        "b",
        "the excess of b over its corner, given that there is one",
        lambda t: fits.overshoot(t[0].b, t[0].b_corner),
    ),
    Result(
        "shape",
        "The shape of the gamma distribution that is fitted to the overshoot.",
        lambda t: t[0].gamma_shape,
    ),
    Result(
        "rate",
        "The rate (1 / scale) of the gamma distribution that is fitted to the overshoot.",
        lambda t: t[0].gamma_rate,
        "1/MW",
    ),
    default="probability",
)


def _one_normal(law: NormalMixture, label: str) -> Moments:
    if len(law.means) > 1:
        raise InputError(f"{label}: give one normal law, not {len(law.means)} rows.")
    return Moments.of(law)


@cell_function(
    CATEGORY,
    ("=REL_TRIANGLE_TERM({-100,1,100}, {-150,1,200}, -50, -100, -100)", 0.007490059783),
    TRIANGLE_TERM,
)
def triangle_term(
    a: Mixture,
    b: Mixture,
    a_corner: Annotated[float, Number("The value that the quantity a must exceed.")],
    b_corner: Annotated[float, Number("The value that the quantity b must exceed.")],
    value: Annotated[float, Number("The most that the sum a + b may be.")],
    method: Annotated[
        sums.TriangleMethod,
        Choice(
            '"exact" by numerical integration, or the textbook\'s approximation by a '
            '"gamma" or a "truncated" normal distribution.',
            ("exact", "gamma", "truncated"),
        ),
    ] = "exact",
) -> _Term:
    """The probability that two normal quantities each exceed a given value (a corner) while their
    sum stays at or below a third.

    This is the one term in the distribution of a sum of censored distributions that has no closed
    form. "gamma" and "truncated" fit a gamma or a truncated normal distribution to the sum of the
    two overshoots. In the textbook's example they are within 0.002 and 0.004, but for a small
    triangle gamma is 75% too low and truncated six times too high.
    """
    return (
        sums.TriangleTerm(_one_normal(a, "A"), _one_normal(b, "B"), a_corner, b_corner),
        value,
        method,
    )


EQUIVALENT = Results[Moments](
    Result("mean", "The mean of the equivalent normal distribution.", lambda m: m.mean),
    Result("variance", "The variance of the equivalent normal distribution.", lambda m: m.variance),
    Result("SD", "The standard deviation of the equivalent normal distribution.", lambda m: m.sd),
    Result(
        "normal",
        "The equivalent normal distribution as a table of Mean, Probability and SD.",
        lambda m: m.normal,
        listed=False,
    ),
)


@cell_function(
    CATEGORY, ('=REL_EQUIVALENT_NORMAL(0.1, 0.9, 10, 30, "mean", "interval")', 20), EQUIVALENT
)
def equivalent_normal(
    first: Annotated[
        float, Number('The mean to match; for the method "interval", the probability P(X ≤ low).')
    ],
    second: Annotated[
        float,
        Number('The variance to match; for the method "interval", the probability P(X < high).'),
    ],
    low: Low,
    high: High,
    method: Annotated[
        Literal["moments", "interval", "truncated"],
        Choice(
            'What is matched: the "moments" after censoring or when "truncated" at low, or the '
            'probabilities at the limits ("interval").',
            ("moments", "interval", "truncated"),
        ),
    ] = "moments",
) -> Moments:
    """The normal distribution that, when held between two limits, has a given mean and variance or
    given probabilities at the limits.

    "moments" has the given mean and variance once it is censored. "interval" has the given
    cumulative probabilities at the limits. "truncated" has the given mean and variance once all
    below `low` is dropped; `high` must be "inf". What is matched is exact, and the shape between is
    not: the help of REL_CENSORED and REL_CENSORED_SUM says how far off it can be.
    """
    if method == "interval":
        return fits.interval_fit(first, second, low, high)
    if method == "moments":
        return fits.moment_fit(Moments(first, second), low, high)
    if high < float("inf"):
        raise InputError('high: a truncated fit has no upper limit. Type "inf".')
    return fits.truncated_fit(Moments(first, second), low)
