"""Probability series of load from a few figures. Frequencies are per hour."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from xlrel.adequacy.outage_table import round_up
from xlrel.errors import InputError, LimitError
from xlrel.probability import normal
from xlrel.probability.arrays import Floats, floats
from xlrel.probability.lattice import Lattice
from xlrel.probability.normal import NormalMixture
from xlrel.probability.reshaping import from_weights, mix
from xlrel.probability.row_sums import MOST_ROWS
from xlrel.probability.series import FrequencyRule, ProbabilitySeries

# The bins of a normal load reach so many standard deviations each way.
_SDS = 10


@dataclass(frozen=True)
class Step:
    """A part of the day. On entering it the load takes one of `levels`, whatever came before."""

    hours: float
    levels: ProbabilitySeries


def normal_load(
    mean: float,
    sd: float,
    low: float,
    high: float,
    step: float,
    tails: Literal["fold", "drop"] = "fold",
) -> ProbabilitySeries:
    """A normal load in bins from `low` to `high`, each at its midpoint.

    What lies outside goes to the end bins (`fold`), or is left out and the rest rescaled (`drop`).
    """
    if not (sd > 0 and step > 0 and high > low):
        raise InputError("The SD and the step must be above 0, and high must be above low.")
    return binned_load(
        lambda a, b: normal.between((a - mean) / sd, (b - mean) / sd), low, high, step, tails
    )


def binned_load(
    between: Callable[[Floats, Floats], Floats],
    low: float,
    high: float,
    step: float,
    tails: Literal["fold", "drop"] = "fold",
) -> ProbabilitySeries:
    """The same for any distribution, given by its probability `between` two loads."""
    if not (step > 0 and high > low):
        raise InputError("The step must be above 0, and high must be above low.")
    bins = (high - low) / step
    if bins > MOST_ROWS:
        raise LimitError(
            f"{bins:.3g} bins are over the limit of {MOST_ROWS:,}. Take a larger step."
        )
    if abs(bins - round(bins)) > 1e-9 * bins:
        raise InputError(f"Steps of {step:g} do not fit evenly from {low:g} to {high:g}.")
    edges = np.linspace(low, high, round(bins) + 1)
    middles = (edges[1:] + edges[:-1]) / 2
    if tails == "fold":
        edges[0], edges[-1] = -np.inf, np.inf
    chances = between(edges[:-1], edges[1:])
    if not chances.any():
        raise InputError(f"The load is never from {low:g} to {high:g}. Widen that range.")
    return from_weights(middles, chances)


def normal_steps(steps: Sequence[tuple[float, NormalMixture]], width: float = 0) -> list[Step]:
    """Steps from their hours and loads. Normal loads go into bins between multiples of `width`.

    Without one it is 1, or less for narrow loads, so that whole megawatts are on the edges.
    """
    narrowest = min(load.sds[load.sds > 0].min(initial=50) for _, load in steps)
    lattice = Lattice.of_step(width or round_up(narrowest / 50))

    def levels(mean: float, sd: float) -> ProbabilitySeries:
        if not sd:
            return ProbabilitySeries.of([mean], [1])
        ends = np.floor((mean + floats([-_SDS, _SDS]) * sd) / lattice.step)
        low, high = lattice.values([ends[0], ends[1] + 1])
        binned = normal_load(mean, sd, low, high, lattice.step)
        # The bins of all steps must have the very same middles.
        halves = np.rint(2 * binned.values / lattice.step)
        return ProbabilitySeries(lattice.values(halves) / 2, binned.probabilities)

    return [
        Step(hours, mix(load.probabilities, [*map(levels, load.means, load.sds)]))
        for hours, load in steps
    ]


def peak_hours(base: float, peaks: ProbabilitySeries, load_factor: float, cycle: float) -> float:
    """The time at peak that makes the mean load `load_factor` times the highest peak."""
    mean = load_factor * float(peaks.values[-1])
    if not base < mean < peaks.mean:
        raise InputError(
            f"A load factor of {load_factor:g} makes the mean load {mean:g}, "
            f"which is not between the base {base:g} and the mean peak {peaks.mean:g}."
        )
    return cycle * (mean - base) / (peaks.mean - base)


def two_level_load(
    base: float, peaks: ProbabilitySeries, hours_at_peak: float, cycle: float = 24
) -> ProbabilitySeries:
    """Base load and a peak in turn. With several possible peaks this is the star model."""
    if not peaks.values[0] > base:
        raise InputError(f"The peak {peaks.values[0]:g} must be above the base load {base:g}.")
    if not 0 < hours_at_peak < cycle:
        raise InputError(f"The hours at peak must lie between 0 and the cycle of {cycle:g}.")
    low = Step(cycle - hours_at_peak, ProbabilitySeries.constant(base))
    return daily_cycle([low, Step(hours_at_peak, peaks)])


def daily_cycle(steps: Sequence[Step], rule: FrequencyRule = "exact") -> ProbabilitySeries:
    """Steps that follow one another round a ring.

    The textbook rule splits moves into up and down by counting the next step's levels, whatever
    their weights, and takes an equal level for a move down.
    """
    if not steps or not all(step.hours > 0 for step in steps):
        raise InputError("A cycle needs steps that each last more than 0 hours.")
    cycle = sum(step.hours for step in steps)
    rows = []
    for index, step in enumerate(steps):
        before, after = steps[index - 1].levels, steps[(index + 1) % len(steps)].levels
        levels, visits = step.levels.values, step.levels.probabilities / cycle
        if rule == "exact":
            moves = [after.above(levels), after.below(levels), before.below(levels)]
        else:
            down = after.cut(levels) / len(after)
            moves = [1 - down, down, down]
        rows.append([levels, visits * step.hours, *(visits * share for share in moves)])
    values, probabilities, up, down, entered = np.concatenate(rows, axis=1)
    return ProbabilitySeries.of(values, probabilities, {"up": up, "down": down, "in": entered})
