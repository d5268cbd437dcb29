"""Parallel pipelines, and the valves and crossovers of a twin line."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, Any, Literal, get_args

import numpy as np

from xlrel.cells.arguments import Choice, Number, NumberList, Text
from xlrel.cells.output import Rows, table
from xlrel.cells.registry import cell_function
from xlrel.cells.results import Result, Results
from xlrel.errors import InputError, LimitError, NoAnswerError
from xlrel.language import phrase
from xlrel.pipelines import parallel_lines as lines_engine
from xlrel.pipelines.crossover_types import (
    LAYOUTS,
    Baseline,
    Crossover,
    Method,
    rank_crossovers,
)
from xlrel.pipelines.crossovers import Crossovers
from xlrel.pipelines.parallel_lines import Outcome, TwinLine, gain_factor, largest_gain
from xlrel.pipelines.repair_zones import ZoneRule
from xlrel.probability.arrays import Floats
from xlrel.subjects.pipelines.functions.pipe_zones import CATEGORY
from xlrel.tables.schema import WHOLE, WHOLE_FROM_ONE, ZERO_TO_ONE, Bounds

MOST_RANKED_RELIABILITIES = 50

LineReliability = Annotated[float, Number("The reliability of one whole line.", ZERO_TO_ONE)]
Valve = Annotated[
    float, Number("The reliability of each valve, from 0 to 1. Default 1.", Bounds(above=0, most=1))
]
LINE_RULE = Choice(
    'The reliability of a share x of a line: p^x by the "product" rule, or 1 - x(1 - p) by '
    'the textbook\'s "linear" rule.',
    ("product", "linear"),
)
Rule = Annotated[ZoneRule, LINE_RULE]
ChainMethod = Annotated[
    Literal["exact", "text"],
    Choice(
        '"exact", or "text" for the textbook\'s formula, which is too high unless the valves '
        "are perfect.",
        ("exact", "text"),
    ),
]
TypeMethod = Annotated[
    Method,
    Choice(
        '"exact", or one of the textbook\'s methods: "text" (its basic one), "first modified" '
        'or "second modified".',
        dict(zip(get_args(Method), ("", "basic", "first", "second"), strict=True)),
    ),
]


def _twin_results(twin_of: Any) -> list[Result[Any]]:
    """The results that every fitted twin line has."""
    return [
        Result("probability", "The supply probability.", lambda x: twin_of(x).outcome.probability),
        Result(
            "interruption",
            "The probability of being without supply.",
            lambda x: twin_of(x).outcome.interruption,
        ),
        Result(
            "gain",
            "The supply probability less that of two lines with no crossover.",
            lambda x: twin_of(x).gain,
        ),
        Result(
            "break-even",
            "The valve reliability above which the design beats two lines with no crossover.",
            lambda x: twin_of(x).break_even,
        ),
    ]


@dataclass(frozen=True)
class _ParallelLines:
    reliability: float
    count: int
    valve: float

    def outcome(self, count: int = 0) -> Outcome:
        return lines_engine.parallel_lines(self.reliability, count or self.count, self.valve)

    def peak(self) -> tuple[float, float]:
        if self.valve < 1:
            raise NoAnswerError(phrase("The largest gain is known for perfect valves only."))
        return largest_gain(self.count)


PARALLEL_LINES = Results[_ParallelLines](
    Result("probability", "The supply probability.", lambda x: x.outcome().probability),
    Result(
        "interruption",
        "The probability of being without supply.",
        lambda x: x.outcome().interruption,
    ),
    Result(
        "gain",
        "The supply probability less that of a single line.",
        lambda x: x.outcome().gain_over(x.outcome(1)),
    ),
    Result(
        "gain factor",
        "The supply probability divided by that of a single line.",
        lambda x: gain_factor(x.reliability, x.count, x.valve),
    ),
    Result(
        "largest gain",
        "The largest gain over a single line at any line reliability, with perfect valves.",
        lambda x: x.peak()[1],
    ),
    Result(
        "largest gain at",
        "The line reliability at which the gain over a single line is largest.",
        lambda x: x.peak()[0],
    ),
    default="probability",
)


@cell_function(CATEGORY, ("=REL_PARALLEL_LINES(0.9, 2)", 0.99), PARALLEL_LINES)
def parallel_lines(
    reliability: LineReliability,
    lines: Annotated[int, Number("The number of parallel lines.", WHOLE_FROM_ONE)],
    valve: Valve = 1,
) -> _ParallelLines:
    """The supply probability of identical pipelines in parallel, each with an inlet and an outlet
    valve.

    Any inlet valve that fails takes out the header and so stops all lines. With poor valves, one
    more line can therefore do harm.
    """
    return _ParallelLines(reliability, lines, valve)


MIDLINE = Results[TwinLine](*_twin_results(lambda twin: twin), default="probability")


@cell_function(
    CATEGORY, ('=REL_MIDLINE_VALVES(0.7, "probability", 1, "linear")', 0.92299375), MIDLINE
)
def midline_valves(
    reliability: LineReliability, valve: Valve = 1, rule: Rule = "product"
) -> TwinLine:
    """The supply probability of two parallel pipelines with a valve halfway along each and no
    crossover between them.

    Such valves gain nothing by the product rule. The textbook's gain comes from the linear rule
    alone.
    """
    return lines_engine.midline_valves(reliability, valve, rule)


@dataclass(frozen=True)
class _PlacedCrossovers:
    design: Crossovers
    sections: Floats | None = None

    @cached_property
    def twin(self) -> TwinLine:
        return self.design.twin(self.sections)

    @cached_property
    def best_sections(self) -> Floats:
        if not self.design.count:
            raise NoAnswerError(phrase("There is no crossover to place."))
        return self.design.best_sections()

    def best_positions(self) -> Rows:
        positions = np.minimum(self.best_sections.cumsum()[:-1], 1)
        return table(
            {phrase("Crossover"): range(1, len(positions) + 1), phrase("Position"): positions}
        )


CROSSOVERS = Results[_PlacedCrossovers](
    *_twin_results(lambda placed: placed.twin),
    Result(
        "best position",
        "The best place for the first crossover, as a share of the length from the source.",
        lambda x: x.best_sections[0],
    ),
    Result(
        "best probability",
        "The supply probability with every crossover in its best place.",
        lambda x: x.design.twin(x.best_sections).outcome.probability,
    ),
    Result(
        "best positions",
        "A table of the best place for each crossover, as a share of the length from the source.",
        _PlacedCrossovers.best_positions,
        listed=False,
    ),
    default="probability",
)


@cell_function(
    CATEGORY,
    ('=REL_CROSSOVERS(0.9, 1, "probability", 0.95, "exact", "linear")', 0.819336464),
    CROSSOVERS,
)
def crossovers(
    reliability: LineReliability,
    count: Annotated[int, Number("The number of crossovers (links between the two lines).", WHOLE)],
    valve: Valve = 1,
    method: ChainMethod = "exact",
    rule: Rule = "product",
    positions: Annotated[
        Floats | None,
        NumberList(
            "The position of each crossover, as a share of the length from the source. Default: "
            "evenly spaced.",
            Bounds(above=0, most=1),
        ),
    ] = None,
) -> _PlacedCrossovers:
    """The supply probability of two parallel pipelines linked by five-valve crossovers, and the
    best places for the crossovers.

    Each crossover has a valve before it and after it in both lines, and one in the pipe across.

    The method "text" is 0.013 too high for one crossover, lines of 0.9 and valves of 0.95. The rule
    "linear" flatters a line that is divided into sections.
    """
    design = Crossovers(reliability, count, valve, method, rule)
    if positions is None:
        return _PlacedCrossovers(design)
    if len(positions) != count:
        raise InputError(
            phrase(
                "positions: give {count}, one for each crossover, not {other_count}.",
                count=count,
                other_count=len(positions),
            )
        )
    return _PlacedCrossovers(design, np.diff(np.sort(positions), prepend=0, append=1))


CROSSOVER_COUNT = Results[_PlacedCrossovers](
    Result("count", "The best number of crossovers.", lambda x: x.design.count),
    *_twin_results(lambda placed: placed.twin)[:3],
    default="count",
)


@cell_function(
    CATEGORY, ('=REL_BEST_CROSSOVERS(0.7, 0.999, "count", 50, "text")', 8), CROSSOVER_COUNT
)
def best_crossovers(
    reliability: LineReliability,
    valve: Annotated[float, Number("The reliability of each valve.", ZERO_TO_ONE)],
    most: Annotated[
        int, Number("The largest number of crossovers to consider. Default 50.", WHOLE_FROM_ONE)
    ] = 50,
    method: ChainMethod = "exact",
    rule: Rule = "product",
) -> _PlacedCrossovers:
    """How many evenly spaced five-valve crossovers give two parallel pipelines the highest supply
    probability.

    It is 0 if none pays. With perfect valves each one helps, so the answer is the most allowed.
    """
    design = Crossovers(reliability, most, valve, method, rule)
    return _PlacedCrossovers(replace(design, count=design.best_count()))


CROSSOVER_TYPE = Results[Crossover](
    *_twin_results(Crossover.twin),
    Result("type", "The letter of the crossover's type, from A to S.", lambda x: x.letter),
    Result(
        "layouts",
        "The sets of valves, by their numbers, that make a crossover of this type.",
        lambda x: ", ".join(LAYOUTS[x.letter]),
    ),
    *(
        Result[Crossover](name, f"By the first modified method, {meaning}.", get, listed=False)
        for name, meaning, get in (
            ("open", "the supply probability with valve 5 open", lambda x: x.open_and_closed()[0]),
            (
                "closed",
                "the supply probability with valve 5 closed",
                lambda x: x.open_and_closed()[1],
            ),
            (
                "lower",
                "the lower of the supply probabilities with valve 5 open and closed",
                lambda x: min(x.open_and_closed()),
            ),
            (
                "upper",
                "the higher of the supply probabilities with valve 5 open and closed",
                lambda x: max(x.open_and_closed()),
            ),
        )
    ),
    default="probability",
)


@cell_function(CATEGORY, ('=REL_CROSSOVER_TYPE(0.81, "R")', 0.9801), CROSSOVER_TYPE)
def crossover_type(
    reliability: LineReliability,
    layout: Annotated[
        str,
        Text(
            "A type from A to S, or the valves fitted, such as 135: 1 and 2 are upstream of the "
            "crossover, 3 and 4 downstream, and 5 is in it."
        ),
    ],
    valve: Valve = 1,
    method: TypeMethod = "exact",
    rule: Rule = "product",
    open_share: Annotated[
        float,
        Number(
            'For the method "first modified": the share of the time that valve 5, in the '
            "pipe across, is open. Default 0.5.",
            ZERO_TO_ONE,
        ),
    ] = 0.5,
) -> Crossover:
    """The supply probability of two parallel pipelines with one crossover halfway along, for any
    layout of its valves.

    Valves 1 and 2 stand before the crossover in the first and the second line, 3 and 4 after it,
    and 5 in the pipe across.

    The textbook's basic method is too high for types I and S unless valves are perfect (by 0.075
    and 0.013 for lines of 0.9 and valves of 0.95), and has no formula for the other types with
    valve 5. Its first modified method mixes the figures with that valve open and closed; the exact
    one may lie outside their range. Its second modified method is a lower bound for perfect valves,
    up to 0.0123 too low for lines of 0.9.
    """
    return Crossover(reliability, layout, valve, method, rule, open_share)


@cell_function(
    CATEGORY,
    (
        '=REL_CROSSOVER_RANKING(0.5, 1, "exact", "product", "plain", 1)',
        [
            ["Type", "Probability", "Relative gain", "Verdict", "Valves", "Layouts"],
            ["R", 0.835786437627, 0.114381916836, "helps", 4, "1234"],
        ],
    ),
)
def crossover_ranking(
    reliabilities: Annotated[
        Floats,
        NumberList(
            "The reliability of one whole line, or several values to average the results over.",
            ZERO_TO_ONE,
        ),
    ],
    valve: Valve = 1,
    method: TypeMethod = "exact",
    rule: Rule = "product",
    baseline: Annotated[
        Baseline,
        Choice(
            'What the gain is measured against: two "plain" lines, or, as in the textbook, two '
            'lines with "mid-line" valves.',
            get_args(Baseline),
        ),
    ] = "plain",
    top: Annotated[
        int, Number("How many of the best types to show. Default: all 18.", WHOLE_FROM_ONE)
    ] = len(LAYOUTS),
) -> Rows:
    """Ranks the 18 types of crossover between two parallel pipelines by supply probability, with
    each one's gain over having none.

    Of equal types, the one with fewer valves comes first. A type is left out if the method has no
    answer for it.
    """
    if len(reliabilities) > MOST_RANKED_RELIABILITIES:
        raise LimitError(
            phrase("reliabilities: give at most {most}.", most=MOST_RANKED_RELIABILITIES)
        )
    ranks = rank_crossovers(reliabilities.tolist(), valve, method, rule, baseline)[:top]
    verdicts = {1: phrase("helps"), 0: phrase("no effect"), -1: phrase("harms")}
    return table(
        {
            phrase("Type"): [rank.letter for rank in ranks],
            phrase("Probability"): [rank.probability for rank in ranks],
            phrase("Relative gain"): [rank.gain for rank in ranks],
            phrase("Verdict"): [verdicts[int(np.sign(rank.gain))] for rank in ranks],
            phrase("Valves"): [rank.valves for rank in ranks],
            phrase("Layouts"): [", ".join(LAYOUTS[rank.letter]) for rank in ranks],
        }
    )
