"""Which rows of a load are in summer, for units that have a capacity for each season."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from xlrel.adequacy.fleet import Fleet
from xlrel.adequacy.load import HourlyLoad, Load, clock_hours, dates_of, in_time_order
from xlrel.errors import InputError
from xlrel.language import phrase
from xlrel.probability.arrays import Bools, Ints

# The last row of a year of monthly loads begins after this many hours.
_NEARLY_A_YEAR = 8000


def summer_rows(fleet: Fleet, load: Load, months: Collection[int], years: int = 1) -> Bools | None:
    """None if no unit has seasons. The load is so many weather `years`."""
    if not set(months) <= set(range(1, 13)):
        raise InputError(phrase("The months of summer must be numbers from 1 to 12."))
    if not fleet.is_seasonal:
        return None
    place = fleet.places[fleet.seasonal_rows[0]]
    if not months:
        raise InputError(
            phrase(
                "{place}: it has a capacity for summer or winter, so the months of summer are "
                'needed. Give them, as in REL_OPTIONS("summer", "Jun-Sep") or the setting Summer. '
                "To use Capacity all year, add (ignore) to the headers of the seasons.",
                place=place,
            )
        )
    timed = in_time_order(load, phrase("A capacity for summer or winter"))
    if not _has_months(timed) and clock_hours(timed)[-1] < years * _NEARLY_A_YEAR:
        raise InputError(
            phrase(
                "{place}: it has a capacity for summer or winter, but the load is less than a "
                "year and has no dates. Give the load its dates, or a column Month.",
                place=place,
            )
        )
    return np.isin(months_of_years(timed, years), list(months))


def months_of_years(load: HourlyLoad, years: int) -> Ints:
    """Each row's month. Without dates, each of the weather `years` begins on 1 January."""
    if years == 1 or _has_months(load):
        return load.months
    first = slice(len(load.hours) // years)
    times = None if load.times is None else load.times[first]
    return np.tile(replace(load, hours=load.hours[first], times=times).months, years)


def refuse_seasons(fleet: Fleet) -> Fleet:
    """The fleet, for a method that has no place for seasons."""
    if fleet.is_seasonal:
        raise InputError(
            phrase(
                "{place}: it has a capacity for summer or winter, but this function takes one "
                "capacity for each unit. Add (ignore) to the headers of the others, or do that "
                "with REL_COLUMNS.",
                place=fleet.places[fleet.seasonal_rows[0]],
            )
        )
    return fleet


def _has_months(load: HourlyLoad) -> bool:
    return load.calendar is not None or dates_of(load) is not None
