"""Items that fail and are repaired at constant rates, and the one item that several amount to."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import hyp1f1

from xlrel.errors import InputError, LimitError
from xlrel.language import phrase
from xlrel.probability.arrays import Floats, vector

Arrangement = Literal["series", "independent series", "parallel"]


@dataclass(frozen=True)
class Repairable:
    """It works at time 0. A `time` of infinity is the long run.

    >>> round(Repairable(failure_rate=1, mttr=0.001).availability(), 9)
    0.999000999
    """

    failure_rate: float
    mttr: float

    def __post_init__(self) -> None:
        vector("The failure rate and MTTR", [self.failure_rate, self.mttr], 0)
        if math.isinf(self.odds):
            raise LimitError(phrase("The failure rate times MTTR is too large. Check their units."))

    @property
    def odds(self) -> float:
        """Down time per unit of up time."""
        return self.failure_rate * self.mttr

    def _settling(self, time: float) -> float:
        """The time in units of the item's own relaxation."""
        if not time >= 0:
            raise InputError(phrase("The time must be from 0."))
        return time / self.mttr * (1 + self.odds) if self.mttr else math.inf

    def availability(self, time: float = math.inf) -> float:
        return (1 + self.odds * math.exp(-self._settling(time))) / (1 + self.odds)

    def unavailability(self, time: float = math.inf) -> float:
        return self.odds / (1 + self.odds) * -math.expm1(-self._settling(time))

    def mean_unavailability(self, time: float = math.inf) -> float:
        """Over the span from 0 to `time`."""
        x = self._settling(time)
        reached = 1 + math.expm1(-x) / x if x > 1 else x / 2 * float(hyp1f1(1, 3, -x))
        return self.unavailability() * reached

    def frequency(self, time: float = math.inf) -> float:
        """Failures per unit of calendar time."""
        return self.failure_rate * self.availability(time)


def failed_alone(whole: Repairable, failure_rates: Floats, mttrs: Floats, counts: Floats) -> Floats:
    """For items in series, the probability that one of each row is down while all others work."""
    return counts * failure_rates * mttrs * whole.availability()


def equivalent(
    failure_rates: ArrayLike, mttrs: ArrayLike, arrangement: Arrangement, counts: ArrayLike = 1
) -> Repairable:
    """The item with the same long-run availability and frequency of failure.

    In "series" nothing more fails while the system is down. Otherwise items are independent.
    """
    rates = vector("The failure rates", failure_rates, 0)
    times = vector("The repair times", mttrs, 0, size=len(rates))
    n = vector("The counts", counts, 0, size=len(rates))
    if not n.any():
        raise InputError(phrase("There are no items. Give a row with a count above 0."))
    rates, times, n = rates[n > 0], times[n > 0], n[n > 0]
    with np.errstate(all="ignore"):
        odds = rates * times
        if arrangement != "parallel":
            rate = float(n @ rates)
            total = n @ odds if arrangement == "series" else np.expm1(n @ np.log1p(odds))
            mttr = float(total) / rate if rate else 0
        elif n[instant := times == 0].sum() == 1:
            # The system fails, for no time, when that item does while the others are down.
            rate, mttr = rates[instant][0] * np.exp(-n[~instant] @ np.log1p(1 / odds[~instant])), 0
        else:
            mttr = float(1 / (n @ (1 / times)))
            rate = float(1 / np.expm1(n @ np.log1p(1 / odds))) / mttr if mttr else 0
    if not np.isfinite([rate, mttr]).all():
        raise LimitError(phrase("The rates and repair times are too large. Check their units."))
    return Repairable(float(rate), float(mttr))
