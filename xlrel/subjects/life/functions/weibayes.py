"""A life from few failures or none."""

from collections.abc import Callable
from typing import Annotated

from xlrel.cells.arguments import Number
from xlrel.cells.registry import cell_function
from xlrel.cells.results import A_TIME, Result, Results
from xlrel.life.data import Confidence
from xlrel.life.laws import Weibull
from xlrel.life.weibayes import Weibayes
from xlrel.subjects.life.functions.life_data import CATEGORY, Lives
from xlrel.tables.schema import BETWEEN_ZERO_AND_ONE, POSITIVE

Query = tuple[Weibayes, Confidence]

_LAWS: dict[str, Callable[[Query], Weibull]] = {
    "": lambda query: query[0].estimate,
    "lower": lambda query: query[0].lower(query[1]),
    "upper": lambda query: query[0].upper(query[1]),
}


def _time(name: str, help: str, of: Callable[[Weibull], object]) -> Result[Query]:
    law = _LAWS[name.partition(" ")[2]]
    return Result(name, help, lambda query: of(law(query)), time_unit=A_TIME)


WEIBAYES = Results[Query](
    _time("eta lower", "The one-sided lower bound on eta. It needs no failure.", lambda w: w.eta),
    _time("eta", "The characteristic life, if a unit has failed.", lambda w: w.eta),
    _time("eta upper", "The one-sided upper bound on eta, if a unit has failed.", lambda w: w.eta),
    _time(
        "B10 lower", "The lower bound on the B10 life, by which 10% fail.", lambda w: w.life(0.9)
    ),
    _time("MTTF lower", "The lower bound on the mean life.", lambda w: w.mean),
    Result("law", "The Weibull distribution at the lower bound.", _LAWS["lower"], time_unit=A_TIME),
    default="eta lower",
    timed=True,
)


@cell_function(
    CATEGORY, ('=REL_WEIBAYES({1000,"S",10}, 2, "eta lower", 0.9)', 2083.973325), WEIBAYES
)
def weibayes(
    life_data: Lives,
    shape: Annotated[
        float, Number("The Weibull shape (beta), known from similar items.", POSITIVE)
    ],
    confidence: Annotated[
        float, Number("The one-sided confidence level. Default 0.95.", BETWEEN_ZERO_AND_ONE)
    ] = 0.95,
) -> Query:
    """A lower bound on the Weibull life from few failures or none, for a known shape (Weibayes).

    With r failures and S the sum of all ages to the power of the shape, the bound on eta is
    (2S / χ²(confidence; 2r + 2))^(1 / shape). It is only as good as the shape that you give.
    """
    return Weibayes(life_data, shape), Confidence(confidence, one_sided=True)
