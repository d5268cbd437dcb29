"""Which rows of a load are in summer, for units that have a capacity for each season."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from xlrel.adequacy.fleet import Fleet
from xlrel.adequacy.load import HourlyLoad, Load, clock_hours, dates_of
from xlrel.errors import InputError
from xlrel.language import phrase
from xlrel.probability.arrays import Bools, Ints

USUAL_SUMMER = (6, 7, 8, 9)

# The last row of a year of monthly loads begins after this many hours.
_NEARLY_A_YEAR = 8000


def summer_rows(fleet: Fleet, load: Load, months: Collection[int], years: int = 1) -> Bools | None:
    """None if the units keep their capacity. The load is so many weather `years`.

    Without `months`, summer is the usual one, and a load that has no seasons is let off.
    """
    if not set(months) <= set(range(1, 13)):
        raise InputError(phrase("The months of summer must be numbers from 1 to 12."))
    if not fleet.is_seasonal:
        return None
    if isinstance(load, HourlyLoad) and has_seasons(load, years):
        return np.isin(months_of_years(load, years), list(months or USUAL_SUMMER))
    if months:
        raise InputError(
            phrase(
                "{place}: it has a capacity for summer or winter, but the load has no dates and is "
                "not a year in time order. Give the load its dates, or a column Month.",
                place=fleet.places[fleet.seasonal_rows[0]],
            )
        )
    return None


def has_seasons(load: Load, years: int = 1) -> bool:
    """Whether its rows have months, or make up so many whole `years`."""
    if not isinstance(load, HourlyLoad):
        return False
    return _has_months(load) or clock_hours(load)[-1] >= years * _NEARLY_A_YEAR


def months_of_years(load: HourlyLoad, years: int) -> Ints:
    """Each row's month. Without dates, each of the weather `years` begins on 1 January."""
    if years == 1 or _has_months(load):
        return load.months
    first = slice(len(load.hours) // years)
    times = None if load.times is None else load.times[first]
    return np.tile(replace(load, hours=load.hours[first], times=times).months, years)


def without_seasons(fleet: Fleet) -> Fleet:
    none = np.full(len(fleet), np.nan)
    return replace(fleet, summer_capacity=none, winter_capacity=none)


def _has_months(load: HourlyLoad) -> bool:
    return load.calendar is not None or dates_of(load) is not None
