"""Exact loss-of-load indices of one area."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlrel.adequacy import precision
from xlrel.adequacy.available_capacity import AvailableCapacity
from xlrel.adequacy.changeovers import Changeovers
from xlrel.adequacy.exact_indices import ExactIndices
from xlrel.adequacy.fleet import Fleet
from xlrel.adequacy.generation import Generation
from xlrel.adequacy.load import (
    DurationCurve,
    Load,
    SeriesLoad,
    in_time_order,
    sum_of_daily_peaks,
    sums_by_month,
    with_hours,
)
from xlrel.adequacy.load_factors import LoadFactors
from xlrel.adequacy.power_system import (
    ROSTERED,
    Area,
    PowerSystem,
    check_load_inputs,
    load_sds,
    refuse_other_inputs,
)
from xlrel.adequacy.service import Service, service_of
from xlrel.errors import InputError, NoAnswerError
from xlrel.language import phrase
from xlrel.probability.arrays import Floats, floats


@dataclass(frozen=True, eq=False)
class Indices(ExactIndices):
    """Indices over the period of the load, each worked out when it is first asked for.

    `load_sd` is the size of one normal forecast error, which is the same in every hour. With
    `load_factors`, the indices are the means over the scaled loads. No factor scales `extra_load`,
    which is MW in every row.
    """

    generation: Generation
    load: Load
    load_sd: float = 0
    load_factors: LoadFactors | None = None
    extra_load: float = 0

    def __post_init__(self) -> None:
        check_load_inputs(self.load, self.generation.maintenance, self.load_sd)

    @cached_property
    def row_lolp(self) -> Floats:
        """The probability of a deficit in each row of the load."""
        return self._mean(self._lolp)

    @cached_property
    def row_epns(self) -> Floats:
        return self._mean(self._service.by_row(AvailableCapacity.epns, self._levels, self.load_sd))

    @property
    def _timing(self) -> Load:
        return self.load

    @property
    def _energy_demanded(self) -> float:
        return sum(chance * load.energy for chance, load in self._cases)

    @property
    def _hours_short(self) -> float:
        if isinstance(self.load, DurationCurve):
            return self._over_states(DurationCurve.above)
        return float(self.row_lolp @ self.load.hours)

    @property
    def _energy_short(self) -> float:
        if isinstance(self.load, DurationCurve):
            return self._over_states(DurationCurve.excess)
        return float(self.row_epns @ self.load.hours)

    @property
    def lole_days(self) -> float:
        """Expected days with a deficit at the day's riskiest hour, which is its peak."""
        load = in_time_order(self.load, phrase("LOLE in days"))
        return float(self._chances @ [sum_of_daily_peaks(load, each) for each in self._lolp])

    @cached_property
    def lolf(self) -> float:
        """Expected entries into deficit, by failures in continuous time and by steps of load."""
        load, service, sd = self.load, self._service, self.load_sd
        with_hours(load, "LOLF")
        if isinstance(load, DurationCurve) or (
            isinstance(load, SeriesLoad) and not load.series.has_directions
        ):
            raise NoAnswerError(
                phrase("LOLF needs a load in time order, or a series with Frequency up and down.")
            )
        failures = float(self._mean(service.failure_entries(self._levels, sd)) @ load.hours)
        if isinstance(load, SeriesLoad):
            rises = load.series.crossings()[1:-1] @ np.diff(self.row_lolp)
            return float(failures + rises * load.period)
        risks = self._levels, self._lolp, self._chances, load.hours
        return failures + Changeovers(self.generation, service, *risks, sd).entries(failures)

    @property
    def resolution(self) -> float:
        """The coarsest grid that outages were shared onto, or 0 if the indices are exact."""
        return max(supply.grid for _, supply in self._service.periods)

    @cached_property
    def error_bound(self) -> float:
        """The most that LOLP, LOLE, EPNS and EENS can be off, as a share of their values."""
        if not precision.is_rounded(self._service.periods):
            return 0.0
        cases = ((chance, *self._service.faced(load)) for chance, load in self._cases)
        return precision.mixed_error_bound(cases, self.load_sd)

    @property
    def monthly(self) -> tuple[Floats, Floats]:
        """LOLE and EENS in each of the twelve months."""
        load = in_time_order(self.load, phrase("Risk by month"))
        return sums_by_month(load, self.row_lolp), sums_by_month(load, self.row_epns)

    @cached_property
    def _steps(self) -> list[tuple[float, float]]:
        """Each factor on the load, with its probability."""
        return list(self.load_factors or [(1.0, 1.0)])

    @cached_property
    def _chances(self) -> Floats:
        return floats([chance for _, chance in self._steps])

    @property
    def _cases(self) -> list[tuple[float, Load]]:
        """The load at each factor from the lowest up, after its probability."""
        if self.load_factors is None and not self.extra_load:
            return [(1.0, self.load)]
        return [(p, self.load.adjusted(factor, self.extra_load)) for factor, p in self._steps]

    @cached_property
    def _levels(self) -> Floats:
        """The net load, by factor and row."""
        if isinstance(self.load, DurationCurve):
            raise NoAnswerError(phrase("A duration curve has no rows to give the risk of."))
        if self.load_factors is None and not self.extra_load:
            return self.load.levels[None]
        return floats([load.levels for _, load in self._cases])

    @cached_property
    def _lolp(self) -> Floats:
        return self._service.by_row(AvailableCapacity.lolp, self._levels, self.load_sd)

    def _mean(self, by_factor: Floats) -> Floats:
        return floats(by_factor[0] if len(by_factor) == 1 else self._chances @ by_factor)

    @cached_property
    def _rough_service(self) -> Service:
        """With the tables that serve any load, which may be on a coarse grid."""
        return service_of(self.generation, self.load, len(self._steps))

    @cached_property
    def _service(self) -> Service:
        return self._refined(self._rough_service, self, self)

    def _refined(self, service: Service, low: "Indices", high: "Indices", uses: int = 1) -> Service:
        """The most precise in the budget, for so many `uses` on loads from `low` to `high`."""
        if not any(supply.is_coarse for _, supply in service.periods):
            return service
        ends = service.extremes(low._cases[0][1], high._cases[-1][1])
        uses *= len(self._steps) * int(service.states)
        periods = precision.refined_between(service.periods, *ends, self.load_sd, uses)
        return replace(service, periods=periods)

    def _over_states(self, risk: Callable[[DurationCurve, Floats], Floats]) -> float:
        available = self._service.periods[0][1].available
        curves = ((p, load) for p, load in self._cases if isinstance(load, DurationCurve))
        risks = sum(chance * risk(curve, available.values) for chance, curve in curves)
        return float(available.probabilities @ floats(risks)) * self.load.period


def one_area_indices(system: PowerSystem, resolution: float = 0) -> Indices:
    """The exact sum for a system of one area. With a `resolution`, outages go onto that grid."""
    solver = phrase("the exact sum for one area")
    refuse_other_inputs(system, solver, *ROSTERED, "load_sd", "load_factors", "derated_time")
    area, *others = system.areas
    if others:
        raise InputError(
            phrase(
                "Areas: {solver} cannot take {count} of them.",
                solver=solver,
                count=len(system.areas),
            )
        )
    tables = Generation(area.fleet, area.maintenance, resolution, area.ratings, system.summer)
    return Indices(tables, area.load, float(load_sds(system)[0]), system.load_factors)


def loss_of_load(fleet: Fleet, load: Load, load_sd: float = 0) -> Indices:
    """Exact indices without maintenance. A deficit is load strictly above available capacity.

    >>> from xlrel.adequacy.load import HourlyLoad
    >>> round(loss_of_load(Fleet.of([100, 100], 0.1), HourlyLoad.of(150)).lolp, 12)
    0.19
    """
    return one_area_indices(PowerSystem((Area("System", fleet, load),), load_sd=load_sd))
