"""Parts of laws on the lattice, and their sums, which are convolved only if they have to be.

A row of load only shifts an area's table, and a tie only limits which stretch of it counts. So
the tails of a sum of up to three such stretches come from the shared tables alone.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from xlrel.adequacy.areas.bands import Spans, band_sums, corner_sums
from xlrel.adequacy.areas.budget import CALL, PASS, WorkMeter
from xlrel.adequacy.areas.segments import Segment, Spacing, convolved, is_by_blocks, windows
from xlrel.probability.arrays import Bools, Floats, Ints, floats

# Two whole tables are convolved if that takes so many products, even for the sake of few rows.
_CHEAP_CONVOLUTION = 3e7

Array = TypeVar("Array", Floats, Ints)

_ZERO, _ONE = np.zeros(1, dtype=np.intp), np.ones(1)


class Batch(Protocol):
    """What is needed here of a `RowBatch`."""

    rows: Ints
    spacing: Spacing
    meter: WorkMeter

    def negligible(self, bounds: Floats) -> Bools: ...

    def likely_columns(self, mass: Floats) -> tuple[int, int]: ...


class Moments(NamedTuple):
    """`sums` has a line for the mass of some points, and may have one for their mass times their
    steps above a first point. `doubt` is the mass that was subtracted to find them."""

    sums: Floats
    doubt: Floats | float = 0.0

    def plus(self, other: "Moments") -> "Moments":
        return Moments(self.sums + other.sums, self.doubt + other.doubt)

    def less(self, other: "Moments") -> "Moments":
        return Moments(self.sums - other.sums, self.doubt + other.doubt + other.sums[0])

    def times(self, weight: Floats) -> "Moments":
        return self if weight is _ONE else Moments(self.sums * weight, self.doubt * weight)

    def raised(self, steps: Ints) -> "Moments":
        """About a point that lies so many steps lower."""
        if len(self.sums) == 1:
            return self
        mass, above = np.broadcast_arrays(self.sums[0], self.sums[1] + steps * self.sums[0])
        return Moments(np.stack([mass, above]), self.doubt)

    def summed_with(self, other: "Moments") -> "Moments":
        """Of the sum of one point from each."""
        sums = self.sums * other.sums[0]
        sums[1:] += self.sums[0] * other.sums[1:]
        return Moments(sums, self.doubt * other.sums[0] + self.sums[0] * other.doubt)


class LatticeTable:
    """The mass of consecutive points: in one line that all rows share, or in a line for each."""

    depth = 1

    def __init__(self, mass: Floats) -> None:
        self.mass, self.size, self.shared = mass, int(mass.shape[1]), len(mass) == 1
        self._tails = np.zeros((0, 0, 0)), 0
        self._sums = WeakKeyDictionary[LatticeTable, LatticeTable]()
        self._cumulants: dict[bytes, Floats] = {}

    @cached_property
    def mirror(self) -> "LatticeTable":
        mirror = LatticeTable(np.ascontiguousarray(self.mass[:, ::-1]))
        if self.shared:
            mirror.mirror = self
        return mirror

    def tails(self, orders: int, meter: WorkMeter, margin: int = 0) -> Floats:
        """By order and line. Entry `margin + n` is for the top n points, whatever n is."""
        tails, known = self._tails
        if len(tails) < orders or known < margin:
            known = max(known, margin)
            meter.spend(setup=2 * PASS * orders * len(self.mass) * (self.size + known))
            tails = np.zeros((max(orders, len(tails)), len(self.mass), self.size + 1 + 2 * known))
            end = known + self.size + 1
            np.cumsum(self.mass[:, ::-1], axis=1, out=tails[0, :, known + 1 : end])
            tails[0, :, end:] = tails[0, :, end - 1 : end]
            if len(tails) > 1:
                np.cumsum(tails[0, :, :-1], axis=1, out=tails[1, :, 1:])
            self._tails = tails, known
        return tails[:orders, :, known - margin : tails.shape[2] - known + margin]

    def moments(self, first: Ints, stop: Ints, orders: int, batch: Batch) -> Moments:
        """Of the points from `first` until `stop`, by way of the end that has less beyond it."""
        if first.shape != stop.shape:
            first, stop = np.broadcast_arrays(first, stop)
        found = self._from_top(first, stop, orders, batch.meter)
        if np.any(found.doubt > 100 * found.sums[0]):
            other = self.mirror._from_top(self.size - stop, self.size - first, orders, batch.meter)
            other.sums[1:] = (stop - 1 - first) * other.sums[0] - other.sums[1:]
            better = other.doubt < found.doubt
            doubt = np.minimum(other.doubt, found.doubt)
            return Moments(np.where(better, other.sums, found.sums), doubt)
        return found

    def _from_top(self, first: Ints, stop: Ints, orders: int, meter: WorkMeter) -> Moments:
        tails = self.tails(orders, meter)
        ends = self.size if self.shared else self.size + np.arange(tails.shape[1]) * (self.size + 1)
        lines = tails.reshape(orders, -1)
        if stop.min() == self.size:
            return Moments(lines.take(ends - first, axis=1))
        whole, beyond = (Moments(lines.take(ends - each, axis=1)) for each in (first, stop))
        sums, doubt = whole.less(beyond.raised(stop - first))
        return Moments(sums, floats(doubt) * (stop > first))

    def weighted(self, spans: Spans, tables: Floats, batch: Batch) -> Moments:
        """The `band_sums` of a shared table."""
        return Moments(band_sums(self.mass[0], tables, spans, batch.meter))

    def plus(self, other: "LatticeTable", meter: WorkMeter) -> "LatticeTable":
        """The sum of two shared tables."""
        if other not in self._sums:
            meter.spend(setup=float(self.size) * other.size)
            self._sums[other] = LatticeTable(np.convolve(self.mass[0], other.mass[0])[None])
        return self._sums[other]

    def cumulant(self, tilts: Floats) -> Floats:
        """By tilt and line, the logarithm of the mean of exp(tilt * steps); or NaN."""
        if (key := tilts.tobytes()) not in self._cumulants:
            steps = np.arange(self.size)
            self._cumulants[key] = (
                cumulant(self.mass[0], floats(steps), tilts)
                if self.shared
                else np.log(np.exp(tilts * steps) @ self.mass.T)
            )
        return self._cumulants[key]

    def laid_out(self, rows: Ints, first: Ints, stop: Ints, batch: Batch) -> tuple[Ints, Floats]:
        mass = self.mass if len(self.mass) in (1, len(rows)) else self.mass[rows]
        if not first.any() and stop.min() == self.size:
            return _ZERO, mass
        first, stop = (np.broadcast_to(each, len(rows)) for each in (first, stop))
        width = max(int((stop - first).max()), 1)
        batch.meter.spend(PASS * len(rows) * width, len(rows) * width)
        return first, _cleared(windows(mass, first, width), stop - first)


class LatticeSum:
    """The sum of two independent stretches. Its points are numbered by the sum of their numbers."""

    def __init__(self, a: "Stretch", b: "Stretch", cheap: bool) -> None:
        self.a, self.b = (a, b) if a.source.depth >= b.source.depth else (b, a)
        self.size: int = a.source.size + b.source.size - 1
        self.depth: int = a.source.depth + b.source.depth
        #: Whether it can stand in a band as a shared table does.
        self.shared: bool = cheap and self.depth == 2 and a.source.shared and b.source.shared

    @cached_property
    def mirror(self) -> "LatticeSum":
        return LatticeSum(self.a.mirrored(), self.b.mirrored(), self.shared)

    def moments(self, first: Ints, stop: Ints, orders: int, batch: Batch) -> Moments:
        first, stop = (np.where(stop > first, each, self.size) for each in (first, stop))
        found = self._above(first, orders, batch)
        if (stop < self.a.stop + self.b.stop - 1).any():
            found = found.less(self._above(stop, orders, batch).raised(stop - first))
        return found

    def _above(self, edge: Ints, orders: int, batch: Batch) -> Moments:
        a, b = self.a, self.b
        if not (a.source.shared and b.source.shared and isinstance(b.source, LatticeTable)):
            return Moments(self._above_laid_out(edge, orders, batch))
        # From `some` on, a point of a passes the edge with a part of b, and from `every` with all.
        some = np.minimum(np.maximum(edge - b.stop + 1, a.first), a.stop)
        every = np.minimum(np.maximum(edge - b.first, some), a.stop)
        tails = b.source.tails(orders, batch.meter)[:, 0]
        some, every, shift = np.broadcast_arrays(some, every, b.source.size - edge)
        found = a.source.weighted((some, every, shift), tails, batch)
        if b.stop.min() < b.source.size:
            beyond = Moments(tails.take(b.source.size - b.stop, axis=1))
            beyond = a.source.moments(some, every, orders, batch).summed_with(beyond)
            found = found.less(beyond.raised(some + b.stop - edge))
        if (every < a.stop).any():
            rest = a.source.moments(every, a.stop, orders, batch)
            rest = rest.summed_with(b.source.moments(b.first, b.stop, orders, batch))
            found = found.plus(rest.raised(every + b.first - edge))
        return found.times(a.weight).times(b.weight)

    def _above_laid_out(self, edge: Ints, orders: int, batch: Batch) -> Floats:
        sums = np.zeros((orders, len(batch.rows)))
        if not len(rows := np.flatnonzero(np.broadcast_to(self.occurs, len(batch.rows)))):
            return sums
        # Tails cost the most, so they are made for the smaller table.
        (at, table), (other_at, other) = sorted(
            (each.laid_out(rows, batch) for each in (self.a, self.b)), key=lambda x: x[1].mass.size
        )
        edge = _of(edge, rows) - at - other_at
        near = np.minimum(np.maximum(edge, 0), table.size + other.size - 1)
        starts = np.broadcast_to(table.size + other.size - 1 - near, len(rows))
        batch.meter.spend(orders * PASS * len(rows) * other.size, len(rows) * other.size, CALL)
        tails = table.tails(orders, batch.meter, other.size - 1)
        found = floats([np.vecdot(other.mass, windows(t, starts, other.size)) for t in tails])
        sums[:, rows] = Moments(found).raised(near - edge).sums
        return sums

    @cached_property
    def occurs(self) -> Bools:
        return (self.a.stop > self.a.first) & (self.b.stop > self.b.first)

    def weighted(self, spans: Spans, tables: Floats, batch: Batch) -> Moments:
        """The `band_sums` of the sum of two whole tables, less the four corners that are outside
        the stretches. `tables` must be tails."""
        found = self.uncut(batch.meter).weighted(spans, tables, batch)
        first, stop, shift = spans
        outside = np.zeros(found.sums.shape)
        # At each end of a diagonal, the limit of one stretch or of the other binds first; if both
        # do, the lower counts. What is below a stretch is above its mirror image.
        for each, turned in ((self, False), (self.mirror, True)):
            lines = np.ascontiguousarray(tables[:, ::-1]) if turned else tables
            if turned:
                first, stop = self.size - stop, self.size - first
                shift = tables.shape[1] - self.size - shift
            for own, other in ((each.a, each.b), (each.b, each.a)):
                low = np.maximum(first, own.stop + other.first - turned)
                _add_corner(outside, own, other, lines, (low, stop, shift), batch)
        return found.less(Moments(outside)).times(self.a.weight).times(self.b.weight)

    def uncut(self, meter: WorkMeter) -> LatticeTable:
        """The sum of the whole tables of two shared stretches."""
        return self.a.table.plus(self.b.table, meter)

    def cumulant(self, tilts: Floats) -> Floats:
        return self.a.cumulant(tilts) + self.b.cumulant(tilts)

    def laid_out(self, rows: Ints, first: Ints, stop: Ints, batch: Batch) -> tuple[Ints, Floats]:
        first, stop = (np.broadcast_to(each, len(rows)) for each in (first, stop))
        if not len(live := np.flatnonzero(stop > first)):
            return _ZERO, np.zeros((1, 1))
        (at, short), (long_at, long) = sorted(
            (each.laid_out(rows[live], batch) for each in (self.a, self.b)), key=lambda x: x[1].size
        )
        at, low = at + long_at, first.copy()
        low[live] = np.maximum(first[live], at)
        counts = np.minimum(stop[live], at + short.size + long.size - 1) - low[live]
        width = max(int(counts.max()), 1)
        lines = max(len(short.mass), len(long.mass))
        products = lines * short.size * (long.size if lines < len(live) else min(width, long.size))
        products //= 2 if is_by_blocks(short.mass, long.mass, len(live)) else 1
        states = len(rows) * width + len(live) * short.size
        batch.meter.spend(products + PASS * states, states, 3 * CALL)
        found = _cleared(convolved(short.mass, long.mass, low[live] - at, width), counts)
        if len(live) == len(rows):
            return low, found
        mass = np.zeros((len(rows), width))
        mass[live] = found
        return low, mass


@dataclass(frozen=True, eq=False)
class Stretch:
    """In each row, the points of a `source` from `first` until `stop`, times a `weight`.

    Point i has the value `origin + i * step`. An array of one entry serves all rows.
    """

    source: LatticeTable | LatticeSum
    origin: Floats
    first: Ints
    stop: Ints
    weight: Floats
    smooth: bool = False
    #: The same stretch the other way round, which may be laid out already.
    twin: "Stretch | None" = None

    @classmethod
    def of(cls, segment: Segment) -> "Stretch":
        stop = np.asarray(segment.width * segment.mass.any(axis=1), dtype=np.intp)
        return cls(LatticeTable(segment.mass), segment.start, _ZERO, stop, _ONE, segment.smooth)

    @property
    def table(self) -> LatticeTable:
        assert isinstance(self.source, LatticeTable)
        return self.source

    @cached_property
    def is_whole(self) -> bool:
        return not self.first.any() and self.stop.min() == self.source.size

    def moved(self, shift: Floats | float, weight: Floats | float = 1) -> "Stretch":
        """Shifted, and with its probabilities multiplied."""
        weight = self.weight if np.all(weight == 1) else self.weight * weight
        if weight is self.weight and np.size(shift) <= self.origin.size and not np.any(shift):
            return self
        return Stretch(self.source, self.origin + shift, self.first, self.stop, weight, self.smooth)

    def mirrored(self, step: float = 0) -> "Stretch":
        """With its values negated. A sum reads only the numbers of its terms' points."""
        size = self.source.size
        origin, first, stop = -(size - 1) * step - self.origin, size - self.stop, size - self.first
        return Stretch(self.source.mirror, origin, first, stop, self.weight, self.smooth, self)

    def plus(self, other: "Stretch", batch: Batch) -> "Stretch":
        widths = (float((each.stop - each.first).max()) for each in (self, other))
        products = float(self.source.size) * other.source.size
        cheap = products <= max(_CHEAP_CONVOLUTION, len(batch.rows) * math.prod(widths) / 4)
        source, first = LatticeSum(self, other, cheap), self.first + other.first
        stop = np.where(source.occurs, self.stop + other.stop - 1, first)
        first, stop = (np.minimum(each, source.size) for each in (first, stop))
        smooth = self.smooth or other.smooth
        return Stretch(source, self.origin + other.origin, first, stop, _ONE, smooth)

    def between(self, low: Floats | float, high: float, batch: Batch) -> "Stretch":
        """The points above `low` and up to `high`."""
        first = self._edge(low, batch)
        stop = np.maximum(self._edge(high, batch), first)
        part = Stretch(self.source, self.origin, first, stop, self.weight, self.smooth)
        if not (isinstance(whole := self.source, LatticeSum) and whole.shared and part.is_whole):
            return part
        # The limits cut nothing off, so one table still serves all rows.
        mass = whole.uncut(batch.meter).mass
        start, end = batch.likely_columns(mass)
        origin = self.origin + start * batch.spacing.step
        table = Stretch.of(Segment(origin, mass[:, start:end], self.smooth))
        return table.moved(0, self.weight * whole.a.weight * whole.b.weight)

    def under(self, limit: Floats | float, batch: Batch) -> Moments:
        """The mass at or below a limit."""
        size, edge = self.source.size, self._edge(limit, batch)
        found = self.source.mirror.moments(size - edge, size - self.first, 1, batch)
        return found.times(self.weight)

    def over(self, limit: Floats | float, orders: int, batch: Batch) -> Moments:
        """The mass above a limit, and with two `orders` the mean excess as well."""
        edge, step = self._edge(limit, batch), batch.spacing.step
        found = self.source.moments(edge, self.stop, orders, batch)
        if orders > 1:
            gap = self.origin - limit + edge * step
            found.sums[1] = step * found.sums[1] + gap * found.sums[0]
        return found.times(self.weight)

    def _edge(self, limit: Floats | float, batch: Batch) -> Ints:
        """The first point above a limit."""
        if isinstance(limit, float | int) and limit in self._edges:
            return self._edges[limit]
        batch.meter.spend(4 * PASS * self.origin.size, setup=2 * CALL * self.source.depth)
        count = batch.spacing.count(self.origin, limit, self.source.size)
        edge = count if self.is_whole else np.minimum(np.maximum(count, self.first), self.stop)
        return self._edges.setdefault(limit, edge) if isinstance(limit, float | int) else edge

    @cached_property
    def _edges(self) -> dict[float, Ints]:
        return {}

    def cumulant(self, tilts: Floats) -> Floats:
        """As that of a table, and no less than is true."""
        return floats(self.source.cumulant(tilts) + np.log(self.weight))

    def laid_out(self, rows: Ints, batch: Batch) -> tuple[Ints, LatticeTable]:
        """A table of some rows of the batch, after the number of its first point in each."""
        if self._kept and len(rows) <= len(self._kept[0][0]):
            known, at, table = self._kept[0]
            places = np.minimum(np.searchsorted(known, rows), len(known) - 1)
            if (known[places] == rows).all():
                whole = table.shared or len(rows) == len(known)
                return _of(at, places), table if whole else LatticeTable(table.mass[places])
        if self.twin:
            at, table = self.twin.laid_out(rows, batch)
            return self.source.size - at - table.size, table.mirror
        at, mass = self.source.laid_out(rows, _of(self.first, rows), _of(self.stop, rows), batch)
        if self.weight is not _ONE:
            batch.meter.spend(PASS * (states := len(rows) * mass.shape[1]), states)
            mass = mass * _of(self.weight, rows)[:, None]
        first, stop = batch.likely_columns(mass)
        table = LatticeTable(mass[:, first:stop])
        self._kept[:] = [(rows, at + first, table)]
        return at + first, table

    @cached_property
    def _kept(self) -> list[tuple[Ints, Ints, LatticeTable]]:
        return []

    def segment(self, rows: Ints, batch: Batch) -> Segment:
        at, table = self.laid_out(rows, batch)
        start = np.broadcast_to(_of(self.origin, rows) + at * batch.spacing.step, len(rows))
        return Segment(start, table.mass, self.smooth)


def _add_corner(
    sums: Floats, own: Stretch, other: Stretch, tables: Floats, spans: Spans, batch: Batch
) -> None:
    """Add the `corner_sums` of what lies above a stretch, in the rows where they can show."""
    first, stop, shift = spans
    if own.stop.min() == own.table.size or not (stop > first).any():
        return
    ends = (tables[0].take(each + shift, mode="clip") for each in (first, stop - 1))
    bounds = (stop > first) * np.maximum(*ends) * own.weight * other.weight
    bounds *= own.table.tails(1, batch.meter)[0, 0].take(own.table.size - own.stop)
    bounds *= other.table.mirror.tails(1, batch.meter)[0, 0].take(stop - own.stop, mode="clip")
    if len(rows := np.flatnonzero(~batch.negligible(bounds))):
        edges = np.broadcast_to(own.stop, len(first))[rows]
        spans = first[rows], stop[rows], shift[rows]
        lines = own.table.mass[0], other.table.mass[0], tables
        sums[:, rows] += corner_sums(*lines, edges, spans, batch.meter)


def cumulant(probabilities: Floats, values: Floats, tilts: Floats) -> Floats:
    """The logarithm of the mean of exp(tilt * value), for a column of tilts."""
    with np.errstate(divide="ignore"):
        logs = tilts * values + np.log(probabilities)
    top = logs.max(axis=1, keepdims=True)
    return floats(top + np.log(np.exp(logs - top).sum(axis=1, keepdims=True)))


def _of(array: Array, rows: Ints) -> Array:
    return array if len(array) == 1 else array[rows]


def _cleared(mass: Floats, counts: Ints) -> Floats:
    """With only so many entries left in each row."""
    shortest = max(int(counts.min()), 0)
    mass[:, shortest:] *= np.arange(shortest, mass.shape[1]) < counts[:, None]
    return mass
