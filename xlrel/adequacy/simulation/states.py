"""Drawing independent states: plainly, or by importance.

A network is short when some set of areas has lost more than its margin, counting its units and the
ties into it. An importance trial picks a row and a set, in proportion to a bound on that risk, and
tilts those outages, and the load error, until losing the margin is typical. Its weight is taken
against the whole mixture of sets, so no deficit of a listed set can weigh more than the sum of the
bounds.
"""

import math
from collections.abc import Iterator
from itertools import groupby

import numpy as np

from xlrel.adequacy.simulation.arrays import SimulationArrays
from xlrel.adequacy.simulation.chronology import DEMAND, WHOLE_LOAD
from xlrel.adequacy.simulation.elements import DERATED, OUT, UP, OutageProcess
from xlrel.adequacy.simulation.kernels import PLAIN, Drawn, Kernels
from xlrel.adequacy.simulation.network import ENERGY, HOURS, MONTHS, PER_PLACE
from xlrel.adequacy.simulation.slots import MOST_SLOTS
from xlrel.errors import LimitError
from xlrel.language import phrase
from xlrel.probability.arrays import Bools, Floats, Ints, floats
from xlrel.probability.streams import stream_key, uniform

#: The share of trials that stay plain. They cover the sets that are not listed, and the flows.
PLAIN_SHARE = 0.1
MOST_SETS = 256
MOST_ROWS_BY_SETS = 4_000_000

_TILTS = np.append(0, np.geomspace(0.01, 300, 127))
_ELEMENTS_AT_ONCE = 64


class StateSampler:
    """A sample is one weighted hour, scaled to stand for a year. Set 0 is the plain one.

    A case is a row of the load at one of its factors.
    """

    batch = 2000

    def __init__(self, arrays: SimulationArrays, importance: bool) -> None:
        self.arrays, factors = arrays, arrays.factors
        (self.rows, areas), self.growths = arrays.margins.shape, factors.factors - 1
        if self.rows * areas * len(self.growths) > MOST_SLOTS and len(self.growths) > 1:
            raise LimitError(
                phrase(
                    "The loads have over {most:,} rows in all areas and at all factors together. "
                    "Give fewer factors, or use the method chronological.",
                    most=MOST_SLOTS,
                )
            )
        grown = self.growths[:, None, None] * arrays.loads[..., DEMAND]
        self.margins = (arrays.margins - grown).reshape(-1, areas)
        self.hours = np.outer(factors.probabilities, arrays.hours).ravel() / (len(arrays.years) - 1)
        # Tilts are chosen for the ratings in the tightest row. Any tilt gives a true bound.
        tightest = arrays.margins.sum(axis=1).argmin(keepdims=True)
        ratings = floats([_ratings(e, tightest) for e in arrays.elements]).reshape(-1, 2, 3)
        self.chances, self.derating = ratings[:, 0], ratings[:, 1, DERATED]
        self.sizes = np.column_stack([ratings[:, 1, OUT], [e.back_size for e in arrays.elements]])
        self.rerated = np.array([e.rerated for e in arrays.elements], bool)
        self.channels = np.array(
            [(e.channel, max(e.back_channel, 0)) for e in arrays.elements], dtype=np.int64
        ).reshape(-1, 2)
        most = max(min(MOST_SETS, MOST_ROWS_BY_SETS // len(self.hours)), 1)
        sets = np.array([np.zeros(areas, bool), *(_sets(arrays, most) if importance else ())])
        ways = arrays.network.ways
        targets = ways["target"]
        into = sets[:, targets] & ~sets[:, targets[np.arange(len(targets)) ^ 1]]
        self.counted = floats(np.hstack([sets, into]))
        self.load_sds = sets @ arrays.load_sds
        margins = self.margins @ sets.T + into @ ways["limit"]
        self.tilts, self.cumulants = np.zeros(margins.shape), np.zeros(margins.shape)
        bounds = np.full(margins.shape, -np.inf)
        for number in range(1, len(sets)):
            bounds[:, number] = self._tilt(number, margins[:, number])
        bounds[self.hours == 0] = -np.inf
        shares = np.zeros(margins.shape)
        if bounds.max() > -np.inf:
            shares = self.hours[:, None] * np.exp(bounds - bounds.max())
            shares *= (1 - PLAIN_SHARE) / shares.sum()
        shares[:, 0] = self.hours / self.hours.sum() * PLAIN_SHARE
        self.shares = shares / shares.sum()
        self.edges = np.cumsum(self.shares)
        self.edges /= self.edges[-1]
        self.least_effort = 3.0 * len(arrays.elements) + 2 * len(sets) + arrays.columns + MONTHS + 1
        self.least_effort += 6 * int(self.rerated.sum())
        self.most_effort = 4.0 * arrays.channels

    def _exposure(self, sets: Ints | int, elements: slice) -> tuple[Floats, Floats]:
        """What these sets lose when each element is derated, and when it is out."""
        counted = self.counted[sets]
        ahead, back = (counted[..., self.channels[elements, side]] for side in (0, 1))
        out = ahead * self.sizes[elements, 0] + back * self.sizes[elements, 1]
        return ahead * self.derating[elements], out

    def _tilt(self, number: int, margins: Floats) -> Floats:
        """Choose each case's tilt for one set. Returns the logarithm of its Chernoff bound."""
        derated, out = self._exposure(number, slice(None))
        inside = (e for e in self.arrays.elements if e.rerated and self.counted[number, e.channel])
        rerated = [list(copies) for _, copies in groupby(inside, lambda e: id(e.timeline))]
        peaks = [(e.timeline.capacity.max(), len(c)) for c in rerated if (e := c[0]).timeline]
        sd, fixed = self.load_sds[number], ~self.rerated[out > 0]
        tilts = _TILTS / (max([out.max(initial=sd), *(size for size, _ in peaks)]) or 1)
        chances = self.chances[out > 0]
        derated, out = derated[out > 0], out[out > 0]
        cumulants, means = np.zeros(len(tilts)), np.zeros(len(tilts))
        for index, tilt in enumerate(tilts):
            part, whole, total = _tilted(chances, tilt * derated, tilt * out)
            cumulants[index] = np.log(total[fixed]).sum()
            means[index] = ((part * derated + whole * out) / total).sum()
        cumulants += (tilts * sd) ** 2 / 2
        means += tilts * sd**2
        chosen = np.maximum(np.searchsorted(np.maximum.accumulate(means), margins, "right") - 1, 0)
        tilts, cumulants = tilts[chosen], cumulants[chosen]
        for copies in rerated:
            chances, sizes = _ratings(copies[0], np.arange(self.rows))
            by_row = tilts.reshape(-1, self.rows)
            total = _tilted(chances, by_row * sizes[:, DERATED], by_row * sizes[:, OUT])[2]
            cumulants += len(copies) * np.log(total).ravel()
        self.tilts[:, number], self.cumulants[:, number] = tilts, cumulants
        most = out[fixed].sum() + sum(size * count for size, count in peaks)
        possible = (most > margins + self.arrays.network.state[0]["slack"]) | (sd > 0)
        return np.where(possible, cumulants - tilts * margins, -np.inf)

    def draw(self, first: int, count: int, kernels: Kernels, most: float = math.inf) -> Drawn:
        """As many of the samples as `most` effort allows."""
        arrays, trials = self.arrays, np.arange(first, first + count, dtype=np.uint64)
        picks = np.searchsorted(self.edges, uniform(stream_key(arrays.seed, "hour"), trials))
        cases, sets = np.divmod(picks, len(self.counted))
        (steps, rows), tilts = np.divmod(cases, self.rows), self.tilts[cases, sets]
        errors = arrays.load_errors(trials, tilts * self.load_sds[sets])
        drawn, lost = self._outages(trials, rows, sets, tilts[:, None], errors)
        # Losses lie on a binary grid, so this product is exact in any order.
        exponents = self.tilts[cases] * (drawn @ self.counted.T) - self.cumulants[cases]
        odds = (self.shares[cases] * np.exp(np.minimum(exponents, 700))).sum(axis=1)
        network, counts = arrays.network.fresh(), np.zeros((count, arrays.columns))
        # The drawing is done by numpy, so without the compiler it is no slower.
        network.state["effort"] = count * self.least_effort / (100 if kernels is PLAIN else 1)
        loads = arrays.loads[rows]
        loads = loads[..., WHOLE_LOAD] + self.growths[steps, None] * loads[..., DEMAND] + errors
        states = self.margins[cases], np.ascontiguousarray(loads), lost, self.hours[cases] / odds
        done = kernels.settle_states(network, *states, counts, float(most))
        risks = counts[:, PER_PLACE * network.state[0]["watched"] + np.array([HOURS, ENERGY])]
        short = np.flatnonzero(risks[:, 0])
        months = MONTHS + 2 * arrays.months[rows[short], None] + [HOURS, ENERGY]
        counts[short[:, None], months] = risks[short]
        return Drawn(counts[:done], int(network.state[0]["effort"]), rows[short], risks[short])

    def _outages(
        self, trials: np.ndarray, rows: Ints, sets: Ints, tilts: Floats, errors: Floats
    ) -> tuple[Floats, Floats]:
        """What each channel has lost: as drawn, and without the units that are in maintenance."""
        arrays = self.arrays
        drawn, spared = np.zeros((2, arrays.channels, len(trials)))
        drawn[: len(arrays.order)] = errors.T
        for start in range(0, len(arrays.elements), _ELEMENTS_AT_ONCE):
            some = slice(start, start + _ELEMENTS_AT_ONCE)
            u, (derated, out) = (
                uniform(arrays.keys[some], trials[:, None]),
                self._exposure(sets, some),
            )
            is_out, ailing = _states(u, self.chances[some], tilts * derated, tilts * out)
            ahead = np.where(is_out, self.sizes[some, 0], ailing * self.derating[some])
            for column, element in enumerate(arrays.elements[some]):
                loss = ahead[:, column]
                if element.rerated:
                    chances, sizes = _ratings(element, rows)
                    pull = (tilts * self.counted[sets, element.channel, None] * sizes).T
                    whole, part = _states(u[:, column], chances, pull[DERATED], pull[OUT])
                    loss = np.where(whole, sizes[:, OUT], part * sizes[:, DERATED])
                drawn[element.channel] += loss
                if element.back_size:
                    drawn[element.back_channel] += is_out[:, column] * element.back_size
                if line := element.timeline:
                    spared[element.channel] += loss * ~element.is_present(line.stretches(rows))
        return drawn.T, np.ascontiguousarray((drawn - spared).T)


def _ratings(element: OutageProcess, rows: Ints) -> tuple[Floats, Floats]:
    """The chance of each state, and the MW lost in it, in these rows of the load."""
    stretches = element.timeline.stretches(rows) if element.timeline else rows
    return element.chances(stretches), element.sizes(stretches)


def _tilted(chances: Floats, derated: Floats, out: Floats) -> tuple[Floats, Floats, Floats]:
    """The weights of being derated, of being out, and of all states, with these exponents."""
    part = chances[:, DERATED] * np.exp(derated) if chances[:, DERATED].any() else np.zeros(1)
    whole = chances[:, OUT] * np.exp(out)
    return part, whole, chances[:, UP] + part + whole


def _states(u: Floats, chances: Floats, derated: Floats, out: Floats) -> tuple[Bools, Bools]:
    """Whether each draw is out, and whether it is out or derated."""
    part, whole, total = _tilted(chances, derated, out)
    u = u * total
    return u < whole, u < whole + part


def _sets(arrays: SimulationArrays, most: int) -> Iterator[Bools]:
    """All areas together, each alone, and then connected sets, the small before the large."""
    network, areas = arrays.network, len(arrays.order)
    found = [frozenset(range(areas)), *(frozenset([area]) for area in range(areas) if areas > 1)]
    known = set(found)
    for members in found:
        if len(found) >= most:
            break
        for area in sorted(members):
            own = network.areas[area]
            for way in network.ways["listed"][own["first_way"] : own["stop_way"]]:
                if (larger := members | {int(network.ways[way]["target"])}) not in known:
                    known.add(larger)
                    found.append(larger)
    return (np.isin(np.arange(areas), list(members)) for members in found[:most])
