"""The one model of a power system, which the exact sums and the simulation all solve."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import MISSING, dataclass, field, fields, replace
from functools import cached_property, partial
from typing import Literal

import numpy as np

from xlrel.adequacy.fleet import Fleet
from xlrel.adequacy.load import DurationCurve, HourlyLoad, Load, in_time_order
from xlrel.adequacy.load_factors import LoadFactors
from xlrel.adequacy.maintenance import Absence, PlannedOutage, absences_of, check_changes
from xlrel.adequacy.resources import DemandResponse, check_resources
from xlrel.adequacy.resources import StorageUnit as StorageUnit
from xlrel.adequacy.roster import Rating, Roster, check_ratings, roster_of
from xlrel.adequacy.seasons import has_seasons, months_of_years, summer_rows, without_seasons
from xlrel.adequacy.weather import weather_edges
from xlrel.errors import InputError
from xlrel.language import phrase
from xlrel.probability.arrays import Floats, floats, vector

#: Ways to divide a deficit among the areas, so that their parts add up to it.
SharingRule = Literal["proportional", "least damage", "own load first"]
#: Who goes without. An area may also be served last or first of those that are short.
Rule = Literal["last", "first", SharingRule]


@dataclass(frozen=True, eq=False)
class Area:
    """`load.demand` is the gross demand, and `load.levels` the net load that units must cover.

    Only an area that stands alone may have a load that is not in time order.
    """

    name: str
    fleet: Fleet
    load: Load
    maintenance: Sequence[PlannedOutage] = field(
        default=(), metadata={"input": phrase("Maintenance")}
    )
    ratings: Sequence[Rating] = field(default=(), metadata={"input": phrase("Unit ratings")})


@dataclass(frozen=True)
class Circuit:
    """One line between two areas, which are counted from 0. Circuits fail independently.

    It carries up to `capacity` from `start` to `end`, and up to `reverse_capacity` back.
    `repair_time` is NaN where it is unknown; only simulation needs it.
    """

    start: int
    end: int
    capacity: float
    reverse_capacity: float
    outage_rate: float = 0
    repair_time: float = np.nan
    place: str = field(default="Tie", compare=False)

    def __post_init__(self) -> None:
        vector(f"{self.place}, Capacity", [self.capacity, self.reverse_capacity], 0)
        vector(f"{self.place}, FOR", self.outage_rate, 0, 1)
        if self.repair_time < 0:
            raise InputError(phrase("{place}, MTTR: it must not be below 0.", place=self.place))
        if self.start == self.end:
            raise InputError(
                phrase("{place}, To: a tie must join two different areas.", place=self.place)
            )


def check_layout(names: Sequence[str], circuits: Sequence[Circuit]) -> None:
    if not names or len(set(names)) < len(names):
        raise InputError(phrase("A network needs one area or more, each with a name of its own."))
    for circuit in circuits:
        if not (0 <= circuit.start < len(names) and 0 <= circuit.end < len(names)):
            raise InputError(
                phrase(
                    "{place}: its ends must be from 0 to {count}.",
                    place=circuit.place,
                    count=len(names) - 1,
                )
            )


def check_load_inputs(load: Load, maintenance: Sequence[PlannedOutage], load_sd: float) -> None:
    if not 0 <= load_sd < np.inf:
        raise InputError(phrase("The load's standard deviation must be a number from 0."))
    if maintenance:
        in_time_order(load, phrase("Planned maintenance"))
    if load_sd and isinstance(load, DurationCurve):
        raise InputError(phrase("A load error needs load rows or a series, not a duration curve."))


@dataclass(frozen=True, eq=False)
class PowerSystem:
    """Areas whose loads share the same rows of time, with the circuits and storage among them.

    The rows are `weather_years` years, one after another. Dates say where each begins, and rows
    without them are divided equally.

    `load_sd` is the size in MW of one normal error in the total load, which is the same in every
    hour of a year. The areas share it in proportion to their peaks, unless it lists each one's MW.

    >>> north = Area("North", Fleet.of([100], [0.1]), HourlyLoad.of([40, 60]))
    >>> south = Area("South", Fleet.of([50], [0.1]), HourlyLoad.of([30, 20]))
    >>> system = PowerSystem((north, south), (Circuit(0, 1, 25, 25),), load_sd=9)
    >>> system.pooled_load.levels.tolist(), load_sds(system).tolist()
    ([70.0, 80.0], [6.0, 3.0])
    """

    areas: tuple[Area, ...]
    circuits: tuple[Circuit, ...] = field(default=(), metadata={"input": phrase("Ties")})
    stores: Sequence[StorageUnit] = field(default=(), metadata={"input": phrase("Storage")})
    weather_years: int = field(default=1, metadata={"input": phrase("Weather years")})
    load_sd: float | tuple[float, ...] = field(default=0, metadata={"input": phrase("Load SD")})
    #: What a MWh not supplied costs in each area, if they differ.
    costs: tuple[float, ...] = field(default=(), metadata={"input": phrase("Area costs")})
    load_factors: LoadFactors | None = field(
        default=None, metadata={"input": phrase("Load uncertainty")}
    )
    #: The months in which units have their summer capacity; else June to September.
    summer: tuple[int, ...] = field(default=(), metadata={"input": phrase("Summer capacity")})
    responses: Sequence[DemandResponse] = field(
        default=(), metadata={"input": phrase("Demand response")}
    )

    def __post_init__(self) -> None:
        check_layout(self.names, self.circuits)
        count = len(self.areas)
        for name, load in zip(self.names, self.loads, strict=True) if count > 1 else ():
            if not np.array_equal(load.hours, self.hours):
                raise InputError(
                    phrase(
                        "The load of {name} must have the same rows as that of {other_name}.",
                        name=name,
                        other_name=self.names[0],
                    )
                )
        check_resources(self.stores, self.responses, count, self.areas[0].load)
        sds = self.load_sd if isinstance(self.load_sd, Sequence) else [self.load_sd] * count
        if len(sds) != count:
            raise InputError(
                phrase(
                    "load_sd must be one number, or one for each of the {count} areas.", count=count
                )
            )
        for area, sd in zip(self.areas, sds, strict=True):
            check_load_inputs(area.load, area.maintenance, sd)
        if self.costs:
            vector("Cost", self.costs, 0, size=count)
        if self.weather_years != 1:
            weather_edges(self.loads[0], self.weather_years)
        for area in self.areas:
            check_changes(area.fleet, area.maintenance)
            summer_rows(area.fleet, area.load, self.summer, self.weather_years)
            if area.ratings:
                rows = len(in_time_order(area.load, phrase("Unit ratings")).hours)
                check_ratings(area.fleet, area.ratings, rows)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(area.name for area in self.areas)

    @cached_property
    def loads(self) -> tuple[HourlyLoad, ...]:
        """Each area's load, which must be in time order."""
        return tuple(in_time_order(area.load, phrase("This")) for area in self.areas)

    @property
    def hours(self) -> Floats:
        """How long each row of the loads lasts."""
        return self.loads[0].hours

    @property
    def period(self) -> float:
        """The hours in one weather year, on average."""
        return self.areas[0].load.period / self.weather_years

    @property
    def net_loads(self) -> Floats:
        """One row for each row of time, and one column for each area."""
        return np.column_stack([load.levels for load in self.loads])

    @property
    def pooled_load(self) -> HourlyLoad:
        """The load of all areas together."""
        return replace(
            self.loads[0],
            demand=np.sum([load.demand for load in self.loads], axis=0),
            must_take=np.sum([load.must_take for load in self.loads], axis=0),
        )

    @property
    def maintenance(self) -> tuple[Sequence[PlannedOutage], ...]:
        """Each area's plan."""
        return tuple(area.maintenance for area in self.areas)

    @property
    def network(self) -> "PowerSystem":
        """Itself, for programs that read the `network` of a simulation's system."""
        return self

    def with_load_scaled(self, scale: float = 1, shift: float = 0) -> "PowerSystem":
        """Each area's demand times `scale`, plus `shift`."""
        areas = (replace(area, load=area.load.adjusted(scale, shift)) for area in self.areas)
        return replace(self, areas=tuple(areas))


#: What a solver honours by taking its units from `rosters_of`.
ROSTERED = ("maintenance", "changes", "ratings", "summer")


def refuse_other_inputs(system: PowerSystem, solver: str, *honoured: str) -> None:
    """Each solver names the fields that it honours, so one that is added later is never ignored."""
    for name, label in _given(system):
        if name not in honoured:
            raise InputError(
                phrase(
                    "{label}: {solver} cannot allow for it. Leave it out, or use another method.",
                    label=label,
                    solver=solver,
                )
            )


def _given(system: PowerSystem) -> Iterator[tuple[str, str]]:
    parts: tuple[PowerSystem | Area, ...] = (system, *system.areas)
    for part in parts:
        for each in fields(part):
            value = getattr(part, each.name)
            if each.default is not MISSING and value != each.default and value != []:
                yield each.name, each.metadata.get("input", each.name)
    for area in system.areas:
        if any(outage.is_change for outage in area.maintenance):
            yield "changes", phrase("New capacity and New FOR")
        if area.fleet.is_seasonal and has_seasons(area.load, system.weather_years):
            yield "summer", phrase("Summer capacity")
        if (area.fleet.derated_time > 0).any():
            yield "derated_time", phrase("Derated MTTR")


def peak_shares(system: PowerSystem) -> Floats:
    """Each area's peak over the sum of the peaks. With no load at all, the shares are equal."""
    peaks = floats([max(area.load.peak, 0) for area in system.areas])
    return peaks / math.fsum(peaks) if peaks.any() else np.full(len(peaks), 1 / len(peaks))


def load_sds(system: PowerSystem) -> Floats:
    """The MW by which each area's load is off when the common error is one SD."""
    if isinstance(system.load_sd, Sequence):
        return floats(system.load_sd)
    return system.load_sd * peak_shares(system) if system.load_sd else np.zeros(len(system.areas))


def _absences(system: PowerSystem) -> list[list[Absence]]:
    years = weather_edges(system.loads[0], system.weather_years)
    return [absences_of(plan, system.hours, years) for plan in system.maintenance]


def rosters_of(system: PowerSystem) -> list[Roster]:
    """Each area's units through the rows of the load, with all that changes them."""
    rows, years = len(system.hours), system.weather_years
    return [
        roster_of(a.fleet, own, a.ratings, summer_rows(a.fleet, a.load, system.summer, years), rows)
        for a, own in zip(system.areas, _absences(system), strict=True)
    ]


def load_cases(system: PowerSystem) -> list[tuple[float, PowerSystem]]:
    """The system at each factor on its load, after the probability of that factor."""
    if system.load_factors is None:
        return [(1.0, system)]
    certain = replace(system, load_factors=None)
    return [(chance, certain.with_load_scaled(factor)) for factor, chance in system.load_factors]


def as_one_period(system: PowerSystem) -> PowerSystem:
    """All weather years as one long period, with each year's maintenance in its place."""
    if system.weather_years == 1:
        return system
    times = np.append(0, np.cumsum(system.hours)).tolist()
    plans = (
        [replace(a.outage, start=times[a.first], end=times[a.stop], once=True) for a in absences]
        for absences in _absences(system)
    )
    areas = [replace(a, maintenance=plan) for a, plan in zip(system.areas, plans, strict=True)]
    if not has_seasons(system.loads[0], system.weather_years):
        areas = [replace(area, fleet=without_seasons(area.fleet)) for area in areas]
    elif any(area.fleet.is_seasonal for area in areas):
        months = partial(np.array, months_of_years(system.loads[0], system.weather_years))
        loads = (replace(load, calendar=months) for load in system.loads)
        areas = [replace(area, load=load) for area, load in zip(areas, loads, strict=True)]
    return replace(system, areas=tuple(areas), weather_years=1)


def pooled(system: PowerSystem) -> PowerSystem:
    """All areas as one, as they would be with unlimited ties."""
    first, *others = system.areas
    fleet, plan, ratings = first.fleet, list(first.maintenance), list(first.ratings)
    for area in others:
        plan += [replace(outage, row=outage.row + len(fleet)) for outage in area.maintenance]
        ratings += [replace(rating, row=rating.row + len(fleet)) for rating in area.ratings]
        fleet += area.fleet
    return replace(
        system,
        areas=(Area("System", fleet, system.pooled_load, plan, ratings),),
        circuits=(),
        costs=(),
        stores=[replace(store, area=0) for store in system.stores],
        responses=[replace(response, area=0) for response in system.responses],
        load_sd=math.fsum(load_sds(system)),
    )
