"""Where a fleet has no exact outage table: the most precise sum for its load, and its error."""

from collections.abc import Iterable

import numpy as np

from xlrel.adequacy.available_capacity import BIN, AvailableCapacity
from xlrel.adequacy.fine_table import fine_table
from xlrel.adequacy.fleet import Fleet, failing_rows
from xlrel.adequacy.halves import halves_of
from xlrel.adequacy.load import DurationCurve, HourlyLoad, Load, duration_curve
from xlrel.adequacy.outage_table import finest_step, round_up
from xlrel.adequacy.refined import FinerGridCapacity, FineTableCapacity, SplitCapacity
from xlrel.errors import LimitError
from xlrel.language import phrase
from xlrel.probability.arrays import Floats, Ints, floats

#: A figure within this share of the truth counts as exact.
PRECISE = 1e-6
#: A figure that stands alone in a cell is refused if it may be off by more than this share.
MATERIAL = 1e-3

# Far in the tail the risk moves fast with the load, and only its order of size is of use.
_REMOTE, _MATERIAL_IF_REMOTE = 1e-12, 0.05
# Past this bound, a costlier method is tried.
_CLOSE = 1e-4
_MOST_FINER_WORK = 3e8  # states times units

Rows = slice | Ints
Periods = list[tuple[Rows, AvailableCapacity]]


def refined_between(periods: Periods, low: Load, high: Load, sd: float, uses: int = 1) -> Periods:
    """The best supplies in the budget, for `uses` loads from `low` to `high` in each row."""
    return [
        (rows, _refined(supply, rows, low, high, sd, uses, share) if supply.is_coarse else supply)
        for (rows, supply), share in zip(periods, _shares(periods, high), strict=True)
    ]


def _shares(periods: Periods, load: Load) -> list[float]:
    """Of the budget. A period's error is about its risk over its share, so roots make the least."""
    if len(periods) == 1:
        return [1]
    roots = np.sqrt([s.lolp(load.levels[rows]) @ _rows(load, rows)[1] for rows, s in periods])
    roots += 0.1 * roots.mean() or 1
    return list(roots / roots.sum())


def _refined(
    supply: AvailableCapacity,
    rows: Rows,
    low: Load,
    high: Load,
    sd: float,
    uses: int,
    share: float,
) -> AvailableCapacity:
    levels, hours = _rows(high, rows)
    if not hours.any():
        return supply
    if sd and (smooth := _smooth_enough(supply, sd, share)):
        return smooth
    splitting = not sd and not isinstance(high, DurationCurve)
    if splitting:
        lowest, loads = float(low.levels[rows].min()), uses * len(np.unique(levels))
        if split := _split(supply, lowest, loads, share):
            return split
    fine = FineTableCapacity(supply, fine_table(supply.fleet, levels, hours, share, sd))
    if (
        not splitting
        or low is not high
        or error_bound([(rows, fine)], high, 0) * share <= 3 * _CLOSE
    ):
        return fine
    # The likeliest states have few units out, so it is the highest loads that meet them.
    distinct = np.unique(levels)
    for count in (count for count in (512, 64, 8, 1) if count < len(distinct)):
        if split := _split(supply, float(distinct[-count]), count, share / 4):
            return FineTableCapacity(supply, fine.table, split)
    return fine


def _split(
    supply: AvailableCapacity, lowest: float, loads: int, share: float
) -> SplitCapacity | None:
    halves = halves_of(supply.fleet, lowest, loads, share)
    return None if halves is None else SplitCapacity(supply, halves, (lowest, loads, share))


def _smooth_enough(supply: AvailableCapacity, sd: float, share: float) -> AvailableCapacity | None:
    """An error in the load smooths the risk, so that this grid or a somewhat finer one may do."""
    # As `_smoothed_error` gives for a usual risk, per square of the step.
    error = 6 * most_failed(supply.fleet, 1e-9) / sd**2
    if error * supply.grid**2 <= PRECISE:
        return supply
    states = share * _MOST_FINER_WORK / supply.fleet.count.sum()
    affordable = float(np.ptp(supply.available.values)) / states
    step = min(round_up(max(finest_step(supply.fleet), affordable)), supply.grid)
    if error * step**2 > _CLOSE:
        return None
    return supply if step == supply.grid else FinerGridCapacity(supply, step)


def _rows(load: Load, rows: Rows) -> tuple[Floats, Floats]:
    """Levels and their hours. A duration curve gives steps that lie above it."""
    if isinstance(load, DurationCurve):
        levels = np.append(duration_curve(load, 1001).levels[1:-1], load.peak)
        return levels, np.full(len(levels), load.period / len(levels))
    return load.levels[rows], load.hours[rows]


def error_bound(periods: Periods, load: Load, sd: float) -> float:
    """The most that LOLE and EENS can be off, as a share of the values that `periods` give."""
    return mixed_error_bound([(1, periods, load)], sd) if is_rounded(periods) else 0.0


def is_rounded(periods: Periods) -> bool:
    return any(isinstance(supply, FineTableCapacity) or supply.grid for _, supply in periods)


def mixed_error_bound(cases: Iterable[tuple[float, Periods, Load]], sd: float) -> float:
    """The same for the mean over several loads, each given after its probability."""
    value, error = np.zeros(2), np.zeros(2)
    for chance, periods, load in cases:
        for rows, supply in periods:
            own = _risks(supply, rows, load, sd)
            value += chance * own
            error += chance * _error(supply, rows, load, sd, own)
    # A risk of 0 that may not be 0 is wholly wrong.
    shares = np.divide(error, value, out=floats(error > 1e-280), where=value > 1e-280)
    return float(shares.max())


def _risks(supply: AvailableCapacity, rows: Rows, load: Load, sd: float) -> Floats:
    """LOLE and EENS."""
    if isinstance(load, DurationCurve):
        states = supply.available
        means = [states.probabilities @ risk(states.values) for risk in (load.above, load.excess)]
        return floats(means) * load.period
    levels, hours = _rows(load, rows)
    return floats([risk(levels, sd) @ hours for risk in (supply.lolp, supply.epns)])


def _error(supply: AvailableCapacity, rows: Rows, load: Load, sd: float, value: Floats) -> Floats:
    if isinstance(supply, FineTableCapacity):
        return _fine_error(supply, rows, load, sd, value)
    if not supply.grid or not _rows(load, rows)[1].any():
        return np.zeros(2)
    smoothed = _smoothed_error(supply, rows, load, sd, value) if sd else np.full(2, np.inf)
    if (smoothed <= _CLOSE * value).all():
        return smoothed
    low, high = (_risks(each, rows, load, sd) for each in supply.rounded_down_and_up)
    return floats(np.minimum(np.maximum(high - value, value - low), smoothed))


def _fine_error(
    supply: FineTableCapacity, rows: Rows, load: Load, sd: float, value: Floats
) -> Floats:
    table, (levels, hours) = supply.table, _rows(load, rows)
    if supply.exact:
        rounded = levels < supply.exact_from
        levels, hours = levels[rounded], hours[rounded]
        load, rows = HourlyLoad(levels, hours, np.zeros(len(levels))), slice(None)
        value = _risks(supply, rows, load, sd)
    low, high = (_risks(supply.tabled, rows, load.adjusted(shift=mw), sd) for mw in table.rounding)
    unseen = (table.unseen(levels) @ hours) * floats([1, table.width])
    condensing = _condensing(value, float(hours.sum())) if sd else 0
    return floats(np.maximum(high - value, value - low) + unseen + condensing)


def _z_squared(value: Floats, period: float) -> float:
    """States further than z standard deviations of the load carry under 1E-3 of the risk."""
    return float(8 - 2 * np.log(max(1e-3 * value[0] / period, 1e-300)))


def _condensing(value: Floats, period: float) -> Floats:
    """The error of Gauss's rule of two points, in the bins that a table is condensed to."""
    return value * (_z_squared(value, period) * BIN**2) ** 2 / 3000


def _smoothed_error(
    supply: AvailableCapacity, rows: Rows, load: Load, sd: float, value: Floats
) -> Floats:
    """Sharing an outage keeps its mean, so it moves a smooth risk only through the curvature.

    Within `z` standard deviations, that curvature is at most (3 + z * z) / sd ** 2 of the risk.
    """
    period, units = float(_rows(load, rows)[1].sum()), float(supply.fleet.count.sum())
    rest = max(1e-3 * value[0] / period, 1e-300)
    failed, z_squared = most_failed(supply.fleet, rest / units), _z_squared(value, period)
    nearby = _risks(supply, rows, load.adjusted(shift=(failed + 1) * supply.grid), sd)
    curvature = failed * (3 + z_squared) * nearby + (failed + 1) * rest * period * floats([1, sd])
    return floats(curvature * (supply.grid / sd) ** 2 / 8 + _condensing(value, period))


def most_failed(fleet: Fleet, chance: float) -> int:
    """More units than this are out or derated with at most that `chance`, by Chernoff's bound."""
    rows = failing_rows(fleet)
    mean = float(fleet.count[rows] @ (fleet.outage_rate + fleet.derated_probability)[rows])
    units = int(fleet.count[rows].sum())
    counts = np.arange(int(mean) + 1, units + 1)
    rare = counts[counts * (1 + np.log(mean / counts)) - mean <= np.log(chance)]
    return int(rare[0]) if len(rare) else units


def require_small(bound: float, lolp: float) -> None:
    """Refuse a figure that has no place for its error bound, unless that is small."""
    if bound > (MATERIAL if lolp > _REMOTE else _MATERIAL_IF_REMOTE):
        raise LimitError(
            phrase(
                "Units: the capacities have too many decimals for an exact sum, and on a grid the "
                "result may be off by {percent}. Round them to 0.1 MW, or use REL_ADEQUACY, "
                "which gives the result with its error bound.",
                percent=_percent(bound),
            )
        )


def notes(grid: float, bound: float) -> list[str]:
    """What a report must say of figures that are not exact."""
    if not grid and bound <= PRECISE:
        return []
    cause = phrase(": outages were put on a grid of {grid:.3g} MW", grid=grid) if grid else ""
    return [
        phrase(
            "The figures are not exact{cause}. LOLP, LOLE, EPNS and EENS are off by {percent} of "
            "their values at most. The other figures have no bound.",
            cause=cause,
            percent=_percent(bound),
        )
    ]


def _percent(share: float) -> str:
    # Two digits, and never less than the share.
    digits = np.format_float_positional(105 * share, 2, unique=False, fractional=False, trim="-")
    return phrase(
        "{percent:.{decimals}f}%", percent=float(digits), decimals=len(digits.partition(".")[2])
    )
