"""The sum of independent quantities of unlike laws. Its text is a saved format."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlrel.errors import InputError, LimitError
from xlrel.language import phrase
from xlrel.life.law import Law, law_kind
from xlrel.life.laws import Exponential, Gamma, Normal, Weibull
from xlrel.probability.arrays import Floats
from xlrel.systems.redundancy.chances import Chance
from xlrel.systems.redundancy.composite import Composite, constant_rate
from xlrel.systems.redundancy.convolution import convolutions_for, sum_table
from xlrel.systems.redundancy.tabulated import FLOOR, IRREGULAR, Tabulated


@law_kind
@dataclass(frozen=True)
class Sum(Composite):
    """A law that allows values below 0, as the normal one does, keeps them.

    >>> round(float(Sum((Exponential(1), Exponential(2))).unreliability(math.log(2))), 10)
    0.25
    """

    items: tuple[Law, ...]

    def __post_init__(self) -> None:
        if not self.items:
            raise InputError(phrase("{name}: give at least one element.", name=type(self).__name__))

    @cached_property
    def start(self) -> float:
        return sum(item.start for item in self.items)

    @cached_property
    def mean(self) -> float:
        return sum(item.mean for item in self.items)

    @cached_property
    def variance(self) -> float:
        return sum(item.variance for item in self.items)

    @property
    def _convolutions(self) -> int:
        return sum(convolutions_for(count) + 1 for count in Counter(self.items).values()) - 1

    @cached_property
    def _table(self) -> tuple[Tabulated, float]:
        """With the value at which it begins."""
        laws, starts = zip(*map(_from_zero, sorted(self.items, key=str)), strict=True)
        return sum_table(Counter(laws)), math.fsum(starts)

    def _chance(self, t: Floats) -> Chance:
        table, delay = self._table
        return table.chance(np.maximum(t - delay, 1e-300 * (self.start < 0)))

    def _hazard(self, t: Floats) -> Floats:
        return self._trusted_hazard(t)


def sum_of(laws: Iterable[Law]) -> Law:
    """Normal terms make one normal law, and gamma terms of one rate make one gamma law.

    >>> sum_of([Normal(10, 3), Exponential(2), Normal(5, 4), Gamma(1.5, 2)]).text
    'Sum(items=[Gamma(shape=2.5; rate=2); Normal(mean=15; sd=5)])'
    """
    normal: list[Normal] = []
    shapes: defaultdict[float, list[float]] = defaultdict(list)
    terms: list[Law] = []
    for law in sorted(_terms(laws), key=str):
        if isinstance(law, Normal):
            normal.append(law)
        elif isinstance(law, Gamma):
            shapes[law.rate].append(law.shape)
        elif rate := constant_rate(law):
            shapes[rate].append(1)
        else:
            terms.append(law)
    for rate, each in shapes.items():
        terms.append(Exponential(rate) if each == [1] else Gamma(sum(each), rate))
    if normal:
        terms.append(Normal(sum(law.mean for law in normal), math.hypot(*(n.sd for n in normal))))
    return terms[0] if len(terms) == 1 else Sum(tuple(sorted(terms, key=str)))


def _terms(laws: Iterable[Law]) -> Iterator[Law]:
    for law in laws:
        yield from _terms(law.items) if isinstance(law, Sum) else [law]


@dataclass(frozen=True)
class _Above(Law):
    """How far a quantity lies above `origin`."""

    law: Law
    origin: float

    def _log_reliability(self, t: Floats) -> Floats:
        return self.law.log_reliability(t + self.origin)

    def _log_density(self, t: Floats) -> Floats:
        return self.law.log_density(t + self.origin)


def _from_zero(law: Law) -> tuple[Law, float]:
    """A table holds values from 0, and a pole is easiest there. Gives the law so moved."""
    if isinstance(law, Weibull):
        return replace(law, location=0.0), law.location
    if law.log_unreliability(0) < FLOOR or law.start >= 0:
        return law, 0.0
    origins = -np.exp2(np.arange(-1000, 1000, 0.25))
    for origin in origins[law.log_unreliability(origins) < FLOOR][:1].tolist():
        return _Above(law, origin), origin
    raise LimitError(IRREGULAR)
