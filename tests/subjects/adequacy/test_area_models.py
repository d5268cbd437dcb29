"""Cells about one system share its work, and cells about another never take it."""

from unittest.mock import patch

from tests.adequacy.areas.test_published import fleets
from tests.support import near, refusal
from xlrel import call
from xlrel.adequacy.areas.summation import Summation
from xlrel.adequacy.areas.system import AreaImbalances
from xlrel.adequacy.ieee_rts import RBTS_UNITS
from xlrel.cells.cache import CACHE

AREAS = fleets(RBTS_UNITS, "AB"), [["A", "B"], [185, 171.3], [150.2, 190]]


def test_cells_about_one_system_find_each_result_once():
    CACHE.clear()
    tables = *AREAS, [["A", "B", 20]]
    call("REL_TIE_FLOW", *tables, "A", "B", "value")
    call("REL_TIE_FLOW", *tables, "B", "A", "value")
    call("REL_AREAS", *tables, "areas")
    with patch.object(Summation, "total", side_effect=AssertionError):
        call("REL_AREAS", *tables, "tie values")
        call("REL_AREAS", *tables, "cost", "B", None, None, None, 5000)


def test_a_sweep_of_the_ties_reads_the_areas_once_and_gives_what_fresh_calls_give():
    sweep = [[["A", "B", size, back]] for size, back in ((0, 0), (20, 5), (5, 20), (1e9, 1e9))]
    fresh = []
    for ties in sweep:
        CACHE.clear()
        fresh.append(call("REL_AREAS", *AREAS, ties, "EENS"))
    assert len(set(fresh)) == len(sweep)
    with patch.object(AreaImbalances, "of_network", side_effect=AssertionError):
        assert [call("REL_AREAS", *AREAS, ties, "EENS") for ties in sweep] == near(fresh)
    assert "is not an area" in refusal("REL_AREAS", *AREAS, [["A", "C", 5]])
