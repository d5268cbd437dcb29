"""An ordered binary decision diagram, and the passes over it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from xlrel.probability.arrays import Floats

WORKS, FAILS = 0, 1

Indices = NDArray[np.intp]
_Whole = NDArray[np.integer[Any]]


def add_rows(totals: Floats, index: _Whole, rows: Floats) -> Floats:
    """Adds each row to the total of its index. Flat arrays are many times quicker to add to."""
    width = math.prod(totals.shape[1:])
    flat = index if width == 1 else (index[:, None] * np.intp(width) + np.arange(width)).ravel()
    np.add.at(totals.reshape(-1), flat, rows.reshape(-1))
    return totals


@dataclass(frozen=True, eq=False)
class DecisionDiagram:
    """Nodes 0 and 1 are the outcomes, that the system works and that it fails.

    Any other node asks about the variable `order[level]`, and leads to `low` if that works and to
    `high` if it has failed. Levels fall as nodes are counted up, so a node follows its children.

    The passes take `chance[variable, state, case]`, in floats or in any other kind of number.
    """

    order: Sequence[int]
    level: Indices
    low: Indices
    high: Indices
    root: int

    @classmethod
    def of(
        cls, order: Sequence[int], level: ArrayLike, low: ArrayLike, high: ArrayLike, root: int
    ) -> "DecisionDiagram":
        """From nodes in any order, of which only those under the root are kept."""
        levels, lows, highs = (np.asarray(each, np.intp) for each in (level, low, high))
        ranked = np.argsort(-levels, kind="stable")
        used = np.zeros(len(levels), bool)
        used[[WORKS, FAILS, root]] = True
        for nodes in np.split(ranked, np.flatnonzero(np.diff(levels[ranked])) + 1)[:0:-1]:
            live = nodes[used[nodes]]
            used[lows[live]] = used[highs[live]] = True
        kept = ranked[used[ranked]]
        return cls.ranked(order, kept, levels[kept], lows[kept], highs[kept], [root])[0]

    @classmethod
    def ranked(
        cls,
        order: Sequence[int],
        names: _Whole,
        level: _Whole,
        low: _Whole,
        high: _Whole,
        roots: Sequence[int],
    ) -> list["DecisionDiagram"]:
        """One for each root, from nodes that know each other by `names`. Outcomes come first."""
        # Short numbers are sorted in linear time.
        heights = (len(order) - level).astype(np.min_scalar_type(len(order)))
        rows = heights.argsort(kind="stable")
        number = np.empty(names.max() + 1, np.int32)
        number[names[rows]] = np.arange(len(rows))
        columns = (level[rows], number[low[rows]], number[high[rows]])
        levels, lows, highs = (each.astype(np.intp) for each in columns)
        return [cls(order, levels, lows, highs, int(number[root])) for root in roots]

    @cached_property
    def layers(self) -> list[tuple[int, slice]]:
        """Each level that has nodes, and its nodes, from the bottom up."""
        starts = (self.level[1:] != self.level[:-1]).nonzero()[0] + 1
        edges = [*starts.tolist(), len(self.level)]
        levels = self.level[starts].tolist()
        return [(level, slice(edges[i], edges[i + 1])) for i, level in enumerate(levels)]

    def values(self, chance: Floats) -> Floats:
        """For each node, the probability of each outcome in each case."""
        values = np.zeros((len(self.level), *chance.shape[1:]), chance.dtype)
        values[WORKS, WORKS] = values[FAILS, FAILS] = 1
        for level, nodes in self.layers:
            own = chance[self.order[level]]
            low, high = values.take(self.low[nodes], 0), values.take(self.high[nodes], 0)
            values[nodes] = own[WORKS] * low + own[FAILS] * high
        return values

    def root_value(self, chance: Sequence[Sequence[float]]) -> tuple[float, float]:
        """As `values` at the root for one case, without NumPy's cost for each level."""
        values, order = [(1.0, 0.0), (0.0, 1.0)], self.order
        columns = (each[2:].tolist() for each in (self.level, self.low, self.high))
        for level, low, high in zip(*columns, strict=True):
            (p, q), (a, b), (c, d) = chance[order[level]], values[low], values[high]
            values.append((p * a + q * c, p * b + q * d))
        return values[self.root]

    def descent(self, chance: Floats) -> Iterator[tuple[int, Floats, Indices, Indices]]:
        """From the top, each level with the chance of reaching its nodes, and their children."""
        reach = np.zeros((len(self.level), chance.shape[2]), chance.dtype)
        reach[self.root] = 1
        for level, nodes in reversed(self.layers):
            here, low, high = reach[nodes], self.low[nodes], self.high[nodes]
            yield level, here, low, high
            add_rows(reach, low, here * chance[self.order[level], WORKS])
            add_rows(reach, high, here * chance[self.order[level], FAILS])

    def given(self, chance: Floats, values: Floats) -> Floats:
        """By level, state of its variable, outcome and case: the probability of the outcome."""
        found = np.tile(values[self.root], (len(self.order), 2, 1, 1))
        # What arrives at each level from above. What arrives below a level passes it by, and is
        # added rather than found by subtraction, so that a probability of 0 is exactly 0.
        arriving = np.zeros((len(self.order) + 1, *values.shape[1:]))
        for level, here, *children in self.descent(chance):
            found[level] = arriving[level + 1 :].sum(0)
            for state, child in enumerate(children):
                through = here[:, None] * values[child]
                found[level, state] += through.sum(0)
                add_rows(arriving, self.level[child], through * chance[self.order[level], state])
        return found

    def slopes(self, chance: Floats, values: Floats) -> Floats:
        """By level: its Birnbaum importance, and the size of the terms that this is left of."""
        found = np.zeros((len(self.order), *values.shape[1:]), chance.dtype)
        for level, here, low, high in self.descent(chance):
            before, after = values[low], values[high]
            unlikely = before[:, FAILS] < before[:, WORKS]
            more = np.where(unlikely, after[:, FAILS], before[:, WORKS])
            less = np.where(unlikely, before[:, FAILS], after[:, WORKS])
            found[level] = (here * (more - less)).sum(0), (here * np.maximum(more, less)).sum(0)
        return found
