"""Who goes without, when loads, generation and ties are all known."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlrel.adequacy.areas.system import MOST_MEGAWATTS
from xlrel.adequacy.power_system import Circuit, SharingRule, check_layout
from xlrel.errors import InputError, LimitError
from xlrel.language import phrase
from xlrel.probability.arrays import Bools, Floats, floats, vector
from xlrel.probability.lattice import ROUNDING

MOST_SHARING_AREAS = 200


@dataclass(frozen=True, eq=False)
class Balances:
    """Each area's load, its available generation, and the cost of a MWh not supplied."""

    names: tuple[str, ...]
    load: Floats
    generation: Floats
    cost: Floats

    @classmethod
    def of(
        cls, names: Sequence[str], load: ArrayLike, generation: ArrayLike, cost: ArrayLike = 1
    ) -> "Balances":
        columns = {"Load": load, "Generation": generation, "Cost": cost}
        checked = (vector(n, c, 0, MOST_MEGAWATTS, len(names)) for n, c in columns.items())
        return cls(tuple(names), *checked)


def share_deficit(
    balances: Balances, circuits: Sequence[Circuit], rule: SharingRule = "proportional"
) -> Floats:
    """Each area's deficit, with every circuit in service. Their sum is the least possible.

    `proportional` cuts the same share of every load, as far as the ties allow. `least damage`
    serves the costliest loads first. `own load first` never cuts an area to help another. Whatever
    these two leave open is settled in proportion to load, so the order of areas never matters.

    >>> star = [Circuit(0, 1, 100, 100), Circuit(0, 2, 100, 100)]
    >>> balances = Balances.of("ABC", load=[100, 100, 100], generation=[150, 60, 60])
    >>> share_deficit(balances, star, "own load first").round(9).tolist()
    [0.0, 15.0, 15.0]
    """
    check_layout(balances.names, circuits)
    if rule not in ("proportional", "least damage", "own load first"):
        raise InputError(phrase("The rule must be proportional, least damage or own load first."))
    load, count = balances.load, len(balances.names)
    if count > MOST_SHARING_AREAS:
        raise LimitError(
            phrase("There are over {most} areas. Merge some of them.", most=MOST_SHARING_AREAS)
        )
    capacity, ceiling = np.zeros((count, count)), float(load.sum())
    for circuit in circuits:
        capacity[circuit.start, circuit.end] += min(circuit.capacity, ceiling)
        capacity[circuit.end, circuit.start] += min(circuit.reverse_capacity, ceiling)
    grid = _Transport(np.minimum(balances.generation, ceiling), capacity, ROUNDING * ceiling)
    served = np.minimum(load, balances.generation) * (rule == "own load first")
    priority = balances.cost if rule == "least damage" else np.ones(count)
    for level in np.unique(priority)[::-1]:
        rising = (priority == level) & (load > 0)
        while rising.any():
            served, stuck = grid.raise_evenly(served, load, rising)
            rising &= ~stuck
    return np.where(load - served > grid.slack, load - served, 0)


@dataclass(frozen=True, eq=False)
class _Transport:
    generation: Floats
    capacity: Floats
    slack: float

    def raise_evenly(self, served: Floats, load: Floats, rising: Bools) -> tuple[Floats, Bools]:
        """Serve the largest equal share of the `rising` loads. Also gives the areas that stop it.

        Each trial share that is too high shows a set of areas that is short. The share which that
        set can just bear is tried next.
        """
        share, stuck = 1.0, rising
        while True:
            trial = np.where(rising, np.maximum(served, share * load), served)
            short = self._cut_off(trial - self.generation)
            if not (free := short & rising).any():
                return trial, stuck
            supply = self.generation[short].sum() + self.capacity[~short][:, short].sum()
            lower = _share_for(supply - served[short & ~free].sum(), served[free], load[free])
            if lower >= share:
                return trial, short
            share, stuck = lower, short

    def _cut_off(self, need: Floats) -> Bools:
        """The areas that no surplus can reach, once all possible help is given; none if all are
        served."""
        # scipy's maximum_flow takes only whole capacities of 32 bits, which is under ten digits.
        room = self.capacity.copy()
        while (need > self.slack).any():
            reached, before = need < -self.slack, np.full(len(need), -1)
            front = np.flatnonzero(reached)
            while len(front) and not (need[front] > self.slack).any():
                ways = (room[front] > self.slack) & ~reached
                found = np.flatnonzero(ways.any(axis=0))
                before[found], reached[found] = front[ways[:, found].argmax(axis=0)], True
                front = found
            if not len(front):
                return np.asarray(~reached)
            for end in front[need[front] > self.slack]:
                path = [end]
                while before[path[-1]] >= 0:
                    path.append(before[path[-1]])
                amount = min(need[end], -need[path[-1]], room[path[1:], path[:-1]].min())
                need[[end, path[-1]]] += [-amount, amount]
                room[path[1:], path[:-1]] -= amount
                room[path[:-1], path[1:]] += amount
        return np.zeros(len(need), dtype=bool)


def _share_for(supply: float, floors: Floats, load: Floats) -> float:
    """The largest share for which max(floor, share * load) adds up to no more than the supply."""
    order = np.argsort(floors / load)
    still_at_floor = floors.sum() - np.cumsum(floors[order])
    return max(float(floats((supply - still_at_floor) / np.cumsum(load[order])).min()), 0.0)
