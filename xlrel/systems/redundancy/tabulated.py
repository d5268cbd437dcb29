"""A life law as a table that keeps its relative accuracy in both tails.

With x = ln t, the table holds y = ln(t f(t)), the log density of the log life, as Chebyshev series
on panels. An infinite density at 0 is a straight line there, and an error in y is a relative one.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev

from xlrel.errors import LimitError
from xlrel.language import phrase
from xlrel.life.law import Law
from xlrel.probability.arrays import Bools, Floats, Ints, floats
from xlrel.probability.gauss import gauss_rule
from xlrel.systems.redundancy.chances import Chance

#: Panels tried for one table. A smooth law needs under 100.
MOST_PANELS = 2000
#: The same, times the pieces of the integral at each of their points.
MOST_PANEL_PIECES = 1_500_000

#: A y below this is dropped, so probabilities hold their digits down to about 1e-250.
FLOOR = -640.0
#: Panels are no narrower than this share of x. One so narrow holds a jump or a pole.
NARROWEST = 2e-14

IRREGULAR = phrase(
    "The law is too sharp or too spread out to convolve accurately. Check its parameters, or fit "
    "a smoother law."
)

_DEGREE, _TOLERANCE, _NOTHING = 20, 2e-11, -1e4
_FIRST, _LAST = -600.0, 700.0
# A cell is a part of a panel in which y moves by this much at most, so one Gauss rule serves.
_RISE = 16
_NODES = -np.cos(np.pi * np.arange(_DEGREE + 1) / _DEGREE)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE)).T
GAUSS_NODES, GAUSS_WEIGHTS = gauss_rule(18)


@dataclass(frozen=True, eq=False)
class Tabulated:
    """`series` has a column for each panel. The first and the last panel are empty.

    `cuts` divide the panels into cells, and `panel` gives each cell's own. Besides the density,
    there are the probabilities of a life of 0 and of one without end.
    """

    edges: Floats
    series: Floats
    cuts: Floats
    panel: Ints
    at_once: float = 0
    never: float = 0

    def cell_at(self, x: Floats) -> Ints:
        return np.searchsorted(self.cuts[1:-1], x, "right")

    def in_cells(self, cells: Ints, x: Floats) -> Floats:
        """y at `x`, which has a column of points for each of `cells`."""
        panel = self.panel[cells]
        low, high = self.edges[panel], self.edges[panel + 1]
        twice = np.clip((x - low) * (4 / (high - low)) - 2, -2, 2)
        near, far, spare = np.zeros((3, *x.shape))
        for row in self.series[:0:-1]:
            np.multiply(twice, near, out=spare)
            spare -= far
            spare += row[panel]
            near, far, spare = spare, near, far
        return floats(twice / 2 * near - far + self.series[0, panel])

    def height(self, x: Floats) -> Floats:
        return self.in_cells(self.cell_at(x), x)

    @cached_property
    def _samples(self) -> tuple[Floats, Floats]:
        x = self.cuts[:-1] + np.diff(self.cuts) * GAUSS_NODES[:, None]
        return x, self.in_cells(np.arange(len(self.panel)), x)

    @cached_property
    def extremes(self) -> tuple[Floats, Floats]:
        """The least and the greatest y in each cell."""
        return self._samples[1].min(axis=0), self._samples[1].max(axis=0)

    @cached_property
    def masses(self) -> Floats:
        return floats(GAUSS_WEIGHTS @ np.exp(self._samples[1]) * np.diff(self.cuts))

    @cached_property
    def peaks(self) -> Floats:
        """The x of the highest local maxima."""
        x, y = (each.T.ravel() for each in self._samples)
        found = 1 + np.flatnonzero((y[1:-1] > y[:-2]) & (y[1:-1] >= y[2:]))
        return floats(x[found[np.argsort(-y[found])[:12]]])

    @property
    def breaks(self) -> Floats:
        """The edges of the narrowest panels."""
        narrow = _is_narrow(self.edges[:-1], self.edges[1:])
        return np.append(self.edges[:-1][narrow], self.edges[1:][narrow])

    @property
    def pole_mass(self) -> float:
        """The probability in the narrowest panels, which floats cannot place exactly."""
        return float(self.masses[_is_narrow(self.edges[:-1], self.edges[1:])[self.panel]].sum())

    def completed(self, at_once: float, never: float) -> "Tabulated":
        """With these two probabilities, once the density is seen to hold all the rest."""
        mass = float(self.masses.sum())
        if not abs(mass + at_once + never - 1) < 1e-6:
            raise LimitError(IRREGULAR)
        series = self.series.copy()
        if mass > 0.5:  # or else rounding would build up over many convolutions
            series[0] += np.log((1 - at_once - never) / mass)
        return replace(self, series=series, at_once=at_once, never=never)

    def chance(self, time: Floats) -> Chance:
        """At a flat array of times from 0. The density at 0 is left undefined."""
        x = np.clip(np.log(time), self.cuts[0], self.cuts[-1])
        cells = self.cell_at(x)
        before = np.cumsum(np.append(self.at_once, self.masses))[cells]
        after = np.cumsum(np.append(self.never, self.masses[::-1]))[::-1][cells + 1]
        early = before < after
        # Only the smaller tail is integrated; the other is its complement.
        reach = np.where(early, self.cuts[cells], self.cuts[cells + 1]) - x
        heights = self.in_cells(cells, x + reach * np.append(0, GAUSS_NODES)[:, None])
        part = GAUSS_WEIGHTS @ np.exp(heights[1:]) * abs(reach)
        tail = np.minimum(np.where(early, before, after) + part, 1)
        small, large = np.log(tail), np.log1p(-tail)
        density = np.where(heights[0] < _NOTHING / 2, -np.inf, heights[0]) - np.log(time)
        return Chance(np.where(early, large, small), np.where(early, small, large), density)


def _is_narrow(low: Floats, high: Floats) -> Bools:
    return np.asarray(high - low <= NARROWEST * np.maximum(abs(low), 1))


def fit(
    height: Callable[[Floats], Floats],
    seeds: Floats,
    mass: Callable[[Floats, Floats], Floats] | None = None,
    pole_mass: float = 0,
    pieces: int = 1,
) -> Tabulated:
    """Halve the panels between `seeds` until a series fits each.

    `mass` gives the exact probability between two x, for the panels that are too narrow to halve.
    A `height` that was worked out from tables with a `pole_mass` is allowed to be rougher. Each
    of its values takes an integral of so many `pieces`.
    """
    seeds = np.unique(seeds)
    low, high = seeds[:-1], seeds[1:]
    nothing = np.append(_NOTHING, np.zeros(_DEGREE))
    lows, found = [floats([seeds[0] - 1, seeds[-1]])], [np.array([nothing, nothing])]
    counts, tried = [np.ones(2)], 0
    while len(low):
        if (tried := tried + len(low)) > min(MOST_PANELS, MOST_PANEL_PIECES // pieces):
            raise LimitError(IRREGULAR)
        width = high - low
        x = low[:, None] + width[:, None] * (_NODES + 1) / 2
        y = np.minimum(np.fmax(height(x.ravel()), FLOOR - 60), 100).reshape(x.shape)
        series, top = y @ _TO_SERIES, y.max(axis=1)
        slopes = abs(np.diff(y)) / np.diff(_NODES)
        # On a steep stretch, the rounding of x alone makes y this rough.
        noise = 1e-15 * np.maximum(abs(low), 1) * np.median(slopes, axis=1) / width
        noise += 0.01 * pole_mass / width
        allowed = _TOLERANCE + np.minimum(noise, 0.1) + np.exp(FLOOR + 5 - top)
        fits = (abs(series[:, -3:]).max(axis=1) < allowed) & (y.min(axis=1) > FLOOR - 60)
        empty, narrow = top < FLOOR, _is_narrow(low, high)
        if narrow.any():
            level = y[narrow, _DEGREE // 2]
            if mass:
                level = np.log(mass(low[narrow], high[narrow]) / width[narrow])
            series[narrow] = 0
            series[narrow, 0] = np.where(level > FLOOR, level, _NOTHING)
        series[empty] = nothing
        cells = np.where(empty | narrow, 1, np.ceil(2 * slopes.max(axis=1) / _RISE + 1e-9))
        done = fits | empty | narrow
        lows.append(low[done])
        found.append(series[done])
        counts.append(cells[done])
        middle = (low + width / 2)[~done]
        low, high = np.append(low[~done], middle), np.append(middle, high[~done])
    return _assemble(np.concatenate(lows), np.concatenate(found), np.concatenate(counts))


def _assemble(lows: Floats, series: Floats, cells: Floats) -> Tabulated:
    order = np.argsort(lows)
    empty = series[order, 0] == _NOTHING
    order = order[~(empty & np.append(False, empty[:-1]))]
    edges = np.append(lows[order], lows.max() + 1)
    counts = cells[order].astype(np.intp)
    panel = np.repeat(np.arange(len(order)), counts)
    share = (np.arange(len(panel)) - (np.cumsum(counts) - counts)[panel]) / counts[panel]
    cuts = np.append(edges[panel] + np.diff(edges)[panel] * share, edges[-1])
    return Tabulated(edges, series[order].T.copy(), cuts, panel)


def tabulate(law: Law) -> Tabulated:
    """A life below 0, which a normal law allows, counts as a life of 0."""

    def exact(x: Floats) -> Floats:
        return law.log_density(np.exp(x)) + x

    def mass(low: Floats, high: Floats) -> Floats:
        return law.failing_between(np.exp(low), np.exp(high))

    # Times leave the range of floats before a low shape's density fades, so follow its line.
    first, second = exact(floats([_FIRST, _FIRST + 10]))
    slope = max((second - first) / 10, 1e-6) if first > FLOOR else 1.0
    start = _FIRST - max(first - FLOOR + 1, 0) / slope
    if not np.isfinite(start):
        raise LimitError(IRREGULAR)

    def height(x: Floats) -> Floats:
        return exact(np.maximum(x, _FIRST)) + slope * np.minimum(x - _FIRST, 0)

    grid = np.arange(_FIRST, _LAST + 1, 2)
    masses = mass(grid[:-1], grid[1:])
    seeds = np.append([start, _FIRST, _LAST], grid[:-1][masses > masses.max() / 4][:20])
    # A narrow peak can hide between the nodes, but not from the law's own probabilities.
    for _ in range(10):
        table = fit(height, seeds, mass)
        low, high = np.clip([table.cuts[:-1], table.cuts[1:]], _FIRST, _LAST)
        tails = np.minimum(law.unreliability(np.exp(high)), law.reliability(np.exp(low)))
        missed = mass(low, high) - table.masses > 1e-9 * tails + 1e-250
        missed &= high - low > 1e-7
        if not missed.any():
            never = float(law.reliability(np.inf))
            return table.completed(float(law.unreliability(0)), never)
        low, high = low[missed], high[missed]
        medians = law.life(law.reliability(np.exp([low, high])).mean(axis=0))
        medians = np.clip(np.log(np.maximum(medians, 0)), low, high)
        seeds = np.concatenate([seeds, medians, np.linspace(low, high, 17).ravel()])
    raise LimitError(IRREGULAR)
