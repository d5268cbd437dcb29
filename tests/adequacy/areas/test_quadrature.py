"""Normal imbalances to nine digits, against closed forms and scipy's adaptive quadrature."""

import itertools
import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import ndtr

from xlrel import call

HEADER = ["Area", "Mean", "SD", "Probability"]


def density(x, mean, sd):
    return math.exp(-(((x - mean) / sd) ** 2) / 2) / sd / math.sqrt(2 * math.pi)


def risks(mean, sd):
    """LOLP and EPNS of a normal imbalance."""
    return ndtr(mean / sd), mean * ndtr(mean / sd) + sd * sd * density(0, mean, sd)


def held_mean(function, mean, sd, low, high, breaks=()):
    """Of a function of a normal imbalance that is held between limits."""
    ends = [low, high, *breaks, *(mean + sd * z for z in (-30, -8, 0, 8, 30))]
    inside = sum(
        quad(lambda x: function(x) * density(x, mean, sd), a, b, epsabs=0, epsrel=1e-12)[0]
        for a, b in itertools.pairwise(np.unique(np.clip(ends, low, high)))
    )
    return (
        inside + function(low) * ndtr((low - mean) / sd) + function(high) * ndtr((mean - high) / sd)
    )


def both(areas, ties, *more):
    return [call("REL_IMBALANCE_AREAS", [HEADER, *areas], ties, r, *more) for r in ("LOLP", "EPNS")]


def digits(expected):
    return pytest.approx(expected, rel=1e-10, abs=0)


@pytest.mark.parametrize(
    ("own", "other", "tie"),
    [
        ((-100, 100), (-300, 125), 100),
        ((2, 1), (-500, 1000), 300),
        ((-1500, 1000), (-20, 1), 20.5),
        ((-3, 0.01), (-100, 1000), 5),
        ((-900, 100), (-700, 50), 200),
        ((-2500, 100), (-700, 50), 200),
    ],
)
def test_an_area_helped_by_another(own, other, tie):
    (mean, sd), breaks = own, [-own[0] + z * own[1] for z in (-30, -8, 0, 8)]
    expected = [
        held_mean(lambda x, i=i: risks(mean + x, sd)[i], *other, -tie, 0, breaks) for i in (0, 1)
    ]
    assert both([["A", *own], ["B", *other]], [["A", "B", tie]], "A") == digits(expected)


@pytest.mark.parametrize(
    ("shape", "mean"), [("AB BC", -3000), ("AB BC CA", -700), ("AB AC AD", -9)]
)
def test_unlimited_ties_add_the_means_and_the_variances(shape, mean):
    names = sorted(set(shape) - {" "})
    sds = [1, 1000, 30, 200][: len(names)]
    areas = [[name, mean, sd] for name, sd in zip(names, sds, strict=True)]
    found = both(areas, [[*pair, 1e9] for pair in shape.split()])
    assert found == digits(risks(mean * len(names), math.hypot(*sds)))


def test_a_hub_with_fixed_values_between_normal_areas_and_a_tie_that_fails():
    areas = [["A", 10, 40], ["B", -20, 0, 0.7], ["B", 15, 0, 0.3], ["C", -30, 25]]
    ties = [["From", "To", "Capacity", "FOR"], ["A", "B", 35], ["B", "C", 50, 0.1]]

    def lolp(hub, tie):
        def given(help_):
            return risks(10 + min(max(hub + help_, -35), 0), 40)[0]

        return held_mean(given, -30, 25, -tie, tie, [-35 - hub, -hub])

    states = itertools.product([(-20, 0.7), (15, 0.3)], [(50, 0.9), (0, 0.1)])
    expected = sum(p * q * lolp(hub, tie) for (hub, p), (tie, q) in states)
    assert both(areas, ties, "A")[0] == digits(expected)


def test_a_triangle_against_a_double_integral():
    areas = [["A", -50, 60], ["B", -80, 100], ["C", -10, 5]]
    ties = [["A", "B", 40], ["B", "C", 30], ["C", "A", 20]]

    def given(c):
        def lolp(b):
            return risks(-50 + min(max(b + c, -60), 0), 60)[0]

        return held_mean(lolp, -80, 100, -70, 70, [-60 - c, -c])

    assert both(areas, ties, "A")[0] == digits(held_mean(given, -10, 5, -50, 50, [10]))


def test_flows_between_normal_areas():
    tables = [HEADER, ["A", -3, 1], ["B", -200, 1000]], [["A", "B", 4]]

    def above(x):
        return ndtr(3 - x) * ndtr((-200 - x) / 1000)

    mean, used, full, value = (row[1] for row in call("REL_IMBALANCE_FLOW", *tables, "A", "B")[1:])
    assert mean == digits(quad(above, 0, 4, epsabs=0, epsrel=1e-13)[0])
    assert [used, value] == digits([above(0), above(4)])
    # A flow within a rounding of the largest figure, 1E-8 MW here, counts as filling the tie.
    assert above(4) <= full <= above(4 - 1e-8)
