"""The probability series of the capacity that a fleet has on forced outage."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from xlrel.adequacy.fleet import Fleet, failing_rows
from xlrel.errors import InputError, LimitError
from xlrel.language import phrase
from xlrel.probability.arrays import Floats, floats
from xlrel.probability.convolution import convolve
from xlrel.probability.counts import binomial, poisson
from xlrel.probability.lattice import Lattice, common_lattice
from xlrel.probability.series import ProbabilitySeries, merged
from xlrel.probability.spaced import SpacedConvolver

MOST_UNITS = 100_000
MOST_STATES = 4_000_000
MOST_WORK = 5e9  # units times states
MOST_SCATTERED_STATES = 300_000

# Less likely states are dropped from the ends of a table, before they turn subnormal and slow.
_NEGLIGIBLE = 1e-300

# Columns of a table under construction: probability, and frequency up and down if wanted.
_Columns = list[Floats]


@dataclass(frozen=True)
class OutageTable:
    """`resolution` is the grid that outages were shared onto, or 0 if the table is exact."""

    series: ProbabilitySeries
    resolution: float


def outage_table(fleet: Fleet, resolution: float = 0, frequencies: bool = False) -> OutageTable:
    """Capacity on outage: exact if it fits the budget, and else on a grid that keeps the mean.

    >>> outage_table(Fleet.of([100], [0.1], count=2)).series.probabilities.round(12).tolist()
    [0.81, 0.18, 0.01]
    """
    if not 0 <= resolution < np.inf:
        raise InputError(phrase("The resolution must be a number from 0."))
    if not resolution and (exact := exact_outages(fleet, frequencies)) is not None:
        return OutageTable(exact, 0)
    return gridded_outages(fleet, resolution, frequencies)


def exact_outages(
    fleet: Fleet, frequencies: bool = False, most_scattered: int = MOST_SCATTERED_STATES
) -> ProbabilitySeries | None:
    """The exact table, or None if it is past the budget."""
    _check_size(fleet)
    rows, rates = failing_rows(fleet), _rates(fleet) if frequencies else None
    derated = rows[fleet.derating[rows] > 0]
    lattice = common_lattice(np.append(fleet.capacity[rows], fleet.derated_capacity[derated]))
    if lattice is not None and lattice.step >= finest_step(fleet):
        return _on_lattice(fleet, rows.tolist(), rates, lattice)
    return _scattered(fleet, rates, most_scattered)


def gridded_outages(fleet: Fleet, resolution: float = 0, frequencies: bool = False) -> OutageTable:
    """The table on a grid that keeps the mean: that of `resolution`, or one in the budget."""
    _check_size(fleet)
    rows, rates = failing_rows(fleet), _rates(fleet) if frequencies else None
    finest = finest_step(fleet)
    if 0 < resolution < finest:
        raise LimitError(
            phrase(
                "A resolution of {resolution:g} makes too many states for this fleet. Take "
                "{finest:g} or more.",
                resolution=resolution,
                finest=round_up(finest),
            )
        )
    lattice = Lattice.of_step(resolution or round_up(8 * finest))
    rounded = lattice.bracket(np.append(fleet.capacity[rows], fleet.derating[rows]))[1].any()
    series = _on_lattice(fleet, rows.tolist(), rates, lattice)
    return OutageTable(series, lattice.step if rounded else 0)


def rounded_outages(fleet: Fleet, step: float, up: bool) -> ProbabilitySeries:
    """The table with every outage rounded down, or up: the truth lies between the two."""
    lattice = Lattice.of_step(step)
    out, derating = (
        lattice.values(below + (up & (share > 0)))
        for below, share in map(lattice.bracket, (fleet.capacity, fleet.derating))
    )
    rounded = replace(fleet, capacity=out, derated_capacity=out - derating)
    return _on_lattice(rounded, failing_rows(rounded).tolist(), None, lattice)


def _check_size(fleet: Fleet) -> None:
    units = float(fleet.count.sum(dtype=float))
    if units > MOST_UNITS:
        raise LimitError(
            phrase(
                "{units:,.0f} units are over the limit of {most:,}.", units=units, most=MOST_UNITS
            )
        )


def poisson_outage_table(fleet: Fleet) -> ProbabilitySeries:
    """The approximation that takes each row's number of failed units for a Poisson count."""
    if fleet.derating.any():
        raise InputError(phrase("The Poisson approximation does not take derated units."))
    total = ProbabilitySeries.of([0], [1])
    for size in np.unique(fleet.capacity):
        alike = fleet.capacity == size
        law = poisson(float(fleet.count[alike] @ fleet.outage_rate[alike]))
        law = np.where(law > 1e-30, law, 0)
        total = convolve(total, merged(size * np.arange(len(law)), law, {}))
        total = merged(total.values, total.probabilities * (total.probabilities > 1e-30), {})
    return total


def finest_step(fleet: Fleet) -> float:
    """The finest grid on which the table fits the budget."""
    fleet = fleet.with_counts(fleet.count * (fleet.outage_rate + fleet.derated_probability > 0))
    # By Bernstein's inequality, outages beyond this are less likely than a float can hold.
    largest = 231 * float(fleet.capacity.max(initial=0))
    reach = fleet.outage_mean + largest + np.sqrt(largest**2 + 1386 * fleet.outage_variance)
    span = min(fleet.installed, float(reach))
    return span / min(MOST_STATES, MOST_WORK / max(int(fleet.count.sum()), 1))


def round_up(step: float) -> float:
    decade = 10.0 ** np.floor(np.log10(step))
    return next(float(f"{m * decade:.1g}") for m in (1, 2, 5, 10) if m * decade >= step)


def _rates(fleet: Fleet) -> Floats:
    """For each row, how often a unit is derated and how often it fails."""
    return np.column_stack([fleet.derating_frequency, fleet.failure_frequency])


def _group(fleet: Fleet, row: int, rates: Floats | None) -> _Columns:
    """Columns for 0, 1, 2 ... failed units of one row."""
    count, outage_rate = int(fleet.count[row]), float(fleet.outage_rate[row])
    law = binomial(count, outage_rate)
    if rates is None:
        return [law]
    moves = count * rates[row, 1] * binomial(count - 1, outage_rate)
    return [law, np.append(moves, 0), np.append(0, moves)]


def _unit_states(fleet: Fleet, row: int, rates: Floats | None) -> tuple[Floats, _Columns]:
    """What one unit loses when it is up, derated and out, and the columns for those states."""
    out, derated = fleet.outage_rate[row], fleet.derated_probability[row]
    lost = fleet.capacity[row] - fleet.derated_capacity[row] if derated else 0
    columns = [floats([max(1 - out - derated, 0), derated, out])]
    if rates is not None:
        columns += [floats([rates[row].sum(), 0, 0]), np.append(0, rates[row])]
    return floats([0, lost, fleet.capacity[row]]), columns


def _moves(columns: _Columns) -> dict[str, Floats]:
    return {"up": columns[1], "down": columns[2], "in": columns[2]} if columns[1:] else {}


def outage_parts(fleet: Fleet, rates: Floats | None = None) -> Iterator[ProbabilitySeries]:
    """Independent outages that add up to the fleet's: a row's, or a derated unit's."""
    for row in failing_rows(fleet).tolist():
        if fleet.derating[row]:
            lost, columns = _unit_states(fleet, row, rates)
            yield from [merged(lost, columns[0], _moves(columns))] * int(fleet.count[row])
        else:
            columns = _group(fleet, row, rates)
            lost = fleet.capacity[row] * np.arange(len(columns[0]))
            yield merged(lost, columns[0], _moves(columns))


def _scattered(fleet: Fleet, rates: Floats | None, most: int) -> ProbabilitySeries | None:
    """The exact table of a small fleet with odd sizes, or None if it grows too long."""
    total = ProbabilitySeries.constant(0) if rates is not None else ProbabilitySeries.of([0], [1])
    work = 0
    for part in outage_parts(fleet, rates):
        pairs = len(total) * len(part)
        work += pairs
        if pairs > most or work > 10 * most:
            return None
        try:
            total = convolve(total, part)
        except LimitError:
            return None
    return total


def _on_lattice(
    fleet: Fleet, rows: list[int], rates: Floats | None, lattice: Lattice
) -> ProbabilitySeries:
    table = _Table(with_frequencies=rates is not None)
    steps, shares = lattice.bracket(fleet.capacity)
    uneven, sizes = ((shares > 0) | (fleet.derating > 0)).tolist(), steps.tolist()
    by_size: dict[int, list[int]] = defaultdict(list)
    for row in rows:
        if not uneven[row]:
            by_size[sizes[row]].append(row)
    # Small units first: the table stays short for longer.
    for size in sorted(by_size):
        table.add_even(size, _groups(fleet, by_size[size], rates))
    for row in sorted((r for r in rows if uneven[r]), key=lambda r: fleet.capacity[r]):
        lost, columns = _unit_states(fleet, row, rates)
        below, upper = lattice.bracket(lost)
        split = np.append(1 - upper, upper)
        columns = [split * np.tile(column, 2) for column in columns]
        occurring = columns[0] > 0
        shifts = np.append(below, below + 1)[occurring].tolist()
        for _ in range(fleet.count[row]):
            table.add_uneven(shifts, [column[occurring] for column in columns])
    points = table.columns[0].nonzero()[0]
    columns = [column[points] for column in table.columns]
    return ProbabilitySeries(lattice.values(table.first + points), columns[0], _moves(columns))


def _groups(fleet: Fleet, rows: list[int], rates: Floats | None) -> _Columns:
    """Columns for 0, 1, 2 ... failed units of several rows."""
    counts = fleet.count[rows].tolist()
    if rates is not None or sum(counts) > 16:
        return reduce(_combine, (_group(fleet, row, rates) for row in rows))
    # For a few units, plain floats are quicker than arrays.
    law = [1.0]
    for count, out in zip(counts, fleet.outage_rate[rows].tolist(), strict=True):
        for _ in range(count):
            works, fewer = 1 - out, 0.0
            for failed, chance in enumerate(law):
                law[failed], fewer = chance * works + fewer * out, chance
            law.append(fewer * out)
    return [np.array(law)]


def _combine(a: _Columns, b: _Columns) -> _Columns:
    moves = (np.convolve(x, b[0]) + np.convolve(a[0], y) for x, y in zip(a[1:], b[1:], strict=True))
    return [np.convolve(a[0], b[0]), *moves]


class _Table:
    """Columns over consecutive lattice points, from the point `first` on."""

    def __init__(self, with_frequencies: bool) -> None:
        self.first = 0
        self._convolver, self._spare = SpacedConvolver(), SpacedConvolver()
        self.columns = [np.ones(1)] + [np.zeros(1)] * (2 * with_frequencies)

    def add_even(self, size: int, group: _Columns) -> None:
        """Add units whose outages are the multiples of `size` points, in one pass for them all."""
        if min(group[0][0], group[0][-1]) <= _NEGLIGIBLE:
            likely = (group[0] > _NEGLIGIBLE).nonzero()[0]
            self.first += size * int(likely[0])
            group = [column[likely[0] : likely[-1] + 1] for column in group]
        chances, *moves = self.columns
        # The moves first: they need the probabilities, which are then overwritten.
        moves = [
            self._spare(column, group[0], size).copy() + self._spare(chances, own, size)
            for column, own in zip(moves, group[1:], strict=True)
        ]
        self._keep([self._convolver(chances, group[0], size), *moves])

    def add_uneven(self, shifts: list[int], unit: _Columns) -> None:
        length = len(self.columns[0])
        sums = [np.zeros(length + max(shifts)) for _ in self.columns]
        for state, shift in enumerate(shifts):
            for index, column in enumerate(self.columns):
                window = sums[index][shift : shift + length]
                window += unit[0][state] * column
                if index and unit[index][state]:
                    window += unit[index][state] * self.columns[0]
        self._keep(sums)

    def _keep(self, columns: _Columns) -> None:
        if min(columns[0][0], columns[0][-1]) <= _NEGLIGIBLE:
            likely = (columns[0] > _NEGLIGIBLE).tobytes()
            start, stop = likely.index(1), likely.rindex(1) + 1
            self.first += start
            columns = [column[start:stop] for column in columns]
        self.columns = columns
