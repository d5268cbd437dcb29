"""Densities as polynomials on panels, each as narrow as it must be for all digits to hold."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre

from xlrel.probability.arrays import Floats, Ints, floats, tail_sums

ORDER = 16

_NODES, _WEIGHTS = legendre.leggauss(ORDER)
_TO_LEGENDRE = legendre.legvander(_NODES, ORDER - 1) * _WEIGHTS[:, None] * (np.arange(ORDER) + 0.5)
_TO_POWERS = floats(
    [np.pad(legendre.leg2poly([0] * n + [1]), (0, ORDER - 1 - n)) for n in range(ORDER)]
)
_MOST_HALVINGS = 50


def gauss(low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """Nodes and weights, with a last axis for those of each interval."""
    halves = (high - low)[..., None] / 2
    return low[..., None] + halves * (1 + _NODES), halves * _WEIGHTS


@dataclass(frozen=True, eq=False)
class Density:
    """Between each two `edges`, the Legendre series of a line of `terms`. It is 0 outside them.

    It may jump or bend at the `sharp` edges, and is smooth at the others.
    """

    edges: Floats
    terms: Floats
    sharp: Floats

    @classmethod
    def fitted(
        cls,
        function: Callable[[Floats], Floats],
        edges: Floats,
        sharp: Floats,
        tolerance: float,
        floor: float,
    ) -> "Density | None":
        """Panels are halved until each is good to the `tolerance`, as a share of its own mean, or
        to a probability of `floor`. Ends that are no more likely are dropped, which may be all."""
        low, high, starts, found = edges[:-1], edges[1:], [], []
        for halvings in range(_MOST_HALVINGS + 1):
            terms = function(gauss(low, high)[0].ravel()).reshape(-1, ORDER) @ _TO_LEGENDRE
            errors = abs(terms[:, -2:]).sum(axis=1)
            rough = (errors > tolerance * terms[:, 0]) & (errors * (high - low) > floor)
            rough &= (halvings < _MOST_HALVINGS) & (high - low > 1e-12 * abs(low))
            starts.append(low[~rough])
            found.append(terms[~rough])
            if not rough.any():
                break
            middles = (low[rough] + high[rough]) / 2
            low, high = np.append(low[rough], middles), np.append(middles, high[rough])
        order = np.argsort(np.concatenate(starts))
        edges, terms = np.append(np.concatenate(starts)[order], edges[-1]), np.vstack(found)[order]
        likely = np.flatnonzero(terms[:, 0] * np.diff(edges) > floor)
        if not len(likely):
            return None
        edges, terms = edges[likely[0] : likely[-1] + 2], terms[likely[0] : likely[-1] + 1]
        return cls(edges, terms, sharp[(sharp >= edges[0]) & (sharp <= edges[-1])])

    def moved(self, shift: float, probability: float = 1) -> "Density":
        return Density(self.edges + shift, probability * self.terms, self.sharp + shift)

    def __neg__(self) -> "Density":
        terms = self.terms[::-1] * (-1) ** np.arange(ORDER)
        return replace(self, edges=-self.edges[::-1], terms=terms, sharp=-self.sharp)

    @property
    def features(self) -> tuple[Floats, Floats]:
        """The edges, and over what distance the density changes near each: 0 where it is sharp."""
        widths = np.diff(self.edges)
        scales = np.minimum(np.append(widths, np.inf), np.append(np.inf, widths))
        return np.append(self.edges, self.sharp), np.append(scales, 0 * self.sharp)

    @cached_property
    def _powers(self) -> Floats:
        return np.ascontiguousarray((self.terms @ _TO_POWERS).T)

    def _panels(self, points: Floats) -> Ints:
        return np.asarray(np.searchsorted(self.edges[1:-1], points, "right"))

    def _within(self, panels: Ints, points: Floats) -> Floats:
        """`points` has a last axis for several in each of the `panels`."""
        low, high = self.edges[panels, None], self.edges[panels + 1, None]
        scaled = np.clip(2 * (points - low) / np.where(high > low, high - low, 1) - 1, -1, 1)
        values = np.zeros(points.shape)
        for power in self._powers[::-1]:
            values *= scaled
            values += power[panels, None]
        return values

    def __call__(self, points: Floats) -> Floats:
        inside = (points > self.edges[0]) & (points < self.edges[-1])
        values = np.zeros(points.shape)
        values[inside] = self._within(self._panels(points[inside]), points[inside, None])[:, 0]
        return values

    def convolved(self, other: "Density", points: Floats) -> Floats:
        """The density of a sum at these points. Between any two edges, Gauss's rule is exact."""
        theirs = points[:, None] - other.edges[::-1]
        own = np.broadcast_to(self.edges, (len(points), len(self.edges)))
        first, last = np.maximum(own[:, :1], theirs[:, :1]), np.minimum(own[:, -1:], theirs[:, -1:])
        ends = np.clip(np.sort(np.hstack([own, theirs]), axis=1), first, last)
        rows, columns = np.nonzero(np.diff(ends) > 0)
        low, high = ends[rows, columns], ends[rows, columns + 1]
        here, there = self._panels((low + high) / 2), other._panels(points[rows] - (low + high) / 2)
        sizes = abs(self.terms[here, 0] * other.terms[there, 0]) * (high - low)
        kept = sizes > 1e-18 * np.bincount(rows, sizes, len(points))[rows]
        nodes, weights = gauss(low[kept], high[kept])
        weights *= self._within(here[kept], nodes)
        parts = np.vecdot(weights, other._within(there[kept], points[rows[kept], None] - nodes))
        return floats(np.bincount(rows[kept], parts, len(points)))

    def as_points(self, breaks: Floats) -> tuple[Floats, Floats]:
        """Values and probabilities that give the mean of any function which is smooth but for the
        `breaks`."""
        ends = np.unique(np.append(self.edges, np.clip(breaks, self.edges[0], self.edges[-1])))
        nodes, weights = gauss(ends[:-1], ends[1:])
        weights *= self._within(self._panels((ends[:-1] + ends[1:]) / 2), nodes)
        return nodes.ravel(), weights.ravel()

    def beyond(self, levels: Floats) -> Floats:
        """The probability of more than each level, and the mean amount, in two lines."""
        widths = np.diff(self.edges)
        chances = np.append(tail_sums(self.terms[:, 0] * widths), 0)
        own = widths**2 * (self.terms[:, 0] / 2 + self.terms[:, 1] / 6)
        amounts = np.append(tail_sums(own + widths * chances[1:]), 0)
        panels = self._panels(levels)
        top = self.edges[panels + 1]
        nodes, weights = gauss(np.clip(levels, self.edges[panels], top), top)
        weights *= self._within(panels, nodes)
        chance, amount = chances[panels + 1], amounts[panels + 1]
        amount = amount + chance * (top - levels) + np.vecdot(weights, nodes - levels[:, None])
        return floats([chance + weights.sum(axis=1), amount])
