"""Sums of products along the diagonals of two or three tables that all rows of load share.

Rows differ only in where their sums start and end. So most of the work is done once for them all.
`tables` has a line for each sum that is wanted, and the results have one too.
"""

import math

import numpy as np

from xlrel.adequacy.areas.budget import CALL, DOT, MOST_JOINT_STATES, PASS, WorkMeter
from xlrel.adequacy.areas.segments import windows
from xlrel.probability.arrays import Floats, Ints, floats

# Longer sums are taken row by row, which copies nothing.
_LONGEST_AT_ONCE = 96
# If the stages of a running convolution have so few entries in all, they are all kept.
_SMALL_TABLE = 50_000

#: For each row: the first term, the stop, and the shift from a term to its entry in the tables.
Spans = tuple[Ints, Ints, Ints]


def band_sums(mass: Floats, tables: Floats, spans: Spans, meter: WorkMeter) -> Floats:
    """For each row, the sum of `mass[i] * tables[:, i + shift]` from `first` until `stop`.

    The sums of whole blocks, at every shift, are one product of matrices. Nothing is subtracted.

    >>> one = np.array([1])
    >>> band_sums(np.arange(4.0), np.arange(9.0)[None], (one, 3 * one, 4 * one), WorkMeter())
    array([[17.]])
    """
    first, stop, shift = spans
    counts = stop - first
    live, width = int(np.count_nonzero(counts)), int(counts.max())
    if not live:
        return np.zeros((len(tables), len(first)))
    starts = first + shift
    pairs = min(int(stop.max() - first.min()), len(mass)) * min(
        int(np.ptp(starts)) + width, tables.shape[1]
    )
    size = max(math.isqrt((2 * width + pairs // live) // 5), pairs // MOST_JOINT_STATES + 1)
    plain, by_blocks = _row_work(width), 2 * _row_work(size) + PASS * width / size
    shared = pairs * (0.3 + PASS / size) + CALL * (4 + width / size / 4)
    setup = min(live * plain, live * by_blocks + shared)
    least = live * min(plain, 4 * PASS * math.sqrt(width))
    meter.spend(len(tables) * least, setup=len(tables) * max(setup - least, 0) + 2 * CALL)
    if live * plain <= setup:
        return _plain_sums(mass, tables, first, counts, starts)
    head = np.minimum(-(-first // size) * size, stop)
    blocks = (stop - head) // size
    tail = head + blocks * size
    sums = _plain_sums(mass, tables, first, head - first, starts)
    sums += _plain_sums(mass, tables, tail, stop - tail, tail + shift)
    if len(some := np.flatnonzero(blocks)):
        head = head[some]
        sums[:, some] += _block_sums(mass, tables, size, head, blocks[some], head + shift[some])
    return sums


def _row_work(width: int) -> float:
    return PASS * (width + 10) / 2 if width <= _LONGEST_AT_ONCE else DOT + 2 * width


def _plain_sums(mass: Floats, tables: Floats, first: Ints, counts: Ints, starts: Ints) -> Floats:
    if (width := max(int(counts.max()), 1)) <= _LONGEST_AT_ONCE:
        terms = windows(mass[None], first, width)
        terms *= np.tri(width + 1, width, -1).take(counts, axis=0)
        return floats(
            [np.einsum("ij,ij->i", terms, windows(t[None], starts, width)) for t in tables]
        )
    spans, kinds = _distinct(first, counts, starts)
    sums = floats([[mass[i : i + n].dot(t[j : j + n]) for i, n, j in spans] for t in tables])
    return sums.take(kinds, axis=1)


def _block_sums(
    mass: Floats, tables: Floats, size: int, first: Ints, blocks: Ints, starts: Ints
) -> Floats:
    """As `_plain_sums`, for one or more whole `blocks` in each row."""
    low, high = int(first.min()), int((first + blocks * size).max())
    begins = np.arange(starts.min(), (starts + blocks * size).max() - size + 1)
    places = (first - low) // size * len(begins) + starts - begins[0]
    sums, fewest = np.zeros((len(tables), len(first))), int(blocks.min())
    for total, table in zip(sums, tables, strict=True):
        products = mass[low:high].reshape(-1, size) @ windows(table[None], begins, size).T
        for block in range(int(blocks.max())):
            part = products.ravel()[block * (len(begins) + size) :].take(places, mode="clip")
            total += part if block < fewest else part * (block < blocks)
    return sums


def corner_sums(
    mass: Floats,
    other: Floats,
    tables: Floats,
    edges: Ints,
    spans: Spans,
    meter: WorkMeter,
) -> Floats:
    """As `band_sums`, for the convolution of `other` with `mass` from each row's edge on.

    As the edge falls, the convolution only gains terms. So the rows are taken in that order, and
    one running convolution serves them all.
    """
    first, stop, shift = spans
    low, terms, counts = int(first.min()), len(mass) - edges, stop - first
    length, longest, most = int(stop.max()) - low, int(counts.max()), int(terms.max())
    # Entry k - low of the convolution takes padded[k - low + j] * falling[j] for each j so far.
    padded = windows(other[None], np.array([low - len(mass) + 1]), length + most)
    falling, places = np.ascontiguousarray(mass[::-1]), first - low
    if longest <= _LONGEST_AT_ONCE and most * length <= _SMALL_TABLE:
        meter.spend(len(tables) * len(edges) * _row_work(longest), setup=2 * PASS * most * length)
        stages = np.cumsum(falling[:most, None] * windows(padded, np.arange(most), length), axis=0)
        places = places + (terms - 1) * length
        return _plain_sums(stages.ravel(), tables, places, counts, first + shift)
    steps = len(np.unique(edges))
    meter.spend(
        len(edges) * DOT + 3 * len(tables) * float(counts.sum(dtype=float)),
        setup=length * (most + PASS / 2 * steps) + 2 * DOT * steps,
    )
    rows, kinds = _distinct(terms, places, counts, first + shift)
    columns = tables[0] if len(tables) == 1 else np.ascontiguousarray(tables.T)
    running, found, taken = np.zeros(length), [], 0
    for wanted, i, n, j in rows:
        if wanted > taken:
            running += np.correlate(padded[0, taken : wanted + length - 1], falling[taken:wanted])
            taken = wanted
        found.append(running[i : i + n].dot(columns[j : j + n]))
    return floats(found).reshape(len(rows), -1).T.take(kinds, axis=1)


def _distinct(*columns: Ints) -> tuple[list[list[int]], Ints]:
    """The distinct rows, in the order of the first column, and which of them each row is."""
    order = np.lexsort(columns[::-1])
    ranked = np.stack(columns).take(order, axis=1)
    fresh = np.append(True, (ranked[:, 1:] != ranked[:, :-1]).any(axis=0))
    kinds = np.empty(len(order), dtype=np.intp)
    kinds[order] = np.cumsum(fresh) - 1
    return ranked.T[fresh].tolist(), kinds
