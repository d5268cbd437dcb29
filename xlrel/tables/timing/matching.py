"""Values on one time axis, such as a wind profile's, for the rows of another."""

from dataclasses import replace

import numpy as np

from xlrel.errors import InputError
from xlrel.language import phrase
from xlrel.probability.arrays import Floats
from xlrel.tables.time_text import DAY
from xlrel.tables.times import seconds_of
from xlrel.tables.timing.axis import Axis
from xlrel.tables.timing.labels import HOUR, is_change_night


def matched(values: Floats, own: Axis, target: Axis, label: str, target_label: str) -> Floats:
    """The mean value over each row of the target. Without times, rows stand side by side."""
    if own.starts is None or target.starts is None or own.dated != target.dated:
        return _side_by_side(values, own, target, label, target_label)
    own = _in_long_steps(own)
    assert own.starts is not None and own.spans is not None and target.spans is not None
    if not target.has_hours and own.spans.min() < DAY:
        raise InputError(
            phrase(
                "{label}: it has several rows a day, but {target_label} has one, which may be a "
                "peak or a mean. Give both the same rows.",
                label=label,
                target_label=target_label,
            )
        )
    if own.offsets is not None and target.offsets is not None:
        means = _means(
            values,
            own.starts - own.offsets,
            own.spans,
            target.starts - target.offsets,
            target.spans,
        )
    else:
        clocks = (
            _beside(own, target, label, target_label),
            _beside(target, own, target_label, label),
        )
        means = _by_the_clock(values, *clocks)
    for row in np.flatnonzero(np.isnan(means)):
        own.refuse_doubt()
        target.refuse_doubt()
        if len(values) > 1 and own.spans.max() == DAY < np.diff(own.starts).min() - HOUR:
            raise InputError(
                phrase(
                    "{label}: it has nothing for {when}, as its rows are more than a day apart. "
                    "Date each by its first day, and add a column Hours with the length of each.",
                    label=label,
                    when=target.when(row),
                )
            )
        raise InputError(
            phrase(
                "{label}: it has nothing for {when}, which is in {target_label}. Its rows run "
                "from {first} to {last}. Add what is missing. To pair the rows in their order "
                "instead, add (ignore) to the headers of its dates and times.",
                label=label,
                when=target.when(row),
                target_label=target_label,
                first=own.when(0),
                last=own.when(-1),
            )
        )
    return means


def _in_long_steps(axis: Axis) -> Axis:
    """Weeks and months last until the next row, if their Hours say so."""
    assert axis.starts is not None and axis.spans is not None
    if axis.ending or len(axis.starts) < 2 or (axis.spans != DAY).any():
        return axis
    moves, lengths = np.diff(axis.starts), axis.hours * HOUR
    if moves.max() <= DAY + HOUR or abs(moves - lengths[:-1]).max() > HOUR:
        return axis
    return replace(axis, spans=np.append(moves, DAY * np.round(lengths[-1] / DAY)))


def _side_by_side(values: Floats, own: Axis, target: Axis, label: str, other: str) -> Floats:
    if len(values) != len(target.order):
        raise InputError(
            phrase(
                "{label}: it has {count:,} rows, but {other} has {other_count:,}. Give both the "
                "same rows, or give both their dates and times.",
                label=label,
                count=len(values),
                other=other,
                other_count=len(target.order),
            )
        )
    if own.starts is not None and target.starts is not None:
        return values
    as_typed = values[np.argsort(own.order)]
    return as_typed[np.argsort(np.argsort(target.order))]


def _beside(axis: Axis, other: Axis, label: str, other_label: str) -> Axis:
    """Times with offsets, by the clock of another table that has none."""
    if axis.offsets is None or axis.starts is None:
        return axis
    if not other.zone:
        if axis.offsets.any():
            return axis
        raise InputError(
            phrase(
                "The times of {label} are in UTC, but those of {other_label} name no time zone. "
                "Add it to their header, as in Time (UTC), Time (UTC-5) or Time (Europe/London).",
                label=label,
                other_label=other_label,
            )
        )
    import pandas as pd

    try:
        local = pd.to_datetime(axis.starts - axis.offsets, unit="s", utc=True).tz_convert(
            other.zone
        )
    except (KeyError, ValueError):
        raise InputError(
            phrase(
                "{other_label}: the time zone {zone} is not known here. Give another, such as "
                "Europe/London, or an offset such as UTC-5.",
                other_label=other_label,
                zone=other.zone,
            )
        ) from None
    starts = seconds_of(local.tz_localize(None).to_numpy("M8[s]"))
    again = np.append(False, starts[1:] <= np.maximum.accumulate(starts)[:-1])
    return replace(axis, starts=starts, second_pass=again)


def _by_the_clock(values: Floats, own: Axis, target: Axis) -> Floats:
    assert own.starts is not None and own.spans is not None
    assert target.starts is not None and target.spans is not None
    if np.array_equal(own.starts, target.starts) and np.array_equal(own.spans, target.spans):
        return values
    again = np.zeros(len(values), bool) if own.second_pass is None else own.second_pass
    starts, spans = own.starts[~again], own.spans[~again]
    # The hour that spring skips is no gap, though the other table may keep it.
    moves = np.diff(starts, append=np.inf)
    skips = (moves == spans + HOUR) & is_change_night(starts + spans) & own.dated
    wanted = target.starts if target.has_hours else target.starts // DAY * DAY
    starts = starts if own.has_hours else starts // DAY * DAY
    means = _means(values[~again], starts, spans + HOUR * skips, wanted, target.spans)
    if again.any() and target.second_pass is not None:
        later = _means(values[again], own.starts[again], own.spans[again], wanted, target.spans)
        means = np.where(target.second_pass & ~np.isnan(later), later, means)
    return means


def _means(values: Floats, starts: Floats, spans: Floats, wanted: Floats, widths: Floats) -> Floats:
    """NaN where the values do not cover a row."""
    ends, until = starts + spans, wanted + widths
    first = np.maximum(np.searchsorted(starts, wanted, "right") - 1, 0)
    last = np.maximum(np.searchsorted(starts, until, "left") - 1, first)
    gaps = np.append(0, np.cumsum(starts[1:] > ends[:-1]))
    covered = (starts[first] <= wanted) & (until <= ends[last]) & (gaps[first] == gaps[last])
    means = values[first]
    if len(rows := np.flatnonzero(last > first)):
        low, high = first[rows], last[rows]
        edges = np.column_stack([low, high]).ravel()
        sums = np.add.reduceat(values * spans, edges)[::2]
        sums += values[high] * (until[rows] - starts[high]) - values[low] * (
            wanted[rows] - starts[low]
        )
        means[rows] = sums / widths[rows]
    return np.where(covered, means, np.nan)
