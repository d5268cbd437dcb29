"""The outage tables of one area's fleet, as maintenance and ratings change it."""

from collections.abc import Collection, Hashable, Sequence
from itertools import pairwise

import numpy as np

from xlrel.adequacy.available_capacity import AvailableCapacity
from xlrel.adequacy.fleet import Fleet
from xlrel.adequacy.load import HourlyLoad
from xlrel.adequacy.maintenance import PlannedOutage, absences_of, check_changes
from xlrel.adequacy.roster import Rating, Roster, check_ratings, roster_of
from xlrel.adequacy.seasons import summer_rows
from xlrel.adequacy.shared_tables import shared_supplies
from xlrel.probability.arrays import Ints

__all__ = ["Generation", "PlannedOutage"]


class Generation:
    """A fleet with all that changes it. It keeps the outage tables that it has built.

    `summer` has the months in which units have their summer capacity.
    """

    def __init__(
        self,
        fleet: Fleet,
        maintenance: Sequence[PlannedOutage] = (),
        resolution: float = 0,
        ratings: Sequence[Rating] = (),
        summer: Collection[int] = (),
    ) -> None:
        self.fleet = fleet
        self.maintenance = tuple(maintenance)
        self.resolution = resolution
        self.ratings = tuple(ratings)
        self.summer = summer
        self._supplies: dict[Hashable, list[AvailableCapacity]] = {}

    def supply(self, count: Ints | None = None) -> AvailableCapacity:
        """The supply with these numbers of units in service, or with all of them."""
        return self.supplies([self.fleet if count is None else self.fleet.with_counts(count)])[0]

    def supplies(self, fleets: Sequence[Fleet]) -> list[AvailableCapacity]:
        """Those of fleets with the same rows, best in time order. Like fleets get the same one."""
        contents = {fleet: _content(fleet) for fleet in dict.fromkeys(fleets)}
        distinct = {content: fleet for fleet, content in contents.items()}
        # Kept as a whole, so that not even the last digit depends on what was asked before.
        key = self.resolution, *distinct
        if key not in self._supplies:
            self._supplies[key] = shared_supplies([*distinct.values()], self.resolution)
        supplies = dict(zip(distinct, self._supplies[key], strict=True))
        return [supplies[contents[fleet]] for fleet in fleets]

    def periods(self, load: HourlyLoad) -> list[tuple[slice, AvailableCapacity]]:
        """Runs of rows over which the same units are in service, at the same ratings."""
        roster = self._roster(load)
        runs = pairwise([*roster.starts.tolist(), len(load.hours)])
        supplies = self.supplies(roster.fleets_at(roster.starts))
        return [(slice(*run), supply) for run, supply in zip(runs, supplies, strict=True)]

    @property
    def _changes(self) -> bool:
        return bool(self.maintenance or self.ratings or self.fleet.is_seasonal)

    def _roster(self, load: HourlyLoad) -> Roster:
        rows = len(load.hours)
        check_changes(self.fleet, self.maintenance)
        check_ratings(self.fleet, self.ratings, rows)
        absences = absences_of(self.maintenance, load.hours, np.array([0, rows]))
        summer = summer_rows(self.fleet, load, self.summer)
        return roster_of(self.fleet, absences, self.ratings, summer, rows)


def share_tables(generation: Generation, keeper: Generation) -> None:
    """Let it use and add to the tables of another, which has the same fleet."""
    generation._supplies = keeper._supplies


def _content(fleet: Fleet) -> bytes:
    ratings = fleet.count, fleet.capacity, fleet.outage_rate
    others = (
        fleet.repair_time,
        fleet.derated_capacity,
        fleet.derated_probability,
        fleet.derated_time,
    )
    return b"".join(column.tobytes() for column in (*ratings, *others))
