"""The textbook's short cuts to the imbalance, load minus generation, under a normal load."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from xlrel.adequacy.fleet import Fleet
from xlrel.adequacy.outage_table import outage_table
from xlrel.errors import NoAnswerError
from xlrel.life.law import Law
from xlrel.life.laws import Gamma, Normal
from xlrel.life.monotone import tail_moment
from xlrel.probability.normal import NormalMixture
from xlrel.probability.reshaping import tail_start
from xlrel.probability.series import ProbabilitySeries
from xlrel.systems.redundancy.sums import sum_of

Method = Literal["normal", "tail state", "tail normal", "lumped", "gamma"]


@dataclass(frozen=True)
class MergedStates:
    """The states of lowest available capacity that were merged."""

    probability: float
    capacity: float
    sd: float


@dataclass(frozen=True)
class GammaImbalance:
    """A gamma outage plus the load's error, as one `law`, plus the load less all capacity."""

    law: Law
    margins: ProbabilitySeries

    @property
    def mean(self) -> float:
        return self.law.mean + self.margins.mean

    @property
    def variance(self) -> float:
        return self.law.variance + self.margins.variance

    def above(self, value: float) -> float:
        return float(self.margins.probabilities @ self.law.reliability(value - self.margins.values))

    def excess(self, value: float) -> float:
        def beyond(start: float) -> float:
            return tail_moment(lambda x: self.law.log_reliability(start + x), 1)

        return float(self.margins.probabilities @ [*map(beyond, value - self.margins.values)])


@dataclass(frozen=True)
class Approximation:
    """`resolution` is the grid that outages were shared onto, or 0."""

    imbalance: NormalMixture | GammaImbalance
    resolution: float
    merged: MergedStates | None = None

    @property
    def mixture(self) -> NormalMixture:
        if not isinstance(self.imbalance, NormalMixture):
            raise NoAnswerError("A gamma law is no mixture of normal laws. Choose another method.")
        return self.imbalance

    @property
    def tail(self) -> MergedStates:
        if self.merged is None:
            raise NoAnswerError("No tail of states was merged.")
        return self.merged

    def plus(self, error: ProbabilitySeries) -> "Approximation":
        """With an independent error in the load."""
        if isinstance(self.imbalance, NormalMixture):
            return replace(self, imbalance=self.imbalance + NormalMixture.around(error, 0))
        return replace(
            self, imbalance=replace(self.imbalance, margins=self.imbalance.margins + error)
        )


def approximate_imbalance(
    fleet: Fleet, load: float, load_sd: float, method: Method, tail: float = 0.001
) -> Approximation:
    """`normal` takes all generation for normal, and `lumped` all but the two largest sizes of unit.

    `tail state` merges the worst states, up to a probability of `tail`, into one at their mean;
    `tail normal` keeps their variance too. `gamma` fits a gamma law to the outage's mean and
    variance.
    """
    margin = load - fleet.installed
    if method == "gamma" and fleet.outage_variance:
        rate = fleet.outage_mean / fleet.outage_variance
        error = [Normal(0, load_sd)] if load_sd else []
        law = sum_of([Gamma(rate * fleet.outage_mean, rate), *error])
        return Approximation(GammaImbalance(law, ProbabilitySeries.constant(margin)), 0)
    if method in ("normal", "lumped", "gamma"):
        sizes = np.unique(fleet.capacity[fleet.count > 0])
        kept = np.isin(fleet.capacity, sizes[-2:] if method == "lumped" else [])
        rest = fleet.with_counts(fleet.count * ~kept)
        table = outage_table(fleet.with_counts(fleet.count * kept))
        sd = float(np.sqrt(load_sd**2 + rest.outage_variance))
        shifted = table.series + (margin + rest.outage_mean)
        return Approximation(NormalMixture.around(shifted, sd), table.resolution)
    table = outage_table(fleet)
    outages = table.series
    start = tail_start(outages, tail)
    if start == len(outages):
        return Approximation(NormalMixture.around(outages + margin, load_sd), table.resolution)
    lost, weights = outages.values[start:], outages.probabilities[start:]
    mean = float(np.average(lost, weights=weights))
    sd = float(np.sqrt(np.average((lost - mean) ** 2, weights=weights)))
    imbalance = NormalMixture.of(
        np.append(outages.probabilities[:start], weights.sum()),
        np.append(outages.values[:start], mean) + margin,
        np.append(np.full(start, load_sd), np.hypot(load_sd, sd * (method == "tail normal"))),
    )
    merged = MergedStates(float(weights.sum()), fleet.installed - mean, sd)
    return Approximation(imbalance, table.resolution, merged)
