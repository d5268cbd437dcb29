"""Replacing an item at a set age, or at failure if that comes first."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import expit

from xlrel.errors import NoAnswerError
from xlrel.life.law import Law
from xlrel.life.laws import check_positive
from xlrel.life.monotone import LARGEST, tail_moment
from xlrel.probability.gauss import gauss_rule
from xlrel.probability.search import last_true


@dataclass(frozen=True, eq=False)
class Replacement:
    """`failure_cost` is the whole cost of a failure, the new item included.

    >>> from xlrel.life.laws import Weibull
    >>> round(Replacement(Weibull(2.5, 1000), 1, 5).best_age)
    493
    """

    law: Law
    planned_cost: float
    failure_cost: float

    def __post_init__(self) -> None:
        check_positive("Replacement", planned=self.planned_cost, failure=self.failure_cost)

    def _service(self, age: float) -> float:
        """The mean time between replacements."""
        return tail_moment(self.law.log_reliability, 1, min(age, LARGEST))

    def cost_rate(self, age: float = math.inf) -> float:
        """The long-run cost per unit of time. At an infinite age, items run to failure."""
        if not age > 0 or not (service := self._service(age)):
            raise NoAnswerError("The item gives no service, so there is no cost rate.")
        cost = self.planned_cost * self.law.reliability(age)
        return float(cost + self.failure_cost * self.law.unreliability(age)) / service

    @cached_property
    def best_age(self) -> float:
        """Infinite if no planned replacement pays."""
        law, extra = self.law, self.failure_cost - self.planned_cost
        if extra <= 0:
            return math.inf
        threshold = self.planned_cost / extra

        def too_early(age: float) -> bool:
            return bool(law.hazard(age) * self._service(age) - law.unreliability(age) < threshold)

        # A mixture's cost can have several dips, so scan the whole life before refining.
        ages = np.unique(law.life(np.append(expit(np.linspace(-25, 36, 245)), 1)))
        ages = ages[(ages > 0) & np.isfinite(ages)]
        if not len(ages):
            return math.inf
        nodes, weights = gauss_rule(12)
        widths = np.diff(ages, prepend=0)
        with np.errstate(all="ignore"):
            means = law.reliability(ages[:, None] - np.outer(widths, nodes)) @ weights
            best = int(np.argmin((threshold + law.unreliability(ages)) / np.cumsum(widths * means)))
            low, high = ages[best - 1] if best else 0, ages[min(best + 1, len(ages) - 1)]
            age = last_true(too_early, float(low), float(high), 1e-12 * high) or float(ages[0])
        return age if self.cost_rate(age) < self.cost_rate() * (1 - 1e-10) else math.inf
