"""Rows on a time axis: their order, their lengths, and what is odd about their times."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlrel.errors import InputError, NoAnswerError
from xlrel.language import phrase
from xlrel.probability.arrays import Bools, Floats, Ints, floats
from xlrel.tables.table import Table
from xlrel.tables.time_text import DAY
from xlrel.tables.timing.days import named_months
from xlrel.tables.timing.joining import labels_of
from xlrel.tables.timing.labels import HOUR, Labels
from xlrel.tables.timing.order import in_order, skipped_in_spring
from xlrel.tables.timing.wording import clock_notes, shown, step_note

_STEPS = (60, 300, 600, 900, 1800, 3600)


@dataclass(frozen=True, eq=False)
class Axis:
    """`order` has the table's rows in time order, and everything else follows that order.

    `starts` are in seconds by the local clock, or None if the table has no times. `spans` are the
    seconds that rows take up on the clock, and `hours` how long they count for. `second_pass` marks
    the hour that comes again in autumn. `doubt` says why the months may be others. `zone` is
    the time zone that the header names, if any. With `ending`, the table's times end their rows.
    """

    order: Ints
    hours: Floats
    starts: Floats | None = None
    spans: Floats | None = None
    dated: bool = False
    has_hours: bool = True
    offsets: Floats | None = None
    second_pass: Bools | None = None
    months: Ints | None = None
    doubt: str = ""
    notes: list[str] = field(default_factory=list)
    zone: str = ""
    ending: bool = False

    @property
    def times(self) -> NDArray[Any] | None:
        if self.starts is None:
            return None
        return self.starts.astype(np.int64).view("M8[s]" if self.dated else "m8[s]")

    @property
    def calendar(self) -> Callable[[], Ints] | None:
        known = self.doubt or self.months is not None
        return partial(_months, self.months, self.doubt) if known else None

    def refuse_doubt(self) -> None:
        if self.doubt and self.dated:
            raise NoAnswerError(self.doubt)

    def when(self, row: int | np.integer) -> str:
        assert self.starts is not None
        return shown(self.starts[row], self.dated)


def _months(months: Ints | None, doubt: str) -> Ints:
    if doubt or months is None:
        raise NoAnswerError(doubt)
    return months


def axis_of(table: Table, empty: Callable[[], Bools] | None = None) -> Axis:
    """`empty` tells the rows with no values, which are let off in the hour that spring skips."""
    hours = table.numbers("Hours") if table.has("Hours") else None
    labels = labels_of(table)
    axis = _untimed(table, hours) if labels is None else _timed(table, labels, hours, empty)
    if "Month" in table.headings and not axis.dated and axis.months is None:
        try:
            return replace(axis, months=named_months(table)[axis.order])
        except InputError as error:
            return replace(axis, doubt=str(error))
    return axis


def _untimed(table: Table, hours: Floats | None) -> Axis:
    order = np.arange(len(table))
    if hours is not None:
        return Axis(order, hours)
    coarse = [table.cells(name) for name in ("Year", "Month", "Week") if name in table.headings]
    if coarse and len(set(zip(*coarse, strict=True))) == len(table) >= 12:
        note = phrase("The rows are a week or more apart, so they give no results in hours or MWh.")
        return Axis(order, np.full(len(table), 24.0), has_hours=False, notes=[note])
    notes = [phrase("With no times, each row lasts 1 hour.")]
    if len(table) / 2 in (8760, 8784) or len(table) / 4 in (8760, 8784):
        notes.append(
            phrase("If the rows are one year of half or quarter hours, add a column Hours.")
        )
    return Axis(order, np.ones(len(table)), notes=notes)


def _timed(
    table: Table, labels: Labels, hours: Floats | None, empty: Callable[[], Bools] | None
) -> Axis:
    notes = [*labels.notes, *[labels.doubt] * bool(labels.doubt)]
    if hours is None and (axis := _in_step(labels, notes, empty)):
        return axis
    seconds = _on_the_beat(labels.seconds)
    rows = np.arange(len(table))
    if empty is not None and labels.dated and (blank := empty()).any():
        skipped = skipped_in_spring(seconds, blank)
        rows = rows[~skipped]
        if skipped.any():
            notes.append(
                phrase(
                    "Passed over {count} blank rows in the hour that spring skips.",
                    count=skipped.sum(),
                )
            )
    if labels.shared or (hours is not None and _fit_in_turn(seconds, hours)):
        assert hours is not None
        return _in_turn(labels, seconds, hours, notes)
    moves = np.diff(seconds[rows])
    rows = rows[::-1] if (moves < 0).sum() > (moves > 0).sum() else rows
    order, elapsed, second_pass = in_order(table, labels, seconds, rows)
    if (np.diff(order) < 0).any():
        notes.append(phrase("The rows were not in time order, and are sorted."))
    seconds = seconds[order]
    ending = labels.ending if labels.ending is not None else _seem_to_end(seconds)
    if labels.lengths is not None:
        spans = labels.lengths[order]
    elif _days_apart(seconds):
        spans = np.full(len(order), float(DAY))
        ending = bool(labels.ending and not (seconds % DAY).any())
    elif ending:
        spans = _lengths(table, -elapsed[::-1], hours)[::-1]
    else:
        spans = _lengths(table, elapsed, hours)
    has_hours = hours is not None or spans[0] < DAY
    starts = seconds - spans * ending
    if not has_hours:
        notes.append(
            phrase("The rows are a day or more apart, so they give no results in hours or MWh.")
        )
    elif hours is None:
        notes.append(step_note(spans))
    if ending:
        notes.append(phrase("Each time is read as the end of its row."))
    notes += clock_notes(starts, elapsed - spans * ending, spans, labels.dated, hours is None)
    return Axis(
        order,
        spans / HOUR if hours is None else hours[order],
        starts,
        spans,
        labels.dated,
        bool(has_hours),
        None if labels.offsets is None else labels.offsets[order],
        second_pass,
        None if labels.months is None else labels.months[order],
        labels.doubt,
        notes,
        labels.zone,
        bool(ending or labels.ending),
    )


def _in_step(labels: Labels, notes: list[str], empty: Callable[[], Bools] | None) -> Axis | None:
    """Rows that follow one another evenly from the beat, as most do, need no second look."""
    seconds = labels.seconds
    if len(seconds) < 2 or labels.ending or labels.shared or labels.months is not None:
        return None
    step = float(seconds[1] - seconds[0])
    told = (labels.offsets, labels.lengths, labels.second_pass)
    if step not in _STEPS or seconds[0] % step or any(each is not None for each in told):
        return None
    if (labels.ending is None and _seem_to_end(seconds)) or (np.diff(seconds) != step).any():
        return None
    if labels.dated and empty is not None and empty().any():
        return None
    spans = np.full(len(seconds), step)
    notes = [*notes, step_note(spans[:1])]
    axis = Axis(np.arange(len(seconds)), spans / HOUR, seconds, spans, labels.dated, notes=notes)
    return replace(axis, doubt=labels.doubt, zone=labels.zone)


def _on_the_beat(seconds: Floats) -> Floats:
    """Meters are read a little late, day numbers are rounded, and some write 23:59 for midnight."""
    if len(seconds) < 2 or not (seconds % 300).any():
        return seconds
    moves = np.diff(np.unique(seconds))
    usual = np.median(moves) if len(moves) else 0
    step = next((step for step in _STEPS if abs(usual - step) <= step / 5), 0)
    if not step:
        return seconds if usual < 55 else floats(60 * np.round(seconds / 60))
    slack = min(step / 4, 150)
    nearest = step * np.round(seconds / step)
    near = abs(seconds - nearest) <= slack
    # An extra reading beside a beat is meant as it is.
    distinct = len(np.unique(nearest[near])) == len(np.unique(seconds[near]))
    return floats(np.where(near, nearest, seconds)) if distinct else seconds


def _fit_in_turn(seconds: Floats, hours: Floats) -> bool:
    """Whether rows that share a time follow one another in it, as two halves of an hour do."""
    times, time_of, counts = np.unique(seconds, return_inverse=True, return_counts=True)
    if 2 * (counts > 1).sum() <= len(counts):
        return False
    room = np.diff(times).min(initial=HOUR if len(times) == 1 else DAY)
    return bool(np.bincount(time_of, hours).max() * HOUR <= room + 1)


def _in_turn(labels: Labels, seconds: Floats, hours: Floats, notes: list[str]) -> Axis:
    order = np.argsort(seconds, kind="stable")
    seconds, lengths = seconds[order], hours[order] * HOUR
    first = np.searchsorted(seconds, seconds)
    before = np.cumsum(lengths) - lengths
    # Hours may also be weights, of a day that stands for many.
    total = np.bincount(first, lengths)[first]
    squeeze = DAY / np.maximum(total, DAY)
    starts = np.round(seconds - total * bool(labels.ending) + (before - before[first]) * squeeze)
    months = None if labels.months is None else labels.months[order]
    if (np.diff(order) < 0).any():
        notes.append(phrase("The rows were not in time order, and are sorted."))
    spans = np.round(lengths * squeeze)
    axis = Axis(order, hours[order], starts, spans, labels.dated, months=months, notes=notes)
    return replace(axis, doubt=labels.doubt)


def _seem_to_end(seconds: Floats) -> bool:
    """Whole days that run from one step past midnight up to midnight."""
    if len(seconds) < 3:
        return False
    first = seconds[0] % DAY
    return bool(0 < first == seconds[1] - seconds[0] <= 6 * HOUR and seconds[-1] % DAY == 0)


def _days_apart(seconds: Floats) -> bool:
    if len(seconds) < 2 or seconds[-1] - seconds[0] < DAY * (len(seconds) - 2):
        return False
    return bool(np.diff(seconds // DAY).min() > 0 and np.median(np.diff(seconds)) >= 12 * HOUR)


def _lengths(table: Table, elapsed: Floats, hours: Floats | None) -> Floats:
    """A row lasts until the next, unless that is a gap. The step may change along the way."""
    moves = np.diff(elapsed)
    if not len(moves):
        return np.full(1, float(HOUR))
    if (moves == moves[0]).all() and (DAY % moves[0] == 0 or moves[0] < HOUR):
        return np.full(len(elapsed), moves[0])
    sizes, counts = np.unique(moves, return_counts=True)
    step = sizes[counts.argmax()]
    if not (2 * counts.max() >= len(moves) and step < DAY and DAY % step == 0):
        step = sizes[0] if (moves % HOUR).any() or not (moves % sizes[0]).any() else HOUR
        if step > HOUR or HOUR % step or (moves % step).any():
            if hours is None:
                table.unclear(
                    phrase(
                        "The rows are not evenly spaced in time, so their length is unclear. Add "
                        "a column Hours."
                    )
                )
            return floats(np.minimum(np.append(moves, moves[-1]), DAY - 1))
    first = np.flatnonzero(np.diff(moves, prepend=np.nan))
    runs = np.diff(first, append=len(moves))
    steady = np.repeat(runs, runs) >= np.where(moves <= HOUR, 4, 8)
    own = (moves <= step) | (steady & (moves <= 6 * HOUR))
    if not own.any():
        return np.full(len(elapsed), float(step))
    # A row before a gap lasts like the one before it, and the first rows like the first known.
    source = np.maximum.accumulate(np.where(own, np.arange(len(moves)), own.argmax()))
    return np.asarray(moves[np.append(source, source[-1])])
