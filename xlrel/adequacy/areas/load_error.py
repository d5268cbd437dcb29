"""The common error of the loads, as shifted rows of load with weights.

As the error grows, a risk changes its form only where some set of areas just balances, with each of
its ties idle or full. Between two such breakpoints a probability is constant and a power is linear.
So one node for each interval, at its mean and with its probability, gives both exactly. Where that
is too many nodes, the trapezoid rule takes their place.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np

from xlrel.adequacy.areas.layout import Corridor, corridors_of
from xlrel.adequacy.areas.system import AreaImbalances
from xlrel.probability import normal
from xlrel.probability.arrays import Floats, Ints, floats
from xlrel.probability.lattice import common_lattice
from xlrel.probability.series import ProbabilitySeries

#: The nodes of a trapezoid rule form so many coarser rules, whose scatter shows its error.
SUBRULES = 8

_MOST_AREAS, _MOST_SUMS = 8, 1_000_000
# The share of a risk that may lie beyond each end of the nodes.
_BEYOND_EXACT, _BEYOND_TRAPEZOID = 1e-11, 1e-6
_GOLDEN = (np.sqrt(5) - 1) / 2


@dataclass(frozen=True, eq=False)
class Nodes:
    """Each is a distinct row of load, an error in SDs, and the probability that it stands for."""

    rows: Ints
    scores: Floats
    weights: Floats
    subrules: Ints | None = None


class LoadError:
    """For a system in which the same units are in service throughout."""

    def __init__(self, system: AreaImbalances) -> None:
        self.system, self.sds = system, floats(system.load_sds)
        self.loads, self.hours, _ = system.distinct

    def shifted(self, nodes: Nodes) -> AreaImbalances:
        """A system with no error, and a row for each node."""
        loads = self.loads[nodes.rows] + np.outer(nodes.scores, self.sds)
        hours = self.hours[nodes.rows] * nodes.weights
        rows = self.system.taking(self.system.examples[nodes.rows])
        return replace(rows, loads=loads, hours=hours, load_sds=())

    @cached_property
    def exact_size(self) -> float:
        """At most so many nodes are exact."""
        if self._balances is None:
            return np.inf
        return len(self.loads) + sum(float((b - a).sum()) for *_, a, b in self._breakpoints())

    @cached_property
    def exact(self) -> Nodes:
        every = np.arange(len(self.loads))
        rows, scores = [every], [np.full(len(every), -np.inf)]
        for values, loads, sd, first, stop in self._breakpoints():
            own, steps = _numbered(stop - first)
            rows.append(own)
            scores.append((values[first[own] + steps] - loads[own]) / sd)
        order = np.lexsort((np.concatenate(scores), np.concatenate(rows)))
        row, low = np.concatenate(rows)[order], np.concatenate(scores)[order]
        high = np.append(np.where(np.diff(row), np.inf, low[1:]), np.inf)
        weights = normal.between(low, high)
        kept = (weights > 0) & (high - low > 1e-12)
        row, low, high, weights = row[kept], low[kept], high[kept], weights[kept]
        # In a narrow interval the formula for the mean is all rounding.
        means = (normal.density(low) - normal.density(high)) / weights
        middles = (np.maximum(low, -normal.REACH) + np.minimum(high, normal.REACH)) / 2
        return Nodes(row, np.where(high - low < 1e-4, middles, means), weights)

    @cached_property
    def span(self) -> tuple[float, float]:
        """The errors, in SDs, that a trapezoid rule covers."""
        return self._span(_BEYOND_TRAPEZOID)

    def trapezoid(self, counts: Floats) -> Nodes:
        """So many evenly spaced nodes for each row; a row with under one may go without.

        Rows of like risk start at different places in their first step, so their errors cancel.
        """
        low, high = self.span
        order = np.lexsort((self.loads.sum(axis=1), counts))
        laps, starts = np.divmod(0.5 + _GOLDEN * np.argsort(order), 1)
        rows, steps = _numbered(np.maximum(np.ceil(counts - starts), 0).astype(np.intp))
        widths = (high - low) / counts[rows]
        scores = low + (steps + starts[rows]) * widths
        subrules = (steps - laps[rows].astype(np.int64)) % SUBRULES
        return Nodes(rows, scores, widths * normal.density(scores), subrules)

    def probes(self) -> Nodes:
        """A few errors for each row, enough to tell which rows carry the risk."""
        scores = np.linspace(0, self.span[1], 6)
        rows, steps = _numbered(np.full(len(self.loads), len(scores)))
        return Nodes(rows, scores[steps], normal.density(scores)[steps])

    def _span(self, beyond: float) -> tuple[float, float]:
        """Risk rises with the error, so only the upper end depends on how small it is."""
        scores = np.arange(0, normal.REACH - 1, 0.25)
        tails = normal.tail(scores)
        low, high = (scores[(tails > beyond * risk)].max() for risk in (1, self._least_risk))
        return -float(low) - 0.25, float(high) + 0.25

    @cached_property
    def _least_risk(self) -> float:
        """No area's LOLP is lower: it is short in its riskiest row even with all possible help."""
        system, scores = self.system, np.arange(normal.REACH - 1)
        most = floats([-law.means.min() for law in system.laws])
        risks = []
        for area, law in enumerate(system.laws):
            row = int(np.where(self.hours > 0, self.loads[:, area], -np.inf).argmax())
            loads = self.loads[row] + np.outer(scores, self.sds)
            spare = np.delete(np.maximum(most - loads, 0), area, axis=1).sum(axis=1)
            ties = sum(c.most(sum(c.ends) - area) for c in self._corridors if area in c.ends)
            available = -ProbabilitySeries(law.means, law.probabilities)
            short = available.below(loads[:, area] - np.minimum(spare, ties)) * normal.tail(scores)
            if loads[-1, area] > available.values[0]:
                risks.append(short.max() * self.hours[row] / (self.hours.sum() or 1))
        return min(risks, default=1.0)

    @cached_property
    def _corridors(self) -> list[Corridor]:
        return corridors_of(self.system.circuits, 2 * self._reach)

    @property
    def _reach(self) -> float:
        return self.system.reach + normal.REACH * float(self.sds.sum())

    def _breakpoints(self) -> Iterator[tuple[Floats, Floats, float, Ints, Ints]]:
        """For each set: the loads that balance it, its load and SD, and each row's span of them."""
        span = self._span(_BEYOND_EXACT)
        for chosen, values in (self._balances or {}).items():
            loads, sd = self.loads[:, chosen].sum(axis=1), float(self.sds[list(chosen)].sum())
            first, stop = (np.searchsorted(values, loads + end * sd) for end in span)
            yield values, loads, sd, first, stop

    @cached_property
    def _balances(self) -> dict[tuple[int, ...], Floats] | None:
        """The total loads that can balance each set of areas, or None if they are too many."""
        laws, areas = self.system.laws, range(len(self.sds))
        if self.system.resolution or len(areas) > _MOST_AREAS:
            return None
        flows: Floats | None = np.zeros(1)
        for corridor in self._corridors:
            sizes = floats(
                [mw for state in corridor.states for mw in state[1:] if mw < self._reach]
            )
            flows = _sums(flows, np.unique([0, *sizes, *-sizes]))
        found = {}
        for chosen in (c for size in areas for c in itertools.combinations(areas, size + 1)):
            if self.sds[list(chosen)].any():
                values = reduce(_sums, (np.sort(-laws[area].means) for area in chosen), flows)
                if values is None:
                    return None
                found[chosen] = values
        return found


def _sums(a: Floats | None, b: Floats) -> Floats | None:
    """Ascending values that include every sum of one from each, if they are few enough."""
    if a is None:
        return None
    if len(a) * len(b) <= _MOST_SUMS / 10:
        return floats(np.unique(np.round(np.add.outer(a, b), 11)))
    lattice = common_lattice(np.round(np.append(a - a[0], b - b[0]), 9))
    if lattice is None or (points := (np.ptp(a) + np.ptp(b)) / lattice.step) > _MOST_SUMS:
        return None
    return floats(a[0] + b[0] + lattice.values(np.arange(round(points) + 1)))


def _numbered(counts: Ints) -> tuple[Ints, Ints]:
    """Each place as often as its count, and beside it 0, 1, 2 and so on."""
    places = np.repeat(np.arange(len(counts)), counts)
    return places, np.arange(len(places)) - (np.cumsum(counts) - counts)[places]
