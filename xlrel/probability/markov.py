"""Markov chains in continuous time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlrel.errors import InputError, LimitError, NoAnswerError
from xlrel.language import phrase
from xlrel.probability import elimination
from xlrel.probability.arrays import Bools, Floats, Ints, floats, ratio, shares, vector
from xlrel.probability.transient import transient

MOST_STATES = 200_000
MOST_RATE = 1e100


@dataclass(frozen=True, eq=False)
class Chain:
    """States are numbered from 0. A set of states is an array of flags, one for each state.

    >>> item = Chain.of(["up", "down"], [0, 1], [1, 0], [1e-12, 1])
    >>> f"{item.stationary[1]:.6g}"
    '1e-12'
    """

    names: tuple[str, ...]
    sources: Ints
    targets: Ints
    rates: Floats

    @classmethod
    def of(
        cls, names: Sequence[str], sources: ArrayLike, targets: ArrayLike, rates: ArrayLike
    ) -> "Chain":
        """Rates of repeated transitions add up. One from a state to itself changes nothing."""
        if len(names) > MOST_STATES:
            raise LimitError(
                phrase(
                    "A chain can have {most:,} states at most. Merge like ones.", most=MOST_STATES
                )
            )
        values = vector("The rates", rates, 0)
        if ((values > 0) & (values < 1 / MOST_RATE) | (values > MOST_RATE)).any() or not names:
            raise InputError(
                phrase(
                    "A chain needs states, and rates of 0 or from {least:g} to {most:g}. Change "
                    "the unit of time.",
                    least=1 / MOST_RATE,
                    most=MOST_RATE,
                )
            )
        first, second = (
            vector("The states", ends, 0, len(names) - 1, len(values)).astype(np.intp)
            for ends in (sources, targets)
        )
        real = (values > 0) & (first != second)
        return cls(tuple(names), first[real], second[real], values[real])

    @classmethod
    def birth_death(cls, up: ArrayLike, down: ArrayLike) -> "Chain":
        """States 0 to n in a line. `up[j]` leads from j to j + 1, and `down[j]` back."""
        births = vector("The up rates", up, 0)
        deaths, lower = vector("The down rates", down, 0, size=len(births)), np.arange(len(births))
        names = [str(state) for state in range(len(births) + 1)]
        ends = np.column_stack([lower, lower + 1])
        return cls.of(names, ends.ravel(), ends[:, ::-1].ravel(), np.ravel([births, deaths], "F"))

    @cached_property
    def matrix(self) -> Any:
        """The rates as a sparse array, with an empty diagonal."""
        from scipy.sparse import csr_array

        return csr_array((self.rates, (self.sources, self.targets)), (len(self.names),) * 2)

    @cached_property
    def exit_rates(self) -> Floats:
        return floats(np.bincount(self.sources, self.rates, len(self.names)))

    @cached_property
    def _closed_classes(self) -> tuple[Ints, Ints]:
        """Each state's class, and the classes that cannot be left."""
        from scipy.sparse.csgraph import connected_components

        classes = connected_components(self.matrix, connection="strong")[1]
        leaving = classes[self.sources] != classes[self.targets]
        return classes, np.setdiff1d(classes, classes[self.sources[leaving]])

    @cached_property
    def stationary(self) -> Floats:
        classes, closed = self._closed_classes
        if len(closed) > 1:
            a, b = (self.names[int(np.argmax(classes == each))][:40] for each in closed[:2])
            raise NoAnswerError(
                phrase(
                    'The long run depends on the start: "{state}" and "{other}" cannot '
                    "reach each other. Check their spelling, add the missing transitions, or give "
                    "a time.",
                    state=a,
                    other=b,
                )
            )
        inside, probabilities = np.flatnonzero(classes == closed[0]), np.zeros(len(self.names))
        probabilities[inside] = elimination.stationary(self.matrix[inside][:, inside])
        return probabilities

    def at(self, time: float, start: ArrayLike | None = None) -> Floats:
        """`start` has each state's probability at time 0; else the first state is certain."""
        if time == math.inf:
            return self.stationary
        vector("The time", time, 0)

        def limit() -> Floats | None:
            return self.stationary if len(self._closed_classes[1]) == 1 else None

        return transient(self.matrix, self._start(start), time, limit)

    def frequency(self, states: Bools, probabilities: Floats | None = None) -> float:
        """Entries into a set per unit of time: in the long run, or with these probabilities."""
        entering = ~states[self.sources] & states[self.targets]
        known = self.stationary if probabilities is None else probabilities
        return float(known[self.sources[entering]] @ self.rates[entering])

    def stopped_at(self, states: Bools) -> "Chain":
        """The chain in which a set is never left."""
        kept = ~states[self.sources]
        return Chain(self.names, self.sources[kept], self.targets[kept], self.rates[kept])

    def mean_time_to(self, states: Bools, start: ArrayLike | None = None) -> float:
        """Until a set is first entered; infinite if it may never be.

        If the chain starts afresh after one unit of time in the set, this is the ratio of the
        long-run probabilities outside and inside, which needs no subtraction.
        """
        from scipy.sparse.csgraph import breadth_first_order

        begin, stopped, hub = self._start(start), self.stopped_at(states), len(self.names)
        firsts = np.flatnonzero((begin > 0) & ~states)
        renewed = Chain(
            (*self.names, ""),
            np.append(stopped.sources, np.full(len(firsts), hub)),
            np.append(np.where(states[stopped.targets], hub, stopped.targets), firsts),
            np.append(stopped.rates, begin[firsts]),
        )
        reached = np.sort(breadth_first_order(renewed.matrix, hub, return_predecessors=False))
        classes = renewed._closed_classes[0]
        if (classes[reached] != classes[hub]).any():
            return math.inf
        times = elimination.stationary(renewed.matrix[reached][:, reached])
        return float(times[:-1].sum()) / float(times[-1]) if times[-1] else math.inf

    def merged(self, groups: Sequence[str]) -> "Chain":
        """With each state's group in its place. This keeps long-run probabilities and
        frequencies, but in general not the course in time."""
        if len(groups) != len(self.names):
            raise InputError(phrase("Give one group for each state."))
        numbers = {name: number for number, name in enumerate(dict.fromkeys(groups))}
        names, group = list(numbers), np.array([numbers[name] for name in groups])
        weights = ratio(self.stationary, np.bincount(group, self.stationary)[group])
        weights[np.bincount(group)[group] == 1] = 1
        for state in np.flatnonzero(np.isnan(weights)).tolist():
            raise NoAnswerError(
                phrase(
                    'The group "{group}" has no long-run probability, so its rates are not '
                    "defined. Leave its states apart.",
                    group=groups[state][:40],
                )
            )
        rates = weights[self.sources] * self.rates
        sources, targets = group[self.sources], group[self.targets]
        real = (sources != targets) & (rates > 0)
        pairs, row = np.unique(sources[real] * len(names) + targets[real], return_inverse=True)
        totals = floats(np.bincount(row, rates[real]))
        return Chain(tuple(names), pairs // len(names), pairs % len(names), totals)

    def _start(self, start: ArrayLike | None) -> Floats:
        if start is None:
            return floats(np.arange(len(self.names)) == 0)
        given = shares("The probabilities at the start", start, len(self.names))
        return given / float(given.sum())
