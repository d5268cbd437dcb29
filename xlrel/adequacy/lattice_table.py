"""An outage table on a lattice, to which units are added one group after another."""

from collections import defaultdict
from collections.abc import Mapping
from functools import reduce

import numpy as np

from xlrel.adequacy.even_table import EvenOutages
from xlrel.adequacy.fleet import Fleet
from xlrel.probability.arrays import Floats, floats
from xlrel.probability.counts import binomial
from xlrel.probability.lattice import Lattice
from xlrel.probability.series import ProbabilitySeries
from xlrel.probability.spaced import SpacedConvolver

# Less likely states are dropped from the ends of a table, before they turn subnormal and slow.
_NEGLIGIBLE = 1e-300
# A long table keeps the points that never occur if one in so many does.
_EVEN = 4

#: Columns of a table under construction: probability, and frequency up and down if wanted.
Columns = list[Floats]
Outages = EvenOutages | ProbabilitySeries


def series_in(outages: Outages) -> ProbabilitySeries:
    return outages.series if isinstance(outages, EvenOutages) else outages


def rates_of(fleet: Fleet) -> Floats:
    """For each row, how often a unit is derated and how often it fails."""
    return np.column_stack([fleet.derating_frequency, fleet.failure_frequency])


def group_columns(fleet: Fleet, row: int, count: int, rates: Floats | None) -> Columns:
    """Columns for 0, 1, 2 ... failed of so many units of one row."""
    outage_rate = float(fleet.outage_rate[row])
    law = binomial(count, outage_rate)
    if rates is None:
        return [law]
    moves = count * rates[row, 1] * binomial(count - 1, outage_rate)
    return [law, np.append(moves, 0), np.append(0, moves)]


def unit_columns(fleet: Fleet, row: int, rates: Floats | None) -> tuple[Floats, Columns]:
    """What one unit loses when it is up, derated and out, and the columns for those states."""
    out, derated = fleet.outage_rate[row], fleet.derated_probability[row]
    columns = [floats([max(1 - out - derated, 0), derated, out])]
    if rates is not None:
        columns += [floats([rates[row].sum(), 0, 0]), np.append(0, rates[row])]
    return floats([0, fleet.derating[row], fleet.capacity[row]]), columns


def frequencies_in(columns: Columns) -> dict[str, Floats]:
    return {"up": columns[1], "down": columns[2], "in": columns[2]} if columns[1:] else {}


class LatticeTable:
    """It starts with no units, and takes any numbers of those in the rows of `fleet`.

    An outage between two points is shared between them, which keeps its mean.
    """

    def __init__(self, fleet: Fleet, lattice: Lattice, frequencies: bool = False) -> None:
        self._fleet, self._lattice = fleet, lattice
        self._rates = rates_of(fleet) if frequencies else None
        steps, shares = lattice.bracket(fleet.capacity)
        self._uneven = ((shares > 0) | (fleet.derating > 0)).tolist()
        self._sizes, self._outage_rates = steps.tolist(), fleet.outage_rate.tolist()
        self._convolver, self._spare = SpacedConvolver(), SpacedConvolver()
        # The columns are over consecutive points, from the point `_first` on.
        self._first = 0
        self._columns = [np.ones(1)] + [np.zeros(1)] * (2 * frequencies)

    def plus(self, counts: Mapping[int, int]) -> "LatticeTable":
        """Another table, with so many more units of each row."""
        if not counts:
            return self
        table = object.__new__(LatticeTable)
        vars(table).update(vars(self))
        by_size: dict[int, dict[int, int]] = defaultdict(dict)
        uneven = []
        for row, count in counts.items():
            if self._uneven[row]:
                uneven.append((self._sizes[row], row, count))
            else:
                by_size[self._sizes[row]][row] = count
        # Small units first: the table stays short for longer.
        for size in sorted(by_size):
            table._add_even(size, self._groups(by_size[size]))
        # The convolver keeps its result only until it is called again.
        table._columns = [table._columns[0].copy(), *table._columns[1:]]
        for _, row, count in sorted(uneven):
            table._add_uneven(row, count)
        return table

    @property
    def outages(self) -> Outages:
        chances = self._columns[0]
        if self._rates is None and len(chances) <= _EVEN * max(
            int(np.count_nonzero(chances)), 1000
        ):
            return EvenOutages(self._lattice, self._first, chances)
        points = chances.nonzero()[0]
        columns = [column[points] for column in self._columns]
        values = self._lattice.values(self._first + points)
        return ProbabilitySeries(values, columns[0], frequencies_in(columns))

    def _groups(self, counts: Mapping[int, int]) -> Columns:
        """Columns for 0, 1, 2 ... failed units of several rows."""
        if self._rates is not None or sum(counts.values()) > 16:
            rows = (group_columns(self._fleet, *each, self._rates) for each in counts.items())
            return reduce(_combine, rows)
        # For a few units, plain floats are quicker than arrays.
        law = [1.0]
        for row, count in counts.items():
            out = self._outage_rates[row]
            for _ in range(count):
                works, fewer = 1 - out, 0.0
                for failed, chance in enumerate(law):
                    law[failed], fewer = chance * works + fewer * out, chance
                law.append(fewer * out)
        return [np.array(law)]

    def _add_even(self, size: int, group: Columns) -> None:
        """Add units whose outages are the multiples of `size` points, in one pass for them all."""
        if min(group[0][0], group[0][-1]) <= _NEGLIGIBLE:
            likely = (group[0] > _NEGLIGIBLE).nonzero()[0]
            self._first += size * int(likely[0])
            group = [column[likely[0] : likely[-1] + 1] for column in group]
        chances, *moves = self._columns
        # The moves first: they need the probabilities, which are then overwritten.
        moves = [
            self._spare(column, group[0], size).copy() + self._spare(chances, own, size)
            for column, own in zip(moves, group[1:], strict=True)
        ]
        self._keep([self._convolver(chances, group[0], size), *moves])

    def _add_uneven(self, row: int, count: int) -> None:
        lost, unit = unit_columns(self._fleet, row, self._rates)
        below, upper = self._lattice.bracket(lost)
        unit = [np.append(1 - upper, upper) * np.tile(column, 2) for column in unit]
        occurring = unit[0] > 0
        shifts = np.append(below, below + 1)[occurring].tolist()
        unit = [column[occurring] for column in unit]
        for _ in range(count):
            length = len(self._columns[0])
            sums = [np.zeros(length + max(shifts)) for _ in self._columns]
            for state, shift in enumerate(shifts):
                for index, column in enumerate(self._columns):
                    window = sums[index][shift : shift + length]
                    window += unit[0][state] * column
                    if index and unit[index][state]:
                        window += unit[index][state] * self._columns[0]
            self._keep(sums)

    def _keep(self, columns: Columns) -> None:
        if min(columns[0][0], columns[0][-1]) <= _NEGLIGIBLE:
            likely = (columns[0] > _NEGLIGIBLE).tobytes()
            start, stop = likely.index(1), likely.rindex(1) + 1
            self._first += start
            columns = [column[start:stop] for column in columns]
        self._columns = columns


def _combine(a: Columns, b: Columns) -> Columns:
    moves = (np.convolve(x, b[0]) + np.convolve(a[0], y) for x, y in zip(a[1:], b[1:], strict=True))
    return [np.convolve(a[0], b[0]), *moves]
