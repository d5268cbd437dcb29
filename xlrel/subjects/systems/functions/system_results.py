"""The results that block diagrams, networks and fault trees share."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from typing import get_args

import numpy as np

from xlrel.cells.output import Rows, table, to_rows
from xlrel.cells.results import A_RATE, A_TIME, Result, Results
from xlrel.errors import InputError, LimitError, NoAnswerError
from xlrel.language import phrase, plural
from xlrel.probability.arrays import Floats
from xlrel.systems.solver.bounds import Bound, Method, ReliabilityBounds
from xlrel.systems.solver.cut_sets import CutSets
from xlrel.systems.solver.monte_carlo import SAMPLES, SEED, SimulatedReliability
from xlrel.systems.solver.system import LISTED, BinarySystem, MinimalSet, named

CURVE_POINTS = 41


@dataclass(frozen=True, eq=False)
class SystemQuery:
    """A system, and the arguments that its results depend on."""

    system: BinarySystem
    time: Floats | float | None = None
    most: int = LISTED
    samples: int = SAMPLES
    seed: int = SEED
    method: Method = "best"
    removed: Sequence[str] = ()
    max_order: int = 0
    cutoff: float = 0

    @property
    def moment(self) -> float | None:
        if self.time is not None and np.size(self.time) > 1:
            raise InputError(phrase("time: this result needs one time, not a range."))
        return None if self.time is None else float(np.ravel(self.time)[0])

    @property
    def times(self) -> Floats | float:
        if self.time is None:
            raise NoAnswerError(phrase("time: this result needs a time."))
        return self.time

    @cached_property
    def bounds(self) -> ReliabilityBounds:
        return self.system.bounds(self.moment, self.removed)

    @cached_property
    def cut_sets(self) -> CutSets:
        return self.system.cut_sets(self.moment, self.most, self.max_order, self.cutoff)

    @property
    def cut_count(self) -> int:
        """Without a cutoff it needs no time, and so takes a range of them."""
        return self.cut_sets.all.count if self.max_order or self.cutoff else self.system.cut_count

    @property
    def weighed_cut_sets(self) -> CutSets:
        if np.isnan(self.cut_sets.fails).any():
            self.system.element_chances(self.moment)  # to say that it needs a time
        return self.cut_sets

    @cached_property
    def simulated(self) -> SimulatedReliability:
        return self.system.estimate(self.moment, self.samples, self.seed)


def _importance(query: SystemQuery, top_event: bool) -> Rows:
    found, elements = query.system.importance(query.moment), query.system.elements
    columns: dict[str, Sequence[object] | Floats] = {
        phrase("Name"): [each.name for each in elements],
        phrase("Birnbaum"): found.birnbaum,
        phrase("Criticality"): found.criticality,
        phrase("Fussell-Vesely"): found.fussell_vesely,
        phrase("RAW"): found.achievement,
        phrase("RRW"): found.reduction,
    }
    if top_event:
        counts: Sequence[float] = [math.nan] * len(elements)
        with suppress(LimitError):
            counts = query.cut_sets.all.holding(len(elements))
        columns |= {phrase("Probability"): query.cut_sets.fails, phrase("Cut sets"): counts}
    order = found.ranking.tolist()
    return table({name: [column[n] for n in order] for name, column in columns.items()})


def _cut_set_importance(query: SystemQuery) -> Rows:
    shares = query.system.cut_importance(query.moment)
    order = np.argsort(-shares, kind="stable")
    names = [query.system.elements[number].name for number in order]
    return table({phrase("Name"): names, phrase("Fussell-Vesely by cuts"): shares[order]})


def _cuts(query: SystemQuery) -> Rows:
    sets = query.cut_sets
    listed = named(query.system.elements, sets.likeliest, sets.fails)
    try:
        count = sets.all.count
    except LimitError:
        remark = phrase("(the first {count:,}; the rest are too many to find)", count=len(listed))
        return _minimal_sets(phrase("Cut"), listed, [remark])
    remarks = _count_of_all(len(listed), count)
    if sets.limited and not np.isnan(sets.fails).any():
        remarks.append(_coverage(sets))
    return _minimal_sets(phrase("Cut"), listed, remarks)


def _coverage(sets: CutSets) -> str:
    try:
        share = 100 * sets.coverage
    except LimitError:
        with suppress(LimitError):
            least = 100 * sets.least_coverage
            return phrase("(they cover at least {share:.6g}% of the risk)", share=least)
        return phrase("(the share of the risk that they cover is too much work to find)")
    if math.isnan(share):
        return phrase("(there is no risk to cover)")
    return plural(
        "(the {count} within the limits covers {share:.6g}% of the risk)",
        "(the {count:,} within the limits cover {share:.6g}% of the risk)",
        count=sets.all.count,
        share=share,
    )


def _paths(query: SystemQuery) -> Rows:
    listed = query.system.paths(query.moment, query.most)
    return _minimal_sets(
        phrase("Path"), listed, _count_of_all(len(listed), query.system.path_count)
    )


def _count_of_all(listed: int, count: int) -> list[str]:
    if count >= 1e21:
        power = round(math.log10(count))
        return [phrase("(the first {listed:,} of about 1E+{power})", listed=listed, power=power)]
    remark = phrase("(the first {listed:,} of {count:,})", listed=listed, count=count)
    return [remark] * (count > listed)


def _minimal_sets(title: str, sets: Sequence[MinimalSet], remarks: Sequence[str]) -> Rows:
    rows: list[Sequence[object]] = [[title, phrase("Order"), phrase("Probability")]]
    rows += [
        [", ".join(names) or phrase("(empty)"), len(names), None if math.isnan(chance) else chance]
        for names, chance in sets
    ]
    return to_rows([*rows, *([remark] for remark in remarks)])


def _truth_table(query: SystemQuery, top_event: bool) -> Rows:
    """A fault tree's table has 1 for an event that occurs, so its rows come in reverse."""
    (states, works), chances = query.system.truth_table(query.moment)
    step = -1 if top_event else 1
    ones = (np.column_stack([states, works]) != top_event)[::step].astype(int).tolist()
    header = [each.name for each in query.system.elements]
    header.append("Top event" if top_event else "System")
    if np.isnan(chances).any():
        return to_rows([header, *ones])
    rows = [[*row, chance] for row, chance in zip(ones, chances[::step].tolist(), strict=True)]
    return to_rows([[*header, phrase("Probability")], *rows])


def _bounds(query: SystemQuery, top_event: bool) -> Rows:
    def side(find: Callable[[Method], Bound], method: Method) -> Bound:
        try:
            return find(method)
        except (LimitError, NoAnswerError):
            return Bound(math.nan, math.nan)

    bounds = query.bounds
    header = [
        phrase("Method"),
        phrase("Lower"),
        phrase("Upper"),
        phrase("Unreliability lower"),
        phrase("Unreliability upper"),
    ]
    rows: list[Sequence[object]] = [header[:3] if top_event else header]
    for method in get_args(Method):
        low, high = side(bounds.lower, method), side(bounds.upper, method)
        works = [] if top_event else [low.reliability, high.reliability]
        rows.append([method, *works, high.unreliability, low.unreliability])
    return to_rows(rows)


def _simulation(query: SystemQuery, top_event: bool) -> Rows:
    works, fails, error = query.simulated
    shown = {"probability": fails} if top_event else {"reliability": works, "unreliability": fails}
    rows = [[name, value, error] for name, value in shown.items()]
    return to_rows([[phrase("Result"), phrase("Estimate"), phrase("Standard error")], *rows])


def _curve(query: SystemQuery, top_event: bool) -> Rows:
    end = 2 * (query.moment or query.system.mttf)
    if not 0 < end < math.inf:
        raise NoAnswerError(
            phrase("time: the mean life sets no end to the curve. Give the mission time.")
        )
    times = np.linspace(0, end, CURVE_POINTS)
    works, fails = query.system.chances(times)
    shown = (
        {phrase("Probability"): fails}
        if top_event
        else {phrase("Reliability"): works, phrase("Unreliability"): fails}
    )
    return table({phrase("Time (h)"): times} | shown)


_REPAIR = " Repair counts only with a test interval or diagnostic coverage."

_Result = Result[SystemQuery]
_Unlisted = partial(_Result, listed=False)


def _results(top_event: bool) -> Results[SystemQuery]:
    subject = "the probability of the top event" if top_event else "the reliability"
    works = _Result(
        "reliability",
        "The probability that the top event has not occurred."
        if top_event
        else "The probability that the system works." + _REPAIR,
        lambda q: q.system.reliability(q.time),
    )
    fails = _Result(
        "probability" if top_event else "unreliability",
        "The probability of the top event." + _REPAIR
        if top_event
        else "The probability that the system has failed." + _REPAIR,
        lambda q: q.system.unreliability(q.time),
        synonyms="unreliability" * top_event,
    )

    def bound(query: SystemQuery, lower: bool, of_failure: bool = top_event) -> float:
        find = query.bounds.lower if lower != of_failure else query.bounds.upper
        return find(query.method)[of_failure]

    return Results(
        *((fails, works) if top_event else (works, fails)),
        _Result(
            "MTTF",
            "The mean time to failure, without repair.",
            lambda q: q.system.mttf,
            time_unit=A_TIME,
        ),
        _Result(
            "hazard",
            "The system's failure rate at the time.",
            lambda q: q.system.hazard(q.times),
            time_unit=A_RATE,
        ),
        _Unlisted(
            "density",
            "The probability density of the system's life, at the time.",
            lambda q: q.system.density(q.times),
        ),
        _Result(
            "availability",
            "The share of the time that the system works in the long run, with repair.",
            lambda q: q.system.steady_state.availability,
        ),
        _Result(
            "unavailability",
            "The share of the time that the system is down in the long run, with repair.",
            lambda q: q.system.steady_state.unavailability,
        ),
        _Result(
            "failure frequency",
            "Failures per unit of time in the long run, with repair.",
            lambda q: q.system.failure_frequency,
            synonyms="frequency",
            time_unit=A_RATE,
        ),
        _Result(
            "mean down time",
            "The mean length of an outage.",
            lambda q: q.system.mean_down_time,
            synonyms="MDT",
            time_unit=A_TIME,
        ),
        _Result(
            "mean up time",
            "The mean time from the end of one outage to the next.",
            lambda q: q.system.mean_up_time,
            synonyms="MUT",
            time_unit=A_TIME,
        ),
        _Unlisted(
            "importance",
            "A table of Birnbaum, criticality and Fussell-Vesely importance, and risk achievement "
            "and reduction worth, with the most critical first."
            + " It ends with each event's probability and number of cut sets."
            * top_event,
            partial(_importance, top_event=top_event),
        ),
        _Unlisted(
            "cut importance",
            "A table of Fussell-Vesely importance by cut sets: the probability that a minimal "
            "cut set with the element has failed, given that the system has.",
            _cut_set_importance,
        ),
        _Unlisted(
            "cuts",
            "A table of the most likely minimal cut sets. Rows at its end count any more, and say "
            "what share of the risk those within max_order and cutoff cover.",
            _cuts,
            synonyms="cut sets, minimal cuts, minimal cut sets",
        ),
        _Unlisted(
            "cut count",
            "The number of minimal cut sets, within any max_order and cutoff.",
            lambda q: q.cut_count,
        ),
        _Unlisted(
            "paths",
            "A table of the most likely minimal path sets.",
            _paths,
            synonyms="path sets, minimal paths, minimal path sets",
        ),
        _Unlisted("path count", "The number of minimal path sets.", lambda q: q.system.path_count),
        _Unlisted(
            "truth table",
            "A table of every state, with 1 for "
            + ("an event that occurs." if top_event else "an element that works."),
            partial(_truth_table, top_event=top_event),
        ),
        _Unlisted(
            "rare event",
            "The sum of the probabilities of the minimal cut sets. It overstates the chance of "
            "failure, by 2% for a bridge of links that are 90% reliable, and without limit as "
            "failures grow likely. With max_order or cutoff it may also be too low.",
            lambda q: q.weighed_cut_sets.all.total(q.cut_sets.fails),
        ),
        _Unlisted(
            "bounds",
            f"A table of bounds on {subject}, by each method.",
            partial(_bounds, top_event=top_event),
        ),
        _Unlisted(
            "lower bound",
            f"A lower bound on {subject}.",
            partial(bound, lower=True),
            synonyms="lower",
        ),
        _Unlisted(
            "upper bound",
            f"An upper bound on {subject}.",
            partial(bound, lower=False),
            synonyms="upper",
        ),
        _Unlisted(
            "estimate",
            f"A table of {subject} by Monte Carlo simulation, with its standard error.",
            partial(_simulation, top_event=top_event),
            synonyms="simulation, Monte Carlo",
        ),
        _Unlisted(
            "curve",
            f"A table of {subject} up to twice the time or, without one, twice the MTTF.",
            partial(_curve, top_event=top_event),
        ),
        _Unlisted(
            "cut coverage",
            "The share of the risk that the cut sets within max_order and cutoff cover: the "
            "probability that one of them has failed, if the system has.",
            lambda q: q.weighed_cut_sets.coverage,
            synonyms="coverage",
        ),
        _Unlisted(
            "unreliability lower",
            "A lower bound on the probability of failure, with all its digits however small.",
            partial(bound, lower=True, of_failure=True),
        ),
        _Unlisted(
            "unreliability upper",
            "An upper bound on the probability of failure, with all its digits however small.",
            partial(bound, lower=False, of_failure=True),
        ),
        default=(fails if top_event else works).name,
    )


SYSTEM, FAULT_TREE = _results(False), _results(True)
