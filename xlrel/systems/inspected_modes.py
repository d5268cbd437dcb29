"""Competing modes, where failures were found at inspections.

A unit that failed by one mode within an interval came through the others until some unknown time in
it. So its likelihood is the integral, over the interval, of that mode's hazard times the
reliability of all. That ties the modes together, and they must be fitted at once.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import combinations

import numpy as np

from xlrel.errors import InputError
from xlrel.language import phrase
from xlrel.life.data import LifeRecords, weighted
from xlrel.life.fitting import Fit, LikelihoodMaximum
from xlrel.life.law import Law
from xlrel.life.maximum import Likelihood, Slopes, no_estimate
from xlrel.life.replicas import hazard_by
from xlrel.life.row_terms import ascend, outer_sum
from xlrel.probability.arrays import Bools, Floats, floats
from xlrel.probability.gauss import gauss_rule
from xlrel.systems.redundancy.composite import Series

_STEP = 1e-4


def on_a_diagonal(blocks: Sequence[Floats]) -> list[Floats]:
    """Square blocks, each with the rows of zeros that put it in its place on a diagonal."""
    ends = np.cumsum([len(block) for block in blocks]).tolist()
    pairs = zip(blocks, ends, strict=True)
    return [np.pad(block, ((end - len(block), ends[-1] - end), (0, 0))) for block, end in pairs]


@cache
def _nodes() -> tuple[Floats, Floats]:
    """Gauss's, drawn towards 0 and 1, where a power of the time is not smooth."""
    x, weights = gauss_rule(20)
    return x**3 * (10 - 15 * x + 6 * x * x), 30 * (x * (1 - x)) ** 2 * weights


class _JointLikelihood(Likelihood):
    """A point is those of the modes' own models, one after another. It starts from `fits`."""

    def __init__(self, records: LifeRecords, rows: Sequence[Bools], fits: Sequence[Fit]) -> None:
        super().__init__(records.data)
        self.fits, self.models = fits, [each.top.model for each in fits]
        self.starts = np.cumsum([0, *(len(each.top.point) for each in fits)]).tolist()
        self.free = [s + j for s, m in zip(self.starts, self.models, strict=False) for j in m.free]
        between = records.kinds[1]
        #: All but the intervals themselves, at whose starts these units count as suspended.
        self.known = [records.failing_only(own & ~between).data for own in rows]
        spans, counts = [], []
        for own in rows:
            pairs = (records.working + 1j * records.time)[own & between]
            distinct, row = np.unique(pairs, return_inverse=True)
            spans.append(distinct)
            counts.append(np.bincount(row, records.count[own & between]))
        self.spans, self.counts = np.concatenate(spans), floats(np.concatenate(counts))
        self.owner = np.repeat(np.arange(len(rows)), [len(each) for each in spans])
        self.times, self.log_weights = np.empty((2, len(self.spans), len(_nodes()[0])))

    def parts(self, point: Floats) -> list[Floats]:
        return np.split(point, self.starts[1:-1])

    def place_nodes(self, point: Floats) -> None:
        """At even probabilities of each interval's own mode."""
        nodes, weights = _nodes()
        for mode, (model, part) in enumerate(zip(self.models, self.parts(point), strict=True)):
            law, own = model.law(part), self.owner == mode
            low, high = (hazard_by(law, t[own, None]) for t in (self.spans.real, self.spans.imag))
            chance = -np.expm1(low - high)
            times = law.life(np.exp(-low) * (1 - nodes * chance))
            times = times.clip(law.life(1 - 1e-15), self.spans.imag[own, None])
            self.times[own] = times
            self.log_weights[own] = np.log(weights * chance) - low - law.log_density(times)

    def law(self, point: Floats) -> Law:
        return Series(tuple(m.law(p) for m, p in zip(self.models, self.parts(point), strict=True)))

    def guess(self) -> Floats:
        return np.concatenate([each.top.point for each in self.fits])

    def axes(self, point: Floats) -> Floats:
        pairs = zip(self.models, self.parts(point), strict=True)
        return np.hstack(on_a_diagonal([model.axes(part) for model, part in pairs]))

    def _terms(self, mode: int, point: Floats) -> Floats:
        """What a mode adds to the logarithm at each node, and last its own likelihood."""
        law, own = self.models[mode].law(point), self.owner == mode
        logs = np.empty(self.times.shape)
        logs[own], logs[~own] = (
            law.log_density(self.times[own]),
            law.log_reliability(self.times[~own]),
        )
        logs -= law.log_reliability(self.spans.real)[:, None]
        return np.append(logs, self.known[mode].log_likelihood(law))

    def _differences(self, mode: int, point: Floats) -> tuple[Floats, Floats, Floats]:
        """Those terms, with their slopes and bends along the mode's axes."""
        model, here = self.models[mode], self._terms(mode, point)
        moves = _STEP * model.axes(point)[model.free]

        def changes(move: Floats) -> tuple[Floats, Floats]:
            up, down = (self._terms(mode, point + sign * move) - here for sign in (1, -1))
            return (up - down) / (2 * _STEP), (up + down) / _STEP**2

        slopes, straight = floats([changes(move) for move in moves]).swapaxes(0, 1)
        bends = np.repeat(straight[None], len(moves), axis=0)
        for i, j in combinations(range(len(moves)), 2):
            both = changes(moves[i] + moves[j])[1]
            bends[i, j] = bends[j, i] = (both - straight[i] - straight[j]) / 2
        return here, np.nan_to_num(slopes), np.nan_to_num(bends)

    def value(self, point: Floats) -> float:
        return self.slopes(point)[0]

    def slopes(self, point: Floats) -> Slopes:
        try:
            found = [self._differences(*each) for each in enumerate(self.parts(point))]
        except InputError:  # outside a family
            return math.nan, point, np.outer(point, point)
        total = np.sum([here for here, _, _ in found], axis=0)
        logs = total[:-1].reshape(self.times.shape) + self.log_weights
        top = logs.max(axis=1)
        shares = np.exp(logs - top[:, None])
        value = weighted(self.counts, top + np.log(shares.sum(axis=1))) + total[-1]
        shares /= shares.sum(axis=1, keepdims=True)
        weights = np.append(shares * self.counts[:, None], 1)
        slopes = np.vstack([each for _, each, _ in found])
        hessian = np.hstack(on_a_diagonal([bends @ weights for _, _, bends in found]))
        # Not knowing the time of a failure costs as much information as its slopes vary.
        nodes = slopes[:, :-1].reshape(-1, *shares.shape)
        apart = nodes - (nodes * shares).sum(axis=2, keepdims=True)
        hessian += outer_sum(apart.reshape(len(apart), -1), weights[:-1])
        back = np.linalg.pinv(self.axes(point)[self.free])
        return float(value), back @ slopes @ weights, back @ hessian @ back.T

    def maximum(self) -> tuple[Floats, Floats]:
        point = self.guess()
        for _ in range(2):  # the second time, with nodes that suit the answer
            self.place_nodes(point)
            if not (ascent := ascend(self, point, lambda _: False)).arrived:
                raise no_estimate(
                    phrase(
                        "the inspections are too few to tell the modes apart. Use the exponential "
                        "family."
                    )
                )
            point = ascent.point
        return point, ascent.hessian


@np.errstate(all="ignore")
def fitted_together(
    records: LifeRecords, rows: Sequence[Bools], fits: Sequence[Fit]
) -> tuple[list[Fit], list[Floats]]:
    """Each mode's fit, and its columns of the root of their covariance.

    `rows` are those of each mode, and `fits` are rough ones to start from.
    """
    joint = _JointLikelihood(records, rows, fits)
    top = LikelihoodMaximum(joint, *joint.maximum())
    roots = np.hsplit(top.frame[1], np.cumsum([len(model.free) for model in joint.models])[:-1])
    better = []
    for fit, model, point, root in zip(
        fits, joint.models, joint.parts(top.point), roots, strict=True
    ):
        back = np.linalg.pinv(model.axes(point)[model.free])
        own = LikelihoodMaximum(model, point, -back @ np.linalg.inv(root.T @ root) @ back.T)
        better.append(replace(fit, law=model.law(point), summit=own))
    return better, roots
