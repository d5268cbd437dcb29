"""Competing failure modes: a unit is a series system of the ways in which it can fail."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from xlrel.errors import NoAnswerError
from xlrel.language import phrase
from xlrel.life.bounds import fisher_ends
from xlrel.life.data import Confidence, LifeData, LifeRecords
from xlrel.life.fitting import Fit
from xlrel.life.groups import Attempt, all_fitted, attempt, rows_by_name
from xlrel.life.law import Law
from xlrel.probability.arrays import Bools, Floats, floats
from xlrel.probability.gauss import gauss_rule
from xlrel.systems.inspected_modes import fitted_together, on_a_diagonal
from xlrel.systems.redundancy.composite import Series

# Failures in intervals, of modes with no fit, that may count as suspensions at their starts.
_FEW = 2
# The cumulative hazards at which each mode's life is cut into panels.
_HAZARDS = np.exp(np.concatenate([np.arange(-36, -4, 2.0), np.arange(-4, 3.8, 0.5)]))


@dataclass(frozen=True, eq=False)
class ModesInSeries:
    """Independent modes. Bounds come as lower and upper.

    If they were fitted together, `roots` has each one's columns of the root of their covariance.
    """

    fits: Sequence[Fit]
    roots: Sequence[Floats] = ()

    @cached_property
    def _roots(self) -> Sequence[Floats]:
        return self.roots or on_a_diagonal([each.top.frame[1] for each in self.fits])

    @cached_property
    def law(self) -> Law:
        laws = tuple(each.law for each in self.fits)
        return Series(laws) if len(laws) > 1 else laws[0]

    @cached_property
    def b10(self) -> Floats:
        return self.law.life([0.9])

    @cached_property
    def _grid(self) -> tuple[Floats, Floats, Floats]:
        """Times and weights for integrals over a life, and each mode's log reliability then."""
        edges = np.unique([each.law.life(np.exp(-_HAZARDS)) for each in self.fits])
        edges = edges[np.isfinite(edges) & (edges != 0)]
        low, high = edges[:-1, None], edges[1:, None]
        nodes, weights = gauss_rule(8)
        # A panel may span many powers of ten.
        times = np.where(low > 0, low * (high / low) ** nodes, low + (high - low) * nodes)
        weights = weights * np.where(low > 0, times * np.log(high / low), high - low)
        logs = floats([each.law.log_reliability(times.ravel()) for each in self.fits])
        return times.ravel(), weights.ravel(), logs

    def _log_errors(self, times: Floats) -> Floats:
        """The independent errors of the log reliability, from every mode's estimates."""
        slopes = [each.top.slopes(lambda law: law.log_reliability(times)) for each in self.fits]
        return np.hstack(self._roots) @ np.vstack(slopes)

    @cached_property
    def _grid_errors(self) -> Floats:
        return self._log_errors(self._grid[0])

    def _time_bounds(self, time: Floats, errors: Floats, confidence: Confidence) -> Floats:
        if not np.isfinite(time).all():
            raise NoAnswerError(phrase("The estimate is infinite, and so has no bounds."))
        if any(each.linear for each in self.fits):
            return fisher_ends(time, errors, confidence)
        return np.exp(fisher_ends(np.log(time), errors / time, confidence))

    def life_bounds(self, lives: Floats, confidence: Confidence) -> Floats:
        """On some lives of `law`."""
        with np.errstate(all="ignore"):
            errors = self._log_errors(lives) / self.law.hazard(lives)
            return self._time_bounds(lives, errors, confidence)

    def mean_bounds(self, confidence: Confidence) -> Floats:
        with np.errstate(all="ignore"):
            _, weights, logs = self._grid
            errors = self._grid_errors @ (weights * np.exp(logs.sum(axis=0)))
            return self._time_bounds(floats(self.law.mean), errors, confidence)

    def shares(self, confidence: Confidence) -> Floats:
        """The probability that each mode ends a life: rows of estimates, lower and upper bounds."""
        with np.errstate(all="ignore"):
            times, weights, logs = self._grid
            hazards = floats([each.law.hazard(times) for each in self.fits])
            surviving = weights * np.exp(logs.sum(axis=0))
            hazards[:, surviving == 0] = 0
            shares = (hazards @ surviving).clip(0, 1)
            # A mode's estimates move every share through the survivors, and its own hazard too.
            errors = self._grid_errors @ (hazards * surviving).T
            for own, each, root in zip(errors.T, self.fits, self._roots, strict=True):
                own += root @ (each.top.slopes(lambda law: law.hazard(times)) @ surviving)
            odds, errors = special.logit(shares), errors / (shares * (1 - shares))
            ends = special.expit(fisher_ends(odds, errors, confidence))
        return floats([shares, *np.where(np.isnan(ends) | (len(shares) == 1), shares, ends)])


@dataclass(frozen=True, eq=False)
class FailureModes:
    """Each mode is fitted with the other modes' failures as suspensions.

    `modes` has a name for each row. Those of suspensions are not used. Where failures lie in
    intervals, the time of such a suspension is unknown, and the modes are fitted together.

    >>> lives = LifeRecords.of([10, 20, 30, 40], failed=[1, 1, 1, 0])
    >>> modes = FailureModes(lives, ["seal", "seal", "shaft", ""], "exponential")
    >>> round(modes.in_series().law.mean, 6), round(modes.in_series(without="seal").law.mean, 6)
    (33.333333, 100.0)
    """

    records: LifeRecords
    modes: Sequence[str]
    family: str = "Weibull"

    @cached_property
    def _rows(self) -> dict[str, Bools]:
        if not (rows := rows_by_name(self.modes, self.records.failed & (self.records.count > 0))):
            raise NoAnswerError(phrase("Nothing has failed, so there are no failure modes."))
        return rows

    @cached_property
    def samples(self) -> dict[str, LifeData]:
        """Of other modes' failures in an interval, half leave at its start and half at its end.

        That is good enough to plot, and to start a fit from.
        """
        size, between = len(self.records.time), np.flatnonzero(self.records.kinds[1])
        rows = np.append(np.arange(size), between)
        halved = self.records.taking(rows)
        halved.count[between] = halved.count[size:] = halved.count[size:] / 2
        samples = {}
        for name, own in self._rows.items():
            late = (np.arange(len(rows)) >= size) & ~own[rows]
            seen = replace(halved, working=np.where(late, halved.time, halved.working))
            samples[name] = seen.failing_only(own[rows]).data
        return samples

    @cached_property
    def _estimates(self) -> tuple[dict[str, Attempt], dict[str, Floats]]:
        """With the roots of their covariance, if they depend on one another."""
        attempts = {name: attempt(data, self.family) for name, data in self.samples.items()}
        fits = {name: each for name, each in attempts.items() if isinstance(each, Fit)}
        if len(attempts) == 1 or not any(len(each.data.by) for each in fits.values()):
            return attempts, {}
        unplaced = (
            self.samples[name].interval_counts.sum() for name in attempts if name not in fits
        )
        try:
            if sum(unplaced) > _FEW:
                raise NoAnswerError(
                    phrase("With failures in intervals, it needs a fit of every other mode too.")
                )
            rows = [self._rows[name] for name in fits]
            better, roots = fitted_together(self.records, rows, [*fits.values()])
        except NoAnswerError as reason:
            return attempts | dict.fromkeys(fits, reason.with_traceback(None)), {}
        return attempts | dict(zip(fits, better, strict=True)), dict(zip(fits, roots, strict=True))

    @property
    def fits(self) -> dict[str, Attempt]:
        return self._estimates[0]

    def of(self, mode: str) -> Fit:
        return all_fitted({mode: self.fits[mode]}, _ADVICE)[0]

    def in_series(self, without: str | None = None) -> ModesInSeries:
        """All the modes, or the rest once one is designed out."""
        if not (fits := {name: each for name, each in self.fits.items() if name != without}):
            raise NoAnswerError(phrase("There is only one mode, so without it nothing fails."))
        roots = [root for name, root in self._estimates[1].items() if name != without]
        return ModesInSeries(all_fitted(fits, _ADVICE), roots)


_ADVICE = phrase(
    "No mode is left out, as the life would then look too long. Give a rare mode the name of a "
    "like one, or use the exponential family."
)
