"""The chord method: a spanning tree by moments, and an iterated flow on each tie left out of it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from heapq import heappop, heappush

import numpy as np

from xlrel.adequacy.textbook.chord_flows import UNLIMITED, FlowRule, chord_flow
from xlrel.adequacy.textbook.imbalance_network import HelpedArea, ImbalanceNetwork
from xlrel.adequacy.textbook.likeness import kinds_of, ranks_of
from xlrel.errors import LimitError, NoAnswerError
from xlrel.probability.arrays import Floats, floats, vector
from xlrel.probability.censored import Moments, censored_moments

MOST_TIES = 200
MOST_PASSES = 1_000
MOST_TIE_PASSES = 20_000

_Pair = tuple[int, int]


@dataclass(frozen=True, eq=False)
class ChordSolution:
    """Flows run from the first area of a chord to the second. `next_flows` are those that one more
    undamped pass would give."""

    names: Sequence[str]
    areas: Sequence[HelpedArea]
    chords: Sequence[_Pair]
    flows: Sequence[Moments]
    next_flows: Sequence[Moments]
    passes: int
    branches: Sequence[_Pair]


def spanning_tree(network: ImbalanceNetwork, ranks: Sequence[int]) -> list[_Pair]:
    """Parents and children, as the strongest ties reach out from the best connected area.

    Among equal ties, that of the area reached last is taken, and then the first by rank.
    Each separate part of the network gets a tree of its own.
    """
    strength = network.limits + network.limits.T
    roots = sorted(
        range(len(ranks)), key=lambda area: (-np.sort(strength[area]).sum(), ranks[area])
    )
    tree: list[_Pair] = []
    reached: set[int] = set()
    for root in roots:
        waiting = [(0.0, 0, 0, root, root)]
        while waiting:
            *_, parent, area = heappop(waiting)
            if area in reached:
                continue
            reached.add(area)
            tree += [(parent, area)] * (area != root)
            for other in network.neighbours[area]:
                rank = -strength[area, other], -len(reached), ranks[other]
                heappush(waiting, (*rank, area, other))
    return tree


def chord_method(
    network: ImbalanceNetwork,
    rule: FlowRule = "levelling",
    weights: Sequence[float] | None = None,
    unlimited: bool = False,
    damping: float = 0.5,
    tolerance: float = 1e-6,
) -> ChordSolution:
    """`weights` are the areas' loads, or their frequency responses, for the proportional rule.

    `unlimited` lets a flow exceed its chord's capacity. Each pass moves the flows by the share
    `damping` of the way to their new values. It stops when the root mean square of that way, in
    means and SDs, is within `tolerance` of the flows' own.
    """
    vector("damping", damping, 1e-3, 1)
    loads = vector("The weights", 1 if weights is None else weights, 0, size=len(network.names))
    if sum(map(len, network.neighbours)) > 2 * MOST_TIES:
        raise LimitError(f"There are over {MOST_TIES} ties. Merge some areas.")
    kinds = kinds_of(network, loads)
    actions = _TreeActions(network, spanning_tree(network, ranks_of(network, kinds)))

    def flow(chord: _Pair, sender: Moments, receiver: Moments, covariance: float = 0) -> Moments:
        tie = UNLIMITED if unlimited else network.tie_states(*chord)
        ends = float(loads[chord[0]]), float(loads[chord[1]])
        return chord_flow(sender, receiver, tie, rule, ends, covariance)

    own, chords = actions.own, actions.chords
    flows = [flow(chord, own[chord[0]], own[chord[1]]) for chord in chords]
    floor = 1e-6 * np.linalg.norm(_stacked(own))
    most = min(MOST_PASSES, max(int(MOST_TIE_PASSES / actions.work), 1))
    for passes in range(1, most + 1):
        actions.propagate(flows)
        updated = [flow(chord, *actions.ends(index)) for index, chord in enumerate(chords)]
        old, new = _stacked(flows), _stacked(updated)
        if np.linalg.norm(new - old) <= tolerance * max(np.linalg.norm(new), floor):
            areas = _evened([actions.helped(area, flows) for area in range(len(own))], kinds)
            return ChordSolution(
                network.names, areas, chords, flows, updated, passes, actions.branches
            )
        flows = [Moments(mean, sd**2) for mean, sd in (old + damping * (new - old)).tolist()]
    raise NoAnswerError(
        f"The chord method does not converge in {most:,} passes. Try another damping or a wider "
        "tolerance, or use REL_IMBALANCE_AREAS."
    )


def _evened(areas: Sequence[HelpedArea], kinds: Sequence[int]) -> list[HelpedArea]:
    """A tree cannot treat like areas alike, so each of them gets their mean help."""
    helps = floats([(area.help.mean, area.help.variance) for area in areas])
    return [
        HelpedArea(area.own, Moments(*helps[np.equal(kinds, kind)].mean(axis=0).tolist()))
        for area, kind in zip(areas, kinds, strict=True)
    ]


def _stacked(laws: Iterable[Moments]) -> Floats:
    return floats([(law.mean, law.sd) for law in laws])


def _moments(parts: Floats) -> Moments:
    return Moments(float(parts[0].sum()), float(parts[1] @ parts[1]))


def _surplus(parts: Floats) -> Moments:
    return _moments(parts).censored(-np.inf, 0)


class _TreeActions:
    """An action is kept in parts, one for each area and each chord: a row of means over a row of
    signed SDs. So the two ends of a chord cancel where they meet, and an echo can be taken out."""

    def __init__(self, network: ImbalanceNetwork, branches: Sequence[_Pair]) -> None:
        self.network, self.branches = network, list(branches)
        order = sorted(range(len(network.names)), key=network.names.__getitem__)
        self.around: list[list[int]] = [[] for _ in order]
        for parent, child in self.branches:
            self.around[parent].append(child)
            self.around[child].append(parent)
        self.chords = [
            (area, other)
            for area in order
            for other in network.neighbours[area]
            if network.names[area] < network.names[other] and other not in self.around[area]
        ]
        # A branch takes all its states at once, but a chord may take them one by one.
        self.work = 1 + sum(1 + len(network.tie_states(*ends)[0]) / 20 for ends in self.branches)
        self.work += sum(len(network.tie_states(*ends)[0]) for ends in self.chords)
        ends = {area for chord in self.chords for area in chord}
        self.own = [
            network.clipped(area) if area in ends else raw
            for area, raw in enumerate(network.moments)
        ]
        self.sources = np.zeros((len(order), 2, len(order) + len(self.chords)))
        for area, law in enumerate(self.own):
            self.sources[area, :, area] = law.mean, law.sd
        self.actions: dict[_Pair, Floats] = {}

    def propagate(self, flows: Sequence[Moments]) -> None:
        """Find the action over each branch, each way."""
        for part, ((sender, receiver), flow) in enumerate(
            zip(self.chords, flows, strict=True), len(self.own)
        ):
            self.sources[sender, :, part] = flow.mean, flow.sd
            self.sources[receiver, :, part] = -flow.mean, -flow.sd
        inward = [(child, parent) for parent, child in reversed(self.branches)]
        for start, end in inward + self.branches:
            behind = (self.actions[other, start] for other in self.around[start] if other != end)
            self.actions[start, end] = self._carried(sum(behind, self.sources[start]), start, end)

    def ends(self, index: int) -> tuple[Moments, Moments, float]:
        """The imbalances that a chord finds at its ends, and their covariance."""
        outside = []
        for end, opposite in (self.chords[index], self.chords[index][::-1]):
            parts = self.sources[end] + sum(self.actions[other, end] for other in self.around[end])
            parts[:, [opposite, len(self.own) + index]] = 0
            outside.append(parts)
        return _moments(outside[0]), _moments(outside[1]), float(outside[0][1] @ outside[1][1])

    def helped(self, area: int, flows: Sequence[Moments]) -> HelpedArea:
        count, help, echoes = len(self.own), Moments(0), []
        for part, (chord, flow) in enumerate(zip(self.chords, flows, strict=True), count):
            if area in chord:
                help += (flow if area == chord[0] else -flow).censored(-np.inf, 0)
                echoes += [part, sum(chord) - area]
        of_chords = np.zeros((2, len(self.chords)))
        for other in self.around[area]:
            parts = self.actions[other, area].copy()
            parts[:, echoes] = 0
            help += _surplus(parts[:, :count])
            of_chords += parts[:, count:]
        return HelpedArea(self.network.moments[area], help + _surplus(of_chords))

    def _carried(self, parts: Floats, start: int, end: int) -> Floats:
        """Each part shrinks as their sum does when the tie limits it."""
        before, (forward, back, chances) = _moments(parts), self.network.tie_states(start, end)
        # The ratio of the means has a pole at 0 if the limits are uneven. So it is taken from what
        # a mean of 0 would give, and that offset is shared by variance. Even limits have none.
        step = before.mean if abs(before.mean) > 1e-6 * before.sd else 1e-6 * before.sd
        means, variances = (
            each.reshape(3, -1)
            for each in censored_moments(
                np.repeat([before.mean, 0, step], len(chances)),
                before.sd,
                np.tile(-forward, 3),
                np.tile(back, 3),
            )
        )
        after = Moments.mixed(chances, means[0], variances[0])
        open_both_ways = float(chances @ (forward * back > 0))
        slope = (means[2] - means[1]) @ chances / step if step else open_both_ways
        if not before.variance:
            # Only the tie's outages can vary then, and that is put down to the sending area.
            return np.array([slope * parts[0], after.sd * (np.arange(parts.shape[1]) == start)])
        offset = (after.mean - slope * before.mean) * parts[1] ** 2 / before.variance
        return np.array([slope * parts[0] + offset, parts[1] * after.sd / before.sd])
