"""More life distributions as values in cells. REL_MIXTURE makes those of two populations."""

from typing import Annotated

from xlrel.cells.arguments import Number
from xlrel.cells.registry import cell_function
from xlrel.life.law import Law
from xlrel.life.special_laws import Loglogistic, SmallestExtremeValue
from xlrel.subjects.life.functions.laws import CATEGORY
from xlrel.tables.measures import TIME
from xlrel.tables.schema import POSITIVE


@cell_function(CATEGORY, ("=REL_LOGLOGISTIC(2, 1000)", "Loglogistic(shape=2; eta=1000)"))
def loglogistic(
    shape: Annotated[
        float,
        Number(
            "The shape parameter: above 1 the failure rate rises with age, and later falls.",
            POSITIVE,
        ),
    ],
    eta: Annotated[float, Number("The scale parameter, which is the median life.", POSITIVE, TIME)],
) -> Law:
    """The loglogistic distribution: R = 1 / (1 + (t / eta)^shape).

    Its tail is long: the mean is infinite for a shape up to 1, and the variance up to 2.
    """
    return Loglogistic(shape, eta)


@cell_function(
    CATEGORY, ("=REL_SMALLEST_EXTREME_VALUE(1000, 100)", "SmallestExtremeValue(mu=1000; sigma=100)")
)
def smallest_extreme_value(
    mu: Annotated[
        float, Number("The location parameter: the time by which 63.2% fail.", measure=TIME)
    ],
    sigma: Annotated[
        float,
        Number(
            "The scale parameter: the time in which the failure rate grows by a factor of e "
            "(2.718).",
            POSITIVE,
            TIME,
        ),
    ],
) -> Law:
    """The smallest extreme value (Gumbel) distribution: R = exp(-exp((t - mu) / sigma)).

    It is not truncated at 0. If mu is under 7 sigma, about 0.1% of items or more count as failed
    from the start.
    """
    return SmallestExtremeValue(mu, sigma)
