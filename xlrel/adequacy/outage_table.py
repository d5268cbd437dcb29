"""The probability series of the capacity that a fleet has on forced outage."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from xlrel.adequacy.fleet import Fleet, failing_rows
from xlrel.adequacy.lattice_table import (
    LatticeTable,
    Outages,
    frequencies_in,
    group_columns,
    rates_of,
    series_in,
    unit_columns,
)
from xlrel.errors import InputError, LimitError
from xlrel.language import phrase
from xlrel.probability.arrays import Floats
from xlrel.probability.convolution import convolve
from xlrel.probability.counts import poisson
from xlrel.probability.lattice import Lattice, common_lattice
from xlrel.probability.series import ProbabilitySeries, merged

MOST_UNITS = 100_000
MOST_STATES = 4_000_000
MOST_WORK = 5e9  # units times states
MOST_SCATTERED_STATES = 300_000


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
    outages = exact_table(fleet, frequencies, most_scattered)
    return None if outages is None else series_in(outages)


def exact_table(
    fleet: Fleet, frequencies: bool = False, most_scattered: int = MOST_SCATTERED_STATES
) -> Outages | None:
    """The same in the form that it was built in."""
    check_units(fleet)
    rows = failing_rows(fleet)
    derated = rows[fleet.derating[rows] > 0]
    lattice = common_lattice(
        np.concatenate([fleet.capacity[rows], fleet.derated_capacity[derated]])
    )
    if lattice is not None and fits_budget(fleet, lattice.step):
        return _on_lattice(fleet, lattice, frequencies)
    return _scattered(fleet, rates_of(fleet) if frequencies else None, most_scattered)


def fits_budget(fleet: Fleet, step: float) -> bool:
    return fleet.installed <= step * MOST_WORK / MOST_UNITS or step >= finest_step(fleet)


def gridded_outages(fleet: Fleet, resolution: float = 0, frequencies: bool = False) -> OutageTable:
    """The table on a grid that keeps the mean: that of `resolution`, or one in the budget."""
    check_units(fleet)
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
    lattice = Lattice.of_step(resolution or automatic_step(fleet))
    series = series_in(_on_lattice(fleet, lattice, frequencies))
    return OutageTable(series, grid_step(fleet, lattice))


def grid_step(fleet: Fleet, lattice: Lattice) -> float:
    """That of the lattice, or 0 if every outage falls on one of its points."""
    rows = failing_rows(fleet)
    rounded = lattice.bracket(np.append(fleet.capacity[rows], fleet.derating[rows]))[1].any()
    return lattice.step if rounded else 0


def rounded_outages(fleet: Fleet, step: float, up: bool) -> ProbabilitySeries:
    """The table with every outage rounded down, or up: the truth lies between the two."""
    lattice = Lattice.of_step(step)
    out, derating = (
        lattice.values(below + (up & (share > 0)))
        for below, share in map(lattice.bracket, (fleet.capacity, fleet.derating))
    )
    rounded = replace(fleet, capacity=out, derated_capacity=out - derating)
    return series_in(_on_lattice(rounded, lattice))


def check_units(fleet: Fleet) -> None:
    units = float(fleet.count.sum(dtype=float))
    if units > MOST_UNITS:
        raise LimitError(
            phrase(
                "{units:,.0f} units are over the limit of {most:,}. Group small units.",
                units=units,
                most=MOST_UNITS,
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


def automatic_step(fleet: Fleet) -> float:
    """That of the grid for a fleet which has no exact table."""
    return round_up(8 * finest_step(fleet) or 1)


def round_up(step: float) -> float:
    decade = 10.0 ** np.floor(np.log10(step))
    return next(float(f"{m * decade:.1g}") for m in (1, 2, 5, 10) if m * decade >= step)


def outage_parts(fleet: Fleet, rates: Floats | None = None) -> Iterator[ProbabilitySeries]:
    """Independent outages that add up to the fleet's: a row's, or a derated unit's."""
    for row in failing_rows(fleet).tolist():
        if fleet.derating[row]:
            lost, columns = unit_columns(fleet, row, rates)
            yield from [merged(lost, columns[0], frequencies_in(columns))] * int(fleet.count[row])
        else:
            columns = group_columns(fleet, row, int(fleet.count[row]), rates)
            lost = fleet.capacity[row] * np.arange(len(columns[0]))
            yield merged(lost, columns[0], frequencies_in(columns))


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


def _on_lattice(fleet: Fleet, lattice: Lattice, frequencies: bool = False) -> Outages:
    counts = fleet.count.tolist()
    units = {row: counts[row] for row in failing_rows(fleet).tolist()}
    return LatticeTable(fleet, lattice, frequencies).plus(units).outages
