"""Tests on life data: whether a fit is good, and whether groups differ."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any

from xlrel.cells.arguments import Number
from xlrel.cells.output import Rows
from xlrel.cells.registry import cell_function
from xlrel.cells.results import Result, Results
from xlrel.errors import NoAnswerError
from xlrel.language import phrase
from xlrel.life.data import Confidence
from xlrel.life.fitting import FAMILIES
from xlrel.life.goodness import GoodnessOfFit
from xlrel.life.groups import Comparison
from xlrel.subjects.life.functions.charts import Sets, line_rows, point_rows
from xlrel.subjects.life.functions.life_data import CATEGORY, Level, family_among
from xlrel.subjects.life.functions.side_by_side import (
    SortedData,
    beside,
    fit_columns,
    fitted_sets,
)
from xlrel.subjects.life.functions.titles import (
    FAILURES,
    GROUP,
    UNITS,
)
from xlrel.tables.schema import WHOLE

NamedFamily = Annotated[str, family_among(FAMILIES)]

GOODNESS = Results[GoodnessOfFit](
    Result(
        "Anderson-Darling",
        "A², the distance from the fit, with most weight on the tails. Lower is better.",
        lambda g: g.statistics[0],
        synonyms="AD",
    ),
    Result(
        "Kolmogorov-Smirnov",
        "D, the largest gap between the share that failed and the fit.",
        lambda g: g.statistics[1],
        synonyms="KS",
    ),
    Result(
        "p",
        "The p-value of the Anderson-Darling statistic. Below 0.05, doubt the family.",
        lambda g: g.p[0],
        synonyms="p-value, Anderson-Darling p, AD p",
    ),
    Result("p error", "The standard error of p, from the bootstrap.", lambda g: g.p_error[0]),
    Result(
        "Kolmogorov-Smirnov p",
        "The p-value of the Kolmogorov-Smirnov statistic.",
        lambda g: g.p[1],
        synonyms="KS p",
    ),
    Result(
        "Kolmogorov-Smirnov p error",
        "The standard error of the Kolmogorov-Smirnov p-value.",
        lambda g: g.p_error[1],
    ),
    Result("refits", "The number of simulated samples behind the p-values.", lambda g: g.refits),
)


@cell_function(
    CATEGORY,
    ('=REL_GOODNESS({1;2;3}, "Kolmogorov-Smirnov", "exponential")', 0.3934693403),
    GOODNESS,
)
def goodness(
    life_data: SortedData,
    family: NamedFamily = "Weibull",
    seed: Annotated[
        int,
        Number(
            "The seed of the random numbers behind the p-values: the same seed gives the same "
            "result. Default 0.",
            WHOLE,
        ),
    ] = 0,
) -> GoodnessOfFit:
    """Whether a distribution fits life data: the Anderson-Darling and Kolmogorov-Smirnov
    goodness-of-fit tests.

    The p-value comes from up to 999 samples of the fitted distribution, each censored as the data
    is and fitted again. A high p does not prove the family: few failures fit almost any.
    """
    return GoodnessOfFit(life_data.records, family, seed)


@dataclass(frozen=True, eq=False)
class GroupQuery:
    comparison: Comparison
    confidence: Confidence

    def rows(self) -> Rows:
        groups = self.comparison
        try:
            expected = groups.expected.tolist()
        except NoAnswerError:
            expected = [math.nan] * len(groups.samples)
        counts: list[list[Any]] = [[GROUP, UNITS, FAILURES, phrase("Expected")]]
        counts += [
            [name, data.units, data.failures, failures]
            for (name, data), failures in zip(groups.samples.items(), expected, strict=True)
        ]
        return beside(counts, fit_columns(groups.fits.values(), groups.family, self.confidence))

    def plotted(self, rows: Callable[[str, str, Sets], Rows]) -> Rows:
        groups = self.comparison
        return rows(GROUP, groups.family, fitted_sets(groups.samples, groups.fits))


_Table = partial(Result[GroupQuery], listed=False)
COMPARE = Results[GroupQuery](
    Result(
        "log-rank",
        "χ² of the log-rank test, which assumes no distribution.",
        lambda q: q.comparison.log_rank.statistic,
    ),
    Result(
        "log-rank p",
        "The p-value of the log-rank test. Below 0.05, the groups' lives differ.",
        lambda q: q.comparison.log_rank.p,
    ),
    Result(
        "likelihood ratio",
        "χ² of a fit to each group against one fit to all.",
        lambda q: q.comparison.likelihood_ratio.statistic,
    ),
    Result(
        "likelihood ratio p",
        "The p-value of the likelihood-ratio test, which also detects a difference of shape.",
        lambda q: q.comparison.likelihood_ratio.p,
    ),
    Result("groups", "The number of groups.", lambda q: len(q.comparison.samples)),
    _Table(
        "table",
        "Each group's failures, those expected if all were alike, and its fit with bounds.",
        GroupQuery.rows,
    ),
    _Table(
        "points",
        "The failures of each group, for one probability plot.",
        lambda q: q.plotted(point_rows),
    ),
    _Table(
        "lines", "The line of each group, for a probability plot.", lambda q: q.plotted(line_rows)
    ),
    timed=True,
)


@cell_function(
    CATEGORY,
    ('=REL_COMPARE({"Time","Group";1,"A";2,"A";3,"B";4,"B"}, "log-rank")', 2.882352941),
    COMPARE,
)
def compare(
    life_data: SortedData, family: NamedFamily = "Weibull", confidence: Level = 0.95
) -> GroupQuery:
    """Whether the lives of groups, such as lots or suppliers, differ: the log-rank and
    likelihood-ratio tests.

    The column Group names each unit's lot, supplier or design. Both p-values are for large samples,
    and come out too small with under about ten failures in a group.
    """
    return GroupQuery(
        Comparison(life_data.records, life_data.groups, family), Confidence(confidence)
    )
