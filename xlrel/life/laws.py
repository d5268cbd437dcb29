"""The basic life laws, and mixtures of any laws."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from xlrel.errors import InputError
from xlrel.language import phrase
from xlrel.life.law import Law, law_kind
from xlrel.probability.arrays import Floats, floats, shares

LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)


def check_positive(owner: str, **values: float) -> None:
    for name, value in values.items():
        if not 0 < value < math.inf:
            raise InputError(
                phrase(
                    "{owner}: {name} must be a finite number above 0, not {value:g}.",
                    owner=owner,
                    name=name,
                    value=value,
                )
            )


def _check_finite(owner: str, name: str, value: float, least: float = -math.inf) -> None:
    if not (math.isfinite(value) and value >= least):
        floor = phrase(" from {least:g}", least=least) * math.isfinite(least)
        raise InputError(
            phrase(
                "{owner}: {name} must be a finite number{floor}, not {value:g}.",
                owner=owner,
                name=name,
                floor=floor,
                value=value,
            )
        )


def exp(x: float) -> float:
    """Infinity where `math.exp` would overflow."""
    return math.inf if x > 709.78 else math.exp(x)


def normal_hazard(z: Floats) -> Floats:
    return floats(math.sqrt(2 / math.pi) / special.erfcx(z / math.sqrt(2)))


@law_kind
@dataclass(frozen=True)
class Exponential(Law):
    """A constant failure rate: R = exp(-rate t). With a rate of 0 nothing ever fails.

    >>> round(float(Exponential(1.5e-5).reliability(8000)), 10)
    0.8869204367
    """

    rate: float

    def __post_init__(self) -> None:
        _check_finite("Exponential", "rate", self.rate, 0)

    def _log_reliability(self, t: Floats) -> Floats:
        return -self.rate * t

    def _log_density(self, t: Floats) -> Floats:
        return floats(np.log(self.rate) - self.rate * t)

    def _hazard(self, t: Floats) -> Floats:
        return np.full(len(t), self.rate, dtype=float)

    def _life(self, log_surviving: Floats) -> Floats:
        return -log_surviving / self.rate

    @cached_property
    def mean(self) -> float:
        return 1 / self.rate if self.rate else math.inf

    @cached_property
    def variance(self) -> float:
        return self.mean * self.mean


@law_kind
@dataclass(frozen=True)
class Weibull(Law):
    """R = exp(-((t - location) / eta) ** shape).

    >>> round(Weibull.from_coefficient(1.5, 1e-4).mean, 7)
    419.0172471
    """

    shape: float
    eta: float
    location: float = 0.0

    def __post_init__(self) -> None:
        check_positive("Weibull", shape=self.shape, eta=self.eta)
        _check_finite("Weibull", "location", self.location)

    @classmethod
    def from_rate(cls, shape: float, rate: float) -> "Weibull":
        """R = exp(-(rate t) ** shape)."""
        check_positive("Weibull", rate=rate)
        return cls(shape, 1 / rate)

    @classmethod
    def from_coefficient(cls, shape: float, coefficient: float) -> "Weibull":
        """R = exp(-coefficient t ** shape)."""
        check_positive("Weibull", shape=shape, coefficient=coefficient)
        with np.errstate(over="ignore"):
            return cls(shape, float(np.power(float(coefficient), -1 / shape)))

    @property
    def start(self) -> float:
        return self.location

    def _power(self, t: Floats, power: float) -> Floats:
        """((t - location) / eta) ** power, even where the quotient alone leaves the floats."""
        age = t - self.location
        quotient = age / self.eta
        lost = (quotient < 1e-300) & (age > 0) | (quotient > 1e300)
        values = quotient**power
        if lost.any():
            values[lost] = np.exp(power * (np.log(age[lost]) - math.log(self.eta)))
        return values

    def _log_reliability(self, t: Floats) -> Floats:
        return -self._power(t, self.shape)

    def _hazard(self, t: Floats) -> Floats:
        return self._power(t, self.shape - 1) / self.eta * self.shape

    def _log_density(self, t: Floats) -> Floats:
        log_r = self._log_reliability(t)
        return np.where(log_r < -1e100, log_r, np.log(self._hazard(t)) + log_r)

    def _life(self, log_surviving: Floats) -> Floats:
        return self.location + self.eta * (-log_surviving) ** (1 / self.shape)

    @cached_property
    def mean(self) -> float:
        return self.location + self.eta * float(special.gamma(1 + 1 / self.shape))

    @cached_property
    def variance(self) -> float:
        x = 1 / self.shape
        if x < 0.05:
            # The two log-gammas nearly cancel, so take their difference term by term.
            k = np.arange(2.0, 22)
            gap = float((special.zeta(k) * (2**k - 2) / k) @ (-x) ** k)
        else:
            gap = float(special.gammaln(1 + 2 * x)) - 2 * float(special.gammaln(1 + x))
        mean = self.eta * float(special.gamma(1 + x))
        return mean * mean * math.expm1(gap) if gap < 700 else math.inf


@law_kind
@dataclass(frozen=True)
class Normal(Law):
    """Not truncated: with a mean under 3 SD, a noticeable share has failed before time 0."""

    # Without field(), the inherited property would be taken for a default.
    mean: float = field()
    sd: float

    def __post_init__(self) -> None:
        _check_finite("Normal", "mean", self.mean)
        check_positive("Normal", sd=self.sd)

    @property
    def start(self) -> float:
        return -math.inf

    def _log_reliability(self, t: Floats) -> Floats:
        return floats(special.log_ndtr((self.mean - t) / self.sd))

    def _log_unreliability(self, t: Floats) -> Floats:
        return floats(special.log_ndtr((t - self.mean) / self.sd))

    def _log_density(self, t: Floats) -> Floats:
        return -0.5 * ((t - self.mean) / self.sd) ** 2 - math.log(self.sd) - LOG_ROOT_TWO_PI

    def _hazard(self, t: Floats) -> Floats:
        return normal_hazard((t - self.mean) / self.sd) / self.sd

    def _life(self, log_surviving: Floats) -> Floats:
        return floats(self.mean - self.sd * special.ndtri_exp(log_surviving))

    @cached_property
    def variance(self) -> float:
        return self.sd * self.sd


@law_kind
@dataclass(frozen=True)
class Lognormal(Law):
    """The natural logarithm of the life is normal, with mean `mu` and SD `sigma`."""

    mu: float
    sigma: float

    def __post_init__(self) -> None:
        _check_finite("Lognormal", "mu", self.mu)
        check_positive("Lognormal", sigma=self.sigma)

    @cached_property
    def _of_log(self) -> Normal:
        return Normal(self.mu, self.sigma)

    def _log_reliability(self, t: Floats) -> Floats:
        return self._of_log._log_reliability(np.log(t))

    def _log_unreliability(self, t: Floats) -> Floats:
        return self._of_log._log_unreliability(np.log(t))

    def _log_density(self, t: Floats) -> Floats:
        return np.where(t > 0, self._of_log._log_density(np.log(t)) - np.log(t), -np.inf)

    def _hazard(self, t: Floats) -> Floats:
        return np.where(t > 0, self._of_log._hazard(np.log(t)) / t, 0)

    def _life(self, log_surviving: Floats) -> Floats:
        return np.exp(self._of_log._life(log_surviving))

    @cached_property
    def mean(self) -> float:
        return exp(self.mu + self.sigma * self.sigma / 2)

    @cached_property
    def variance(self) -> float:
        square = self.sigma * self.sigma
        return exp(2 * (self.mu + square)) * -math.expm1(-square)


@law_kind
@dataclass(frozen=True)
class Gamma(Law):
    """With a whole shape it is the Erlang law: the sum of that many exponential stages."""

    shape: float
    rate: float

    def __post_init__(self) -> None:
        check_positive("Gamma", shape=self.shape, rate=self.rate)

    def _log_reliability(self, t: Floats) -> Floats:
        x = self.rate * t
        failed = special.gammainc(self.shape, x)
        logs, late = np.log1p(-failed), failed > 0.5
        logs[late] = np.log(special.gammaincc(self.shape, x[late]))
        if (far := (logs < -600) & np.isfinite(x) & (x > self.shape + 1)).any():
            logs[far] = self._log_unit_density(x[far]) - np.log(self._far_hazard(x[far]))
        return floats(logs)

    def _log_unreliability(self, t: Floats) -> Floats:
        logs, x = super()._log_unreliability(t), self.rate * t
        # Kummer's series goes on where the probability underflows. It has about √shape terms.
        if self.shape < 1e9 and (far := (logs < -600) & (x > 0) & (x < self.shape)).any():
            series = x[far] / self.shape * special.hyp1f1(1, self.shape + 1, x[far])
            logs[far] = self._log_unit_density(x[far]) + np.log(series)
        return logs

    def _log_density(self, t: Floats) -> Floats:
        x = self.rate * t
        return np.where(np.isinf(x), -np.inf, self._log_unit_density(x) + math.log(self.rate))

    def _hazard(self, t: Floats) -> Floats:
        logs, x = self._log_reliability(t), np.minimum(self.rate * t, 1e300)
        hazards = np.exp(self._log_density(t) - logs)
        far = (logs < -600) & (x > self.shape + 1)
        hazards[far] = self.rate * self._far_hazard(x[far])
        return hazards

    def _log_unit_density(self, x: Floats) -> Floats:
        n = self.shape - 1
        if n < 1000:
            return floats(special.xlogy(n, x) - x - special.gammaln(self.shape))
        # Stirling's series lets the large terms cancel on paper.
        excess = (x - n) / n
        logs = np.where(excess > -0.5, np.log1p(excess), np.log(x / n))
        stirling = (1 - 1 / (30 * n * n)) / (12 * n)
        return n * (logs - excess) - 0.5 * math.log(n) - LOG_ROOT_TWO_PI - stirling

    def _far_hazard(self, x: Floats) -> Floats:
        """Legendre's continued fraction, for a rate of 1."""
        rest = np.zeros(len(x))
        for k in range(40, 0, -1):
            rest = k * ((self.shape - k) / (x - self.shape + 2 * k + 1 + rest))
        return (x - self.shape + 1 + rest) / x

    def _life(self, log_surviving: Floats) -> Floats:
        early = special.gammaincinv(self.shape, -np.expm1(log_surviving))
        late = special.gammainccinv(self.shape, np.exp(log_surviving))
        return floats(np.where(log_surviving > -1, early, late) / self.rate)

    @cached_property
    def mean(self) -> float:
        return self.shape / self.rate

    @cached_property
    def variance(self) -> float:
        return self.mean / self.rate


@law_kind
@dataclass(frozen=True)
class Mixture(Law):
    """A population in which each law holds for its share of the items."""

    laws: tuple[Law, ...]
    weights: tuple[float, ...]

    def __post_init__(self) -> None:
        if len(self.laws) != len(self.weights):
            raise InputError(phrase("Mixture: give one weight for each law."))
        shares("Mixture: the weights", self.weights)

    @cached_property
    def _parts(self) -> list[tuple[float, Law]]:
        total = math.fsum(self.weights)
        return [(w / total, law) for w, law in zip(self.weights, self.laws, strict=True) if w]

    @cached_property
    def start(self) -> float:
        return min(law.start for _, law in self._parts)

    def _log_reliability(self, t: Floats) -> Floats:
        log_surviving, failed = np.full(len(t), -np.inf), np.zeros(len(t))
        for weight, law in self._parts:
            logs = law.log_reliability(t)
            log_surviving = np.logaddexp(log_surviving, math.log(weight) + logs)
            failed -= weight * np.expm1(logs)
        return np.where(failed < 0.5, np.log1p(-failed), log_surviving)

    def _log_density(self, t: Floats) -> Floats:
        total = np.full(len(t), -np.inf)
        for weight, law in self._parts:
            total = np.logaddexp(total, math.log(weight) + law.log_density(t))
        return total

    def failing_between(self, low: ArrayLike, high: ArrayLike) -> Floats:
        """Part by part, as between two parts the whole would need its hazard integrated."""
        return floats(sum(weight * law.failing_between(low, high) for weight, law in self._parts))

    def _hazard(self, t: Floats) -> Floats:
        """The parts' hazards, weighted by their survivors: exact however few those are."""
        logs = floats([math.log(weight) + law.log_reliability(t) for weight, law in self._parts])
        alive = np.exp(logs - logs.max(axis=0))
        hazards = np.where(alive > 0, floats([law.hazard(t) for _, law in self._parts]), 0)
        return floats((alive * hazards).sum(axis=0) / alive.sum(axis=0))

    @cached_property
    def mean(self) -> float:
        return sum(weight * law.mean for weight, law in self._parts)

    @cached_property
    def variance(self) -> float:
        """The spread within the parts plus the spread between them."""
        if math.isinf(self.mean):
            return math.inf
        gaps = ((weight, law, law.mean - self.mean) for weight, law in self._parts)
        return sum(weight * (law.variance + gap * gap) for weight, law, gap in gaps)
