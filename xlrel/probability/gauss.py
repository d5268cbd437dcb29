"""Gauss's rule of integration."""

from functools import cache

import numpy as np

from xlrel.probability.arrays import Floats


@cache
def gauss_rule(points: int) -> tuple[Floats, Floats]:
    """Its nodes and weights on 0 to 1.

    >>> nodes, weights = gauss_rule(2)
    >>> round(float(nodes**3 @ weights), 12)
    0.25
    """
    nodes, weights = np.polynomial.legendre.leggauss(points)
    return (nodes + 1) / 2, weights / 2
