"""Life laws as values in cells, and what can be asked of any law."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated

import numpy as np

from xlrel.cells.arguments import Argument, Number, NumberList, Numbers, one_cell
from xlrel.cells.output import MOST_CHARACTERS, Rows, to_rows
from xlrel.cells.registry import cell_function
from xlrel.discovery import import_all
from xlrel.errors import InputError, LimitError
from xlrel.life.law import Law
from xlrel.life.law_text import parse_law
from xlrel.life.laws import Exponential, Gamma, Lognormal, Mixture, Normal, Weibull
from xlrel.probability.arrays import Floats
from xlrel.tables.grid import Cell, Grid, is_error
from xlrel.tables.measures import RATE, TIME
from xlrel.tables.schema import FROM_ZERO, POSITIVE, WHOLE_FROM_ONE, ZERO_TO_ONE
from xlrel.tables.text import clean, quoted

CATEGORY = "Life laws"

# Cells that hold the same text share one law, and so its mean and whatever else it has worked out.
_parsed = lru_cache(maxsize=128)(parse_law)


def read_law(cell: Cell, label: str) -> Law:
    """The law in a cell, composite ones included."""
    if is_error(cell):
        raise InputError(f"{label}: the cell holds the error {cell}.")
    if not isinstance(cell, str):
        raise InputError(
            f"{label}: {quoted(cell)} is not a law. Make one with a function such as "
            "REL_EXPONENTIAL, REL_WEIBULL or REL_FIT."
        )
    import_all("xlrel.systems.redundancy")  # it declares laws too
    try:
        return _parsed(clean(cell))
    except InputError as error:
        raise type(error)(f"{label}: {error}") from None


@dataclass(frozen=True, eq=False)
class OneLaw(Argument):
    def read(self, grid: Grid, label: str) -> Law:
        return read_law(one_cell(grid, label), label)


@dataclass(frozen=True, eq=False)
class LawList(Argument):
    """The laws in a range, row by row. Blanks are passed over."""

    def read(self, grid: Grid, label: str) -> tuple[Law, ...]:
        cells = enumerate(grid.filled(), 1)
        return tuple(read_law(cell, f"{label}, item {n}") for n, (_, _, cell) in cells)


@to_rows.register
def _(value: Law) -> Rows:
    if len(value.text) > MOST_CHARACTERS:
        raise LimitError(
            f"The law's text has {len(value.text):,} characters, and a cell holds "
            f"{MOST_CHARACTERS:,}. List the parts in an Elements table and use REL_SYSTEM."
        )
    return [[value.text]]


AnyLaw = Annotated[
    Law, OneLaw('A life distribution, such as REL_WEIBULL returns, or the result "law" of REL_FIT.')
]
Times = Annotated[
    Floats,
    Numbers(
        "A time, or a range of times, in the unit of the distribution, rates or data.",
        FROM_ZERO,
        TIME,
    ),
]
Surviving = Annotated[
    Floats,
    Numbers(
        "The share of items that survive, from 0 to 1: 0.9 for the B10 life, 0.5 for the median.",
        ZERO_TO_ONE,
    ),
]
Age = Annotated[
    float,
    Number(
        "The age that the item has already survived; the time then counts from there. "
        "Default 0: a new item.",
        FROM_ZERO,
        TIME,
    ),
]
Shape = Annotated[
    float,
    Number(
        "The shape parameter: below 1 the failure rate falls with age, at 1 it is constant, and "
        "above 1 it rises (wear-out).",
        POSITIVE,
    ),
]
Rate = Annotated[
    float, Number("The rate parameter, per unit of time: 1 divided by the scale.", POSITIVE, RATE)
]

_WEIBULL = "REL_WEIBULL(2, 1000)"


@cell_function(CATEGORY, ("=REL_EXPONENTIAL(0.002)", "Exponential(rate=0.002)"))
def exponential(
    rate: Annotated[
        float,
        Number(
            "The constant failure rate λ, in failures per unit of time: 1 / MTTF.", FROM_ZERO, RATE
        ),
    ],
) -> Law:
    """The exponential life distribution, of a constant failure rate: R = exp(-rate × t)."""
    return Exponential(rate)


@cell_function(CATEGORY, (f"={_WEIBULL}", "Weibull(shape=2; eta=1000)"))
def weibull(
    shape: Shape,
    eta: Annotated[
        float,
        Number(
            "The scale, or characteristic life: the time after the location by which 63.2% fail.",
            POSITIVE,
            TIME,
        ),
    ],
    location: Annotated[
        float, Number("The failure-free time, before which nothing fails. Default 0.", measure=TIME)
    ] = 0,
) -> Law:
    """The Weibull life distribution in its usual form: R = exp(-((t - location) / eta)^shape)."""
    return Weibull(shape, eta, location)


@cell_function(CATEGORY, ("=REL_WEIBULL_RATE(2, 0.001)", "Weibull(shape=2; eta=1000)"))
def weibull_rate(shape: Shape, rate: Rate) -> Law:
    """The Weibull distribution written as R = exp(-(rate × t)^shape), with the rate inside the
    power.
    """
    return Weibull.from_rate(shape, rate)


@cell_function(CATEGORY, ("=REL_WEIBULL_COEFFICIENT(2, 0.0625)", "Weibull(shape=2; eta=4)"))
def weibull_coefficient(
    shape: Shape,
    coefficient: Annotated[float, Number("The factor on t^shape, often written λ₀.", POSITIVE)],
) -> Law:
    """The Weibull distribution written as R = exp(-coefficient × t^shape), with the coefficient
    outside the power.
    """
    return Weibull.from_coefficient(shape, coefficient)


@cell_function(CATEGORY, ("=REL_NORMAL(1000, 200)", "Normal(mean=1000; sd=200)"))
def normal(
    mean: Annotated[float, Number("The mean life.", measure=TIME)],
    sd: Annotated[float, Number("The standard deviation of the life.", POSITIVE, TIME)],
) -> Law:
    """The normal life distribution, for wear-out.

    It is not truncated at 0. If the mean is under 3 SD, more than 0.13% of items count as failed
    from the start, and a Weibull or lognormal distribution is the better model.
    """
    return Normal(mean, sd)


@cell_function(CATEGORY, ("=REL_LOGNORMAL(7, 0.5)", "Lognormal(mu=7; sigma=0.5)"))
def lognormal(
    mu: Annotated[float, Number("The mean of the natural logarithm of the life.")],
    sigma: Annotated[
        float, Number("The standard deviation of the natural logarithm of the life.", POSITIVE)
    ],
) -> Law:
    """The lognormal distribution, for fatigue lives and repair times. Its median is exp(mu)."""
    return Lognormal(mu, sigma)


@cell_function(CATEGORY, ("=REL_GAMMA(2.5, 0.01)", "Gamma(shape=2.5; rate=0.01)"))
def gamma(shape: Shape, rate: Rate) -> Law:
    """The gamma life distribution. Its mean is shape / rate."""
    return Gamma(shape, rate)


@cell_function(CATEGORY, ("=REL_ERLANG(3, 0.01)", "Gamma(shape=3; rate=0.01)"))
def erlang(
    stages: Annotated[
        int,
        Number(
            "The number of stages, each of which lasts an exponential time at the given rate.",
            WHOLE_FROM_ONE,
        ),
    ],
    rate: Rate,
) -> Law:
    """The Erlang distribution: the total time of identical exponential stages. It is a gamma
    distribution with a whole shape.
    """
    return Gamma(stages, rate)


@cell_function(
    CATEGORY,
    ('=REL_MTTF(REL_MIXTURE({"Exponential(0.01)";"Exponential(0.001)"}, {0.1;0.9}))', 910),
)
def mixture(
    laws: Annotated[
        tuple[Law, ...],
        LawList(
            "A range of life distributions, one for each subpopulation, such as REL_WEIBULL "
            "returns."
        ),
    ],
    weights: Annotated[
        Floats,
        NumberList(
            "The share of the items in each subpopulation, in the order of the distributions. "
            "The shares must add up to 1.",
            ZERO_TO_ONE,
        ),
    ],
) -> Law:
    """The life distribution of a mixed population, such as a weak batch among sound items."""
    return Mixture(laws, tuple(weights.tolist()))


def _log_surviving(law: Law, time: Floats, age: float) -> Floats:
    return law.log_reliability_after(age, time) if age else law.log_reliability(time)


@cell_function(CATEGORY, (f"=REL_RELIABILITY({_WEIBULL}, 500)", 0.7788007831))
def reliability(law: AnyLaw, time: Times, age: Age = 0) -> Floats:
    """The reliability R(t): the probability of surviving a time, from new or from an age already
    reached.
    """
    return np.exp(_log_surviving(law, time, age))


@cell_function(CATEGORY, (f"=REL_UNRELIABILITY({_WEIBULL}, 0.000001)", 1e-18))
def unreliability(law: AnyLaw, time: Times, age: Age = 0) -> Floats:
    """The unreliability F(t): the probability of failing within a time, from new or from an age
    already reached.

    For a distribution of repair times this is the maintainability: the probability of repair in
    that time.
    """
    return -np.expm1(_log_surviving(law, time, age))


@cell_function(CATEGORY, (f"=REL_DENSITY({_WEIBULL}, 500)", 7.788007831e-4))
def density(law: AnyLaw, time: Times) -> Floats:
    """The probability density f(t) of failure at a time."""
    return law.density(time)


@cell_function(CATEGORY, (f"=REL_HAZARD({_WEIBULL}, 500)", 0.001))
def hazard(law: AnyLaw, time: Times) -> Floats:
    """The hazard, or failure rate, at a time among the items that have survived until then."""
    return law.hazard(time)


@cell_function(CATEGORY, ("=REL_FAILING_BETWEEN(REL_NORMAL(1000, 200), 800, 1400)", 0.8185946141))
def failing_between(
    law: AnyLaw,
    earlier: Annotated[float, Number("The age at the start of the interval.", FROM_ZERO, TIME)],
    later: Annotated[float, Number("The age at the end of the interval.", FROM_ZERO, TIME)],
) -> Floats:
    """The probability that a new item fails between two times."""
    return law.failing_between(earlier, later)


@cell_function(CATEGORY, (f"=REL_MTTF({_WEIBULL})", 886.2269255))
def mttf(law: AnyLaw) -> float:
    """The mean of a life distribution: the mean time to failure (MTTF), mean service life or mean
    storage life.
    """
    return law.mean


@cell_function(CATEGORY, ("=REL_LIFE_VARIANCE(REL_GAMMA(4, 0.01))", 40000))
def life_variance(law: AnyLaw) -> float:
    """The variance of a life distribution."""
    return law.variance


@cell_function(CATEGORY, ("=REL_LIFE_SD(REL_GAMMA(4, 0.01))", 200))
def life_sd(law: AnyLaw) -> float:
    """The standard deviation of a life distribution."""
    return math.sqrt(law.variance)


@cell_function(CATEGORY, (f"=REL_LIFE({_WEIBULL}, 0.9)", 324.5928460))
def life(law: AnyLaw, surviving: Surviving) -> Floats:
    """The time that a given share of items survives, such as the B10 life or the gamma-percent
    life.

    It is a resource, a service life or a storage life, according to what the distribution's time
    counts.
    """
    return law.life(surviving)


@cell_function(
    CATEGORY, ("=REL_STRESS_STRENGTH(REL_WEIBULL(2, 300), REL_WEIBULL(8, 900))", 0.003326582074)
)
def stress_strength(
    stress: Annotated[
        Law, OneLaw("The distribution of the stress (load), such as REL_NORMAL returns.")
    ],
    strength: Annotated[
        Law,
        OneLaw(
            "The distribution of the strength, in the unit of the stress, such as REL_NORMAL "
            "returns."
        ),
    ],
) -> float:
    """Stress-strength interference: the probability of failure, that is, that the stress exceeds an
    independent strength.

    It keeps its digits however small it is. Such a figure rests on the far tails of both
    distributions, so it is only as good as they are.
    """
    return stress.exceeding(strength)
