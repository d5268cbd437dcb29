"""Meshes of four areas or more, by going through the joint states of their areas."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import reduce

import numpy as np

from xlrel.adequacy.areas.budget import CALL, PASS, TooLargeError
from xlrel.adequacy.areas.distributions import RowBatch, RowDistribution
from xlrel.adequacy.areas.layout import Capacities
from xlrel.language import phrase
from xlrel.probability.arrays import Floats, floats

MOST_MESH_AREAS = 18


@dataclass(frozen=True, eq=False)
class JointImbalances:
    """Arrays with an axis for the row, and one for the state of each area."""

    imbalances: dict[int, Floats]
    mass: Floats

    @classmethod
    def of(cls, batch: RowBatch, distributions: Mapping[int, RowDistribution]) -> "JointImbalances":
        if len(distributions) > MOST_MESH_AREAS:
            raise TooLargeError(
                phrase(
                    "A mesh of over {most} areas is too large to work out exactly.",
                    most=MOST_MESH_AREAS,
                )
            )
        lists = {
            area: batch.merged(*batch.listed(distribution))
            for area, distribution in distributions.items()
        }
        states = len(batch.rows) * math.prod(values.shape[1] for values, _ in lists.values())
        batch.meter.spend(PASS * states, states)
        imbalances, masses = {}, []
        for axis, (area, (values, mass)) in enumerate(lists.items()):
            shape = (len(values), *(values.shape[1] if i == axis else 1 for i in range(len(lists))))
            imbalances[area] = values.reshape(shape)
            masses.append(mass.reshape(shape))
        return cls(imbalances, reduce(np.multiply, masses))

    def flat(self, array: Floats) -> Floats:
        """One line for each row."""
        return np.broadcast_to(array, self.mass.shape).reshape(len(self.mass), -1)

    def sets(self, batch: RowBatch, ties: int) -> Iterator[tuple[set[int], Floats]]:
        """Each set of the areas, with its total imbalance."""
        areas = list(self.imbalances)
        sets = 2 ** len(areas)
        batch.meter.spend(sets * PASS * self.mass.size, setup=sets * CALL * (1 + ties / 50))
        pending = [(set[int](), np.zeros([1] * self.mass.ndim), 0)]
        while pending:
            chosen, total, start = pending.pop()
            if start:
                chosen, total = (
                    chosen | {areas[start - 1]},
                    total + self.imbalances[areas[start - 1]],
                )
            yield chosen, total
            pending += [(chosen, total, place + 1) for place in range(start, len(areas))]


def _into(capacities: Capacities, chosen: set[int]) -> float:
    return sum(each for (a, b), each in capacities.items() if b in chosen and a not in chosen)


def mesh_action(
    batch: RowBatch, others: Mapping[int, RowDistribution], area: int, capacities: Capacities
) -> RowDistribution:
    """What the other areas of a mesh ask of one area, or offer it if that is below 0."""
    joint = JointImbalances.of(batch, others)
    without, within = np.zeros(joint.mass.shape), np.full(joint.mass.shape, -np.inf)
    for chosen, total in joint.sets(batch, len(capacities)):
        np.maximum(without, total - _into(capacities, chosen), out=without)
        np.maximum(within, total - _into(capacities, chosen | {area}), out=within)
    mass, unserved = joint.flat(joint.mass), joint.flat(without)
    short = unserved > batch.slack
    lost = batch.lost_by(*(distribution.lost for distribution in others.values()))
    if batch.tally == "probability":
        lost, mass = lost + (mass * short).sum(axis=1), mass * ~short
    elif batch.tally == "power":
        lost = lost + (mass * short * unserved).sum(axis=1)
    return RowDistribution(*batch.merged(joint.flat(within - without), mass), (), lost)


def mesh_binding(
    batch: RowBatch, joint: JointImbalances, sender: int, receiver: int, capacities: Capacities
) -> Floats:
    """The probability that every set of areas with the largest shortage is fed by this tie."""
    largest = np.full((2, *joint.mass.shape), -np.inf)
    for chosen, total in joint.sets(batch, len(capacities)):
        best = largest[int(receiver in chosen and sender not in chosen)]
        np.maximum(best, total - _into(capacities, chosen), out=best)
    return floats(joint.flat(joint.mass * (largest[1] > largest[0] + batch.slack)).sum(axis=1))
