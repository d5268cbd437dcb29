"""Laws made of other laws: series, parallel and k out of n. Their text is a saved format."""

import math
from abc import abstractmethod
from collections import Counter
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from xlrel.errors import InputError, LimitError
from xlrel.language import phrase
from xlrel.life.law import Law, law_kind
from xlrel.life.laws import Exponential, Gamma, Weibull
from xlrel.probability.arrays import Floats, floats, vector
from xlrel.probability.counts import MOST_ITEMS
from xlrel.systems.redundancy.chances import (
    Chance,
    check_vote,
    equal_voting_chance,
    parallel_chance,
    series_chance,
    voting_chance,
    voting_steps,
)

#: As `MOST_VOTING_STEPS`, but for laws, which are worked out at thousands of times.
MOST_VOTING_LAW_STEPS = 12_000

#: For all the standby groups and sums within one law.
MOST_CONVOLUTIONS = 150

_NEAR_ZERO = (1e-200, 1e-190)
# The logarithm of the least reliability that a table holds to full accuracy.
_TRUSTED = -580


@dataclass(frozen=True)
class Composite(Law):
    """A law that works out its reliability, unreliability and density together."""

    @abstractmethod
    def _chance(self, t: Floats) -> Chance: ...

    @property
    def _convolutions(self) -> int:
        """Those that it takes itself, apart from the laws within it."""
        return 0

    def _check_work(self) -> None:
        seen: set[Law] = set()
        pending: list[object] = [self]
        while pending:
            part = pending.pop()
            if isinstance(part, tuple):
                pending += part
            elif isinstance(part, Law) and part not in seen:
                seen.add(part)
                pending += [getattr(part, field.name) for field in fields(part)]
        needed = sum(law._convolutions for law in seen if isinstance(law, Composite))
        if needed > MOST_CONVOLUTIONS:
            raise LimitError(
                phrase(
                    "The standby groups and sums take {needed:,} convolutions, and the limit is "
                    "{most}. Work out their reliabilities in cells of their own, and combine "
                    "those. In a sum, give like items the very same law.",
                    needed=needed,
                    most=MOST_CONVOLUTIONS,
                )
            )

    def _solved(self, t: Floats) -> Chance:
        # The three are asked for in turn. Without this, the work would treble at each level.
        key, last = t.tobytes(), self.__dict__.get("_last")
        if last is None:
            self._check_work()
        if last is None or last[0] != key:
            last = self.__dict__["_last"] = key, self._with_limit_at_zero(t)
        solved: Chance = last[1]
        return solved

    def _with_limit_at_zero(self, t: Floats) -> Chance:
        """At 0 a density may be infinity times 0. Its trend just after settles the value."""
        if t.all():
            return self._chance(t)
        chance = self._chance(np.append(t, _NEAR_ZERO))
        density, (nearer, near) = chance.density[:-2], chance.density[-2:]
        trend = nearer - near
        limit = math.copysign(math.inf, trend) if abs(trend) > 1e-6 else nearer
        density = np.where((t == 0) & np.isnan(density), limit, density)
        return Chance(chance.works[:-2], chance.fails[:-2], density)

    def _log_reliability(self, t: Floats) -> Floats:
        return self._solved(t).works

    def _log_unreliability(self, t: Floats) -> Floats:
        return self._solved(t).fails

    def _log_density(self, t: Floats) -> Floats:
        return self._solved(t).density

    def _trusted_hazard(self, t: Floats) -> Floats:
        """For a law that comes from a table."""
        return np.where(self._log_reliability(t) > _TRUSTED, super()._hazard(t), np.nan)


@law_kind
@dataclass(frozen=True)
class FixedReliability(Composite):
    """An element that works from the start with this probability, and then never fails."""

    probability: float

    def __post_init__(self) -> None:
        vector(type(self).__name__, self.probability, 0, 1)

    def _chance(self, t: Floats) -> Chance:
        fixed = Chance.of(np.full(len(t), self.probability))
        return Chance(fixed.works, fixed.fails, np.full(len(t), -np.inf))


@law_kind
@dataclass(frozen=True)
class FixedUnreliability(FixedReliability):
    """The same, given by the probability of failure, which may be far below 1e-16."""

    def _chance(self, t: Floats) -> Chance:
        return super()._chance(t).swapped()


@dataclass(frozen=True)
class _Group(Composite):
    items: tuple[Law, ...]

    def __post_init__(self) -> None:
        if not self.items:
            raise InputError(phrase("{name}: give at least one element.", name=type(self).__name__))

    @cached_property
    def _counts(self) -> Counter[Law]:
        return Counter(self.items)


@law_kind
@dataclass(frozen=True)
class Series(_Group):
    """Independent elements that must all work.

    >>> round(Series((Exponential(1e-3), Parallel((Exponential(1e-3),) * 2))).mean, 6)
    666.666667
    """

    @cached_property
    def start(self) -> float:
        return min(item.start for item in self.items)

    def _chance(self, t: Floats) -> Chance:
        return series_chance(
            [equal_voting_chance(n, n, Chance.of_law(law, t)) for law, n in self._counts.items()]
        )

    def _hazard(self, t: Floats) -> Floats:
        return floats(sum(n * law.hazard(t) for law, n in self._counts.items()))


@law_kind
@dataclass(frozen=True)
class Parallel(_Group):
    """Independent elements, all running, of which one must work."""

    @cached_property
    def start(self) -> float:
        return max(item.start for item in self.items)

    def _chance(self, t: Floats) -> Chance:
        return parallel_chance(
            [equal_voting_chance(1, n, Chance.of_law(law, t)) for law, n in self._counts.items()]
        )


@law_kind
@dataclass(frozen=True)
class KOfN(Composite):
    """`k` of the elements must work. With `n`, there are that many like the one given."""

    k: int
    items: tuple[Law, ...]
    n: int = 0

    def __post_init__(self) -> None:
        check_copies(len(self.items), self.n)
        check_vote(self.k, self.n or len(self.items))
        if self.n > MOST_ITEMS and 1 < self.k < self.n:
            raise LimitError(
                phrase(
                    "n: {value:,} elements are over the limit of {most:,}.",
                    value=self.n,
                    most=MOST_ITEMS,
                )
            )
        if not self.n and voting_steps(self.k, len(self.items)) > MOST_VOTING_LAW_STEPS:
            raise LimitError(
                phrase("There are too many unequal laws. Give one law and its number n.")
            )

    @cached_property
    def start(self) -> float:
        return sorted(item.start for item in self.items)[0 if self.n else -self.k]

    def _chance(self, t: Floats) -> Chance:
        chances = [Chance.of_law(law, t) for law in self.items]
        if self.n:
            return equal_voting_chance(self.k, self.n, chances[0])
        return voting_chance(self.k, chances)


def check_copies(items: int, n: int) -> None:
    if not items or (n and items != 1):
        raise InputError(
            phrase("n: it repeats a single item, but there are {items}. Leave n out.", items=items)
        )


def constant_rate(law: Law) -> float | None:
    """The failure rate of a law that is exponential, however it is written."""
    match law:
        case Exponential(rate) | Gamma(1, rate):
            return rate
        case Weibull(1, eta, 0):
            return 1 / eta
        case Series(items):
            copies = 1
        case KOfN(k, items, n) if k == (n or len(items)):
            copies = n or 1
        case _:
            return None
    rates = [constant_rate(item) for item in items]
    return None if None in rates else copies * sum(filter(None, rates), 0.0)
