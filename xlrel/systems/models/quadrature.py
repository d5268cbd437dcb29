"""The mean of a function over a time in which it has steps and sharp bends at known places."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from xlrel.probability.arrays import Floats, floats
from xlrel.probability.gauss import gauss_rule

POINTS = 12

# Of the last terms of a panel's Legendre series, beside the whole area. The rule is exact to twice
# that degree, so its own error is far smaller.
_TOLERANCE = 1e-9
_HALVINGS = 200
# Multiples of the time in which a transient falls by e. They double, so that scales share edges.
_GRADES = (1, 2, 4, 8, 16, 32, 64)


@dataclass(frozen=True, eq=False)
class Sampled:
    """A function's `values` at rising `times`. With the `weights`, any like it can be averaged."""

    times: Floats
    weights: Floats
    values: Floats

    @property
    def mean(self) -> float:
        return float(self.weights @ self.values)


def graded(starts: ArrayLike, scales: ArrayLike, within: float) -> Floats:
    """Edges of panels, `within` some time of the `starts`, for transients with these time `scales`.

    Halving alone would miss one that is over before a panel's first point.
    """
    steps = np.outer(2.0 ** np.unique(np.round(np.log2(floats(scales)))), _GRADES).ravel()
    return floats(np.add.outer(floats(starts), steps[steps < within]).ravel())


def sample(function: Callable[[Floats], Floats], edges: Floats) -> Sampled:
    """Gauss's rule on the panels between rising `edges`. Rough ones are halved."""
    nodes, weights, last_terms = _rule()
    starts, widths = edges[:-1], np.diff(edges)
    parts, settled = [], 0.0
    for left in reversed(range(_HALVINGS)):
        times = starts[:, None] + widths[:, None] * nodes
        values = function(times.ravel()).reshape(times.shape)
        areas = values @ weights * widths
        errors = abs(values @ last_terms).sum(1) * widths
        rough = (errors > _TOLERANCE * (settled + areas.sum())) & (left > 0)
        parts.append([each[~rough].ravel() for each in (times, np.outer(widths, weights), values)])
        settled += areas[~rough].sum()
        if not rough.any():
            break
        starts, widths = starts[rough], widths[rough] / 2
        starts, widths = np.append(starts, starts + widths), np.tile(widths, 2)
    times, spans, values = np.hstack(parts)
    order = np.argsort(times)
    return Sampled(times[order], spans[order] / spans.sum(), values[order])


@cache
def _rule() -> tuple[Floats, Floats, Floats]:
    nodes, weights = gauss_rule(POINTS)
    last = np.polynomial.legendre.legvander(2 * nodes - 1, POINTS - 1)[:, -2:]
    return nodes, weights, last * weights[:, None] * 2 * POINTS
