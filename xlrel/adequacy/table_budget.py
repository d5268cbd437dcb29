"""What the outage tables of a fleet that changes would cost, before any is built."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlrel.adequacy.fleet import Fleet
from xlrel.adequacy.outage_table import MOST_WORK, automatic_step, fits_budget
from xlrel.errors import LimitError
from xlrel.language import phrase

MOST_PERIOD_STATES = 50_000_000

#: What a table costs however short it is, and each row of its fleet, in states.
OVERHEAD, ROW_COST = 2000, 30
#: What adding a unit to a table costs however short it is, in points.
PASS_COST = 30_000
# The logarithm of the least probability that a table keeps.
_LEAST = -691


@dataclass(frozen=True, eq=False)
class TableSize:
    """For fleets in which no row has more units, capacity or outage rate than in `largest`."""

    largest: Fleet

    def points(self, step: float) -> float:
        """The length of a table on a lattice of this step, or with a step of 0 on none."""
        if step and fits_budget(self.largest, step):
            return self._reach / step
        return min(self._combinations, self._reach / automatic_step(self.largest))

    def states(self, step: float) -> float:
        """How many of those points occur."""
        return min(self.points(step), self._combinations)

    @cached_property
    def _combinations(self) -> float:
        fleet = self.largest
        ways = (fleet.count + 1.0) * np.where(fleet.derating > 0, fleet.count / 2 + 1, 1)
        fallible = fleet.outage_rate + fleet.derated_probability > 0
        return float(2 ** min(np.log2(ways[fallible]).sum(), 60))

    @cached_property
    def _reach(self) -> float:
        """The largest outage that a table keeps, by Chernoff's bound."""
        fleet = self.largest
        chances = np.minimum(fleet.outage_rate + fleet.derated_probability, 1)
        whole = float(fleet.capacity @ (fleet.count * (chances > 0)))
        if not whole or fleet.count.sum() < 100:
            return whole
        tilts = np.geomspace(0.05, 50, 25) / fleet.capacity.max()
        cumulants = np.log1p(chances * np.expm1(np.outer(tilts, fleet.capacity))) @ fleet.count
        return min(whole, float(((cumulants - _LEAST) / tilts).min()))


def check_tables(tables: int, states: float = 0, work: float = 0) -> None:
    """So many `tables` hold `states` in all, and their units pass over `work` points."""
    if states + tables * OVERHEAD > MOST_PERIOD_STATES or work > MOST_WORK:
        raise LimitError(
            phrase(
                "The units change so often that the exact sum needs {count:,} outage tables, too "
                "many for a fleet of this size. Plan by whole weeks, rate fewer units hour by "
                "hour, or use REL_SIMULATE.",
                count=tables,
            )
        )
