"""The risk that a fleet falls short of given loads."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from xlrel.adequacy.even_table import EvenCapacity, EvenOutages
from xlrel.adequacy.fleet import Fleet
from xlrel.adequacy.lattice_table import Outages, series_in
from xlrel.adequacy.outage_table import (
    OutageTable,
    exact_table,
    gridded_outages,
    outage_table,
    rounded_outages,
)
from xlrel.probability import normal
from xlrel.probability.arrays import Floats, floats
from xlrel.probability.reshaping import clip, condensed
from xlrel.probability.series import ProbabilitySeries
from xlrel.probability.smooth import evaluate_smooth

# A state this many standard deviations below a load is short of it for certain.
_CERTAIN = 9.0
#: States on a grid are condensed into bins of this many standard deviations of the load.
BIN = 0.01


class AvailableCapacity:
    """A fleet's available capacity. A deficit is load strictly above it.

    Each method takes many loads at once, and `sd`, the size of a normal error in them.
    """

    def __init__(self, fleet: Fleet, resolution: float = 0) -> None:
        self.fleet = fleet
        self.resolution = resolution
        self._condensed: tuple[float, ProbabilitySeries] | None = None

    @cached_property
    def outages(self) -> OutageTable:
        if self.is_coarse:
            return gridded_outages(self.fleet)
        if self._exact is None:
            return outage_table(self.fleet, self.resolution)
        return OutageTable(series_in(self._exact), 0)

    @property
    def is_coarse(self) -> bool:
        """Whether the table is on a grid that no one asked for."""
        return not self.resolution and self._exact is None

    @cached_property
    def _exact(self) -> Outages | None:
        return None if self.resolution else exact_table(self.fleet)

    @property
    def grid(self) -> float:
        """The step that outages were rounded to, or 0."""
        return self.outages.resolution if self._exact is None else 0.0

    @cached_property
    def available(self) -> ProbabilitySeries:
        return self._available(self.outages)

    @cached_property
    def _lookup(self) -> EvenCapacity | ProbabilitySeries:
        if isinstance(self._exact, EvenOutages):
            return EvenCapacity(self._exact, self.fleet.installed)
        return self.available

    @cached_property
    def available_with_frequencies(self) -> ProbabilitySeries:
        return self._available(outage_table(self.fleet, self.resolution, frequencies=True))

    @cached_property
    def rounded_down_and_up(self) -> list["AvailableCapacity"]:
        """With every outage rounded to the grid one way, and the other."""
        fleet, grid = self.fleet, self.grid
        tables = (-rounded_outages(fleet, grid, up) + fleet.installed for up in (False, True))
        return [TabledCapacity(fleet, table, grid) for table in tables]

    def _available(self, outages: OutageTable) -> ProbabilitySeries:
        lost = -outages.series
        values = self.fleet.installed + lost.values
        series = ProbabilitySeries(values, lost.probabilities, lost.frequencies)
        # A grid can round the outages up to more than is installed.
        return clip(series, 0, np.inf) if values[0] < 0 else series

    def lolp(self, loads: ArrayLike, sd: float = 0) -> Floats:
        """The probability of a deficit."""
        return self._lolp(loads, sd)

    def epns(self, loads: ArrayLike, sd: float = 0) -> Floats:
        """The expected power not supplied."""
        return self._epns(loads, sd)

    def failure_entries(self, loads: ArrayLike, sd: float = 0) -> Floats:
        """How often the failure of a unit starts a deficit."""
        return self._failure_entries(loads, sd)

    # The three above are passed around unbound, so subclasses replace these.

    def _lolp(self, loads: ArrayLike, sd: float) -> Floats:
        if not sd:
            return self._lookup.below(loads)
        series = self._to_blur(sd)
        blurred = _blur(series, series.probabilities, loads, sd, lambda n, _: series.below_cuts[n])
        return np.minimum(blurred, 1)

    def _epns(self, loads: ArrayLike, sd: float) -> Floats:
        if not sd:
            return self._lookup.shortfall(loads)
        series = self._to_blur(sd)

        def certain(rows: int, at: Floats) -> Floats:
            edge = series.values[max(rows - 1, 0)]
            return floats(series.shortfall(edge) + series.below_cuts[rows] * (at - edge))

        return _blur(series, sd * series.probabilities, loads, sd, certain, normal.loss)

    def _to_blur(self, sd: float) -> ProbabilitySeries:
        if not self.grid or self.grid > sd * BIN / 8:
            return self.available
        known = self._condensed
        if known is None or known[0] != sd:
            known = self._condensed = sd, condensed(self.available, sd * BIN)
        return known[1]

    def _failure_entries(self, loads: ArrayLike, sd: float) -> Floats:
        series = self.available_with_frequencies
        crossings = series.crossings()
        if not sd:
            return crossings[series.cut(loads, inclusive=False)]
        return _blur(series, np.diff(crossings), loads, sd, lambda n, _: crossings[n])


class TabledCapacity(AvailableCapacity):
    """A fleet with a table of available capacity that was made elsewhere."""

    def __init__(self, fleet: Fleet, available: ProbabilitySeries, step: float) -> None:
        super().__init__(fleet, step)
        self.available, self._exact = available, None

    @property
    def grid(self) -> float:
        return self.resolution


def _blur(
    series: ProbabilitySeries,
    weights: Floats,
    loads: ArrayLike,
    sd: float,
    certain: Callable[[int, Floats], ArrayLike],
    kernel: Callable[[Floats], Floats] = normal.tail,
) -> Floats:
    """For each load, the sum over states of weight * kernel((state - load) / sd).

    `certain(n, loads)` gives that sum over the first n states, when all lie far below the loads.
    """

    def at_load(load: float) -> float:
        reach = (load - _CERTAIN * sd, load + normal.REACH * sd)
        start, stop = np.searchsorted(series.values, reach)
        near = weights[start:stop] @ kernel((series.values[start:stop] - load) / sd)
        return max(float(near + floats(certain(int(start), floats(load)))), 0.0)

    points, places = np.unique(floats(loads), return_inverse=True)
    sums = evaluate_smooth(lambda some: floats([at_load(load) for load in some]), points)
    return sums[places].reshape(np.shape(loads))
