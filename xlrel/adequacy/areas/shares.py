"""One area's expected part of a deficit, under the rules of `sharing`.

An area goes without just when it is in the smallest set of areas with the largest shortage. Whether
it is follows from the action of all others on it, in any network. How much it lacks depends on
every area's state at once, unless it has one rival at most.
"""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial, reduce

import numpy as np

from xlrel.adequacy.areas.actions import Actions, area_deficit
from xlrel.adequacy.areas.budget import CALL, PASS
from xlrel.adequacy.areas.distributions import RowBatch, RowDistribution
from xlrel.adequacy.areas.layout import joint_states
from xlrel.adequacy.areas.mesh import JointImbalances
from xlrel.adequacy.areas.shortages import shortages
from xlrel.adequacy.areas.system import AreaImbalances
from xlrel.adequacy.power_system import Rule
from xlrel.probability.arrays import Floats, floats
from xlrel.probability.series import ProbabilitySeries

_CELLS_AT_ONCE = 50_000


def served_last(system: AreaImbalances, area: int, rule: Rule) -> bool:
    """Whether a rule of sharing leaves the area just what `last` does: no two areas compete."""
    return len(system.layout.island(area)) <= (2 if rule == "own load first" else 1)


def sheddable(net_loads: Floats, must_take: Floats | None) -> Floats:
    """The loads that shares are taken of: the demand, and no less than the net load or 0."""
    return np.maximum(net_loads + (0 if must_take is None else must_take), 0)


def cheaper(system: AreaImbalances, area: int, rule: Rule) -> list[int]:
    """The areas that lose all their load before this one loses any, if that helps it."""
    costs = system.costs if rule == "least damage" else ()
    return [other for other, cost in enumerate(costs) if cost < costs[area]]


def share_of(system: AreaImbalances, area: int, rule: Rule, batch: RowBatch) -> Floats:
    """The probability or the mean of the area's deficit, whichever the batch tallies."""
    tally, batch = batch.tally, replace(batch, tally="nothing")
    if rule == "own load first" and tally == "probability":
        return area_deficit(system, area, "last", batch)[:, 0]
    details = None if system.details is None else system.details[system.examples[batch.rows]]
    loads = sheddable(system.distinct[0][batch.rows], details)
    shed = {other: loads[:, other] for other in cheaper(system, area, rule)}
    actions, island = (
        _AfterShedding(system, system.layout, batch, shed=shed),
        system.layout.island(area),
    )
    costs = system.costs if rule == "least damage" and system.costs else [0] * len(system.names)
    rivals = [other for other in island if costs[other] == costs[area]]
    if tally == "probability" or rivals == [area]:
        asked, own = actions.on(area), actions.own(area)
        short = batch.cut([*asked, own], 0, 0)
        if tally == "probability":
            return floats(short.over * (loads[:, area] > 0))
        return np.maximum(short.excess - batch.cut([*asked, own + -loads[:, area]], 0, 0).excess, 0)
    if len(island) == 2:
        return _of_two(system, batch, area, sum(island) - area, loads)
    return _of_many(actions, area, rivals, loads, rule == "own load first")


@dataclass(frozen=True)
class _AfterShedding(Actions):
    """Some areas have `shed` so much load in each row."""

    shed: Mapping[int, Floats] = field(default_factory=dict)

    def own(self, area: int) -> RowDistribution:
        imbalance = super().own(area)
        return imbalance + -self.shed[area] if area in self.shed else imbalance


def _of_two(
    system: AreaImbalances, batch: RowBatch, area: int, other: int, loads: Floats
) -> Floats:
    """In proportion to load. As the area's imbalance grows, it first bears all of the rise while
    its exports fill the tie, then its share, and all again once its imports fill the tie."""
    law, net_load = system.laws[area], system.distinct[0][batch.rows, area, None]
    available = -ProbabilitySeries(law.means, law.probabilities)
    own, theirs = loads[:, [area]], loads[:, [other]]
    part = np.divide(own, own + theirs, out=np.zeros(own.shape), where=own > 0)
    rest = np.divide(theirs, own + theirs, out=np.ones(own.shape), where=own > 0)

    def beyond(level: Floats) -> Floats:
        batch.meter.spend(20 * PASS * level.size, level.size)
        return available.shortfall(net_load - level)

    total = np.zeros(len(loads))
    block = system.layout.blocks_at[area][0]
    for chance, tie in batch.each(joint_states(block.corridors)):
        inwards, outwards = tie[other, area], tie[area, other]
        held = batch.clip([system.imbalance(batch, other)], -inwards, 2 * system.reach)
        values, mass = batch.listed(held)
        start = np.maximum(-values, -outwards)
        low, high = (
            np.maximum((part * values + limit) / np.where(rest > 0, rest, 1), start)
            for limit in (-outwards, inwards)
        )
        first, second, third = map(beyond, (start, low, high))
        total += chance * np.vecdot(mass, first - second + part * (second - third) + third)
    return floats(total * (own[:, 0] > 0))


def _of_many(
    actions: Actions, area: int, rivals: Sequence[int], loads: Floats, own_first: bool
) -> Floats:
    """Through the joint states of the island. The `rivals` share in proportion to their loads."""
    batch, layout, system = actions.batch, actions.layout, actions.system
    island = layout.island(area)
    held = {a: batch.clip([actions.own(a)], layout.reach(a)[0], 2 * system.reach) for a in island}
    joint = JointImbalances.of(batch, held)
    mass = joint.flat(joint.mass)
    corridors = [corridor for _, block in layout.outwards(area) for corridor in block.corridors]
    passes = len(island) * 2 ** len(island) + 2 * 3 ** len(rivals)
    share = partial(_share_in_states, island.index(area), [island.index(a) for a in rivals])
    batch.allowance /= 2
    least = batch.allowance / mass.shape[1]
    lacking = joint.flat(reduce(np.maximum, joint.imbalances.values())) > batch.slack
    kept = (mass > least) & (loads[:, [area]] > 0) & lacking
    needs = floats([joint.flat(joint.imbalances[a])[kept] for a in island])
    rows, mass = np.repeat(np.arange(len(loads)), kept.sum(axis=1)), mass[kept]
    by_area = loads.T[island]
    total, size = np.zeros(len(loads)), max(_CELLS_AT_ONCE >> len(island), 64)
    for chance, ties in batch.each(joint_states(corridors)):
        batch.meter.spend(passes * (PASS + CALL / 20 / size) * len(rows), setup=passes * CALL / 20)
        for start in range(0, len(rows), size):
            own = slice(start, start + size)
            weights = by_area.take(rows[own], axis=1)
            most = np.maximum(needs[:, own], 0) if own_first else None
            parts = share(shortages(island, needs[:, own], ties), weights, most)
            parts[parts <= batch.slack] = 0
            total += chance * np.bincount(rows[own], mass[own] * parts, len(total))
    return total


def _share_in_states(
    area: int, rivals: Sequence[int], short: Floats, loads: Floats, most: Floats | None
) -> Floats:
    """`short` is the table of `shortages`. Each rival may go without `most`, or else all its load.

    That gives the least that each set of the rivals must bear. The area's share of its load is then
    the largest, over the sets that hold it, of the least rise per MW of load from a subset without
    it (Fujishige's lexicographically optimal base).
    """
    for each in range(len(loads)):
        without, within = np.moveaxis(short, each, 0)
        if each not in rivals:
            np.maximum(without, within, out=without)
        elif most is not None:
            without[...], within[...] = (
                np.maximum(without, within - most[each]),
                np.maximum(without, within),
            )
    others = [each for each in rivals if each != area]
    parts = {
        more: loads[area] / sum((loads[a] for a in more), loads[area]) for more in _subsets(others)
    }

    def borne(chosen: Sequence[int]) -> Floats:
        return floats(short[tuple(int(each in chosen) for each in range(len(loads)))])

    deficit = np.zeros(loads.shape[1])
    for whole in parts:
        least = loads[area].copy()
        for some in _subsets(whole):
            added = tuple(each for each in whole if each not in some)
            np.minimum(least, (borne([area, *whole]) - borne(some)) * parts[added], out=least)
        np.maximum(deficit, least, out=deficit)
    return deficit


def _subsets(items: Sequence[int]) -> list[tuple[int, ...]]:
    return [part for size in range(len(items) + 1) for part in itertools.combinations(items, size)]
