"""Spares that wait until they are needed, for any law. Switching never fails."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from xlrel.errors import InputError, LimitError
from xlrel.language import phrase
from xlrel.life.law import Law, law_kind, log_complement
from xlrel.life.laws import Exponential, Gamma, Weibull
from xlrel.probability.arrays import Floats, floats, vector
from xlrel.probability.counts import MOST_ITEMS
from xlrel.systems.redundancy.chances import Chance
from xlrel.systems.redundancy.composite import Composite, constant_rate
from xlrel.systems.redundancy.convolution import convolutions_for, standby_table
from xlrel.systems.redundancy.tabulated import Tabulated

MOST_COLD_SPARES = 100_000
MOST_WARM_SPARES = 1000
#: Warm or shared spares whose failure rate is not constant. Each takes a convolution.
MOST_CONVOLVED_SPARES = 50


@law_kind
@dataclass(frozen=True)
class Standby(Composite):
    """One working unit and its spares. A spare fails at `idle_rate` while it waits, without
    ageing, and starts as new.

    >>> round(float(Standby(Weibull.from_coefficient(1.5, 1e-4), 1).reliability(500)), 10)
    0.7887448793
    """

    law: Law
    spares: int
    idle_rate: float = 0.0

    def __post_init__(self) -> None:
        _check_spares(self.spares)
        vector("The idle rate", self.idle_rate, 0)
        most = MOST_WARM_SPARES if self.idle_rate else MOST_COLD_SPARES
        if self.idle_rate and constant_rate(self.law) is None:
            most = MOST_CONVOLVED_SPARES
        if self.spares > most:
            raise LimitError(
                phrase("spares: there can be {most:,} of this kind at most. Give fewer.", most=most)
            )

    @cached_property
    def start(self) -> float:
        if not self.spares:
            return self.law.start
        return max(self.law.start, 0) * (1 if self.idle_rate else self.spares + 1)

    @cached_property
    def _closed_form(self) -> Law | None:
        law, units, rate = self.law, self.spares + 1, constant_rate(self.law)
        if not self.spares or rate == 0:
            return law
        if rate and self.idle_rate <= 1e-25 * rate:
            return Gamma(units, rate)
        if rate:
            if math.isinf(rate + self.spares * self.idle_rate):
                raise LimitError(
                    phrase("The rates are too large. Give them in a shorter unit of time.")
                )
            return _WarmExponential(rate, self.spares, self.idle_rate)
        if isinstance(law, Gamma) and not self.idle_rate:
            return Gamma(law.shape * units, law.rate)
        return None

    def _chance(self, t: Floats) -> Chance:
        if self._closed_form:
            return Chance.of_law(self._closed_form, t)
        table, delay = self._table
        return table.chance(t - delay)

    @cached_property
    def _table(self) -> tuple[Tabulated, float]:
        """With the time at which it begins. A pole is easier to convolve when it lies at 0."""
        law, delay = self.law, 0.0
        if isinstance(law, Weibull) and law.location > 0 and not self.idle_rate:
            law, delay = replace(law, location=0.0), self.start
        return standby_table(law, self.spares, self.idle_rate), delay

    @property
    def _convolutions(self) -> int:
        if self._closed_form:
            return 0
        return self.spares if self.idle_rate else convolutions_for(int(self.spares) + 1)

    def _hazard(self, t: Floats) -> Floats:
        if self._closed_form:
            return self._closed_form.hazard(t)
        return self._trusted_hazard(t)

    @cached_property
    def mean(self) -> float:
        if self._closed_form:
            return self._closed_form.mean
        if self.idle_rate or self.law.start < 0:
            return self._moment(0, 1)
        return (self.spares + 1) * self.law.mean


@dataclass(frozen=True)
class _WarmExponential(Composite):
    """The units lost, in service and in waiting, follow a negative binomial law."""

    rate: float
    spares: int
    idle_rate: float

    @cached_property
    def _stages(self) -> Floats:
        return self.rate + self.idle_rate * np.arange(self.spares + 1.0)

    @cached_property
    def mean(self) -> float:
        with np.errstate(over="ignore"):
            return float((1 / self._stages).sum())

    def _chance(self, t: Floats) -> Chance:
        kept, lost = np.exp(-self.idle_rate * t), -np.expm1(-self.idle_rate * t)
        exposure = np.log(lost / self.idle_rate)
        term = total = np.zeros(len(t))
        for count, rate in enumerate(self._stages[:-1], 1):
            term = term + exposure + math.log(rate / count)
            total = np.logaddexp(total, term)
        works, units, ratio = total - self.rate * t, self.spares + 1, self.rate / self.idle_rate
        fails = np.where(
            lost < 0.5, special.betainc(units, ratio, lost), special.betaincc(ratio, units, kept)
        )
        fails = np.where(kept > 1e-200, np.log(fails), log_complement(np.minimum(works, 0)))
        return Chance.settled(works, fails, term - self.rate * t + np.log(self._stages[-1]))


@law_kind
@dataclass(frozen=True)
class SharedSpares(Composite):
    """`working` like units in series, and a pool of spares that can replace any of them.

    >>> round(SharedSpares(Exponential(1e-3), 4, 2).mean, 9)
    750.0
    """

    law: Law
    working: int
    spares: int
    idle_rate: float = 0.0

    def __post_init__(self) -> None:
        _check_spares(self.spares)
        if self.working % 1 or not 1 <= self.working <= MOST_ITEMS:
            raise InputError(
                phrase("working: give a whole number from 1 to {most:,}.", most=MOST_ITEMS)
            )
        if self._single:
            return
        if self.idle_rate:
            raise InputError(
                phrase(
                    "idle_rate: shared spares can be warm only if the failure rate is constant. "
                    "Leave it out for cold spares, or use REL_K_OF_N for hot ones."
                )
            )
        if self.spares > MOST_CONVOLVED_SPARES:
            raise LimitError(
                phrase(
                    "spares: {most} at most can be shared unless the failure rate is constant. "
                    "Give fewer.",
                    most=MOST_CONVOLVED_SPARES,
                )
            )

    @cached_property
    def _single(self) -> Standby | None:
        """The same law as one unit with spares, where there is such a one."""
        if (rate := constant_rate(self.law)) is not None:
            return Standby(Exponential(rate * self.working), self.spares, self.idle_rate)
        return Standby(self.law, self.spares, self.idle_rate) if self.working == 1 else None

    @cached_property
    def _lives(self) -> list[Standby]:
        """The times of the first, the second and each later failure in one place."""
        return [Standby(self.law, used) for used in range(self.spares + 1)]

    @property
    def _convolutions(self) -> int:
        if self._single:
            return self._single._convolutions
        return self.spares if self._lives[-1]._convolutions else 0

    @cached_property
    def mean(self) -> float:
        return self._single.mean if self._single else self._moment(0, 1)

    def _chance(self, t: Floats) -> Chance:
        if self._single:
            return Chance.of_law(self._single, t)
        # Each place renews itself, and the pool lasts while their failures add up to the spares.
        lives = [Chance.of_law(law, t) for law in self._lives]
        works, fails, density = np.exp([[c.works, c.fails, c.density] for c in lives]).swapaxes(
            0, 1
        )
        exactly = np.where(
            works < 0.5, np.diff(works, axis=0, prepend=0), -np.diff(fails, axis=0, prepend=1)
        )
        place = np.vstack([np.maximum(exactly, 0), fails[-1]])
        others = np.zeros(place.shape)
        others[0] = 1
        for bit in f"{self.working - 1:b}":
            others = _add_counts(others, others)
            others = _add_counts(others, place) if bit == "1" else others
        used = others[-2::-1]
        return Chance.settled(
            np.log((used * works).sum(axis=0)),
            np.log((used * fails).sum(axis=0) + others[-1]),
            np.log((used * density).sum(axis=0) * self.working),
        )


def _add_counts(a: Floats, b: Floats) -> Floats:
    """The law of the sum of two counts. The last row stands for its own count or more."""
    total, size = np.zeros(a.shape), len(a)
    at_least = np.cumsum(b[::-1], axis=0)
    for count in range(size):
        total[count:-1] += a[count] * b[: size - 1 - count]
        total[-1] += a[count] * at_least[count]
    return floats(total)


def _check_spares(spares: int) -> None:
    if not spares >= 0 or spares % 1:
        raise InputError(phrase("spares: {spares} is not a whole number from 0.", spares=spares))
