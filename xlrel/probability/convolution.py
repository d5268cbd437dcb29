"""Sums of independent series, and taking one term out of a sum again."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from xlrel.errors import InputError, LimitError
from xlrel.language import phrase
from xlrel.probability.arrays import Floats, Ints, floats
from xlrel.probability.lattice import ROUNDING
from xlrel.probability.row_sums import COARSEN_FIRST, MOST_PAIRS
from xlrel.probability.series import ProbabilitySeries, merged, shared_frequencies

#: The relative error within which a probability has all its promised digits.
EXACT = 1e-9

_ROUNDED, _LOST = 1e-15, 1e-4
# Rows times the square of the rows that the part spans: about a second of least squares.
_MOST_FITTED = 2e9


@dataclass(frozen=True, eq=False)
class Remainder:
    """What is left of a sum, and how far each of its probabilities may be off."""

    series: ProbabilitySeries
    errors: Floats

    @property
    def is_exact(self) -> bool:
        return bool((self.errors <= EXACT * self.series.probabilities).all())


def convolve(a: ProbabilitySeries, b: ProbabilitySeries) -> ProbabilitySeries:
    """The series of the sum of two independent quantities, with frequencies if both have them."""
    return a + b


def deconvolve(total: ProbabilitySeries, part: ProbabilitySeries) -> ProbabilitySeries:
    """The series that gives `total` when `part` is added to it."""
    return remainder(total, part).series


def remainder(total: ProbabilitySeries, part: ProbabilitySeries) -> Remainder:
    if len(total) * len(part) > MOST_PAIRS:
        raise LimitError(
            phrase(
                "Deconvolution takes {most:,} pairs of rows at most. {coarsen_first}",
                most=MOST_PAIRS,
                coarsen_first=COARSEN_FIRST,
            )
        )
    values = (total - float(part.values[0])).values
    # Rows of the total where each candidate value lands, with each value of the part.
    landing = _rows_of(total, np.add.outer(values, part.values))
    possible = (landing >= 0).all(axis=1) & (np.diff(landing) > 0).all(axis=1)
    if possible.any():
        values, division = values[possible], _Division(total, part, landing[possible])
        found, errors = division.solve(total.probabilities, total.probabilities)
        if abs(division.spread(found, part.probabilities) - total.probabilities).max() <= 1e-9:
            _check_digits(values[errors > _LOST * division.most(total.probabilities)])
            of_total, of_part = shared_frequencies(total, part)
            frequencies = {
                name: division.solve(column - division.spread(found, of_part[name]), column)[0]
                for name, column in of_total.items()
            }
            rest = merged(values, found, frequencies)
            if _frequencies_agree(convolve(rest, part), total):
                return Remainder(rest, errors[np.searchsorted(values, rest.values)])
    raise InputError(
        phrase(
            "The part is not a term of the total, or too few digits are left to take it out. "
            "Build the series again without that part."
        )
    )


def _check_digits(lost: Floats) -> None:
    if len(lost):
        raise LimitError(
            phrase(
                "The total has too few digits to tell the probabilities of the values from "
                "{low:g} to {high:g}. Build the series again without that part.",
                low=lost[0],
                high=lost[-1],
            )
        )


def _frequencies_agree(a: ProbabilitySeries, b: ProbabilitySeries) -> bool:
    of_a, of_b = shared_frequencies(a, b)
    return all(np.isclose(of_a[name].sum(), of_b[name].sum(), 1e-6, 0) for name in of_a)


def _rows_of(series: ProbabilitySeries, values: Floats) -> Ints:
    slack = 4 * ROUNDING * abs(series.values).max()
    rows = np.minimum(np.searchsorted(series.values, values - slack), len(series) - 1)
    return np.where(abs(series.values[rows] - values) <= slack, rows, -1)


@dataclass(frozen=True, eq=False)
class _Division:
    """Solves x * part = target, where the target's rounding error is relative to a `size`."""

    total: ProbabilitySeries
    part: ProbabilitySeries
    landing: Ints

    def spread(self, found: Floats, column: Floats) -> Floats:
        weights = np.outer(found, column).ravel()
        return floats(np.bincount(self.landing.ravel(), weights, len(self.total)))

    def most(self, size: Floats) -> Floats:
        """No term of a sum is above the sum."""
        return floats((size[self.landing] / self.part.probabilities).min(axis=1))

    def solve(self, target: Floats, size: Floats) -> tuple[Floats, Floats]:
        """Each row from the method that errs least there, and that error."""
        best, errors = np.zeros(len(self.landing)), self.most(size)
        enough = 1e-3 * EXACT * errors
        with np.errstate(all="ignore"):
            for answer, error in self._answers(target, size):
                better = (error < errors) & np.isfinite(answer)
                best, errors = np.where(better, answer, best), np.where(better, error, errors)
                if (errors <= enough).all():
                    break
        return np.where(best > errors, best, 0.0), errors

    @cached_property
    def _matrix(self) -> Any:
        from scipy.sparse import csr_array

        count, width = self.landing.shape
        entries = (self.landing.ravel(), np.repeat(np.arange(count), width))
        weights = np.tile(self.part.probabilities, count)
        return csr_array((weights, entries), shape=(len(self.total), count))

    def _answers(self, target: Floats, size: Floats) -> Iterator[tuple[Floats, Floats]]:
        """The recurrence can be run from either end, and each way is unstable somewhere. Least
        squares over all rows is stable between them, and costs more."""
        from scipy.sparse import eye_array
        from scipy.sparse.linalg import spsolve_triangular

        for end, lower in ((0, True), (-1, False)):
            rows, pivot = self.landing[:, end], self.part.probabilities[end]
            system = self._matrix[rows] / pivot
            worst_case = (2 * eye_array(len(rows)) - system).tocsr()
            yield (
                spsolve_triangular(system, target[rows] / pivot, lower),
                spsolve_triangular(worst_case, _ROUNDED * size[rows] / pivot, lower),
            )
        if self._fit:
            # Rows that were rounded more than floats are show it in what the fit leaves over.
            answer = self._fit(target[:, None])[:, 0]
            left = target - self._matrix @ answer
            signs = np.random.default_rng(0).choice([-1, 1], (len(target), 16))
            noise = np.maximum(_ROUNDED * size, abs(left))[:, None] * signs
            moved = abs(self._fit(np.column_stack([left, noise])))
            yield answer, moved[:, 0] + moved[:, 1:].max(axis=1)

    @cached_property
    def _fit(self) -> Callable[[Floats], Floats] | None:
        """For columns of targets, with each row's error taken relative to the total's row."""
        from scipy.sparse import block_array, diags_array, eye_array
        from scipy.sparse.linalg import splu

        rows, totals = len(self.total), np.maximum(self.total.probabilities, 1e-300)
        if rows * float(np.ptp(self.landing, axis=1).max()) ** 2 > _MOST_FITTED:
            return None
        most = self.most(totals)
        scaled = diags_array(1 / totals) @ (self._matrix @ diags_array(most))
        # The normal equations would square the condition; this larger system does not.
        whole = block_array([[1e-4 * eye_array(rows), scaled], [scaled.T, None]], format="csc")
        try:
            factors = splu(whole)
        except RuntimeError:
            return None

        def fit(targets: Floats) -> Floats:
            padded = np.pad(targets / totals[:, None], ((0, len(most)), (0, 0)))
            first = factors.solve(padded)
            return floats((first + factors.solve(padded - whole @ first))[rows:] * most[:, None])

        return fit
