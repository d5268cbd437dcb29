"""An area's units through the rows of the load: how many are in service, and at what rating.

Seasonal capacities replace those of the fleet, ratings by row replace both, and the windows of the
maintenance plan lie over them all.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlrel.adequacy.fleet import Fleet, check_change, content_of, with_ratings
from xlrel.adequacy.maintenance import Absence, Share, shares_of_row
from xlrel.errors import InputError
from xlrel.language import phrase
from xlrel.probability.arrays import Bools, Floats, Ints, floats


@dataclass(frozen=True, eq=False)
class Rating:
    """The capacity or the outage rate of the units of the fleet's `row`, in each row of load."""

    row: int
    capacity: Floats | None = None
    outage_rate: Floats | None = None
    place: str = "Unit ratings"


@dataclass(frozen=True, eq=False)
class Timeline:
    """The units of one `row` of a roster's fleet, in stretches that begin at the rows `starts`.

    The first `count` of them are in service in each stretch. A unit keeps its repair time and the
    probability of its derated state, in which it gives no more than its `capacity`.
    """

    row: int
    starts: Ints
    count: Ints
    capacity: Floats
    outage_rate: Floats

    def stretches(self, rows: Ints) -> Ints:
        """The stretch that each of these rows of the load is in."""
        return np.searchsorted(self.starts, rows, "right") - 1


@dataclass(frozen=True, eq=False)
class Roster:
    """The rows of `fleet` are the area's, and after them the parts that windows have split off.

    So the units of a row always share their rating. A row without a timeline never changes.
    """

    fleet: Fleet
    timelines: tuple[Timeline, ...] = ()

    @cached_property
    def starts(self) -> Ints:
        """Row 0, and each row of the load at which some unit changes."""
        return np.unique(np.concatenate([[0], *(line.starts for line in self.timelines)]))

    @cached_property
    def largest(self) -> Fleet:
        """The fleet with each row's highest capacity and outage rate."""
        columns = floats([self.fleet.count, self.fleet.capacity, self.fleet.outage_rate])
        for line in self.timelines:
            columns[1:, line.row] = line.capacity.max(), line.outage_rate.max()
        return with_ratings(self.fleet, *columns)

    def fleets_at(self, rows: Ints) -> list[Fleet]:
        """The fleet in each of these rows of the load. Those that are alike are one object."""
        fleet, own = self.fleet, [line.row for line in self.timelines]
        if not own:
            return [fleet] * len(rows)
        states = np.empty((len(rows), 3, len(own)))
        for place, line in enumerate(self.timelines):
            values = np.column_stack([line.count, line.capacity, line.outage_rate])
            states[:, :, place] = values[line.stretches(rows)]
        keys, fleets = [state.tobytes() for state in states], {}
        for key, state in dict(zip(keys, states, strict=True)).items():
            columns = floats([fleet.count, fleet.capacity, fleet.outage_rate])
            columns[:, own] = state
            fleets[key] = with_ratings(fleet, *columns)
        return [fleets[key] for key in keys]

    def without(self, timelines: Sequence[Timeline]) -> "Roster":
        """With no units in the rows of these timelines."""
        count = self.fleet.count.copy()
        count[[line.row for line in timelines]] = 0
        others = tuple(line for line in self.timelines if count[line.row])
        return Roster(self.fleet.with_counts(count), others)

    def merged(self) -> "Roster":
        """With rows that change alike as one, such as the units of a hydro plant."""
        alike: dict[bytes, list[Timeline]] = defaultdict(list)
        for line in self.timelines:
            course = line.starts, line.count, line.capacity, line.outage_rate
            key = content_of(self.fleet, line.row) + b"".join(c.tobytes() for c in course)
            alike[key].append(line)
        count, timelines = self.fleet.count.copy(), []
        for first, *others in alike.values():
            count[[line.row for line in others]] = 0
            count[first.row] *= 1 + len(others)
            timelines.append(replace(first, count=first.count * (1 + len(others))))
        return Roster(self.fleet.with_counts(count), tuple(timelines))

    def less_firm(self, rows: int) -> tuple["Roster", Floats]:
        """Without the changing units that never fail, and their MW in so many rows of the load.

        Those can be taken off the load, so that their changes need no new outage tables.
        """
        chances = self.fleet.derated_probability
        firm = [t for t in self.timelines if not (t.outage_rate.any() or chances[t.row])]
        output = np.zeros(rows)
        for line in firm:
            output += np.repeat(line.count * line.capacity, np.diff(line.starts, append=rows))
        return self.without(firm), output


def roster_of(
    fleet: Fleet,
    absences: Sequence[Absence],
    ratings: Sequence[Rating],
    summer: Bools | None,
    rows: int,
) -> Roster:
    """For a load of so many `rows`. `summer` marks those in summer, if the fleet has seasons."""
    windows: dict[int, list[Absence]] = defaultdict(list)
    for absence in absences:
        windows[absence.outage.row].append(absence)
    capacities, outage_rates = _base_ratings(fleet, ratings, summer)
    origins, counts, timelines = list(range(len(fleet))), fleet.count.tolist(), []
    for row in sorted({*windows, *capacities, *outage_rates}):
        edges, shares = shares_of_row(fleet, row, windows[row], rows)
        capacity = capacities.get(row) or _Steps(_FIRST, fleet.capacity[row : row + 1])
        outage_rate = outage_rates.get(row) or _Steps(_FIRST, fleet.outage_rate[row : row + 1])
        for number, share in enumerate(shares):
            if number:
                origins.append(row)
                counts.append(0)
            own = len(origins) - 1 if number else row
            counts[own] = share.units
            timelines.append(_timeline(own, edges, share, capacity, outage_rate))
    whole = fleet.part(origins).with_counts(counts) if len(origins) > len(fleet) else fleet
    return Roster(whole, tuple(timelines))


_FIRST = np.zeros(1, np.intp)


@dataclass(frozen=True, eq=False)
class _Steps:
    starts: Ints
    values: Floats

    @classmethod
    def of(cls, by_row: Floats) -> "_Steps":
        starts = np.flatnonzero(np.append(True, by_row[1:] != by_row[:-1]))
        return cls(starts, by_row[starts])

    def at(self, rows: Ints) -> Floats:
        return self.values[np.searchsorted(self.starts, rows, "right") - 1]


def _base_ratings(
    fleet: Fleet, ratings: Sequence[Rating], summer: Bools | None
) -> tuple[dict[int, _Steps], dict[int, _Steps]]:
    """The capacities and the outage rates that are not the fleet's, by its rows."""
    capacities = {r.row: _Steps.of(floats(r.capacity)) for r in ratings if r.capacity is not None}
    rates = {r.row: _Steps.of(floats(r.outage_rate)) for r in ratings if r.outage_rate is not None}
    if summer is not None:
        seasons = _Steps.of(floats(summer))
        for row in set(fleet.seasonal_rows.tolist()) - capacities.keys():
            sizes = np.where(seasons.values, fleet.summer_capacity[row], fleet.winter_capacity[row])
            sizes[np.isnan(sizes)] = fleet.capacity[row]
            capacities[row] = _Steps(seasons.starts, sizes)
    return capacities, rates


def _timeline(
    row: int, edges: Ints, share: Share, capacity: _Steps, outage_rate: _Steps
) -> Timeline:
    starts = np.unique(np.concatenate([edges, capacity.starts, outage_rate.starts]))
    count, *new = share.stretches[np.searchsorted(edges, starts, "right") - 1].T
    base = capacity.at(starts), outage_rate.at(starts)
    values = np.vstack([count, np.where(np.isnan(new), base, new)])
    kept = np.append(True, (values[:, 1:] != values[:, :-1]).any(axis=0))
    count, sizes, rates = values[:, kept]
    return Timeline(row, starts[kept], count.astype(np.int64), sizes, rates)


def check_ratings(fleet: Fleet, ratings: Sequence[Rating], rows: int) -> None:
    """For a load of so many `rows`."""
    given: dict[tuple[int, str], str] = {}
    for rating in ratings:
        for column, values in (("Capacity", rating.capacity), ("FOR", rating.outage_rate)):
            if values is None:
                continue
            if np.shape(values) != (rows,):
                raise InputError(
                    phrase(
                        "{place}: it needs a value for each of the {rows:,} rows of the load.",
                        place=rating.place,
                        rows=rows,
                    )
                )
            check_change(fleet, rating.row, column, values, rating.place)
            if (rating.row, column) in given:
                raise InputError(
                    phrase(
                        "{place}: it rates the same unit as {other_place}. Keep one of them.",
                        place=rating.place,
                        other_place=given[rating.row, column],
                    )
                )
            given[rating.row, column] = rating.place
