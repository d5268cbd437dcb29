"""What every life law can do, given only its formulas."""

import dataclasses
import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from xlrel.errors import InputError, LimitError
from xlrel.language import phrase
from xlrel.life.monotone import LARGEST, first_true, integrals, tail_moment
from xlrel.probability.arrays import Floats, extremes, floats

MOST_NESTING = 40
TOO_DEEP = phrase(
    "Laws can be nested {most} deep at most. Combine more items in each step.", most=MOST_NESTING
)


@dataclass(frozen=True)
class Law(ABC):
    """The law of a time to failure. Each method takes a number or an array, and keeps its shape.

    A subclass is a frozen dataclass whose fields are its parameters. It supplies `_log_reliability`
    and `_log_density`. They get a flat array of times, from `start` to the largest float, with
    NumPy's warnings off. The other private methods, `mean` and `variance` are worked out from
    those two, and are there to be overridden where there is a closed form.
    """

    @abstractmethod
    def _log_reliability(self, t: Floats) -> Floats:
        """It must keep its digits near 0, since the unreliability comes from it: see `log_of`."""

    @abstractmethod
    def _log_density(self, t: Floats) -> Floats: ...

    def _log_unreliability(self, t: Floats) -> Floats:
        return log_complement(self._log_reliability(t))

    def _hazard(self, t: Floats) -> Floats:
        return np.exp(self._log_density(t) - self._log_reliability(t))

    def _life(self, log_surviving: Floats) -> Floats:
        """For shares strictly between 0 and 1."""

        def first(sign: int, logs: Floats) -> Floats:
            return sign * first_true(
                lambda t: sign * (self.log_reliability(sign * t) - logs[:, None]) <= 0, len(logs)
            )

        early = (self.start < 0) & (log_surviving > self.log_reliability(0))
        lives = np.empty(len(early))
        lives[early] = first(-1, log_surviving[early])
        lives[~early] = first(1, log_surviving[~early])
        return lives

    @property
    def start(self) -> float:
        """Nothing fails before this time."""
        return 0.0

    def log_reliability(self, t: ArrayLike) -> Floats:
        return np.minimum(self._at(t, self._log_reliability, 0), 0)

    def log_unreliability(self, t: ArrayLike) -> Floats:
        return np.minimum(self._at(t, self._log_unreliability, -np.inf), 0)

    def log_density(self, t: ArrayLike) -> Floats:
        return self._at(t, self._log_density, -np.inf)

    def reliability(self, t: ArrayLike) -> Floats:
        """The probability of surviving beyond `t`."""
        return np.exp(self.log_reliability(t))

    def unreliability(self, t: ArrayLike) -> Floats:
        """The probability of failing by `t`."""
        return 0.0 - np.expm1(self.log_reliability(t))

    def density(self, t: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            return np.exp(self.log_density(t))

    def hazard(self, t: ArrayLike) -> Floats:
        """The failure rate at `t` of the items that have survived so long."""
        return self._at(t, self._hazard, 0)

    def failing_between(self, low: ArrayLike, high: ArrayLike) -> Floats:
        """The probability that a new item fails after `low` and by `high`."""
        if (floats(low) > floats(high)).any():
            raise InputError(
                phrase("The interval ends before it starts. Give the earlier time first.")
            )
        with np.errstate(all="ignore"):
            low, high = np.broadcast_arrays(floats(low), floats(high))
            before = self.log_reliability(low)
            drop = self._log_drop(low, high - low, before, self.log_reliability(high))
            return np.where(drop < 0, -np.exp(before) * np.expm1(drop), 0)

    def log_reliability_after(self, age: ArrayLike, t: ArrayLike) -> Floats:
        """Of surviving a further `t`, having reached `age`. NaN if that age cannot be reached."""
        with np.errstate(all="ignore"):
            age, t = np.broadcast_arrays(floats(age), floats(t))
            return self._log_drop(age, t, self.log_reliability(age), self.log_reliability(age + t))

    def _log_drop(self, age: Floats, t: Floats, before: Floats, after: Floats) -> Floats:
        """Where `after` less `before` has lost its digits, the hazard is integrated instead."""
        drop = floats(np.minimum(after - before, 0))
        if not (lost := (-drop < -1e-5 * before) & (t > 0)).any():
            return drop
        ages, spans = age[lost], np.minimum(t[lost], LARGEST)
        scales = np.where(ages == 0, np.minimum(spans, 1), abs(ages))

        def hazards(u: Floats, rows: np.ndarray) -> Floats:
            """Over ln(1 + elapsed / scale), which serves the shortest stretch and the longest."""
            elapsed = np.minimum(scales[rows, None] * np.expm1(u), spans[rows, None])
            return floats(self.hazard(ages[rows, None] + elapsed) * (scales[rows, None] + elapsed))

        widths = np.log1p(np.minimum(spans / scales, LARGEST))
        summed = -integrals(hazards, np.zeros(len(ages)), widths, np.arange(len(ages)))
        # Over a long stretch the sum can miss a narrow peak, which the difference does not.
        agrees = abs(summed - drop[lost]) <= -1e-12 * before[lost]
        drop[lost] = np.where(agrees | ((widths < 1e-4) & np.isfinite(summed)), summed, drop[lost])
        return drop

    def exceeding(self, other: "Law") -> float:
        """The probability that a value of this law is above an independent one of the other.

        It is this law's tail at the other's quantiles, which never rises, summed over all shares.
        """

        def log_tail(shares: Floats) -> Floats:
            values = other._life(np.log1p(-np.clip(shares, 1e-320, 1 - 1e-16)))
            return np.where(values < np.inf, self.log_reliability(values), -np.inf)

        return min(tail_moment(log_tail, 1, 1), 1.0)

    def life(self, surviving: ArrayLike) -> Floats:
        """The time that this share survives, so 0.9 gives the B10 life."""
        shares = floats(surviving)
        least, most = extremes(shares) if shares.size else (1, 0)
        if not (least >= 0 and most <= 1):
            raise InputError(phrase("The share that survives must be from 0 to 1."))
        with np.errstate(all="ignore"):
            if least > 0 and most < 1:
                return floats(self._life(np.log(shares.ravel()))).reshape(shares.shape)
            lives = np.where(shares == 1, self.start, np.inf)
            inside = (shares > 0) & (shares < 1)
            lives[inside] = self._life(np.log(shares[inside]))
        return lives

    @cached_property
    def mean(self) -> float:
        """Infinite if some items never fail."""
        return self._moment(0, 1)

    @cached_property
    def variance(self) -> float:
        mean = self.mean
        if not math.isfinite(mean * mean):
            return math.inf
        spread = self._moment(0, 2) - mean * mean
        # For a narrow law that difference has lost digits.
        return spread if spread > 0.05 * mean * mean else self._moment(mean, 2)

    @cached_property
    def text(self) -> str:
        """The law as a cell holds it. `law_text.parse_law` reads it back exactly."""
        return _written(self, 0)

    def __str__(self) -> str:
        return self.text

    def _moment(self, centre: float, power: int) -> float:
        """The mean of (life - centre) ** power."""
        above = tail_moment(lambda x: self.log_reliability(centre + x), power)
        if self.start >= centre:
            return above
        below = tail_moment(lambda x: self.log_unreliability(centre - x), power)
        return above + (-below if power % 2 else below)

    def _at(self, t: ArrayLike, formula: Callable[[Floats], Floats], before: float) -> Floats:
        times = floats(t)
        flat = np.minimum(times.ravel(), LARGEST)
        if math.isnan(first := flat.min(initial=math.inf)):
            raise InputError(phrase("A time must be a number."))
        with np.errstate(all="ignore"):
            if self.start < first < math.inf:
                return floats(formula(flat)).reshape(times.shape)
            flat = np.maximum(flat, -LARGEST)
            values, begun = np.full(len(flat), before, dtype=float), flat >= self.start
            if begun.any():
                values[begun] = formula(flat[begun])
        return values.reshape(times.shape)


Kind = TypeVar("Kind", bound=type[Law])

#: The classes that law text can name, by `text_key`.
LAW_KINDS: dict[str, type[Law]] = {}


def law_kind(kind: Kind) -> Kind:
    """Let law text name this class. Put it above `@dataclass(frozen=True)`.

    The class's name and its fields' names and order become part of the saved format. A field is
    a `float`, an `int`, a `Law`, or a tuple of any length of one of these.
    """
    if LAW_KINDS.setdefault(text_key(kind.__name__), kind) is not kind:
        raise ValueError(f"The law {kind.__name__} is declared twice.")
    return kind


def text_key(name: str) -> str:
    return name.casefold().replace("_", "")


def log_of(probability: Floats, complement: Floats) -> Floats:
    """The logarithm of a probability, from whichever of the two is the smaller and so exact."""
    with np.errstate(all="ignore"):
        return np.where(complement < 0.5, np.log1p(-complement), np.log(probability))


def log_complement(logarithm: Floats) -> Floats:
    """ln(1 - p) from ln p."""
    return log_of(-np.expm1(logarithm), np.exp(logarithm))


def _written(value: object, depth: int) -> str:
    if isinstance(value, tuple):
        return "[" + "; ".join(_written(each, depth) for each in value) + "]"
    if not isinstance(value, Law):
        return repr(float(value) + 0.0).removesuffix(".0")  # type: ignore[arg-type]
    if depth >= MOST_NESTING:
        raise LimitError(TOO_DEEP)
    parameters = [
        f"{field.name}={_written(getattr(value, field.name), depth + 1)}"
        for field in dataclasses.fields(value)
        if field.init and getattr(value, field.name) != field.default
    ]
    return f"{type(value).__name__}({'; '.join(parameters)})"
