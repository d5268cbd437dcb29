"""Units whose ratings change so often that their states are listed, in place of outage tables."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import combinations_with_replacement, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlrel.adequacy.fleet import Fleet
from xlrel.adequacy.roster import Roster, Timeline
from xlrel.probability.arrays import Floats, Ints, floats
from xlrel.probability.lattice import ROUNDING

#: With more like units, the number of ways to choose some of them overflows.
LARGEST_GROUP = 500

_STATES_AT_ONCE = 100_000
_TINY = 1e-30

# For each state of one unit: its probability, and its MW at one moment or more.
_Outcomes = list[list[NDArray[Any]]]


@dataclass(frozen=True, eq=False)
class Group:
    """`count` like units, with their ratings at some moments. One that is away has no capacity."""

    count: int
    capacity: Floats
    outage_rate: Floats
    derated_capacity: float
    derated_probability: float

    def at(self, moments: Ints) -> "Group":
        return replace(self, capacity=self.capacity[moments], outage_rate=self.outage_rate[moments])

    @property
    def derated(self) -> Floats:
        return np.minimum(self.capacity, self.derated_capacity)

    def outcomes(self, failing: Any = 0, derating: Any = 0) -> _Outcomes:
        """With so much more probability of being out and of being derated."""
        out = self.outage_rate + failing
        derated = np.full(len(out), self.derated_probability) + derating
        up = np.maximum(1 - self.outage_rate - self.derated_probability, 0) - failing - derating
        return [[up, self.capacity], [derated, self.derated], [out, 0 * self.capacity]]

    def outcomes_until(self, later: "Group") -> _Outcomes:
        """The MW before and after a change. No more units change state than the FOR demands."""
        old, new, none = self.outage_rate, later.outage_rate, 0 * self.capacity
        up = np.maximum(1 - np.maximum(old, new) - self.derated_probability, 0)
        return [
            [up, self.capacity, later.capacity],
            [none + self.derated_probability, self.derated, later.derated],
            [np.minimum(old, new), none, none],
            [abs(new - old), self.capacity * (new > old), later.capacity * (new < old)],
        ]

    def shifts_until(self, later: "Group") -> Floats:
        """The least and the most by which the MW of the group can rise at each change."""
        rises = [(new - old) * (chance > 0) for chance, old, new in self.outcomes_until(later)]
        return self.count * floats([np.min(rises, axis=0), np.max(rises, axis=0)])


class JointStates:
    """All states of some groups of units together, each given as its count and its outcomes."""

    def __init__(self, groups: Iterable[tuple[int, _Outcomes]], moments: int, columns: int) -> None:
        self._groups = [(count, [o for o in each if o[0].any()]) for count, each in groups]
        self._moments, self._columns = moments, columns

    @cached_property
    def count(self) -> float:
        """It stops at 1E18."""
        ways = (
            math.comb(count + len(outcomes) - 1, count) if count <= LARGEST_GROUP else 10**18
            for count, outcomes in self._groups
        )
        return float(min(math.prod(ways), 10**18))

    def __iter__(self) -> Iterator[tuple[slice, NDArray[Any], list[Floats]]]:
        """A few moments at a time, with the probabilities and the MW by state and moment."""
        size = max(int(_STATES_AT_ONCE // self.count), 1)
        for start in range(0, self._moments, size):
            some, width = slice(start, start + size), min(size, self._moments - start)
            chances: NDArray[Any] = np.ones((1, width))
            megawatts = [np.zeros((1, width))] * self._columns
            for count, outcomes in self._groups:
                own, *sizes = (
                    np.array([o[k][some] for o in outcomes]) for k in range(len(outcomes[0]))
                )
                if count > 1:
                    units, ways = _multinomial(count, len(outcomes))
                    own = ways[:, None] * np.prod(own ** units[:, :, None], axis=1)
                    sizes = [units @ each for each in sizes]
                chances = (own[:, None] * chances).reshape(-1, width)
                megawatts = [
                    (more[:, None] + so_far).reshape(-1, width)
                    for more, so_far in zip(sizes, megawatts, strict=True)
                ]
            yield some, chances, megawatts


@lru_cache(maxsize=16)
def _multinomial(count: int, states: int) -> tuple[Ints, Floats]:
    """Each way to say how many units are in each state, and in how many ways they can be chosen."""
    cuts = combinations_with_replacement(range(count + 1), states - 1)
    units = np.diff([[0, *each, count] for each in cuts])
    left = np.cumsum(units, axis=1)
    pairs = zip(left.tolist(), units.tolist(), strict=True)
    return units, floats([float(math.prod(map(math.comb, *pair))) for pair in pairs])


def states_until(groups: Iterable[tuple[Group, Group]], moments: int) -> JointStates:
    """Each group is given before and after some changes, and so are the MW of the states."""
    return JointStates(((old.count, old.outcomes_until(new)) for old, new in groups), moments, 2)


def count_states(fleet: Fleet, line: Timeline) -> float:
    """How many states the units of a timeline add to a list."""
    kinds = 1 + bool(line.outage_rate.any()) + bool(fleet.derated_probability[line.row])
    counts = [stop - first for first, stop in _alike(line)]
    if max(counts, default=0) > LARGEST_GROUP:
        return np.inf
    return math.prod(float(math.comb(count + kinds - 1, count)) for count in counts)


def _alike(line: Timeline) -> Iterator[tuple[int, int]]:
    """Runs of a timeline's units that are always in service together."""
    return pairwise(sorted({0, *line.count.tolist()}))


@dataclass(frozen=True, eq=False)
class ListedUnits:
    """`groups` have a moment for each row of the load, and are the rows of `fleet` at their worst.

    `firm` is the MW in each row of the changing units that never fail.
    """

    groups: Sequence[Group]
    fleet: Fleet
    firm: Floats

    @classmethod
    def of(cls, roster: Roster, timelines: Sequence[Timeline], firm: Floats) -> "ListedUnits":
        fleet, groups, rows = roster.fleet, [], []
        for line in timelines:
            at = line.stretches(np.arange(len(firm)))
            derated = fleet.derated_capacity[line.row], fleet.derated_probability[line.row]
            for first, stop in _alike(line):
                capacity = (line.capacity * (line.count >= stop))[at]
                groups.append(Group(stop - first, capacity, line.outage_rate[at], *derated))
                rows.append(line.row)
        worst = replace(
            fleet.part(rows),
            capacity=floats([group.capacity.max() for group in groups]),
            outage_rate=floats([(g.outage_rate * (g.outage_rate < 1)).max() for g in groups]),
        )
        return cls(groups, worst, firm)

    @cached_property
    def most(self) -> Floats:
        """The MW in each row with no unit out."""
        return floats(sum((group.count * group.capacity for group in self.groups), self.firm))

    @cached_property
    def slack(self) -> float:
        """By so much a sum of their MW may be rounded."""
        return ROUNDING * float(self.most.max())

    def states(self, rows: Ints) -> JointStates:
        """Of the `groups`, in these rows of the load."""
        return JointStates(((g.count, g.at(rows).outcomes()) for g in self.groups), len(rows), 1)

    def flows(self, rows: Ints) -> Iterator[tuple[slice, Floats, list[Floats]]]:
        """As `states`, with how often failures lead into each state, less how often out of it.

        That is the slope of its probability, as that of each loss grows by the loss's frequency.
        A tiny imaginary step gives the slope without any subtraction.
        """
        fleet, groups = self.fleet, []
        rates = zip(
            fleet.failure_frequency, fleet.derating_frequency, fleet.outage_rate, strict=True
        )
        for whole, (failing, derating, worst) in zip(self.groups, rates, strict=True):
            group = whole.at(rows)
            failures = failing / (worst or 1) * group.outage_rate * (group.outage_rate < 1)
            groups.append(
                (group.count, group.outcomes(1j * _TINY * failures, 1j * _TINY * derating))
            )
        for some, chances, megawatts in JointStates(groups, len(rows), 1):
            yield some, chances.imag / _TINY, megawatts
