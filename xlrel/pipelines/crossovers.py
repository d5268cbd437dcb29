"""A twin line with any number of five-valve crossovers: how many to fit, and where."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from xlrel.errors import InputError, LimitError
from xlrel.language import phrase
from xlrel.pipelines.parallel_lines import Outcome, TwinLine, check_line, log_of
from xlrel.pipelines.repair_zones import ZoneRule, check_rule
from xlrel.probability.arrays import Floats, shares
from xlrel.probability.search import last_true

MOST_CROSSOVERS = 200

_COMPLEX_STEP, _STEP = 1e-30, 1e-5


@dataclass(frozen=True)
class Crossovers:
    """`reliability` is that of one whole line, and `valve` that of each valve.

    The text's formula charges a failed valve to its pipe but not to the junction beside it, and
    uses the linear rule. So it is too high unless the valves are perfect.

    >>> round(Crossovers(0.9, 1, 0.95, rule="linear").twin().outcome.probability, 9)
    0.819336464
    """

    reliability: float
    count: int
    valve: float = 1
    method: Literal["exact", "text"] = "exact"
    rule: ZoneRule = "product"

    def __post_init__(self) -> None:
        check_line(self.reliability, self.valve)
        check_rule(self.rule)
        if self.method not in ("exact", "text"):
            raise InputError(phrase('The method must be "exact" or "text".'))
        if self.count < 0 or self.count % 1:
            raise InputError(phrase("The number of crossovers must be a whole number from 0."))
        if self.count > MOST_CROSSOVERS:
            raise LimitError(phrase("Give at most {most} crossovers.", most=MOST_CROSSOVERS))

    def twin(self, sections: Sequence[float] | Floats | None = None) -> TwinLine:
        """`sections` are shares of the length, from the source on. Left out, they are equal."""
        lengths = self._equal if sections is None else shares("Sections", sections, self.count + 1)

        def model(valve: float) -> Outcome:
            works, fails = self._chances(lengths, valve)
            return Outcome(min(float(works), 1), min(float(fails), 1))

        return TwinLine(self.reliability, self.valve, model)

    def best_count(self) -> int:
        """The best number of evenly spaced crossovers, up to `count`. Of equals, the fewest."""
        best, outcome = 0, replace(self, count=0).twin().outcome
        for count in range(1, self.count + 1):
            if (other := replace(self, count=count).twin().outcome).gain_over(outcome) > 0:
                best, outcome = count, other
        return best

    def best_sections(self) -> Floats:
        """The shares of the length that make supply most likely.

        There, a little more length costs the same in every section that has any. Each of
        Newton's steps evens out those costs, and is halved while it makes things worse.
        """
        lengths, nudge = self._equal, np.eye(self.count + 1)
        outcome = self.twin().outcome
        if self.valve == 1 or self.reliability == 1 or outcome.probability < 1e-200:
            return lengths
        if self.reliability == 0 and not self._is_linear:
            return lengths

        def costs(step: float) -> Floats:
            tried = lengths[:, None] + nudge * complex(step, _COMPLEX_STEP)
            works = self._chances(tried, self.valve)[0]
            return np.asarray(-works.imag / _COMPLEX_STEP / works.real)

        for _ in range(60):
            cost = costs(0)
            bend = np.maximum((costs(-_STEP) - cost) / -_STEP, 1e-9 * abs(cost).max() + 1e-300)
            move = _evened(lengths, cost, bend) - lengths
            while (
                abs(move).max() > 1e-12
                and not self.twin(lengths + move).outcome.gain_over(outcome) >= 0
            ):
                move /= 2
            if not abs(move).max() > 1e-12:
                break
            lengths = lengths + move
            outcome = self.twin(lengths).outcome
        return lengths

    @property
    def _equal(self) -> Floats:
        return np.full(self.count + 1, 1 / (self.count + 1))

    @property
    def _is_linear(self) -> bool:
        return self.rule == "linear" or self.method == "text"

    def _chances(self, lengths: Any, a: float) -> tuple[Any, Any]:
        """The probabilities of supply and of none. A further axis of `lengths` holds cases.

        Going along the line, supply reaches both junctions of a crossover, or just one. A junction
        needs its two valves, and the valve across takes out both junctions.
        """
        if self._is_linear:
            lost = (1 - self.reliability) * lengths
            kept = 1 - lost
        else:
            logs = max(log_of(self.reliability), -1e300) * lengths
            kept, lost = np.exp(logs), -np.expm1(logs)
        if lengths.ndim == 1:  # Python's own numbers are several times quicker
            kept, lost = kept.tolist(), lost.tolist()
        pair, no_pair = a * a, (1 - a) * (1 + a)
        both, one, fails = pair, 0.0, no_pair
        for index, (p, q) in enumerate(zip(kept, lost, strict=True)):
            is_last = index == self.count
            if self.method == "text" or is_last:
                valves, no_valves = (
                    (pair, no_pair) if index and self.method == "text" else (a, 1 - a)
                )
                p, q = p * valves, q + p * no_valves
                fails = fails + both * q * q + one * q
                both, one = both * p * (1 + q) + one * p, 0.0
            else:
                fails = fails + both * (no_pair + pair * q) ** 2 + one * (q + p * no_pair)
                both, one = (
                    pair * pair * p * (both * (1 + q) + one),
                    pair * no_pair * p * (2 * both + one),
                )
            if not is_last:
                fails = fails + (both + one) * (1 - a)
                both, one = both * a, one * a
        return both, fails


def _evened(lengths: Floats, cost: Floats, bend: Floats) -> Floats:
    """The lengths, none negative and 1 in all, at which costs that rise by `bend` are level."""

    def at(level: float) -> Floats:
        return np.maximum(lengths + (level - cost) / bend, 0)

    low, high = float((cost - bend).min()), float((cost + bend).max())
    evened = at(-last_true(lambda level: at(-level).sum() >= 1, -high, -low))
    return evened / float(evened.sum())
