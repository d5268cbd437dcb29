"""The outage tables of many fleets that differ in a few units, for little more than one each."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlrel.adequacy.available_capacity import AvailableCapacity
from xlrel.adequacy.fleet import Fleet, with_ratings
from xlrel.adequacy.lattice_table import LatticeTable, Outages, series_in
from xlrel.adequacy.outage_table import (
    MOST_WORK,
    OutageTable,
    automatic_step,
    check_units,
    exact_table,
    fits_budget,
    grid_step,
)
from xlrel.adequacy.table_budget import PASS_COST, ROW_COST, TableSize, check_tables
from xlrel.errors import NoAnswerError
from xlrel.language import phrase
from xlrel.probability.arrays import floats
from xlrel.probability.lattice import Lattice, common_lattice
from xlrel.probability.series import ProbabilitySeries

# Tables with frequencies take so many times the work.
_COST_OF_FREQUENCIES = 6

# How many units there are of each kind.
_Units = dict[int, int]


def shared_supplies(fleets: Sequence[Fleet], resolution: float = 0) -> list[AvailableCapacity]:
    """The fleets have the same rows, with other counts, capacities and outage rates.

    It saves the most if each is like the one before, as in time order.
    """
    supplies = [AvailableCapacity(fleet, resolution) for fleet in fleets]
    if len(fleets) < 2:
        return supplies
    check_tables(len(fleets), len(fleets) * len(fleets[0]) * ROW_COST)
    ratings = floats([[fleet.count, fleet.capacity, fleet.outage_rate] for fleet in fleets])
    count, capacity, outage_rate = ratings.max(axis=0)
    size = TableSize(with_ratings(fleets[0], count, capacity, outage_rate))
    check_units(size.largest)
    kinds, members = _kinds(fleets)
    lattices = _by_lattice(kinds, members, resolution)
    steps = [(lattice.step if lattice else 0, len(own)) for lattice, own in lattices.items()]
    # A unit that changes is added again for each halving of the fleets, or for each fleet.
    changes = (ratings[1:] != ratings[:-1]).any(axis=1).sum() / len(fleets)
    passes = 5 + min(changes * math.log2(len(fleets)), len(count))
    work = sum(tables * (size.points(step) + PASS_COST) * passes for step, tables in steps)
    check_tables(len(fleets), sum(tables * size.states(step) for step, tables in steps), work)
    for lattice, own in lattices.items():
        if len(own) < 2:
            continue
        tree, exact = _Branch.of([members[k] for k in own]), not resolution
        if not (lattice and fits_budget(size.largest, lattice.step)):
            # If the units that they all have make too long a table, each fleet needs a grid.
            common = kinds.with_counts([tree.common.get(kind, 0) for kind in range(len(kinds))])
            if resolution or exact_table(common) is not None:
                continue
            lattice, exact = Lattice.of_step(automatic_step(size.largest)), False
        family = _Family(kinds, tree, lattice, exact, work)
        for place, k in enumerate(own):
            supplies[k] = _SharedCapacity(fleets[k], resolution, family, place)
    return supplies


def _kinds(fleets: Sequence[Fleet]) -> tuple[Fleet, list[_Units]]:
    """Each rating that a fallible unit has in some fleet, and each fleet's numbers of them."""
    first = fleets[0]
    numbers: dict[tuple[int, float, float], int] = {}
    members = []
    derates = first.derated_probability.tolist()
    for fleet in fleets:
        columns = fleet.capacity.tolist(), fleet.outage_rate.tolist()
        ratings = zip(range(len(first)), *columns, strict=True)
        member = {
            numbers.setdefault(rating, len(numbers)): count
            for rating, count in zip(ratings, fleet.count.tolist(), strict=True)
            if count and rating[1] and (rating[2] or derates[rating[0]])
        }
        members.append(member)
    rows, capacity, outage_rate = floats(list(numbers)).reshape(-1, 3).T
    derated = np.max([fleet.derated_capacity for fleet in fleets], axis=0)
    kinds = replace(first, derated_capacity=derated).part(rows.astype(np.intp).tolist())
    return with_ratings(kinds, np.ones(len(rows)), capacity, outage_rate), members


def _by_lattice(
    kinds: Fleet, members: Sequence[_Units], resolution: float
) -> dict[Lattice | None, list[int]]:
    """The fleets of each lattice. One odd capacity must not lengthen the tables of all."""
    if resolution:
        return {Lattice.of_step(resolution): list(range(len(members)))}
    derated = kinds.derated_capacity * (kinds.derating > 0)
    if (finest := common_lattice(np.append(kinds.capacity, derated))) is None:
        return {None: list(range(len(members)))}
    steps = np.gcd(finest.multiples(kinds.capacity), finest.multiples(derated)).tolist()
    found = defaultdict(list)
    for number, member in enumerate(members):
        found[math.gcd(*map(steps.__getitem__, member)) or 1].append(number)
    return {replace(finest, numerator=finest.numerator * n): own for n, own in found.items()}


@dataclass(frozen=True, eq=False)
class _Branch:
    """Some fleets, and the units that they all have. Its `halves` divide the fleets."""

    common: _Units
    halves: tuple["_Branch", ...] = ()

    @classmethod
    def of(cls, members: Sequence[_Units]) -> "_Branch":
        if len(members) == 1:
            return cls(members[0])
        middle = len(members) // 2
        first, second = cls.of(members[:middle]), cls.of(members[middle:])
        others = second.common
        common = {kind: min(n, others[kind]) for kind, n in first.common.items() if kind in others}
        return cls(common, (first, second))

    def tables(self, table: LatticeTable, has: _Units) -> Iterator[Outages]:
        """Each unit is added once for a whole run of fleets, and none is ever taken out."""
        more = {kind: count - has.get(kind, 0) for kind, count in self.common.items()}
        table = table.plus({kind: count for kind, count in more.items() if count})
        if not self.halves:
            yield table.outages
        for half in self.halves:
            yield from half.tables(table, self.common)


@dataclass(frozen=True, eq=False)
class _Family:
    """Fleets whose tables are built together, when the first is wanted.

    Unless they are `exact`, the `lattice` is a grid that outages are shared onto.
    """

    kinds: Fleet
    tree: _Branch
    lattice: Lattice
    exact: bool
    work: float

    @cached_property
    def plain(self) -> list[Outages]:
        return self._tables(frequencies=False)

    @cached_property
    def with_frequencies(self) -> list[Outages]:
        if _COST_OF_FREQUENCIES * self.work > MOST_WORK:
            raise NoAnswerError(
                phrase(
                    "The units change too often for an exact LOLF or duration. Use REL_SIMULATE."
                )
            )
        return self._tables(frequencies=True)

    def _tables(self, frequencies: bool) -> list[Outages]:
        empty = LatticeTable(self.kinds, self.lattice, frequencies)
        return list(self.tree.tables(empty, {}))


class _SharedCapacity(AvailableCapacity):
    def __init__(self, fleet: Fleet, resolution: float, family: _Family, place: int) -> None:
        super().__init__(fleet, resolution)
        self._family, self._place = family, place

    @cached_property
    def _exact(self) -> Outages | None:
        return self._family.plain[self._place] if self._family.exact else None

    @cached_property
    def outages(self) -> OutageTable:
        outages = series_in(self._family.plain[self._place])
        return OutageTable(outages, grid_step(self.fleet, self._family.lattice))

    @cached_property
    def available_with_frequencies(self) -> ProbabilitySeries:
        outages = series_in(self._family.with_frequencies[self._place])
        return self._available(OutageTable(outages, 0))
