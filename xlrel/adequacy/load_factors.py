"""The uncertainty of a load forecast, in steps."""

from collections.abc import Iterator
from dataclasses import dataclass

from numpy.typing import ArrayLike

from xlrel.probability.arrays import Floats, floats, shares, vector
from xlrel.probability.series import ProbabilitySeries, merged

# The areas under the normal curve within half a standard deviation of each step, as customary.
_SEVEN_STEPS = (0.006, 0.061, 0.242, 0.382, 0.242, 0.061, 0.006)


@dataclass(frozen=True, eq=False)
class LoadFactors:
    """The demand of all areas is times one of the ascending `factors` for a whole year.

    Must-take output is not scaled. Build one with `of`.

    >>> list(LoadFactors.of([1.1, 0.9], [0.25, 0.75]))
    [(0.9, 0.75), (1.1, 0.25)]
    """

    factors: Floats
    probabilities: Floats

    @classmethod
    def of(cls, factors: ArrayLike, probabilities: ArrayLike) -> "LoadFactors":
        values = vector("Factor", factors, 0)
        steps = merged(values, shares("The probabilities", probabilities, len(values)), {})
        return cls(steps.values, steps.probabilities / steps.probabilities.sum())

    def __iter__(self) -> Iterator[tuple[float, float]]:
        """Each factor with its probability."""
        return zip(self.factors.tolist(), self.probabilities.tolist(), strict=True)

    @property
    def mean(self) -> float:
        return float(self.factors @ self.probabilities)

    def errors(self, load: float) -> ProbabilitySeries:
        """By how much one load exceeds its forecast."""
        return merged(self.factors * load - load, self.probabilities, {})


def seven_steps(share: float) -> tuple[Floats, Floats]:
    """The factors and probabilities for a normal error whose SD is this `share` of the load."""
    return floats([round(1 + step * share, 15) for step in range(-3, 4)]), floats(_SEVEN_STEPS)
