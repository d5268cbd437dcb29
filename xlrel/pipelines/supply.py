"""The exact probability that each consumer is supplied, and what matters most to it.

A zone is out if one of its pipes has failed, or any valve in it or on its boundary. A consumer is
supplied while a chain of zones that are not out joins a source to one of its nodes.
"""

import random
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlrel.errors import LimitError, NoAnswerError
from xlrel.language import phrase
from xlrel.pipelines.repair_zones import ZoneRule
from xlrel.pipelines.service import Service
from xlrel.probability.arrays import Floats, floats, ratio
from xlrel.systems.networks.every_target import EveryTarget
from xlrel.systems.networks.network import NumberedLink, TwoTerminalNetwork

HOURS_IN_YEAR = 8760

#: Pairs of states in all the solutions for one set of consumers.
MOST_SUPPLY_WORK = 200_000_000
# Planning for one zone or link takes about as long as joining this many pairs.
_WORK_PER_ELEMENT = 1500
# After this share of that work, it is settled whether all the consumers can be solved.
_TRIAL_SHARE = 0.025


@dataclass(frozen=True, eq=False)
class SupplyImportance:
    """For each zone, or each valve. All refer to the consumers' mean interruption.

    `birnbaum` is how much higher that is with the element failed than with it sound, and
    `criticality` the share of it that would go if the element never failed.
    """

    failure: Floats
    birnbaum: Floats
    criticality: Floats


@dataclass(frozen=True, eq=False)
class _SolvedSupply:
    probability: Floats
    interruption: Floats
    work: int
    birnbaum: Floats


class SupplyReliability:
    """Arrays have one value for each consumer.

    >>> from xlrel.pipelines.network import Consumer, PipeNetwork
    >>> from xlrel.pipelines.repair_zones import repair_zones
    >>> twin = PipeNetwork.of([("s", "a"), ("s", "b")], 0.9, 0.95, 0.95)
    >>> service = Service(repair_zones(twin), ["s"], [Consumer("town", ["a", "b"])])
    >>> SupplyReliability(service).probability.round(10).tolist()
    [0.8835249375]
    """

    def __init__(self, service: Service, rule: ZoneRule = "product") -> None:
        self.service, self.rule = service, rule
        zones = service.zones
        self._fails = np.append(zones.failure(rule), zones.macrograph.failure)
        # Only results are kept, as a solved network can fill hundreds of megabytes.
        self._solution: _SolvedSupply | None = None

    @property
    def probability(self) -> Floats:
        return self._solved().probability

    @property
    def interruption(self) -> Floats:
        """The probability of being without supply."""
        return self._solved().interruption

    @property
    def hours(self) -> Floats:
        """Expected hours without supply in a year."""
        return HOURS_IN_YEAR * self.interruption

    @property
    def volume(self) -> Floats:
        """The expected volume that is not delivered in a year."""
        if self.service.demands is None:
            raise NoAnswerError(phrase("The undelivered volume needs each consumer's Demand."))
        return self.hours * self.service.demands

    @property
    def mean_interruption(self) -> float:
        """Weighted by demand, so it is the share of the demand that is not delivered."""
        return min(float(self.service.weights @ self.interruption), 1)

    @property
    def work(self) -> int:
        """What the solution cost, in pairs of states."""
        return self._solved().work

    @cached_property
    def importance(self) -> tuple[SupplyImportance, SupplyImportance]:
        """That of the zones, and that of the valves."""
        zones = self.service.zones
        birnbaum = self._solved(with_importance=True).birnbaum
        # A valve is in series with the rest of its zone or of its link in the macrograph.
        element = zones.sides[:, 0].copy()
        for link, valves in enumerate(zones.macrograph.valves, zones.count):
            element[valves] = link
        logs = np.log(np.maximum(1 - zones.valve_failure, 1e-300))
        others = np.exp(np.bincount(element, logs, len(birnbaum))[element] - logs)
        pipes = np.where(zones.is_internal, zones.pipe_failure(self.rule)[zones.sides[:, 0]], 0)
        return (
            self._measures(self._fails[: zones.count], birnbaum[: zones.count]),
            self._measures(zones.valve_failure, birnbaum[element] * others * (1 - pipes)),
        )

    def _measures(self, failure: Floats, birnbaum: Floats) -> SupplyImportance:
        shares = np.nan_to_num(ratio(failure * birnbaum, self.mean_interruption))
        return SupplyImportance(failure, birnbaum, np.minimum(shares, 1))

    def _solved(self, with_importance: bool = False) -> _SolvedSupply:
        if self._solution is None or (with_importance and not len(self._solution.birnbaum)):
            self._solution = self._solve(with_importance)
        return self._solution

    def _solve(self, with_importance: bool) -> _SolvedSupply:
        """Consumers in the same zones share a result, and those in one zone each a solution."""
        service, works, fails = self.service, 1 - self._fails, self._fails
        numbers: dict[tuple[int, ...], int] = {}
        group = [numbers.setdefault(zones, len(numbers)) for zones in service.delivery_zones]
        weights = floats(np.bincount(group, service.weights))
        shared = {zones[0]: number for zones, number in numbers.items() if len(zones) == 1}
        shared = shared if len(shared) > 1 else {}
        alone = {z: number for z, number in numbers.items() if len(z) > 1 or not shared}
        chances, birnbaum, work = np.zeros((2, len(numbers))), np.zeros(len(fails)), 0
        try:
            if shared:
                every, chosen = EveryTarget(self._network(list(shared))), list(shared.values())
                chances[:, chosen] = every.chances(works, fails)
                if with_importance:
                    birnbaum += every.birnbaum(works, fails, weights[chosen])
                work += every.size + _WORK_PER_ELEMENT * len(fails)
                del every
            left, begun = MOST_SUPPLY_WORK - work, work
            # In no order of the user's, so that the first few tell what all would take.
            queue = random.Random(0).sample(list(alone.items()), len(alone))
            for solved, (zones, number) in enumerate(queue, 1):
                network = self._network(zones)
                chances[:, number] = network.chances(works, fails)
                if with_importance:
                    birnbaum += weights[number] * network.sensitivity(works, fails).birnbaum
                was_trial = work - begun < _TRIAL_SHARE * MOST_SUPPLY_WORK
                work += network.compiled().size + _WORK_PER_ELEMENT * len(fails)
                affordable = left * solved // (work - begun)
                ends_trial = was_trial and work - begun >= _TRIAL_SHARE * MOST_SUPPLY_WORK
                if solved < len(alone) and (
                    (ends_trial and 1.25 * affordable + 1 < len(alone))
                    or work > 2 * MOST_SUPPLY_WORK
                ):
                    break
            else:
                probability, interruption = chances[:, group]
                kept = birnbaum if with_importance else birnbaum[:0]
                return _SolvedSupply(probability, interruption, work, kept)
        except LimitError as error:
            raise LimitError(
                phrase(
                    "The zones form too dense a mesh to solve exactly. Simulate it with "
                    "REL_SUPPLY_ESTIMATE, or study one district at a time, with its inlets as "
                    "sources."
                )
            ) from error
        raise LimitError(
            phrase(
                "{count:,} consumers have delivery points in several zones, and each takes a "
                "solution of its own. Give at most {solved:,} of them at a time.",
                count=len(alone),
                solved=max(affordable // 2, 1),  # with room for harder ones
            )
        )

    def _network(self, targets: Sequence[int]) -> TwoTerminalNetwork:
        zones = self.service.zones
        pairs = enumerate(zones.macrograph.pairs.tolist(), zones.count)
        links = [NumberedLink(a, b, element, takes_out_ends=True) for element, (a, b) in pairs]
        return TwoTerminalNetwork(
            links, self.service.source_zones, targets, {z: z for z in range(zones.count)}
        )


#: Its released name.
Supply = SupplyReliability
