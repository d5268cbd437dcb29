"""The parts of a network that its valves can shut off, and the graph that they form."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from xlrel.errors import InputError
from xlrel.language import phrase
from xlrel.pipelines.network import PipeNetwork
from xlrel.probability.arrays import Bools, Floats, Ints, floats

ZoneRule = Literal["product", "linear"]


@dataclass(frozen=True, eq=False)
class Macrograph:
    """A link for each pair of zones that valves join. The valves of one pair count as one."""

    pairs: Ints
    failure: Floats
    valves: list[list[int]]


@dataclass(frozen=True, eq=False)
class Zones:
    """Zones are counted from 0 in the order of their first pipes. Those without pipes come last.

    Valves are counted in the order of their pipes, the start before the end.
    """

    network: PipeNetwork
    of_pipe: Ints
    of_node: Ints
    count: int

    @cached_property
    def with_pipes(self) -> int:
        return int(self.of_pipe.max()) + 1

    @cached_property
    def valves(self) -> Ints:
        """The pipe and the end of each valve."""
        return np.argwhere(self.network.has_valve)

    @cached_property
    def valve_names(self) -> list[str]:
        return [self.network.valve_name(pipe, end) for pipe, end in self.valves.tolist()]

    @cached_property
    def valve_failure(self) -> Floats:
        return self.network.valve_failure[self.network.has_valve]

    @cached_property
    def sides(self) -> Ints:
        """For each valve, the zone of its pipe and the zone of its node."""
        pipes, ends = self.valves.T
        return np.column_stack([self.of_pipe[pipes], self.of_node[self.network.ends[pipes, ends]]])

    @cached_property
    def is_internal(self) -> Bools:
        """Whether a loop bypasses the valve, so that it has one zone on both sides."""
        return np.asarray(self.sides[:, 0] == self.sides[:, 1])

    @cached_property
    def boundaries(self) -> list[list[int]]:
        """The valves to close round each zone."""
        found: list[list[int]] = [[] for _ in range(self.count)]
        for valve, (near, far) in enumerate(self.sides.tolist()):
            if near != far:
                found[near].append(valve)
                found[far].append(valve)
        return found

    @cached_property
    def macrograph(self) -> Macrograph:
        between = ~self.is_internal
        low, high = np.sort(self.sides[between]).astype(np.int64).T
        keys, links = np.unique(low * self.count + high, return_inverse=True)
        pairs = np.column_stack(np.divmod(keys, self.count)).astype(np.intp)
        valves: list[list[int]] = [[] for _ in pairs]
        for valve, link in zip(np.flatnonzero(between).tolist(), links.tolist(), strict=True):
            valves[link].append(valve)
        failure = any_fails(links, self.valve_failure[between], len(pairs))
        return Macrograph(pairs, failure, valves)

    def failure(self, rule: ZoneRule = "product") -> Floats:
        """The probability that each zone has a failed pipe or a failed internal valve."""
        inside = self.is_internal
        return any_fails(
            np.append(np.arange(self.count), self.sides[inside, 0]),
            np.append(self.pipe_failure(rule), self.valve_failure[inside]),
            self.count,
        )

    def pipe_failure(self, rule: ZoneRule = "product") -> Floats:
        """The probability that each zone has a failed pipe.

        The linear rule adds up the pipes' failure probabilities, which overstates the risk.
        """
        names, failure = self.network.names, self.network.pipe_failure
        check_rule(rule)
        for pipe in np.flatnonzero(np.isnan(failure)):
            raise InputError(phrase("Pipe {name} has no reliability.", name=names[pipe]))
        if rule == "product":
            return any_fails(self.of_pipe, failure, self.count)
        sums = floats(np.bincount(self.of_pipe, failure, self.count))
        for zone in np.flatnonzero(sums > 1 + 1e-12):
            name = names[int(np.argmax(self.of_pipe == zone))]
            raise InputError(
                phrase(
                    "The linear rule makes the reliability of zone {zone}, with pipe {name}, "
                    "negative: {sum:.6g}. Use the product rule.",
                    zone=zone + 1,
                    name=name,
                    sum=1 - sums[zone],
                )
            )
        return np.minimum(sums, 1)

    def of_nodes(self, nodes: Sequence[Hashable]) -> tuple[int, ...]:
        """The zones that these nodes lie in, each once."""
        return tuple(sorted(set(self.of_node[self.network.node_numbers(nodes)].tolist())))


def check_rule(rule: str) -> None:
    if rule not in ("product", "linear"):
        raise InputError(phrase('The rule must be "product" or "linear".'))


def any_fails(groups: Ints, failure: Floats, count: int) -> Floats:
    """For each of `count` groups, the probability that any of its independent members fails."""
    with np.errstate(divide="ignore"):
        return 0.0 - np.expm1(np.bincount(groups, np.log1p(-failure), count), dtype=np.float64)


def repair_zones(network: PipeNetwork) -> Zones:
    """Join each pipe to the node at each end where it has no valve.

    >>> line = PipeNetwork.of([(1, 2), (2, 3), (3, 4)], valve_at_end=[None, 0.99, None])
    >>> repair_zones(line).of_pipe.tolist()
    [0, 0, 1]
    """
    pipes, nodes = len(network.ends), len(network.nodes)
    has_valve = network.has_valve
    # Loading scipy.sparse.csgraph for its components would add 0.2 s to the first call.
    parent = list(range(nodes))

    def root(node: int) -> int:
        while (above := parent[node]) != node:
            parent[node] = node = parent[above]
        return node

    for start, end in network.ends[~has_valve.any(axis=1)].tolist():
        parent[root(start)] = root(end)
    roots = np.array([root(node) for node in range(nodes)])
    open_end = np.where(has_valve[:, 0], network.ends[:, 1], network.ends[:, 0])
    groups = np.where(has_valve.all(axis=1), nodes + np.arange(pipes), roots[open_end])
    _, first, group = np.unique(np.append(groups, roots), return_index=True, return_inverse=True)
    zone = np.argsort(np.argsort(first))[group]
    return Zones(network, zone[:pipes], zone[pipes:], len(first))
