"""Hard and bad input to the cell functions."""

import itertools

import numpy as np
import pytest

import xlrel
from tests.adequacy.areas.test_published import fleets
from tests.support import columns, near, refusal
from xlrel import call
from xlrel.adequacy.areas import budget
from xlrel.adequacy.ieee_rts import RBTS_UNITS, RTS_UNITS, rts_load
from xlrel.cells.cache import CACHE

UNITS = [["Capacity", "FOR", "Area"], [100, 0.1, "A"], [100, 0.1, "B"]]
LOADS = [["A", "B", "C"], [40, 0, 30]]
TIES = [["A", "B", 50], ["B", "C", 50]]


def test_areas_may_lack_units_load_or_ties():
    table = columns(call("REL_AREAS", UNITS, LOADS, TIES[:1], "areas"))
    assert table["LOLP"] == near([0.01, 0, 1])
    assert table["NEENS"] == near([1e4, 0, 1e6])


def test_results_say_which_rule_they_used():
    assert ["rule", "first", ""] in call("REL_AREAS", UNITS, LOADS, TIES, None, "c", "FIRST")
    assert columns(call("REL_AREAS", UNITS, LOADS, TIES, "areas"))["Rule"] == ["last"] * 3
    assert call("REL_AREAS", UNITS, LOADS, TIES, "hourly", "A")[0][1] == "LOLP (last)"


def test_a_zero_is_a_skipped_area_unless_an_area_has_that_name():
    assert call("REL_AREAS", UNITS, LOADS, None, "EPNS", 0, 0) == near(34)
    assert call("REL_IMBALANCE_AREAS", [[0, 5], [1, 7]], None, "EPNS", 0) == near(5)


def test_the_cost_of_the_deficit_is_eens_times_its_price():
    assert call("REL_AREAS", UNITS, LOADS, None, "cost", *[None] * 4, 2000) == near(68000)
    assert "cost of a MWh" in refusal("REL_AREAS", UNITS, LOADS, None, "cost")


def test_rival_areas_share_a_surplus_alike_in_any_order_of_rows():
    for areas in itertools.permutations([["A", -50], ["B", 40], ["C", 40]]):
        for ties in itertools.permutations([["A", "B", 100], ["C", "A", 100]]):
            tables = list(areas), list(ties)
            assert [call("REL_IMBALANCE_FLOW", *tables, "A", b, "mean") for b in "BC"] == near(
                [25, 25]
            )
            bounds = [
                call("REL_IMBALANCE_AREAS", *tables, "EPNS", "B", r) for r in ("first", "last")
            ]
            assert bounds == near([0, 30])


def test_flows_in_a_mesh_do_not_depend_on_the_order_of_rows():
    areas = [["A", -50], ["B", 40], ["C", 30], ["D", -10], ["E", 20]]
    ties = [[*ends, 25] for ends in ("AB", "AC", "AE", "BD", "CD", "DE", "BC")]
    first = sorted(call("REL_IMBALANCE_AREAS", areas, ties, "ties")[1:])
    turned = [[b, a, size] for a, b, size in ties[3:] + ties[:3]]
    assert sorted(call("REL_IMBALANCE_AREAS", areas[::-1], turned, "ties")[1:]) == near(first)


def test_a_long_series_of_flows_keeps_its_mean():
    loads = [
        ["A", "B"],
        *([x + row / 997, x] for row, x in enumerate(rts_load()[8300:8500].tolist())),
    ]
    tables = fleets(RTS_UNITS, "AB"), loads, [["A", "B", 300]], "A", "B"
    series = columns(call("REL_TIE_FLOW", *tables, "series"))
    assert len(series["Value"]) <= 2001
    assert sum(series["Probability"]) == near(1)
    assert np.dot(series["Value"], series["Probability"]) == near(
        call("REL_TIE_FLOW", *tables, "mean")
    )


def test_a_chain_of_hundreds_of_areas_needs_no_recursion():
    areas = [["End", 5], *([n, 0] for n in range(1, 600)), [600, -3]]
    ties = [[a[0], b[0], 9] for a, b in itertools.pairwise(areas)]
    assert call("REL_IMBALANCE_AREAS", areas, ties, "EPNS", "End") == near(2)


def test_a_mesh_beyond_the_budget_points_to_simulation():
    ring = [[a, b, 500] for a, b in ("AB", "BC", "CD", "DA")]
    with pytest.raises(xlrel.LimitError, match="REL_SIMULATE"):
        call("REL_AREAS", fleets(RTS_UNITS, "ABCD"), [list("ABCD"), [2850] * 4], ring)


def test_rows_that_do_not_fit_together_are_taken_fewer_at_a_time(monkeypatch):
    ring = [[a, b, 10] for a, b in ("AB", "BC", "CD", "DA")]
    tables = fleets(RBTS_UNITS, "ABCD"), [list("ABCD"), *([170 + x] * 4 for x in range(9))], ring
    expected = call("REL_AREAS", *tables, "EENS")
    monkeypatch.setattr(budget, "MOST_JOINT_STATES", 1500)
    CACHE.clear()
    assert call("REL_AREAS", *tables, "EENS") == near(expected)


@pytest.mark.parametrize(
    ("name", "arguments", "words"),
    [
        ("REL_AREAS", (UNITS, LOADS, TIES, "LOLP", "D"), "is not an area of Loads"),
        ("REL_AREAS", (UNITS, [["A", "B"], [1e308, 1e308]], TIES[:1]), "must add up to under"),
        ("REL_TIE_FLOW", (UNITS, LOADS, TIES, "A", "C"), "No tie joins A and C"),
        ("REL_TIE_FLOW", (UNITS, LOADS, TIES, "A", "A"), "No tie joins A and A"),
        ("REL_IMBALANCE_AREAS", ([["A", 1, 0.5], ["A", 2, 0.4]],), "add up to 0.9, not 1"),
        ("REL_IMBALANCE_AREAS", ([["A", 1, 1, 2, 9]],), "not the square of SD"),
        ("REL_IMBALANCE_AREAS", ([["A", 1, 1, 1e-6], ["B", 1, 1, 1e3]],), "Area A: an SD"),
        ("REL_SHARE_DEFICIT", ([["A", 1, 2], ["a", 1, 2]],), "is in row 1 too"),
    ],
)
def test_bad_input_is_refused_with_its_cause(name, arguments, words):
    assert words in refusal(name, *arguments)
