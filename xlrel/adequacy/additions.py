"""The resources of a system that can be given a capacity credit, and the system without them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from xlrel.adequacy.credit import with_profile
from xlrel.adequacy.fleet import Fleet
from xlrel.adequacy.power_system import Area, PowerSystem
from xlrel.errors import InputError
from xlrel.language import phrase
from xlrel.probability.arrays import Floats, floats

Kind = Literal["units", "storage", "demand response", "profiles"]


@dataclass(frozen=True, eq=False)
class Resource:
    """`number` is its row in its area's fleet, or its place among the stores or the responses.

    A profile has its `output` in each row of the load instead. `power` is the most that it gives.
    """

    kind: Kind
    name: str
    area: int
    power: float
    number: int = 0
    output: Floats | float = 0


@dataclass(frozen=True, eq=False)
class Addition:
    """A system is what it was `before`, and resources with these `powers` in its areas."""

    before: PowerSystem
    powers: Floats

    @property
    def power(self) -> float:
        return float(self.powers.sum())

    @classmethod
    def of(cls, system: PowerSystem, resources: Sequence[Resource]) -> "Addition":
        for resource in (each for each in resources if np.min(each.output) < 0):
            raise InputError(
                phrase(
                    "{name}: a profile that is to have a credit must not be below 0. Put that "
                    "part in the load.",
                    name=resource.name,
                )
            )
        gone = {(each.kind, each.number) for each in resources}
        before = replace(
            system,
            areas=tuple(
                _without(area, [each for each in resources if each.area == number])
                for number, area in enumerate(system.areas)
            ),
            stores=[s for n, s in enumerate(system.stores) if ("storage", n) not in gone],
            responses=[
                r for n, r in enumerate(system.responses) if ("demand response", n) not in gone
            ],
        )
        homes, powers = [each.area for each in resources], [each.power for each in resources]
        return cls(before, floats(np.bincount(homes, powers, len(system.areas))))


def resources_of(system: PowerSystem) -> Iterator[Resource]:
    """All but profiles, which a system holds only as their sum. One with no name has its place."""
    for number, store in enumerate(system.stores):
        yield Resource("storage", store.name or store.place, store.area, store.power, number)
    for number, each in enumerate(system.responses):
        yield Resource("demand response", each.name or each.place, each.area, each.power, number)
    for home, area in enumerate(system.areas):
        fleet, sizes = area.fleet, highest_capacities(area.fleet)
        for rating in area.ratings:
            if rating.capacity is not None:
                sizes[rating.row] = np.max(rating.capacity)
        for change in area.maintenance:
            sizes[change.row] = max(sizes[change.row], change.new_capacity or 0)
        for row, power in enumerate((sizes * fleet.count).tolist()):
            yield Resource("units", fleet.names[row] or fleet.places[row], home, power, row)


def highest_capacities(fleet: Fleet) -> Floats:
    """Of one unit of each row, in any season."""
    seasons = np.array([fleet.summer_capacity, fleet.winter_capacity])
    return np.asarray(np.where(np.isnan(seasons), fleet.capacity, seasons).max(axis=0))


def _without(area: Area, resources: Sequence[Resource]) -> Area:
    rows = {each.number for each in resources if each.kind == "units"}
    count, load = area.fleet.count.copy(), area.load
    count[list(rows)] = 0
    if outputs := [floats(each.output) for each in resources if each.kind == "profiles"]:
        load = with_profile(load, -np.sum(outputs, axis=0))
    return replace(
        area,
        fleet=area.fleet.with_counts(count),
        load=load,
        maintenance=[outage for outage in area.maintenance if outage.row not in rows],
        ratings=[rating for rating in area.ratings if rating.row not in rows],
    )
