"""The load's rows as equal steps of time."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from xlrel.adequacy.simulation.arrays import SimulationArrays
from xlrel.errors import InputError, LimitError
from xlrel.language import phrase
from xlrel.probability.arrays import Floats, Ints, floats

MOST_SLOTS = 20_000_000


class Slots(NamedTuple):
    """The row of the load and the day of each slot, with the weather years one after another.

    Year `y` has the slots from `first[y]` to `first[y + 1]`. Its first repeats its last.
    `of_rows` has the slot at which each row starts.
    """

    step: float
    rows: Ints
    days: Ints
    first: Ints
    of_rows: Ints

    def stretches(self, starts: Ints) -> tuple[Ints, Ints]:
        """For stretches that start at these rows, the runs of slots: their ends and stretches."""
        edges = np.unique(np.concatenate([self.of_rows[starts], self.first, self.first[:-1] + 1]))
        return edges[1:], np.searchsorted(starts, self.rows[edges[:-1]], "right") - 1


def slots_of(arrays: SimulationArrays) -> Slots:
    hours, step = arrays.hours, step_of(arrays.hours)
    if hours.sum() / step * arrays.margins.shape[1] > MOST_SLOTS:
        raise LimitError(
            phrase(
                "The loads have over {most:,} steps of {step:.3g} h in all areas together. Use "
                "fewer weather years or longer rows, or the method importance.",
                most=MOST_SLOTS,
                step=step,
            )
        )
    repeats = np.rint(hours / step).astype(np.intp)
    years = [
        np.repeat(np.arange(start, stop, dtype=np.int64), repeats[start:stop])
        for start, stop in pairwise(arrays.years.tolist())
    ]
    rows = [np.append(year[-1], year) for year in years]
    days = [np.append(0, year) for year in _days(arrays, years, step)]
    first = np.cumsum([0, *map(len, rows)], dtype=np.int64)
    repeated = np.repeat(np.arange(1, len(first)), np.diff(arrays.years))
    of_rows = np.cumsum(repeats, dtype=np.int64) - repeats + repeated
    return Slots(step, np.concatenate(rows), np.concatenate(days), first, of_rows)


def step_of(hours: Floats) -> float:
    """The longest step, of an hour at most, of which every row lasts a whole number."""
    step = min(float(hours[hours > 0].min()), 1.0)
    uneven = abs(np.rint(hours / step) - hours / step) > 1e-6
    if not uneven.any():
        return step
    minutes = np.rint(60 * hours)
    if abs(minutes - 60 * hours).max() <= 1e-6 and minutes.max() < 1e15:
        return float(np.gcd.reduce(np.append(minutes, 60).astype(np.int64))) / 60
    row = int(np.argmax(abs(minutes - 60 * hours) > 1e-6))
    raise InputError(
        phrase(
            "Row {row} of the load lasts {hour:g} h, which is not a whole number of minutes. Give "
            "rows of whole minutes, such as =5/60, or use the method importance.",
            row=row + 1,
            hour=hours[row],
        )
    )


def _row_ends(clock: Floats, hours: Floats) -> Floats:
    """By the clock, a row is over when the next begins, and a day of 25 hours after 24."""
    following = np.append(np.where(np.diff(clock) > 0, clock[1:], np.inf), np.inf)
    return floats(np.minimum(following, clock + np.where(hours == 25, 24, hours)))


def _days(arrays: SimulationArrays, years: list[Ints], step: float) -> Iterator[Ints]:
    """For each year, the day of the middle of each slot, from the row of each."""
    clock = arrays.clock
    ends = None if clock is None else _row_ends(clock, arrays.hours)
    for rows in years:
        slots = np.arange(len(rows))
        if clock is None or ends is None:
            yield ((slots + 0.5) * step / 24).astype(np.int64)
        else:
            middles = clock[rows] + (slots - np.searchsorted(rows, rows) + 0.5) * step
            days = np.minimum(middles, ends[rows] - 1e-6) // 24
            yield np.maximum.accumulate(days).astype(np.int64)
