"""The three forms of load: in time order, as a probability series, and as a duration curve."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from xlrel.errors import InputError, NoAnswerError
from xlrel.language import phrase
from xlrel.probability.arrays import Floats, Ints, floats, tail_sums, vector
from xlrel.probability.lattice import ROUNDING
from xlrel.probability.reshaping import from_weights
from xlrel.probability.series import ProbabilitySeries

HOURS_IN_YEAR = 8760
_DAYS_IN_MONTHS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)


@dataclass(frozen=True, eq=False)
class HourlyLoad:
    """Rows in time order, each lasting `hours`. After the last row comes the first again.

    `must_take` is output that never fails, such as a wind or solar profile. `calendar` gives each
    row's month; it is called only for monthly results, so unclear dates hinder no others.

    `times` is when each row starts by the local clock, as `datetime64`. For rows with times of day
    but no dates, it is a `timedelta64` from the first midnight. Without `has_hours`, the rows are
    a day or more apart and may be peaks or means, so there are no results in hours or MWh.
    """

    demand: Floats
    hours: Floats
    must_take: Floats
    calendar: Callable[[], Ints] | None = field(default=None, repr=False)
    times: NDArray[Any] | None = field(default=None, repr=False)
    has_hours: bool = True

    @classmethod
    def of(
        cls,
        demand: ArrayLike,
        hours: ArrayLike = 1,
        must_take: ArrayLike = 0,
        calendar: Callable[[], Ints] | None = None,
        times: ArrayLike | None = None,
    ) -> "HourlyLoad":
        levels = vector("Load", demand)
        lengths = vector("Hours", hours, 0, size=len(levels))
        if not lengths.sum() > 0:
            raise InputError(phrase("The load must last for more than 0 hours."))
        output = vector("Must-take", must_take, size=len(levels))
        starts = None if times is None else _checked_times(times, len(levels))
        return cls(levels, lengths, output, calendar, starts)

    @cached_property
    def levels(self) -> Floats:
        """The net load, which the units must cover."""
        return self.demand - self.must_take

    @property
    def period(self) -> float:
        return float(self.hours.sum())

    @property
    def peak(self) -> float:
        return float(self.demand[self.hours > 0].max())

    @property
    def energy(self) -> float:
        return float(np.maximum(self.demand, 0) @ self.hours)

    @property
    def starts(self) -> Floats:
        """The hours that have passed when each row begins."""
        return np.append(0, np.cumsum(self.hours)[:-1])

    @property
    def months(self) -> Ints:
        """Each row's month, 1 to 12. Without dates, the rows begin on 1 January."""
        if self.calendar is not None:
            return self.calendar()
        if (dates := dates_of(self)) is not None:
            return np.asarray(dates.astype("M8[M]").astype(np.intp) % 12 + 1)
        days = np.array(_DAYS_IN_MONTHS)
        days[1] += self.period == HOURS_IN_YEAR + 24
        ends = 24 * np.cumsum(days)
        return np.asarray(np.searchsorted(ends, clock_hours(self) % ends[-1], "right") + 1)

    @property
    def days(self) -> Ints:
        """Each row's day of the calendar, counted from 0. Without times, a day is 24 hours."""
        return np.floor(clock_hours(self) / 24 + 1e-9).astype(np.intp)

    def adjusted(self, scale: float = 1, shift: float = 0) -> "HourlyLoad":
        """The demand times `scale`, plus `shift`. Must-take output stays as it is."""
        return replace(self, demand=self.demand * scale + shift)


@dataclass(frozen=True, eq=False)
class SeriesLoad:
    """A year in which the load takes each value of a series for its share of the time."""

    series: ProbabilitySeries
    period = float(HOURS_IN_YEAR)

    @property
    def levels(self) -> Floats:
        return self.series.values

    @property
    def hours(self) -> Floats:
        return self.series.probabilities * self.period

    @property
    def peak(self) -> float:
        return float(self.levels[-1])

    @property
    def energy(self) -> float:
        return float(self.series.excess(0)) * self.period

    def adjusted(self, scale: float = 1, shift: float = 0) -> "SeriesLoad":
        return SeriesLoad(replace(self.series, values=self.levels * scale + shift))


@dataclass(frozen=True, eq=False)
class DurationCurve:
    """A year in which each of the ascending `levels` is exceeded for a share of the time.

    The curve is straight between its points, 1 before the first and 0 from the last on.
    """

    levels: Floats
    exceeded: Floats
    period = float(HOURS_IN_YEAR)

    @classmethod
    def of(cls, levels: ArrayLike, exceeded: ArrayLike) -> "DurationCurve":
        loads = vector("Load", levels)
        times = vector("Time exceeded", exceeded, 0, 1, len(loads))
        order = np.lexsort((-times, loads))
        for row in np.flatnonzero(np.diff(times[order]) > 0):
            low, high = loads[order[row : row + 2]]
            raise InputError(
                phrase(
                    "A load of {high:g} cannot be exceeded for longer than {low:g} is.",
                    high=high,
                    low=low,
                )
            )
        if times.min() > 0 or times.max() < 1:
            raise InputError(
                phrase(
                    "A duration curve must run from its peak, exceeded for 0% of the time, to its "
                    "lowest load, at 100%."
                )
            )
        return cls(loads[order], times[order])

    @property
    def peak(self) -> float:
        return float(self.levels[-1])

    @property
    def energy(self) -> float:
        return float(self.excess(floats(0))) * self.period

    def adjusted(self, scale: float = 1, shift: float = 0) -> "DurationCurve":
        return replace(self, levels=self.levels * scale + shift)

    def above(self, capacity: Floats) -> Floats:
        """The share of the time with load above each capacity."""
        slack = ROUNDING * abs(self.levels).max()
        nearest = self.levels[np.searchsorted(self.levels[:-1], capacity - slack)]
        capacity = np.where(abs(nearest - capacity) <= slack, nearest, capacity)
        return floats(np.interp(capacity, self.levels, self.exceeded))

    def excess(self, capacity: Floats) -> Floats:
        """The mean load above each capacity: the area under the curve from there on."""
        strips = np.diff(self.levels) * (self.exceeded[1:] + self.exceeded[:-1]) / 2
        beyond = np.append(tail_sums(strips), 0)
        point = np.searchsorted(self.levels[:-1], capacity, "right")
        width = np.maximum(self.levels[point] - capacity, 0)
        return floats(beyond[point] + width * (self.above(capacity) + self.exceeded[point]) / 2)


Load = HourlyLoad | SeriesLoad | DurationCurve


def in_time_order(load: Load, purpose: str) -> HourlyLoad:
    if not isinstance(load, HourlyLoad):
        raise NoAnswerError(
            phrase(
                "{purpose} needs a load in time order, not a series or a curve.", purpose=purpose
            )
        )
    return load


def with_hours(load: Load, purpose: str) -> None:
    """Refuse a load whose rows have no known length."""
    if isinstance(load, HourlyLoad) and not load.has_hours:
        raise NoAnswerError(
            phrase(
                "{purpose} needs to know how long each load lasts, and rows a day or more apart "
                "may be peaks or means. Add a column Hours, with 24 for a day's mean. For daily "
                "peaks, ask for LOLE days or LOLP.",
                purpose=purpose,
            )
        )


def _checked_times(times: ArrayLike, rows: int) -> NDArray[Any]:
    given = np.asarray(times)
    try:
        starts = given.astype("m8[s]" if given.dtype.kind == "m" else "M8[s]")
    except (TypeError, ValueError):
        starts = given
    if given.dtype.kind not in "mMOU" or starts.dtype.kind not in "mM" or starts.shape != (rows,):
        raise InputError(
            phrase("The times must be {rows:,} dates and times, one for each row.", rows=rows)
        )
    # The clocks go back by an hour in autumn.
    if np.isnat(starts).any() or (np.diff(starts) < np.timedelta64(-1, "h")).any():
        raise InputError(phrase("The times must be in order, with none missing."))
    return starts


def dates_of(load: HourlyLoad) -> NDArray[np.datetime64] | None:
    """When each row starts, if the load has dates."""
    return load.times if load.times is not None and load.times.dtype.kind == "M" else None


def clock_hours(load: HourlyLoad) -> Floats:
    """When each row starts, in hours by the clock since the midnight before the first."""
    if load.times is None:
        return load.starts
    seconds = load.times.astype(np.int64)
    return floats((seconds - seconds[0] // 86_400 * 86_400) / 3600)


def year_starts(load: HourlyLoad) -> Ints:
    """The first row of each year of a load with dates; else only row 0.

    Years run from the day of the year on which the load begins, so a winter is not cut in two.
    """
    dates = dates_of(load)
    if dates is None:
        return np.zeros(1, np.intp)
    month = dates[0].astype("M8[M]")
    months = np.arange(month, dates[-1].astype("M8[M]") + np.timedelta64(1, "M"), 12)
    anniversaries = months + (dates[0].astype("M8[D]") - month)
    rows = np.unique(np.searchsorted(np.maximum.accumulate(dates), anniversaries))
    return rows[rows < len(dates)].astype(np.intp)


def sum_of_daily_peaks(load: HourlyLoad, risks: Floats) -> float:
    """The sum of each calendar day's highest risk. A part of a day counts as a day."""
    days = load.days
    if load.times is None and not load.has_hours:
        raise NoAnswerError(
            phrase("LOLE in days needs a load for each day, not for each week or month.")
        )
    if load.times is None:
        whole = abs(load.period / 24 - round(load.period / 24)) <= 1e-9
        fits = whole and not (load.starts + load.hours > 24 * (days + 1) + 1e-6).any()
    else:
        fits = np.bincount(days - days.min(), load.hours).max() <= 26 + 1e-6
    if not fits:
        raise NoAnswerError(
            phrase("LOLE in days needs load rows that make up whole days of 24 hours.")
            if load.times is None
            else phrase("LOLE in days needs load rows that last no longer than their day.")
        )
    first_rows = np.flatnonzero(np.diff(np.maximum.accumulate(days), prepend=-1))
    return float(np.maximum.reduceat(risks * (load.hours > 0), first_rows).sum())


def sums_by_month(load: HourlyLoad, values: Floats) -> Floats:
    """Each row's value times its hours, added up in each of the twelve months."""
    with_hours(load, phrase("Risk by month"))
    return floats(np.bincount(load.months - 1, values * load.hours, 12))


def sums_by_month_and_hour(load: HourlyLoad, values: Floats) -> Floats:
    """As `sums_by_month`, with a column for each hour of the day. A row may span several."""
    with_hours(load, phrase("Risk by month and hour"))
    if load.hours.max() >= 24:
        raise NoAnswerError(phrase("Risk by month and hour needs load rows shorter than a day."))
    starts = clock_hours(load).round(9) % 24
    ends, months = (starts + load.hours).round(9), load.months - 1

    def within(hour: Floats) -> Floats:
        return floats(np.clip(ends - hour, 0, 1) - np.clip(starts - hour, 0, 1))

    # A row touches few hours: that in which it starts, and those up to its end.
    first, sums = np.floor(starts), np.zeros(12 * 24)
    for later in range(int(np.ceil(ends - first).max())):
        hours = first + later
        places = months * 24 + hours.astype(np.intp) % 24
        sums += np.bincount(places, values * within(hours), len(sums))
    return sums.reshape(12, 24)


def load_series(load: Load) -> ProbabilitySeries:
    """The net load as a series, with the frequencies of its steps if it is in time order."""
    if isinstance(load, SeriesLoad):
        return load.series
    if isinstance(load, DurationCurve):
        raise NoAnswerError(phrase("This needs load rows or a series, not a duration curve."))
    lasting = load.hours > 0
    levels, once = load.levels[lasting], 1 / load.period
    slack = ROUNDING * abs(levels).max()
    steps = np.roll(levels, -1) - levels
    rises = once * (steps > slack)
    moves = {"up": rises, "down": once * (steps < -slack), "in": np.roll(rises, 1)}
    return ProbabilitySeries.of(levels, load.hours[lasting] * once, moves)


def duration_curve(load: Load, points: int = 101) -> DurationCurve:
    """The net load that is exceeded for evenly spaced shares of the time."""
    exceeded = floats(np.arange(points)[::-1] / (points - 1))
    if isinstance(load, DurationCurve):
        return DurationCurve(np.interp(-exceeded, -load.exceeded, load.levels), exceeded)
    return DurationCurve(from_weights(load.levels, load.hours).quantile(1 - exceeded), exceeded)
