"""Test systems and worked examples, through the cell functions."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

from tests.support import columns, near
from xlrel import call
from xlrel.adequacy.areas import summation
from xlrel.adequacy.ieee_rts import RBTS_UNITS, RTS_UNITS, rts_load
from xlrel.cells.cache import CACHE


def fleets(units, names):
    return [["Capacity", "FOR", "Count", "Area"], *([*u[:3], n] for n in names for u in units[1:])]


def triangle(ab, ac, bc):
    return [["A", "B", ab], ["A", "C", ac], ["B", "C", bc]]


def both(*tables, names=("LOLP", "EPNS"), rest=()):
    function = "REL_AREAS" if len(tables) == 3 else "REL_IMBALANCE_AREAS"
    return [call(function, *tables, name, *rest) for name in names]


@pytest.mark.parametrize(
    ("ties", "expected"),
    [
        ((1e308, 1e308, 1e308), [0.01375653799, 2.747714062]),
        ((1175, 500, 500), [0.01375834504, 2.747843742]),
        ((200, 100, 100), [0.06449713425, 10.13335779]),
        ((0, 0, 0), [0.2328788622, 44.08103385]),
    ],
)
def test_rts_96_at_the_peak(ties, expected):
    loads = [list("ABC"), [2850] * 3]
    assert both(fleets(RTS_UNITS, "ABC"), loads, triangle(*ties)) == near(expected)


@pytest.mark.parametrize(
    ("ties", "expected"),
    [
        ((1175, 500, 500), [0.1389826992, 24.26421673]),
        ((200, 100, 100), [3.638955838, 405.7556962]),
    ],
)
def test_rts_96_over_its_year(ties, expected):
    tables = fleets(RTS_UNITS, "ABC"), [list("ABC"), *([x] * 3 for x in rts_load().tolist())]
    assert both(*tables, triangle(*ties), names=("LOLE", "EENS")) == near(expected)


def test_three_rbts_areas():
    tables = fleets(RBTS_UNITS, "ABC"), [list("ABC"), [185, 171.3, 200]], triangle(20, 10, 5)
    assert both(*tables) == near([0.008799747921, 0.1001014116])


def test_an_area_without_ties_has_the_risk_of_one_area_even_where_load_equals_capacity():
    tables = fleets(RTS_UNITS, "AB"), [["A", "B"], *([x, 0] for x in rts_load().tolist())], None
    assert both(*tables, names=("LOLE", "EENS"), rest=["A"]) == near([9.394175489, 1176.298460])


def test_a_chain_with_unlimited_ties_is_one_area_however_small_its_risk():
    loads = np.column_stack([np.roll(rts_load(60 + 3.3 * i), i)[:200] for i in range(5)])
    ties = [[a, b, 1e6] for a, b in ("AB", "BC", "CD", "DE")]
    units = fleets(RBTS_UNITS, "ABCDE")
    pooled = [call(f"REL_{name}", units, loads.sum(axis=1)) for name in ("LOLE", "EENS")]
    assert 0 < pooled[0] < 1e-20
    assert both(units, [list("ABCDE"), *loads.tolist()], ties, names=("LOLE", "EENS")) == near(
        pooled
    )


@pytest.mark.parametrize(
    "ties", [triangle(20, 12.5, 60), [["A", "B", 30], ["B", "C", 17, 5, 0.01]]]
)
def test_skipping_rows_and_states_changes_no_result(ties, monkeypatch):
    loads = np.column_stack([np.roll(rts_load(150 + 9 * i), 5 * i)[::109] for i in range(3)])
    tables = fleets(RBTS_UNITS, "ABC"), [list("ABC"), *loads.tolist()], ties

    def results():
        CACHE.clear()
        asked = [("ties",), ("areas",), ("areas", None, "first"), ("all",)]
        return [call("REL_AREAS", *tables, *each) for each in asked]

    quick = results()
    monkeypatch.setattr(summation, "TOLERANCE", 0)
    assert quick == near(results())


@pytest.mark.parametrize("area", [None, "B"])
def test_the_short_way_for_two_areas_agrees_with_the_general_one(area):
    hourly = np.column_stack([rts_load(), np.roll(rts_load(2700), 7)])[::41]
    ties = [["A", "B", 300, 120.5, 0.02], ["B", "A", 50, 50, 0.1]]
    units, asked = fleets(RTS_UNITS, "AB"), {"names": ("LOLE", "EENS", "hourly"), "rest": [area]}
    pair = both(units, [["A", "B"], *hourly.tolist()], ties, **asked)
    idle_third = [list("ABC"), *([*row, 0] for row in hourly.tolist())]
    assert pair == near(both(units, idle_third, ties, **asked))


def test_a_resolution_comes_close_and_is_reported():
    loads = [list("ABCDE"), *([x + 1.37 * i for i in range(5)] for x in rts_load()[8400:8460])]
    tables = fleets(RTS_UNITS, "ABCDE"), loads, [["A", leaf, 100] for leaf in "BCDE"]
    coarse = {row[0]: row[1] for row in call("REL_AREAS", *tables, *[None] * 6, 5)}
    assert coarse["resolution"] == 5
    assert coarse["EENS"] == near(call("REL_AREAS", *tables, "EENS"), 2e-3)


def stepped(name, units, levels):
    load = [["Value", "Probability"], *zip(levels, (0.5, 0.05, 0.1, 0.25, 0.1), strict=True)]
    return [[name, *row[:2]] for row in call("REL_IMBALANCE", units, load)[1:]]


@pytest.fixture
def two_series():
    a = stepped("A", [[50, 0.04, 4]], (0, 100, 120, 140, 150))
    return a + stepped("B", [[40, 0.04, 2], [80, 0.04, 1]], (0, 80, 96, 112, 120))


def test_two_areas_given_by_series_match_examples_4_3_to_4_5(two_series):
    free, limited = [["A", "B", 1e6]], [["A", "B", 50]]
    assert both(two_series, free, rest="A") == near([0.0005482302, 0.01043606], 1e-6)
    assert both(two_series, limited, rest="A") == near([0.0006033689, 0.01282490], 1e-6)
    flow = columns(call("REL_IMBALANCE_FLOW", two_series, limited, "B", "A"))["Value"]
    assert [flow[0], flow[2]] == near([0.1480737, 0.000636757], 1e-6)
    net = dict(map(tuple, call("REL_IMBALANCE_FLOW", two_series, free, "B", "A", "net series")))
    assert [net[0], net[8], net[150]] == near([0.9775147, 7.567206e-5, 1.132462e-7], 1e-6)


def test_a_series_beside_a_normal_area_matches_example_4_5(two_series):
    areas = [*(row for row in two_series if row[0] == "A"), ["B", -100, 1, 3313**0.5]]
    means = [
        call("REL_IMBALANCE_FLOW", areas, [["A", "B", 1e6]], *way, "mean") for way in ("BA", "AB")
    ]
    assert means == near([0.1456483, 0.8983497], 1e-6)


def normals(*laws):
    return [["Area", "Mean", "Variance"], *([n, *law] for n, law in zip("ABC", laws, strict=False))]


@pytest.mark.parametrize(
    ("area", "rule", "expected"),
    [
        ("A", "last", [0.02577970, 1.006822]),
        ("B", "first", [0.001237796, 0.04746843]),
        ("C", "last", [0.06998126, 3.136189]),
    ],
)
def test_a_chain_of_normal_areas_matches_example_4_6(area, rule, expected):
    areas, ties = (
        normals((-100, 1e4), (-300, 15625), (-50, 1e4)),
        [["A", "B", 100], ["B", "C", 100]],
    )
    assert both(areas, ties, rest=(area, rule)) == near(expected, 2e-6)


@pytest.mark.parametrize(
    ("rule", "expected"), [("first", [0.279153, 8.78826]), ("last", [0.491615, 17.9974])]
)
def test_a_triangle_of_normal_areas_matches_example_6_5(rule, expected):
    areas = normals((40, 900), (20, 1600), (-50, 1600))
    assert both(areas, triangle(50, 50, 50), rest=("B", rule)) == near(expected, 5e-6)


@pytest.mark.parametrize("tie", [0.01, 33.337, 400])
def test_normal_areas_agree_with_quadrature(tie):
    a, b = norm(-250, 60), norm(-90, 85)
    tables = normals((-250, 3600), (-90, 7225)), [["A", "B", tie]]
    partly = quad(lambda y: b.pdf(y) * a.sf(-y), -tie, 0)[0]
    helped = a.sf(0) * b.sf(0) + a.sf(tie) * b.cdf(-tie) + partly
    assert both(*tables, names=["LOLP"], rest="A") == near([helped], 5e-6)
    mean = quad(lambda x: a.cdf(-x) * b.sf(x), 0, tie)[0]
    full = a.cdf(-tie) * b.sf(tie)
    flow = columns(call("REL_IMBALANCE_FLOW", *tables, "A", "B"))["Value"]
    assert flow == near([mean, a.cdf(0) * b.sf(0), full, full], 5e-6)
    series = columns(call("REL_IMBALANCE_FLOW", *tables, "A", "B", "series"))
    assert np.dot(series["Value"], series["Probability"]) == near(mean, 5e-6)


def test_a_mixture_of_normal_and_fixed_parts_is_the_mean_of_its_parts():
    parts, ties = [(-80, 0.5, 30), (10, 0.3, 45), (20, 0.2, 0)], [["A", "B", 20, 35, 0.1]]
    other = ["B", -30, 1, 25]
    each = [np.multiply(p, both([["A", m, 1, sd], other], ties)) for m, p, sd in parts]
    assert both([*(["A", *part] for part in parts), other], ties) == near(list(sum(each)), 2e-6)
