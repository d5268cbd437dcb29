"""The life of a unit followed by a spare, for tabulated laws.

For two Weibull spares, scipy's quad took three times as long for one time as this takes for all,
and it needs one more nested integral for each spare.
"""

from collections.abc import Mapping
from functools import lru_cache, partial, reduce

import numpy as np

from xlrel.life.law import Law
from xlrel.probability.arrays import Floats, floats
from xlrel.systems.redundancy.tabulated import (
    GAUSS_NODES,
    GAUSS_WEIGHTS,
    Tabulated,
    fit,
    tabulate,
)

# The substitution bends near u = 0, so the pieces are short there.
_BENDS = floats([-45, -18, -7, -2.5, 0, 2.5, 7, 18, 45])
_NEGLIGIBLE = 30
# Arrays of about this size stay in the processor's cache.
_BATCH = 40_000


def standby_table(law: Law, spares: int, idle_rate: float) -> Tabulated:
    with np.errstate(all="ignore"):
        if not idle_rate:
            return _sum_of(law, spares + 1)
        table = unit = _sum_of(law, 1)
        for _ in range(spares):
            table = _followed_by(table, unit, idle_rate)
        return table


def sum_table(counts: Mapping[Law, int]) -> Tabulated:
    """So many lives of each law, one after another."""
    with np.errstate(all="ignore"):
        return reduce(partial(_followed_by, idle_rate=0), map(_sum_of, counts, counts.values()))


def convolutions_for(count: int) -> int:
    """Those that a sum of so many like lives takes."""
    return count.bit_length() + count.bit_count() - 2


@lru_cache(maxsize=256)
def _sum_of(law: Law, count: int) -> Tabulated:
    """By doubling, so that a thousand cold spares take under twenty convolutions."""
    if count == 1:
        return tabulate(law)
    part = 1 if count % 2 else count // 2
    return _followed_by(_sum_of(law, count - part), _sum_of(law, part), 0)


@lru_cache(maxsize=256)
def _followed_by(first: Tabulated, spare: Tabulated, idle_rate: float) -> Tabulated:
    """The spare takes over as new, if it has survived its wait."""
    relieved = first
    if idle_rate:
        relieved = fit(lambda x: first.height(x) - idle_rate * np.exp(x), first.edges)

    def height(x: Floats) -> Floats:
        y = _convolved(relieved, spare, x)
        if first.at_once:
            y = np.logaddexp(y, np.log(first.at_once) + spare.height(x))
        if idle_rate or spare.at_once:
            wait = idle_rate * np.exp(np.minimum(x, 709))
            useless = -np.expm1(-wait) + np.exp(-wait) * spare.at_once
            y = np.logaddexp(y, np.log(useless) + first.height(x))
        return y

    peaks = np.logaddexp.outer(relieved.peaks, spare.peaks).ravel()
    seeds = [peaks, peaks[:1] + floats([-64, -16, -4, 2])[: 4 * len(peaks)]]
    if idle_rate or spare.at_once:
        seeds += [first.peaks, first.breaks]
    if first.at_once:
        seeds += [spare.peaks, spare.breaks]
    low = min(first.edges[1], spare.edges[1]) - 1
    high = np.logaddexp(first.edges[-2], spare.edges[-2]) + 1
    poles, pieces = first.pole_mass + spare.pole_mass, len(relieved.cuts) + len(spare.cuts)
    table = fit(height, np.concatenate([[low, high], *seeds]), None, poles, pieces)
    never = first.never + (first.at_once + float(relieved.masses.sum())) * spare.never
    return table.completed(first.at_once * spare.at_once, never)


def _convolved(a: Tabulated, b: Tabulated, x: Floats) -> Floats:
    """The y of a sum of two lives.

    Let the first take the share 1 / (1 + exp(-u)) of the time. Then t f(t) is the integral of
    exp(y_a + y_b) over all u, with no pole at either end. It is cut wherever a cell of either
    table ends, and the pieces that cannot matter are left out.
    """
    pieces = len(a.cuts) + len(b.cuts) + len(_BENDS)
    batches = np.array_split(x, -(-len(x) * pieces // _BATCH) if pieces < _BATCH else len(x))
    return np.concatenate([_batch(a, b, batch[:, None]) for batch in batches])


def _batch(a: Tabulated, b: Tabulated, x: Floats) -> Floats:
    def places(cuts: Floats) -> Floats:
        gap = cuts - x
        return np.where(gap < 0, gap - np.log(-np.expm1(gap)), 0)

    def times(x: Floats, u: Floats) -> tuple[Floats, Floats]:
        longer = x - np.log1p(np.exp(-abs(u)))
        return longer + np.minimum(u, 0), longer - np.maximum(u, 0)

    bends = np.broadcast_to(_BENDS, (len(x), len(_BENDS)))
    u = np.sort(np.hstack([places(a.cuts), -places(b.cuts), bends]))
    widths = np.diff(u)
    middle_a, middle_b = times(x, u[:, :-1] + widths / 2)
    in_a, in_b, log_widths = a.cell_at(middle_a), b.cell_at(middle_b), np.log(widths)
    least, most = (
        p[in_a] + q[in_b] + log_widths for p, q in zip(a.extremes, b.extremes, strict=True)
    )
    scale = np.maximum(least.max(axis=1), -800)
    live = most > scale[:, None] - _NEGLIGIBLE
    rows, width = live.nonzero()[0], widths[live]
    x_a, x_b = times(x[rows, 0], u[:, :-1][live] + width * GAUSS_NODES[:, None])
    y = a.in_cells(in_a[live], x_a) + b.in_cells(in_b[live], x_b) - scale[rows]
    return floats(np.log(np.bincount(rows, GAUSS_WEIGHTS @ np.exp(y) * width, len(x))) + scale)
