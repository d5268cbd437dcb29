"""An order of a network's areas that comes from its data, and not from their names or rows."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from xlrel.adequacy.textbook.imbalance_network import ImbalanceNetwork
from xlrel.probability.arrays import Floats


def kinds_of(network: ImbalanceNetwork, weights: Floats) -> list[int]:
    """A number for each area, the shortest of power first. Areas that are alike, with like ties to
    like neighbours, share one."""
    own = [
        _rounded([-law.mean, -law.variance, weight])
        for law, weight in zip(network.moments, weights, strict=True)
    ]
    return _refined(network, own)


def ranks_of(network: ImbalanceNetwork, kinds: Sequence[int]) -> list[int]:
    """The kinds, split until no two tied areas share one. Which of two like areas is set apart
    first only mirrors the outcome."""
    ranks, tied = list(kinds), [area for area, near in enumerate(network.neighbours) if near]
    while True:
        counts = Counter(ranks[area] for area in tied)
        if not (alike := [area for area in tied if counts[ranks[area]] > 1]):
            return ranks
        first = min(alike, key=lambda area: (ranks[area], network.names[area]))
        ranks = _refined(network, [(rank, area != first) for area, rank in enumerate(ranks)])


def _refined(network: ImbalanceNetwork, labels: Sequence[Any]) -> list[int]:
    """Areas of one label are told apart by their ties and their neighbours' labels, in turns."""
    ties = [
        [
            (other, sorted(map(_rounded, np.transpose(network.tie_states(area, other)))))
            for other in near
        ]
        for area, near in enumerate(network.neighbours)
    ]
    kinds = _numbered(labels)
    while True:
        around = [sorted((kinds[other], states) for other, states in each) for each in ties]
        if (finer := _numbered(list(zip(kinds, around, strict=True)))) == kinds:
            return kinds
        kinds = finer


def _numbered(labels: Sequence[Any]) -> list[int]:
    order = sorted(range(len(labels)), key=labels.__getitem__)
    numbers = [0] * len(labels)
    for before, area in pairwise(order):
        numbers[area] = numbers[before] + (labels[area] != labels[before])
    return numbers


def _rounded(numbers: Sequence[float]) -> list[float]:
    """The order of rows changes the last digits of a sum."""
    return [float(f"{number:.11e}") for number in numbers]
