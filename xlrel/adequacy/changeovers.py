"""The deficits that start between two rows of the load, as the load steps and the units change."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlrel.adequacy.available_capacity import AvailableCapacity
from xlrel.adequacy.fleet import Fleet
from xlrel.adequacy.generation import Generation
from xlrel.adequacy.listed_units import Group, JointStates, states_until
from xlrel.adequacy.precision import PRECISE
from xlrel.adequacy.service import MOST_LISTED, Service
from xlrel.errors import LimitError, NoAnswerError
from xlrel.language import phrase
from xlrel.probability.arrays import Floats, Ints, floats, largest_beyond
from xlrel.probability.lattice import ROUNDING

MOST_CHANGEOVER_STATES = 2_000_000

# Changes that together cannot move the result by this share of it are not worked out.
_NEGLIGIBLE = 1e-14
# Looking at one change between tables takes as long as so many lookups.
_STEP_COST = 20_000


@dataclass(frozen=True, eq=False)
class Changeovers:
    """`levels` and `lolp` are by factor on the load and by row. The factors have their `chances`.

    The last of the rows that have `hours` leads to the first.
    """

    generation: Generation
    service: Service
    levels: Floats
    lolp: Floats
    chances: Floats
    hours: Floats
    sd: float

    def entries(self, others: float) -> float:
        """Their expected number. `others` is that of the deficits which start in other ways.

        A rise in LOLP is all entries, unless the same change also ends the deficits of some states.
        """
        now, was = self.lolp[:, self._rows], self.lolp[:, self._before]
        entries = self.chances @ np.maximum(now - was, 0)
        if len(self.service.periods) == 1 and not self._groups:
            return float(entries.sum())
        doubts = self.chances @ np.minimum(now, 1 - was) - entries
        least = float(entries.sum()) + others
        steps = largest_beyond(doubts, _NEGLIGIBLE * least)
        between_tables = self._period[steps] != self._period[steps - 1]
        solved = np.zeros(len(entries), bool)
        for some, found in (
            *self._within_tables(steps[~between_tables]),
            *self._between_tables(steps[between_tables]),
        ):
            entries[some], solved[some] = self.chances @ found, True
        if doubts[~solved].sum() > PRECISE * (entries.sum() + others):
            raise NoAnswerError(
                phrase(
                    "Too many units change at once for an exact LOLF or duration. Use REL_SIMULATE."
                )
            )
        return float(entries.sum())

    @cached_property
    def _rows(self) -> Ints:
        """Step `s` leads to this row of the load."""
        return np.flatnonzero(self.hours > 0)

    @cached_property
    def _before(self) -> Ints:
        return np.roll(self._rows, 1)

    @cached_property
    def _period(self) -> Ints:
        """The period that each step leads to."""
        periods = np.empty(len(self.hours), np.intp)
        for number, (rows, _) in enumerate(self.service.periods):
            periods[rows] = number
        return periods[self._rows]

    @cached_property
    def _groups(self) -> list[Group]:
        return list(self.service.listed.groups) if self.service.listed else []

    @cached_property
    def _net(self) -> Floats:
        """So that a load which equals the capacity is not short by a rounding."""
        firm = self.service.listed.firm if self.service.listed else 0
        return self.levels - firm - ROUNDING * self.service.most_capacity

    def _listed_at(self, steps: Ints) -> list[tuple[Group, Group]]:
        return [(g.at(self._before[steps]), g.at(self._rows[steps])) for g in self._groups]

    def _rise(self, steps: Ints) -> Floats:
        return np.maximum(self.lolp[:, self._rows[steps]] - self.lolp[:, self._before[steps]], 0)

    def _one_way(self, steps: Ints, shifts: Floats) -> np.ndarray:
        """Whether the margin falls in all states, or rises in all, if capacity `shifts` so."""
        rises = self._net[:, self._rows[steps]] - self._net[:, self._before[steps]]
        return np.asarray(((rises >= shifts[1]) | (rises <= shifts[0])).all(axis=0))

    def _within_tables(self, steps: Ints) -> Iterator[tuple[Ints, Floats]]:
        """The steps that are in the budget, and their entries. Only listed units change in them."""
        shifts = sum((a.shifts_until(b) for a, b in self._listed_at(steps)), np.zeros((2, 1)))
        one_way = self._one_way(steps, shifts)
        yield steps[one_way], self._rise(steps[one_way])
        steps = steps[~one_way]
        if not len(steps):
            return
        states = states_until(self._listed_at(steps), len(steps)).count
        most = MOST_LISTED // (states * len(self.chances)) * (states <= MOST_CHANGEOVER_STATES)
        steps = steps[: int(most)]
        for period in np.unique(self._period[steps]):
            own, supply = steps[self._period[steps] == period], self.service.periods[period][1]
            for some, chances, (old, new) in states_until(self._listed_at(own), len(own)):
                was = supply.lolp(self._net[:, None, self._before[own[some]]] - old, self.sd)
                now = supply.lolp(self._net[:, None, self._rows[own[some]]] - new, self.sd)
                yield own[some], np.einsum("sr,fsr->fr", chances, np.maximum(now - was, 0))

    def _between_tables(self, steps: Ints) -> Iterator[tuple[Ints, Floats]]:
        """The same for steps from one table to another."""
        changes, budget = [], float(MOST_LISTED)
        for step in steps[:, None]:
            old, new = (self.service.periods[self._period[s]][1].fleet for s in (*step - 1, *step))
            change = Change(old, new, self._listed_at(step))
            if self._one_way(step, change.shifts).all():
                yield step, self._rise(step)
            elif change.states.count <= MOST_CHANGEOVER_STATES:
                changes.append((step, change))
            if (budget := budget - _STEP_COST) < 0:
                break
        changes.sort(key=lambda each: int(each[0][0]))
        try:
            tables = [
                self.generation.supplies([change.parts[part] for _, change in changes])
                for part in range(3)
            ]
        except LimitError:
            return
        budget = MOST_LISTED
        for (step, change), *own in zip(changes, *tables, strict=True):
            lookups = change.states.count * sum(len(each.available) for each in own[1:])
            if change.states.count == 1 or lookups * len(self.chances) <= budget:
                budget -= lookups * len(self.chances)
                loads = zip(
                    self._net[:, self._before[step]], self._net[:, self._rows[step]], strict=True
                )
                yield (
                    step,
                    floats([[_entry(change.states, *pair, self.sd, *own)] for pair in loads]),
                )


class Change:
    """From the `old` fleet to the `new`, which have the same rows, while `listed` units change too.

    `parts` are the units that stay as they are, those that leave and those that join. `states` are
    those of the units that stay with another rating.
    """

    def __init__(self, old: Fleet, new: Fleet, listed: Sequence[tuple[Group, Group]] = ()) -> None:
        common = np.minimum(old.count, new.count)
        rerated = (old.capacity != new.capacity) | (old.outage_rate != new.outage_rate)
        leaving, joining = old.with_counts(old.count - common), new.with_counts(new.count - common)
        self.parts = old.with_counts(common * ~rerated), leaving, joining
        pairs = [*listed] + [
            (_group(old, row, common[row]), _group(new, row, common[row]))
            for row in np.flatnonzero(rerated & (common > 0)).tolist()
        ]
        self.states = states_until(pairs, 1)
        moving = floats([[-leaving.installed], [joining.installed]])
        self.shifts = sum((a.shifts_until(b) for a, b in pairs), moving)


def _group(fleet: Fleet, row: int, count: int) -> Group:
    own, derated = slice(row, row + 1), (fleet.derated_capacity, fleet.derated_probability)
    ratings = fleet.capacity[own], fleet.outage_rate[own]
    return Group(int(count), *ratings, *(float(each[row]) for each in derated))


def _entry(
    states: JointStates,
    old_load: Floats,
    new_load: Floats,
    sd: float,
    staying: AvailableCapacity,
    *moving: AvailableCapacity,
) -> float:
    """The chance that a deficit starts just as some units leave and others join."""
    leaving, joining = (each.available for each in moving)
    ((_, chances, (old, new)),) = states
    total, size = 0.0, MOST_CHANGEOVER_STATES // (len(leaving) + len(joining)) + 1
    for some in (slice(start, start + size) for start in range(0, len(chances), size)):
        before, after = old_load - old[some], new_load - new[some] - joining.values
        was, now = staying.lolp(before - leaving.values, sd), staying.lolp(after, sd)
        # The mean of max(now - was, 0), over the independent states of the two groups.
        first = np.searchsorted(leaving.values, before - after, "right")
        moments = np.cumsum((was * leaving.probabilities)[:, ::-1], axis=1)[:, ::-1]
        moment = np.take_along_axis(np.pad(moments, ((0, 0), (0, 1))), first, 1)
        gains = np.maximum(now * leaving.above_cuts[first] - moment, 0)
        total += float(chances[some, 0] @ gains @ joining.probabilities)
    return total
