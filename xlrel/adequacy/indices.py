"""Exact loss-of-load indices of one area."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlrel.adequacy import precision
from xlrel.adequacy.available_capacity import AvailableCapacity
from xlrel.adequacy.exact_indices import ExactIndices
from xlrel.adequacy.fleet import Fleet
from xlrel.adequacy.generation import Generation
from xlrel.adequacy.load import (
    DurationCurve,
    HourlyLoad,
    Load,
    SeriesLoad,
    in_time_order,
    sum_of_daily_peaks,
    sums_by_month,
    with_hours,
)
from xlrel.adequacy.power_system import (
    Area,
    PowerSystem,
    check_load_inputs,
    load_sds,
    refuse_other_inputs,
)
from xlrel.errors import InputError, NoAnswerError
from xlrel.language import phrase
from xlrel.probability.arrays import Floats


@dataclass(frozen=True, eq=False)
class Indices(ExactIndices):
    """Indices over the period of the load, each worked out when it is first asked for.

    `load_sd` is the size of one normal forecast error, which is the same in every hour.
    """

    generation: Generation
    load: Load
    load_sd: float = 0

    def __post_init__(self) -> None:
        check_load_inputs(self.load, self.generation.maintenance, self.load_sd)

    @cached_property
    def row_lolp(self) -> Floats:
        """The probability of a deficit in each row of the load."""
        return self._by_row(AvailableCapacity.lolp)

    @cached_property
    def row_epns(self) -> Floats:
        return self._by_row(AvailableCapacity.epns)

    @property
    def _timing(self) -> Load:
        return self.load

    @property
    def _energy_demanded(self) -> float:
        return self.load.energy

    @property
    def _hours_short(self) -> float:
        if isinstance(self.load, DurationCurve):
            return self._over_states(self.load.above)
        return float(self.row_lolp @ self.load.hours)

    @property
    def _energy_short(self) -> float:
        if isinstance(self.load, DurationCurve):
            return self._over_states(self.load.excess)
        return float(self.row_epns @ self.load.hours)

    @property
    def lole_days(self) -> float:
        """Expected days with a deficit at the day's riskiest hour, which is its peak."""
        return sum_of_daily_peaks(in_time_order(self.load, phrase("LOLE in days")), self.row_lolp)

    @cached_property
    def lolf(self) -> float:
        """Expected entries into deficit, by failures in continuous time and by steps of load."""
        load = self.load
        with_hours(load, "LOLF")
        if isinstance(load, HourlyLoad):
            failures = self._by_row(AvailableCapacity.failure_entries) @ load.hours
            return float(failures) + self._step_entries(load)
        if not (isinstance(load, SeriesLoad) and load.series.has_directions):
            raise NoAnswerError(
                phrase("LOLF needs a load in time order, or a series with Frequency up and down.")
            )
        failures = self._by_row(AvailableCapacity.failure_entries) @ load.hours
        rises = load.series.crossings()[1:-1] @ np.diff(self.row_lolp)
        return float(failures + rises * load.period)

    @property
    def duration(self) -> float:
        """The mean length of a deficit."""
        if not self.lolf:
            raise NoAnswerError(phrase("A deficit never starts, so it has no mean duration."))
        return self.lole / self.lolf

    @property
    def resolution(self) -> float:
        """The coarsest grid that outages were shared onto, or 0 if the indices are exact."""
        return max(supply.grid for _, supply in self._periods)

    @cached_property
    def error_bound(self) -> float:
        """The most that LOLP, LOLE, EPNS and EENS can be off, as a share of their values."""
        return precision.error_bound(self._periods, self.load, self.load_sd)

    @property
    def monthly(self) -> tuple[Floats, Floats]:
        """LOLE and EENS in each of the twelve months."""
        load = in_time_order(self.load, phrase("Risk by month"))
        return sums_by_month(load, self.row_lolp), sums_by_month(load, self.row_epns)

    @cached_property
    def _periods(self) -> list[tuple[slice, AvailableCapacity]]:
        return precision.refined(self._in_service, self.load, self.load_sd)

    @property
    def _in_service(self) -> list[tuple[slice, AvailableCapacity]]:
        if isinstance(self.load, HourlyLoad):
            return self.generation.periods(self.load)
        return [(slice(None), self.generation.supply())]

    def _by_row(self, risk: Callable[[AvailableCapacity, Floats, float], Floats]) -> Floats:
        if isinstance(self.load, DurationCurve):
            raise NoAnswerError(phrase("A duration curve has no rows to give the risk of."))
        levels = self.load.levels
        return np.concatenate([risk(s, levels[rows], self.load_sd) for rows, s in self._periods])

    def _over_states(self, risk: Callable[[Floats], Floats]) -> float:
        available = self._periods[0][1].available
        return float(available.probabilities @ risk(available.values)) * self.load.period

    def _step_entries(self, load: HourlyLoad) -> float:
        rows = np.flatnonzero(load.hours > 0)
        before = np.roll(rows, 1)
        entries = np.maximum(self.row_lolp[rows] - self.row_lolp[before], 0)
        period = np.searchsorted([span.stop for span, _ in self._periods], rows, "right")
        for step in np.flatnonzero(period != np.roll(period, 1)):
            old, new = (self._periods[period[i]][1].fleet for i in (step - 1, step))
            levels = load.levels[[before[step], rows[step]]]
            entries[step] = self._changeover(old, new, levels[0], levels[1])
        return float(entries.sum())

    def _changeover(self, old: Fleet, new: Fleet, old_load: float, new_load: float) -> float:
        """The chance that a deficit starts just as some units leave and others come back."""
        common = np.minimum(old.count, new.count)
        staying = self.generation.supply(common)
        leaving = self.generation.supply(old.count - common).available
        joining = self.generation.supply(new.count - common).available
        was = staying.lolp(old_load - leaving.values, self.load_sd)[::-1]
        now = staying.lolp(new_load - joining.values, self.load_sd)
        # The mean of max(now - was, 0), over the independent states of the two groups.
        weights = leaving.probabilities[::-1]
        lower = np.searchsorted(was, now)
        mass, moment = (np.append(0, np.cumsum(each))[lower] for each in (weights, weights * was))
        return max(float(joining.probabilities @ (now * mass - moment)), 0.0)


def one_area_indices(system: PowerSystem, resolution: float = 0) -> Indices:
    """The exact sum for a system of one area. With a `resolution`, outages go onto that grid."""
    solver = phrase("the exact sum for one area")
    refuse_other_inputs(system, solver, "maintenance", "load_sd", "derated_time")
    area, *others = system.areas
    if others:
        raise InputError(
            phrase(
                "Areas: {solver} cannot take {count} of them.",
                solver=solver,
                count=len(system.areas),
            )
        )
    tables = Generation(area.fleet, area.maintenance, resolution)
    return Indices(tables, area.load, float(load_sds(system)[0]))


def loss_of_load(fleet: Fleet, load: Load, load_sd: float = 0) -> Indices:
    """Exact indices without maintenance. A deficit is load strictly above available capacity.

    >>> round(loss_of_load(Fleet.of([100, 100], 0.1), HourlyLoad.of(150)).lolp, 12)
    0.19
    """
    return one_area_indices(PowerSystem((Area("System", fleet, load),), load_sd=load_sd))
