"""The outage tables of one area's fleet, as maintenance and ratings change it."""

from collections.abc import Collection, Hashable, Sequence
from itertools import pairwise

import numpy as np

from xlrel.adequacy.available_capacity import AvailableCapacity
from xlrel.adequacy.fleet import Fleet, content_of
from xlrel.adequacy.load import HourlyLoad, Load, in_time_order
from xlrel.adequacy.maintenance import PlannedOutage, absences_of, check_changes
from xlrel.adequacy.roster import Rating, Roster, check_ratings, roster_of
from xlrel.adequacy.seasons import summer_rows
from xlrel.adequacy.shared_tables import shared_supplies
from xlrel.language import phrase
from xlrel.probability.arrays import Ints

__all__ = ["Generation", "PlannedOutage"]


class Generation:
    """A fleet with all that changes it. It keeps the outage `tables` that it has built.

    Others with the same fleet may share those. `summer` has the months in which units have their
    summer capacity; else June to September.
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
        self.tables: dict[Hashable, list[AvailableCapacity]] = {}

    def supply(self, count: Ints | None = None) -> AvailableCapacity:
        """The supply with these numbers of units in service, or with all of them."""
        return self.supplies([self.fleet if count is None else self.fleet.with_counts(count)])[0]

    def supplies(self, fleets: Sequence[Fleet]) -> list[AvailableCapacity]:
        """Those of fleets with the same rows, best in time order. Like fleets get the same one."""
        contents = {fleet: content_of(fleet) for fleet in dict.fromkeys(fleets)}
        distinct = {content: fleet for fleet, content in contents.items()}
        # Kept as a whole, so that not even the last digit depends on what was asked before.
        key = self.resolution, *distinct
        if key not in self.tables:
            self.tables[key] = shared_supplies([*distinct.values()], self.resolution)
        supplies = dict(zip(distinct, self.tables[key], strict=True))
        return [supplies[contents[fleet]] for fleet in fleets]

    def periods(self, load: HourlyLoad) -> list[tuple[slice, AvailableCapacity]]:
        """Runs of rows over which the same units are in service, at the same ratings."""
        roster = roster_for(self, load) or Roster(self.fleet)
        runs = pairwise([*roster.starts.tolist(), len(load.hours)])
        supplies = self.supplies(roster.fleets_at(roster.starts))
        return [(slice(*run), supply) for run, supply in zip(runs, supplies, strict=True)]


def roster_for(generation: Generation, load: Load) -> Roster | None:
    """Its units through the rows of a load, or None if nothing changes them."""
    fleet, plan, ratings = generation.fleet, generation.maintenance, generation.ratings
    summer = summer_rows(fleet, load, generation.summer)
    if not plan and not ratings and summer is None:
        return None
    hours = in_time_order(load, phrase("Unit ratings")).hours
    check_changes(fleet, plan)
    check_ratings(fleet, ratings, len(hours))
    absences = absences_of(plan, hours, np.array([0, len(hours)]))
    return roster_of(fleet, absences, ratings, summer, len(hours))
