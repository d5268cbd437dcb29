"""Sums over samples, in a memory that does not grow with their number."""

import math
from dataclasses import dataclass

import numpy as np

from xlrel.adequacy.simulation.network import ENERGY, HOURS, PER_PLACE
from xlrel.errors import InputError, NoAnswerError
from xlrel.language import phrase
from xlrel.probability.arrays import Floats, Ints
from xlrel.probability.sampling import Estimate

LEAST_IN_TAIL = 10

_BINS_IN_OCTAVE, _OCTAVES = 512, 72


@dataclass(frozen=True)
class Tally:
    """`squares` sums each column's squared deviations, and `short` counts samples with a deficit.

    For ratios, `products` sums its deviations times those of the hours of deficit of its place.
    """

    samples: int
    short: int
    sums: Floats
    squares: Floats
    products: Floats

    @classmethod
    def of(cls, counts: Floats) -> "Tally":
        sums = counts.sum(axis=0)
        deviations, products = counts - sums / len(counts), np.zeros(len(sums))
        places = deviations[:, : len(sums) // PER_PLACE * PER_PLACE]
        places = places.reshape(len(counts), -1, PER_PLACE)
        products[: places[0].size] = np.einsum("ijk,ij->jk", places, places[..., HOURS]).ravel()
        short = int(np.count_nonzero(counts[:, ENERGY]))
        return cls(
            len(counts), short, sums, np.einsum("ij,ij->j", deviations, deviations), products
        )

    def __add__(self, other: "Tally") -> "Tally":
        gap = self.sums / self.samples - other.sums / other.samples
        weighted = gap * (self.samples * other.samples / (self.samples + other.samples))
        return Tally(
            self.samples + other.samples,
            self.short + other.short,
            self.sums + other.sums,
            self.squares + other.squares + weighted * gap,
            self.products + other.products + weighted * gap[_hours_columns(len(gap))],
        )

    def mean(self, column: int) -> Estimate:
        return Estimate(float(self.sums[column]) / self.samples, self._error(self.squares[column]))

    def ratio(self, top: int, bottom: int) -> Estimate:
        """Of two columns of one place, one of them its hours. The error is to first order."""
        value = float(self.sums[top] / self.sums[bottom])
        product = self.products[max(top, bottom)]
        squares = self.squares[top] - 2 * value * product + value**2 * self.squares[bottom]
        return Estimate(value, self._error(max(squares, 0)) / self.mean(bottom).value)

    def _error(self, squares: float) -> float:
        return math.sqrt(squares / (self.samples - 1) / self.samples)


def _hours_columns(columns: int) -> Ints:
    return np.arange(columns) // PER_PLACE * PER_PLACE + HOURS


class AnnualEnergies:
    """The law of a year's unserved energy, in bins at most 0.2% wide from `smallest` up.

    A bin stands for the mean of what fell into it, so a value that repeats is kept exactly.
    """

    def __init__(self, smallest: float) -> None:
        self._lowest_octave = math.frexp(smallest)[1]
        self._counts, self._sums = np.zeros((2, 1 + _OCTAVES * _BINS_IN_OCTAVE))

    def add(self, energies: Floats) -> None:
        fractions, octaves = np.frexp(energies)
        bins = (octaves - self._lowest_octave + 2 * fractions - 1) * _BINS_IN_OCTAVE
        places = np.where(energies > 0, np.clip(bins + 1, 1, len(self._sums) - 1), 0).astype(int)
        np.add.at(self._counts, places, 1.0)
        np.add.at(self._sums, places, energies)

    def quantile(self, level: float) -> Estimate:
        """Its error is half the range between the ranks one standard deviation either side."""
        values, counts = self._law(level)
        years = counts.sum()
        spread = math.sqrt(years * level * (1 - level))
        ranks = years * level * (1 - 1e-12) + np.array([-spread, 0, spread])
        low, middle, high = values[np.searchsorted(np.cumsum(counts)[:-1], ranks)]
        return Estimate(float(middle), float(high - low) / 2)

    def mean_beyond(self, level: float) -> Estimate:
        """The mean of the worst 1 - `level` of years, or CVaR."""
        values, counts = self._law(level)
        years, edge = counts.sum(), self.quantile(level).value
        excess = np.maximum(values - edge, 0) / (1 - level)
        mean = float((counts * excess).sum() / years)
        variance = (counts * (excess - mean) ** 2).sum() / (years - 1)
        return Estimate(edge + mean, math.sqrt(variance / years))

    def _law(self, level: float) -> tuple[Floats, Floats]:
        if not 0 < level < 1:
            raise InputError(phrase("The level of a quantile must be between 0 and 1."))
        needed = math.ceil(LEAST_IN_TAIL / (1 - level) * (1 - 1e-9))
        if self._counts.sum() < needed:
            raise NoAnswerError(
                phrase(
                    "The tail beyond {level:g} needs {needed:,} years or more.",
                    level=level,
                    needed=needed,
                )
            )
        used = self._counts > 0
        return self._sums[used] / self._counts[used], self._counts[used]
