"""Supplies that are more precise than the outage table, for the loads that they were made for."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from xlrel.adequacy.available_capacity import AvailableCapacity, TabledCapacity
from xlrel.adequacy.fine_table import FineTable
from xlrel.adequacy.fleet import Fleet
from xlrel.adequacy.halves import Halves, halves_of
from xlrel.probability.arrays import Floats, floats
from xlrel.probability.series import ProbabilitySeries

_NUDGE = 2e-5


class FinerGridCapacity(AvailableCapacity):
    """On a finer grid than `coarse`, for a load with an error."""

    def __init__(self, coarse: AvailableCapacity, step: float) -> None:
        super().__init__(coarse.fleet, step)
        self.coarse = coarse

    def _failure_entries(self, loads: ArrayLike, sd: float) -> Floats:
        return self.coarse.failure_entries(loads, sd)


class RefinedCapacity(AvailableCapacity, ABC):
    """`coarse` is the same fleet on its automatic grid."""

    def __init__(self, coarse: AvailableCapacity) -> None:
        super().__init__(coarse.fleet)
        self.coarse = coarse

    @abstractmethod
    def _solved(self, fleet: Fleet) -> Halves | FineTable:
        """The same solution for other outage rates."""

    def _failure_entries(self, loads: ArrayLike, sd: float) -> Floats:
        # Each unit's frequency of each loss times the slope of LOLP in its probability, summed.
        fleet = self.fleet
        rates = floats([fleet.derating_frequency, fleet.failure_frequency])
        if sd or not rates.any() or self.lolp(loads).min() > 1 - 1e-5:
            return self.coarse.failure_entries(loads, sd)
        chances = floats([fleet.derated_probability, fleet.outage_rate])
        room = np.minimum(chances, 1 - chances.sum(axis=0))
        step = _NUDGE * float((room[rates > 0] / rates[rates > 0]).min())
        less, more = (
            self._solved(replace(fleet, derated_probability=derated, outage_rate=out)).lolp(loads)
            for derated, out in (chances - step * rates, chances + step * rates)
        )
        return np.maximum(more - less, 0) / (2 * step)


class SplitCapacity(RefinedCapacity):
    """Exact, for loads with no error. `plan` has the arguments that `halves` was made with."""

    def __init__(
        self, coarse: AvailableCapacity, halves: Halves, plan: tuple[float, int, float]
    ) -> None:
        super().__init__(coarse)
        self.halves, self.plan = halves, plan

    @property
    def grid(self) -> float:
        return 0.0

    def _lolp(self, loads: ArrayLike, sd: float) -> Floats:
        return self.halves.lolp(loads)

    def _epns(self, loads: ArrayLike, sd: float) -> Floats:
        return self.halves.epns(loads)

    def _solved(self, fleet: Fleet) -> Halves:
        lowest_load, loads, share = self.plan
        # Other rates can let a few more states rise above the smallest float.
        halves = halves_of(fleet, lowest_load, loads, 2 * share)
        assert halves is not None
        return halves


class FineTableCapacity(RefinedCapacity):
    """Loads with far less risk than the others take theirs from the coarse table.

    Those from `exact_from` up take it from `exact`.
    """

    def __init__(
        self, coarse: AvailableCapacity, table: FineTable, exact: SplitCapacity | None = None
    ) -> None:
        super().__init__(coarse)
        self.table, self.exact = table, exact
        self.exact_from = exact.plan[0] if exact else np.inf
        self.tabled = TabledCapacity(self.fleet, table.available, table.lattice.step)

    @property
    def grid(self) -> float:
        return self.table.lattice.step if any(self.table.rounding) else 0.0

    @property
    def available(self) -> ProbabilitySeries:
        return self.table.available

    def _lolp(self, loads: ArrayLike, sd: float) -> Floats:
        return self._best(AvailableCapacity.lolp, floats(loads), sd)

    def _epns(self, loads: ArrayLike, sd: float) -> Floats:
        return self._best(AvailableCapacity.epns, floats(loads), sd)

    def _best(
        self, risk: Callable[[AvailableCapacity, Floats, float], Floats], loads: Floats, sd: float
    ) -> Floats:
        levels = loads.ravel()
        found = risk(self.tabled, levels, sd)
        # The risk without the error in the load is much less work, and near enough here.
        rare = self.table.unseen(levels) > 0.01 * self.table.lolp(
            levels + self.table.tilt * sd**2 / 2
        )
        for supply, rows in ((self.coarse, rare), (self.exact, levels >= self.exact_from)):
            if supply and rows.any():
                found[rows] = risk(supply, levels[rows], sd)
        return found.reshape(loads.shape)

    def _solved(self, fleet: Fleet) -> FineTable:
        return replace(self.table, fleet=fleet)
