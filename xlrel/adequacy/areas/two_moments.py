"""The chance of a deficit at one moment and none at the moment before, with the same outages.

Where one load rises as another falls, that is no difference of two LOLPs. But given the states of
all but two areas, whose imbalances before their loads are u and v, a deficit takes a simple form.
A table of P(u > x and u + v > y) then gives the chance of one at either moment.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce

import numpy as np

from xlrel.adequacy.areas.budget import CALL, PASS
from xlrel.adequacy.areas.distributions import RowBatch
from xlrel.adequacy.areas.layout import Capacities, corridors_of, joint_states
from xlrel.adequacy.areas.shares import cheaper, sheddable
from xlrel.adequacy.areas.shortages import shortages
from xlrel.adequacy.areas.system import MOST_MEGAWATTS, AreaImbalances
from xlrel.adequacy.power_system import Circuit, Rule
from xlrel.errors import LimitError
from xlrel.probability.arrays import Floats, Ints, floats
from xlrel.probability.lattice import ROUNDING, common_lattice
from xlrel.probability.reshaping import clip, tail_start
from xlrel.probability.series import ProbabilitySeries

MOST_PAIR_CELLS = 20_000_000

_STATES_AT_ONCE = 30_000
# The passes for each state beside those over its sets of areas, and for each cell of the table.
_STATE_PASSES, _CELL_PASSES = 150, 5
_NO_AREA = -1


@dataclass(frozen=True, eq=False)
class _Pair:
    """`totals` are the values of u + v that matter. Without them, v is 0."""

    u: ProbabilitySeries
    v: ProbabilitySeries
    totals: Floats | None = None

    @property
    def cells(self) -> int:
        return 0 if self.totals is None else len(self.u) * len(self.totals)

    @cached_property
    def _table(self) -> Floats:
        assert self.totals is not None
        u, v, totals = self.u, self.v, self.totals
        table = np.zeros((len(u) + 1, len(totals) + 1))
        table[:, 0] = u.above_cuts
        own, sums = u.values - u.values[0], totals - totals[0]
        lattice = common_lattice(np.round(np.concatenate([own, sums, v.values - v.values[0]]), 9))
        if lattice and own[-1] + sums[-1] < lattice.step * self.cells / 100:
            # On a lattice, all lines read one list. That is ten times quicker than searching.
            points, places = lattice.multiples(own), lattice.multiples(sums).astype(np.intp)
            halves = np.arange(-points[-1], places[-1] + 1) + 0.5
            tails = v.above(v.values[0] + lattice.step * halves)
            lines = (tails[points[-1] - point :].take(places) for point in points[::-1])
        else:
            totals = totals + ROUNDING * abs(totals).max()
            lines = (v.above(totals - value) for value in u.values[::-1])
        for row, line in zip(reversed(range(len(u))), lines, strict=True):
            np.add(table[row + 1, 1:], u.probabilities[row] * line, out=table[row, 1:])
        return table

    def gains(self, now: Floats, was: Floats) -> Floats:
        """The probability of a deficit `now` where there `was` none.

        Each has four lines: there is one if u > high, or u > low and u + v > total, or v > most.
        """
        gains, worse = np.zeros(now.shape[1]), (now < was).any(axis=0)
        now, was = now[:, worse], was[:, worse]
        # Up to the higher of the two lows, only the deficit with the lower one can occur.
        least, high, total, most = np.minimum(now, was)
        low = np.minimum(np.maximum(now[0], was[0]), high)
        either = self._short(low, high, total, most)
        if (least < low).any():
            alone = np.where(now[0] < was[0], now[2], was[2])
            either += self._between(self.u.cut(least), self.u.cut(low), alone)
        gains[worse] = either - self._short(*was)
        return gains

    def _short(self, low: Floats, high: Floats, total: Floats, most: Floats) -> Floats:
        """For a deficit that has no `low`, or no `most`."""
        first, stop = self.u.cut(np.minimum(np.maximum(low, total - most), high)), self.u.cut(high)
        chance = self.u.above_cuts[stop] + self._between(first, stop, total)
        return (
            chance
            if np.isinf(most).all()
            else chance + self.u.below_cuts[first] * self.v.above(most)
        )

    def _between(self, first: Ints, stop: Ints, total: Floats) -> Floats:
        """The probability that u has one of these values, and u + v is above the total."""
        if self.totals is None:
            least, tails = self.u.cut(total), self.u.above_cuts
            return floats(tails[np.maximum(first, least)] - tails[np.maximum(stop, least)])
        column = np.searchsorted(self.totals, total, "right")
        return floats(self._table[first, column] - self._table[stop, column])


@dataclass(frozen=True, eq=False)
class TwoMoments:
    """A measure of the `area` under the `rule`, or of the system, whose loads are the later ones.

    The system's details are the must-take output then, how much higher the loads were before, and
    the output at that time. A `repaired` circuit is out before and in service after. Each area's
    states with a probability of `negligible` in all may be misplaced.
    """

    area: int | None
    rule: Rule
    negligible: float
    repaired: Circuit | None = None
    # Only the latest pair keeps its table, as there may be one for every week.
    _latest: dict[_Pair, _Pair] = field(default_factory=dict)

    def __call__(self, system: AreaImbalances) -> Callable[[RowBatch], Floats]:
        return _InPeriod(self, system, self._latest)


class _InPeriod:
    def __init__(
        self, asked: TwoMoments, system: AreaImbalances, latest: dict[_Pair, _Pair]
    ) -> None:
        area, negligible, repaired = asked.area, asked.negligible, asked.repaired
        self.system, self.area, self.rule, self.latest = system, area, asked.rule, latest
        areas = range(len(system.names)) if area is None else system.layout.island(area)
        circuits = [each for each in system.circuits if each.start in areas and each.end in areas]
        self.circuits, self.gained = tuple(circuits), Capacities()
        if repaired:
            circuits.remove(repaired)
            ways = (repaired.start, repaired.end), (repaired.end, repaired.start)
            self.gained = dict(
                zip(
                    ways,
                    np.minimum([repaired.capacity, repaired.reverse_capacity], MOST_MEGAWATTS),
                    strict=True,
                )
            )
        # Either moment may need more of a tie than the system's own ceiling allows.
        self.corridors = corridors_of(circuits, MOST_MEGAWATTS)
        self.laws = {}
        for each in areas:
            law = ProbabilitySeries(system.laws[each].means, system.laws[each].probabilities)
            self.laws[each] = clip(law, -np.inf, _likely(law, negligible)[-1])
        first, *others = sorted(areas, key=lambda each: (each != area, -len(self.laws[each])))
        self.order = [first, _NO_AREA, *others]
        self.pair = _Pair(self.laws[first], ProbabilitySeries.of([0], [1]))
        with suppress(LimitError, IndexError):
            u, v = self.laws[first], self.laws[others[0]]
            pair = _Pair(u, v, _likely(u + v, negligible))
            states = len(system.distinct[1]) * math.prod(float(len(self.laws[a])) for a in others)
            if pair.cells <= min(MOST_PAIR_CELLS, states * _STATE_PASSES / _CELL_PASSES):
                self.order, self.pair = [first, *others], pair

    def __call__(self, batch: RowBatch) -> Floats:
        system = self.system
        assert system.details is not None
        output, change, earlier = np.hsplit(system.details[system.examples[batch.rows]], 3)
        loads = system.distinct[0][batch.rows]
        moments = floats([self._felt(loads, output), self._felt(loads + change, earlier)])
        laws = [self._held(area, moments[..., area]) for area in self.order[2:]]
        count = math.prod(map(len, laws))
        batch.meter.spend(0, count * max(len(loads), 2 ** len(self.order) / 8))
        if (pair := self.latest.get(self.pair)) is None:
            batch.meter.spend(setup=_CELL_PASSES * PASS * self.pair.cells)
            self.latest.clear()
            pair = self.latest[self.pair] = replace(self.pair)
        mass = reduce(np.multiply.outer, (law.probabilities for law in laws), np.ones(1)).ravel()
        values = np.zeros((len(self.order), count))
        for line, each in zip(
            values[2:], np.meshgrid(*(law.values for law in laws), indexing="ij"), strict=True
        ):
            line[:] = each.ravel()
        found, size = np.zeros(len(loads)), _STATES_AT_ONCE // count + 1
        passes = _STATE_PASSES + 6 * 2 ** len(self.order)
        for chance, ties in batch.each(joint_states(self.corridors)):
            batch.meter.spend(passes * PASS * count * len(loads), setup=passes * CALL / 50)
            later = ties | {way: ties.get(way, 0) + more for way, more in self.gained.items()}
            for rows in (slice(start, start + size) for start in range(0, len(loads), size)):
                now = self._deficit(moments[0, rows], values, later)
                was = self._deficit(moments[1, rows], values, ties)
                found[rows] += chance * pair.gains(now, was).reshape(-1, count) @ mass
        return np.maximum(found, 0)

    def _felt(self, loads: Floats, output: Floats) -> Floats:
        """The loads that the area must compete with, and last the load of 0 of no area."""
        loads = np.column_stack([loads, np.zeros(len(loads))])
        if self.area is not None and self.rule in ("proportional", "least damage"):
            whole, shed = (
                sheddable(loads[:, :-1], output),
                cheaper(self.system, self.area, self.rule),
            )
            loads[:, shed] -= whole[:, shed]
            loads[whole[:, self.area] <= 0, self.area] = -1000 * MOST_MEGAWATTS
        return loads

    def _held(self, area: int, loads: Floats) -> ProbabilitySeries:
        """States beyond what the area's ties can carry at any of these loads are all alike."""
        most = sum(
            max(c.capacity, c.reverse_capacity) for c in self.circuits if area in (c.start, c.end)
        )
        most = min(most, MOST_MEGAWATTS)
        return clip(self.laws[area], -most - loads.max(), most - loads.min() + 1)

    def _deficit(self, loads: Floats, values: Floats, ties: Capacities) -> Floats:
        """For `_Pair.gains`: in each row, for each joint state of the areas outside the pair."""
        needs = (loads.T[self.order, :, None] + values[:, None]).reshape(len(values), -1)
        own, others = needs[:2].copy(), needs[2:]
        if self.rule == "first":
            np.minimum(others, 0, out=others)
        table = shortages(self.order, needs, ties).reshape(4, -1, needs.shape[1])
        neither, second, first, both = table.max(axis=1)
        slack, endless = self.system.slack, np.full(len(both), np.inf)
        if self.area is None:
            high = np.where(neither > slack, -np.inf, slack - first)
            return floats([-endless, high, slack - both, slack - second])
        # The largest shortage must be that of a set which holds the area.
        high, total = neither - first, neither - both
        low = np.minimum(second - both, high)
        if self.rule == "first":
            low = np.clip(total + own[1], low, high)
        if self.rule not in ("proportional", "least damage"):
            low, high = np.maximum([low, high], -own[0])
        return floats([low, high, total, endless]) + slack


def _likely(law: ProbabilitySeries, negligible: float) -> Floats:
    return law.values[: tail_start(law, negligible) + 1]
