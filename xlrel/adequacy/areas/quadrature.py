"""The sums and limits of `RowBatch` for normal imbalances, by quadrature in place of a grid."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, reduce

import numpy as np

from xlrel.adequacy.areas.budget import CALL, PASS, TooLargeError, WorkMeter
from xlrel.adequacy.areas.densities import ORDER, Density
from xlrel.adequacy.areas.distributions import LimitedSum, RowBatch, RowDistribution, Worth
from xlrel.adequacy.areas.layout import BlockTree
from xlrel.adequacy.areas.segments import TailKind
from xlrel.probability import normal
from xlrel.probability.arrays import Floats, floats, tail_sums
from xlrel.probability.normal import NormalMixture

MOST_FIXED_STATES = 5000
MOST_NORMAL_LAWS = 2000
#: Past so many times the least SD, rounding in the other figures would show in the result.
MOST_SPREAD = 1e6

# The probability that a panel may lose at first, and as a share of a result that is smaller.
_FIRST_FLOOR, _FLOOR_SHARE, _LEAST_FLOOR = 1e-24, 1e-14, 1e-300
_CELLS_AT_ONCE, _WORK_FOR_ZERO = 50_000, 5e9


def suits_quadrature(laws: Sequence[NormalMixture], layout: BlockTree) -> bool:
    """For trees and triangles with some normal laws, and not too many states beside them."""
    return (
        0 < sum(int(np.count_nonzero(law.sds)) for law in laws) <= MOST_NORMAL_LAWS
        and math.prod(max(int((law.sds == 0).sum()), 1) for law in laws) <= MOST_FIXED_STATES
        and all(len(block.areas) <= 3 for blocks in layout.blocks_at for block in blocks)
        and _spread(laws) <= MOST_SPREAD
    )


def _spread(laws: Sequence[NormalMixture]) -> float:
    largest = sum(float((abs(law.means) + 5 * law.sds).max()) for law in laws)
    return largest / min(float(law.sds.min(where=law.sds > 0, initial=np.inf)) for law in laws)


def by_quadrature(
    laws: Sequence[NormalMixture], measure: Callable[[RowBatch], Floats], batch: RowBatch
) -> Floats:
    """For one row. A tiny result is found again with more of the tails.

    So is one of 0, while that is cheap: mostly it is what cannot happen at all.
    """
    tolerance = max(1e-12, 2e-15 * _spread(laws))
    largest = max(1, *(float((abs(law.means) + law.sds).max()) for law in laws))

    def down_to(floor: float, meter: WorkMeter) -> Floats:
        return measure(
            DensityBatch(batch.rows, batch.spacing, meter, batch.tally, 0, floor, tolerance)
        )

    found, spare = down_to(floor := _FIRST_FLOOR, batch.meter), WorkMeter(_WORK_FOR_ZERO)
    with suppress(TooLargeError):
        while not found.any() and floor > _LEAST_FLOOR:
            found = down_to(floor := max(floor**2, _LEAST_FLOOR), spare)
    # The result may be a power, and the floor is a probability.
    wanted = max(_FLOOR_SHARE * abs(found.flat[0]) / largest, _LEAST_FLOOR)
    return down_to(wanted, batch.meter) if found.any() and floor > 100 * wanted else found


@dataclass(frozen=True, eq=False)
class _Law(RowDistribution):
    """For one row: fixed values, and a density."""

    density: Density | None = None

    def __add__(self, shift: Floats | float) -> "_Law":
        density = self.density and self.density.moved(float(np.ravel(shift)[0]))
        return replace(self, values=self.values + shift, density=density)

    def times(self, probability: float) -> "_Law":
        density = self.density and self.density.moved(0, probability)
        return _Law(self.values, probability * self.mass, (), probability * self.lost, density)


def _density(law: RowDistribution) -> Density | None:
    return law.density if isinstance(law, _Law) else None


@dataclass
class DensityBatch(RowBatch):
    """Each panel of a density is good to a share `tolerance`, or to a probability of `floor`."""

    floor: float = 0
    tolerance: float = 0

    def law(self, mixture: NormalMixture) -> RowDistribution:
        fixed = mixture.sds == 0
        chances, means, sds = (
            each[~fixed] for each in (mixture.probabilities, mixture.means, mixture.sds)
        )
        scores = np.arange(0, np.sqrt(-2 * np.log(self.floor)) + 2, 2)
        places = means[:, None] + sds[:, None] * np.append(-scores, scores)
        density = self._fitted(
            lambda points: normal.density((points[:, None] - means) / sds) @ (chances / sds),
            2 * len(means),
            (places.ravel(), np.repeat(sds / 2, places.shape[1])),
        )
        return _Law(mixture.means[None, fixed], mixture.probabilities[None, fixed], density=density)

    def negated(self, distribution: RowDistribution) -> RowDistribution:
        density = _density(distribution)
        return _Law(
            -distribution.values, distribution.mass, (), distribution.lost, density and -density
        )

    def union(self, a: RowDistribution, b: RowDistribution) -> RowDistribution:
        first, second = _density(a), _density(b)
        density = first or second
        if first and second:
            features = np.hstack([first.features, second.features])
            density = self._fitted(lambda x: first(x) + second(x), 4 * ORDER, tuple(features))
        fixed = super().union(a, b)
        return _Law(fixed.values, fixed.mass, (), fixed.lost, density)

    def _sum(self, terms: Sequence[RowDistribution]) -> RowDistribution:
        if not terms:
            return self.point(0)
        return reduce(lambda x, y: self._inside(x, y, -np.inf, np.inf), terms)

    def _cut(
        self, terms: Sequence[RowDistribution], low: float, high: float, worth: Worth | None
    ) -> LimitedSum:
        x, y = self._sum(terms[:-1]), self._sum(terms[-1:])

        @cache
        def outside(tail: TailKind) -> Floats:
            if tail == "under":
                return self._beyond(self.negated(x), self.negated(y), -low, -self.slack)[:1]
            return self._beyond(x, y, high, self.slack)[[int(tail == "excess")]]

        return LimitedSum(self._inside(x, y, low, high), outside)

    def _inside(self, x: RowDistribution, y: RowDistribution, low: float, high: float) -> _Law:
        """The part of a sum between two limits."""
        fixed = self._cut_pair(x, y, low, high).inside
        first, second = _density(x), _density(y)
        shifted = [(a.values[0], a.mass[0], b) for a, b in ((x, second), (y, first)) if b]
        pairs = [((values, 0 * values), density.features) for values, _, density in shifted]
        work = 2 * ORDER * sum(len(values) for values, *_ in shifted)
        if first and second:
            pairs.append((first.features, second.features))
            edges = len(first.edges) + len(second.edges)
            work += 2 * ORDER**2 * min(edges, 60) + 30 * edges

        def at(points: Floats) -> Floats:
            own = first.convolved(second, points) if first and second else np.zeros(len(points))
            return sum(
                (each(points[:, None] - values) @ mass for values, mass, each in shifted), own
            )

        self.meter.spend(30 * PASS * (count := sum(len(a[0]) * len(b[0]) for a, b in pairs)), count)
        if low == high or not count:
            return _Law(fixed.values, fixed.mass, (), fixed.lost)
        # The wider of two features smooths the other.
        places = np.concatenate([np.add.outer(a[0], b[0]).ravel() for a, b in pairs])
        scales = np.concatenate([np.maximum.outer(a[1], b[1]).ravel() for a, b in pairs])
        density = self._fitted(at, work, (places, scales), low, high)
        return _Law(fixed.values, fixed.mass, (), fixed.lost, density)

    def _beyond(self, x: RowDistribution, y: RowDistribution, level: float, slack: float) -> Floats:
        """The probability that a sum is above a level, and the mean amount. `slack` settles which
        fixed values are."""
        total, first, second = np.zeros(2), _density(x), _density(y)
        parts = [(x.values[0], x.mass[0], slack)]
        if first:
            breaks = np.append(y.values, second.edges if second else [])
            parts.append((*first.as_points(level - breaks), 0))
        order = np.argsort(y.values[0])
        fixed, chances = y.values[0, order], np.append(tail_sums(y.mass[0, order]), 0)
        amounts = np.append(tail_sums(np.diff(fixed) * chances[1:-1]), [0, 0])
        for values, mass, margin in parts:
            self.meter.spend(3 * PASS * ORDER**2 * len(values), ORDER * len(values), 3 * CALL)
            if len(fixed):
                above = np.searchsorted(fixed, level - values + margin, "right")
                gaps = fixed[np.minimum(above, len(fixed) - 1)] + values - level
                total += floats([chances[above], amounts[above] + chances[above] * gaps]) @ mass
            if second:
                total += second.beyond(level - values) @ mass
        return np.maximum(total, 0)

    def _fitted(
        self,
        function: Callable[[Floats], Floats],
        work: float,
        features: tuple[Floats, ...],
        low: float = -np.inf,
        high: float = np.inf,
    ) -> Density | None:
        """Each of the `features` starts in a panel of about its own size. The function takes `work`
        passes for each point."""
        places, scales = features
        first, last = max(low, places.min(initial=np.inf)), min(high, places.max(initial=-np.inf))
        if not last - first > self.slack:
            return None
        sharp = np.append(places[scales == 0], [low, high])
        sharp = np.unique(sharp[(sharp >= first) & (sharp <= last)])
        sharp = sharp[np.diff(sharp, prepend=-np.inf) > self.slack]
        # Multiples of powers of two, so that features near one another share their edges.
        sizes = 2 ** np.floor(np.log2(4 * np.maximum(scales[scales > 0], self.slack)))
        starts = np.floor(places[scales > 0] / sizes) * sizes
        edges = np.unique(
            np.clip(np.concatenate([starts, starts + sizes, sharp, [first, last]]), first, last)
        )

        def metered(points: Floats) -> Floats:
            self.meter.spend(PASS * work * len(points), len(points), 20 * CALL)
            chunks = np.array_split(points, int(len(points) * work / ORDER / _CELLS_AT_ONCE) + 1)
            return np.concatenate([function(chunk) for chunk in chunks if len(chunk)])

        return Density.fitted(metered, edges, sharp, self.tolerance, self.floor)
