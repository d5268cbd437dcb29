"""An outage table with an entry for each point of a lattice, in which arithmetic finds a load."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from xlrel.probability.arrays import Floats, Ints, floats
from xlrel.probability.lattice import ROUNDING, Lattice
from xlrel.probability.series import ProbabilitySeries


@dataclass(frozen=True, eq=False)
class EvenOutages:
    """The `probabilities` of consecutive points of the `lattice`, from the point `first` on."""

    lattice: Lattice
    first: int
    probabilities: Floats

    @property
    def series(self) -> ProbabilitySeries:
        points = self.probabilities.nonzero()[0]
        values = self.lattice.values(self.first + points)
        return ProbabilitySeries(values, self.probabilities[points])


class EvenCapacity:
    """What is `installed` less those outages. It answers as its series would, only sooner."""

    def __init__(self, outages: EvenOutages, installed: float) -> None:
        lattice, points = outages.lattice, len(outages.probabilities)
        last = outages.first + points - 1
        self._step = lattice.step
        self._lowest = installed - last * lattice.numerator / lattice.denominator
        self._slack = ROUNDING * (installed - outages.first * self._step)
        # The probability of the lowest points, for each number of them.
        self._below = below = np.zeros(points + 1)
        np.add.accumulate(outages.probabilities[::-1], out=below[1:])
        if below[-1] > 1:
            below[below.searchsorted(1) :] = 1

    def below(self, loads: ArrayLike) -> Floats:
        return self._below.take(self._cut(floats(loads)))

    def shortfall(self, loads: ArrayLike) -> Floats:
        """The mean of max(load - capacity, 0)."""
        levels = floats(loads)
        cut = self._cut(levels)
        beyond = levels - (self._lowest + (cut - 1) * self._step)
        return floats(self._areas.take(cut) + self._below.take(cut) * beyond)

    @cached_property
    def _areas(self) -> Floats:
        """The shortfall at the highest of so many points: a sum in which nothing can cancel."""
        areas = np.zeros(len(self._below))
        np.add.accumulate(self._below[:-1], out=areas[1:])
        areas *= self._step
        return areas

    def _cut(self, levels: Floats) -> Ints:
        """How many points lie below each level. Rounding never decides a tie."""
        places = np.ceil((levels - (self._lowest + self._slack)) / self._step)
        return np.asarray(np.maximum(np.minimum(places, len(self._below) - 1), 0), np.intp)
