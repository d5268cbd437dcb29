"""Windows of time in which units are away for maintenance, or have other ratings."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from xlrel.adequacy.fleet import Fleet, check_change
from xlrel.errors import InputError
from xlrel.language import phrase
from xlrel.probability.arrays import Floats, Ints, floats


@dataclass(frozen=True)
class PlannedOutage:
    """`count` units of the fleet's `row` are away from `start` hours into the load until `end`.

    With weather years it comes back in each, counted from that year's start, unless it is `once`.
    With a `new_capacity` or a `new_outage_rate`, the units stay in service and have that instead.
    """

    row: int
    start: float
    end: float
    count: int = 1
    place: str = "Maintenance"
    once: bool = False
    new_capacity: float | None = None
    new_outage_rate: float | None = None

    @property
    def is_change(self) -> bool:
        return self.new_capacity is not None or self.new_outage_rate is not None


@dataclass(frozen=True)
class Absence:
    """An outage as the rows of the load from `first` until `stop`."""

    outage: PlannedOutage
    first: int
    stop: int


@dataclass(frozen=True, eq=False)
class Share:
    """So many `units` of a row, which every window changes all or none of.

    Each of the `stretches` has how many are in service, their new capacity and their new outage
    rate. NaN stands for no change.
    """

    units: int
    stretches: Floats


def shares_of_row(
    fleet: Fleet, row: int, windows: Sequence[Absence], rows: int
) -> tuple[Ints, list[Share]]:
    """The first rows of the stretches that windows make in a load, and what units do in them.

    Changes fall on a row's first units and outages on its last. So windows at the same time take
    different units, as long as there are enough.
    """
    units = int(fleet.count[row])
    edges = sorted({0, *(end for each in windows for end in (each.first, each.stop))} - {rows})
    active: list[list[PlannedOutage]] = [[] for _ in edges]
    for window in windows:
        for outages in active[bisect_left(edges, window.first) : bisect_left(edges, window.stop)]:
            outages.append(window.outage)
    present = [_present(fleet, row, outages) for outages in active]
    sizes, rates = zip(*(_changes(fleet, row, outages) for outages in active), strict=True)
    bounds = {end for spans in (*sizes, *rates) for span, _ in spans for end in span}
    shares = []
    for first, stop in pairwise(sorted({0, units} | bounds)):
        counts = [min(max(count - first, 0), stop - first) for count in present]
        new = ([_value_of(first, spans) for spans in each] for each in (sizes, rates))
        shares.append(Share(stop - first, floats([counts, *new]).T))
    return np.array(edges), shares


# New values, each after the units that have it: from the first until the stop.
_Spans = list[tuple[tuple[int, int], float]]


def _value_of(unit: int, spans: _Spans) -> float:
    return next((value for (first, stop), value in spans if first <= unit < stop), np.nan)


def _present(fleet: Fleet, row: int, outages: Sequence[PlannedOutage]) -> int:
    count = int(fleet.count[row])
    for outage in outages:
        count -= 0 if outage.is_change else outage.count
        if count < 0:
            raise InputError(
                phrase(
                    "{place}: this takes out more units at once than the {count} in {other_place}.",
                    place=outage.place,
                    count=fleet.count[row],
                    other_place=fleet.places[row],
                )
            )
    return count


def _changes(fleet: Fleet, row: int, outages: Sequence[PlannedOutage]) -> tuple[_Spans, _Spans]:
    """The new capacities and outage rates of a row's units, by windows that are open together."""
    changes, units = [outage for outage in outages if outage.is_change], int(fleet.count[row])
    if len(changes) > 1:
        _refuse_contradictions(fleet, row, changes)
        changes.sort(key=_rank)
    sizes: _Spans = []
    rates: _Spans = []
    taken = both = 0
    for change in changes:
        size, rate, first = change.new_capacity, change.new_outage_rate, taken
        taken = min(taken + change.count, units)
        if size is not None:
            sizes.append(((first, taken), size))
        if rate is not None:
            rates.append(((first, taken), rate))
        if size is not None and rate is not None:
            both = taken
        elif rate is not None and (lacking := first + change.count - taken):
            # With no unchanged units left, it falls on those that have only a new capacity.
            rates.append(((both, both := min(both + lacking, units)), rate))
    return sizes, rates


def _rank(change: PlannedOutage) -> tuple[float, ...]:
    """Those that change both come first, and then capacities. The order of rows has no say."""
    size, rate = change.new_capacity, change.new_outage_rate
    return size is None, rate is None, size or 0, rate or 0, change.count


def _refuse_contradictions(fleet: Fleet, row: int, changes: Sequence[PlannedOutage]) -> None:
    for column, values in (
        (phrase("New capacity"), [change.new_capacity for change in changes]),
        (phrase("New FOR"), [change.new_outage_rate for change in changes]),
    ):
        given = [(c, value) for c, value in zip(changes, values, strict=True) if value is not None]
        if sum(change.count for change, _ in given) <= fleet.count[row]:
            continue
        for change, value in (each for each in given if each[1] != given[0][1]):
            raise InputError(
                phrase(
                    "{place}, {column}: it gives {value:g} to a unit that has {other_value:g} at "
                    "the same time, by {other_place}. Change one of the windows.",
                    place=change.place,
                    column=column,
                    value=value,
                    other_value=given[0][1],
                    other_place=given[0][0].place,
                )
            )


def check_changes(fleet: Fleet, plan: Sequence[PlannedOutage]) -> None:
    for change in (outage for outage in plan if outage.is_change):
        for column, value in (("Capacity", change.new_capacity), ("FOR", change.new_outage_rate)):
            if value is not None:
                check_change(fleet, change.row, column, value, change.place)
        if change.count > fleet.count[change.row]:
            raise InputError(
                phrase(
                    "{place}: this changes more units than the {count} in {other_place}.",
                    place=change.place,
                    count=fleet.count[change.row],
                    other_place=fleet.places[change.row],
                )
            )


def absences_of(plan: Sequence[PlannedOutage], hours: Floats, years: Ints) -> list[Absence]:
    """`years` has the first row of each weather year, and last the number of rows."""
    return list(_absences(plan, hours, years))


def _absences(plan: Sequence[PlannedOutage], hours: Floats, years: Ints) -> Iterator[Absence]:
    if not plan:
        return
    whole = np.append(0, np.cumsum(hours))
    each = {0: whole}
    if len(years) > 2:
        each = {a: np.append(0, np.cumsum(hours[a:b])) for a, b in pairwise(years.tolist())}
    longest = max(times[-1] for times in each.values())
    for outage in plan:
        for first, times in [(0, whole)] if outage.once else each.items():
            # Day 366 is in some years only.
            if not times[-1] - 1e-6 <= outage.start < longest - 1e-6:
                start, stop = (_row_at(times, hour, outage) for hour in (outage.start, outage.end))
                yield Absence(outage, int(first) + start, int(first) + stop)


def _row_at(times: Floats, hour: float, outage: PlannedOutage) -> int:
    """`times` has the hour at which each row of the load starts, and last that at which it ends."""
    if not 0 <= outage.start < min(outage.end, times[-1]):
        raise InputError(
            phrase(
                "{place}: the outage must start within the load's {time:g} hours, and end after "
                "it starts.",
                place=outage.place,
                time=times[-1],
            )
        )
    hour = min(hour, times[-1])
    row = int(times.searchsorted(hour - 1e-6))
    if abs(times[row] - hour) > 1e-6:
        raise InputError(
            phrase(
                "{place}: hour {hour:g} falls inside a row of the load. Split that row there.",
                place=outage.place,
                hour=hour,
            )
        )
    return row
