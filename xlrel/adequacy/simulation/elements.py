"""The things that fail, each with its own stream of random numbers."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from xlrel.adequacy.roster import Roster, Timeline
from xlrel.errors import InputError, LimitError
from xlrel.language import phrase
from xlrel.probability.arrays import Bools, Floats, Ints, floats
from xlrel.probability.streams import stream_key

MOST_ELEMENTS = 100_000

UP, DERATED, OUT = range(3)
Identity = tuple[str | float, ...]

_ELSEWHERE = 1 - np.eye(3)
# A state that ends at this rate in a step is forgotten by the next.
_FASTEST = 1000.0


@dataclass(frozen=True)
class BinaryGrid:
    """On a binary grid this fine, outages can be added and taken off again with no rounding."""

    size: float

    @property
    def step(self) -> float:
        return 2.0 ** (math.frexp(self.size)[1] - 50)

    def rounded(self, megawatts: ArrayLike) -> Floats:
        return floats(np.rint(floats(megawatts) / self.step) * self.step)

    def held(self, megawatts: float) -> float:
        """Rounded, and no more than the size of the whole system."""
        return float(self.rounded(min(megawatts, self.size)))


@dataclass(frozen=True, eq=False)
class OutageProcess:
    """It takes `size` from its `channel` when out, and `derating` when derated.

    A channel is an area's generation, one way between two areas, or a resource. A circuit takes
    `back_size` from the opposite channel too. A unit may be a numbered `copy` on a `timeline`. If
    it is `rerated`, that changes its size or its outage rate, and else only takes it away.
    """

    identity: Identity
    place: str
    channel: int
    size: float
    outage_rate: float
    repair_time: float
    derating: float = 0
    derated_probability: float = 0
    derated_time: float = np.nan
    back_channel: int = -1
    back_size: float = 0
    timeline: Timeline | None = None
    copy: int = 0
    rerated: bool = False

    def chances(self, stretches: Ints) -> Floats:
        """Of each state, in these stretches of its timeline."""
        chances = np.empty((len(stretches), 3))
        chances[:, OUT] = (
            self.timeline.outage_rate[stretches] if self.timeline else self.outage_rate
        )
        chances[:, DERATED] = self.derated_probability
        chances[:, UP] = np.maximum(1 - (self.derated_probability + chances[:, OUT]), 0)
        return chances

    def sizes(self, stretches: Ints) -> Floats:
        """The MW that it lacks in each state, in these stretches, if it is in service."""
        sizes = np.zeros((len(stretches), 3))
        sizes[:, OUT] = self.timeline.capacity[stretches] if self.timeline else self.size
        if self.derated_probability:
            sizes[:, DERATED] = np.maximum(sizes[:, OUT] - (self.size - self.derating), 0)
        return sizes

    def is_present(self, stretches: Ints) -> Bools:
        """A unit in maintenance is off the margin already, and cannot be lost twice."""
        if self.timeline is None:
            return np.ones(len(stretches), bool)
        return np.asarray(self.timeline.count[stretches] > self.copy)

    def moves(self, chances: Floats, step: float) -> Floats:
        """For each row of `chances`, those of going from one state to another in a step.

        With a `derated_time`, it goes to either state from full capacity and back. Otherwise its
        state is drawn anew at a constant rate, which for two states is the same process.
        """
        starred = self.derated_probability and self.derated_time > 0
        moving = chances.max(axis=1) < 1
        if not self.repair_time > 0 and (moving & ((chances[:, OUT] > 0) | (not starred))).any():
            raise InputError(
                phrase(
                    "{place}, MTTR: a chronological run needs a repair time above 0. Give MTTR or "
                    "Repair rate. Without storage, the method importance needs neither.",
                    place=self.place,
                )
            )
        if starred:
            return self._moves_by_rates(chances, step) * _ELSEWHERE
        others = chances @ _ELSEWHERE
        others = np.where(chances[:, OUT] > 0, others[:, OUT], others[:, DERATED])
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            drawn = np.where(moving, -np.expm1(-1 / (self.repair_time * others) * step), 1)
        return floats(drawn[:, None, None] * chances[:, None, :] * _ELSEWHERE)

    def _moves_by_rates(self, chances: Floats, step: float) -> Floats:
        from scipy.linalg import expm

        distinct, places = np.unique(chances, axis=0, return_inverse=True)
        rates = np.zeros((len(distinct), 3, 3))
        for state, time in ((DERATED, self.derated_time), (OUT, self.repair_time)):
            rates[:, state, UP] = back = min(step / time, _FASTEST) if time > 0 else _FASTEST
            rates[:, UP, state] = back * distinct[:, state] / np.maximum(distinct[:, UP], 1e-7)
        rates -= np.eye(3) * rates.sum(axis=2, keepdims=True)
        return floats(expm(rates).clip(0, 1)[places.ravel()])


def identity(kind: str, home: str, name: str, *figures: float) -> Identity:
    """A name stands for an element whatever its figures, which otherwise must serve."""
    # Rounded, as a rate can come out a bit apart when it is given in other units.
    described = [name.casefold()] if name else [f"{figure:.9g}" for figure in figures]
    return (kind, home.casefold(), *described)


def units_of(roster: Roster, home: str, channel: int, grid: BinaryGrid) -> Iterator[OutageProcess]:
    """One element for each unit that can fail."""
    fleet, timelines = roster.fleet, {line.row: line for line in roster.timelines}
    sizes, deratings = grid.rounded(fleet.capacity), grid.rounded(fleet.derating)
    for row in range(len(fleet)):
        size, rate, time = fleet.capacity[row], fleet.outage_rate[row], fleet.repair_time[row]
        line, rerated, most = timelines.get(row), False, size
        if line:
            rerated = bool((line.capacity != size).any() or (line.outage_rate != rate).any())
            line, most = replace(line, capacity=grid.rounded(line.capacity)), line.capacity.max()
        derates = fleet.derated_probability[row] and most > fleet.derated_capacity[row]
        if not (most and (derates or (line.outage_rate.any() if line else rate))):
            continue
        check_count(int(fleet.count[row]))
        unit = OutageProcess(
            identity("unit", home, fleet.names[row], size, rate, time),
            fleet.places[row],
            channel,
            sizes[row],
            rate,
            time,
            deratings[row],
            fleet.derated_probability[row],
            fleet.derated_time[row],
            timeline=line,
            rerated=rerated,
        )
        yield from (replace(unit, copy=copy) if line else unit for copy in range(fleet.count[row]))


def check_count(elements: int) -> None:
    if elements > MOST_ELEMENTS:
        raise LimitError(
            phrase(
                "A simulation can have {most:,} units, ties and stores that fail. Give the "
                "smallest ones as a profile.",
                most=MOST_ELEMENTS,
            )
        )


def keyed(elements: Sequence[OutageProcess], seed: int) -> tuple[list[OutageProcess], np.ndarray]:
    """The elements in an order that the order of rows does not affect, and their keys."""
    ordered = sorted(
        elements,
        key=lambda e: (
            e.identity,
            (e.size, e.back_size, e.outage_rate, e.derating, e.derated_probability),
            e.repair_time if e.repair_time > 0 else 0,
        ),
    )
    copies, keys = Counter[Identity](), []
    for element in ordered:
        keys.append(stream_key(seed, *element.identity, copies[element.identity]))
        copies[element.identity] += 1
    return ordered, np.array(keys, dtype=np.uint64)
