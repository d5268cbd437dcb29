"""Each area's expected deficit under the rules of sharing, against every state shared out."""

from dataclasses import replace

import numpy as np
import pytest

from tests.adequacy.areas.networks import Network, rts
from xlrel import InputError, LimitError, NoAnswerError, call

RULES = ("proportional", "least damage", "own load first")


def by_area(network, rule, **more):
    """LOLE and EENS, in the order of the names."""
    rows = sorted(network.ask("areas", None, rule, **more)[1:])
    return np.array([[row[3], row[5]] for row in rows]).T


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(
    ("shape", "seed"),
    [("pair", seed) for seed in (0, 1, 3)]
    + [("triangle", 1), ("star", 2), ("ring", 3), ("islands", 5)],
)
def test_each_area_s_indices_are_the_means_of_its_shares_and_add_up(shape, seed, rule):
    network = Network.random(shape, seed)
    expected = network.indices(rule)
    found = by_area(network.shuffled(seed), rule)
    assert found == pytest.approx(expected[:, :-1], rel=1e-9, abs=1e-15)
    assert found[1].sum() == pytest.approx(network.ask("EENS"), rel=1e-9)
    assert network.ask("cost", None, rule) == pytest.approx(expected[1, :-1] @ network.costs)


@pytest.mark.parametrize("rule", RULES)
def test_the_shares_of_two_large_areas_add_up(rule):
    tables = (
        *rts("AB", slice(8400, 8448)),
        [["From", "To", "Capacity", "FOR"], ["A", "B", 300, 0.02]],
    )
    costs = [["A", 2], ["B", 1]]
    parts = [call("REL_AREAS", *tables, "EENS", area, rule, area_costs=costs) for area in "AB"]
    assert sum(parts) == pytest.approx(call("REL_AREAS", *tables, "EENS"), rel=1e-9)


def test_three_large_areas_have_shares_by_cost_and_else_are_sent_to_the_simulation():
    tables = *rts("ABC", slice(8440, 8444)), [["A", "B", 200], ["B", "C", 100], ["C", "A", 100]]
    costs = [["A", 2], ["B", 1], ["C", 3]]
    rows = call("REL_AREAS", *tables, "areas", None, "least damage", area_costs=costs)
    assert sum(row[5] for row in rows[1:]) == pytest.approx(call("REL_AREAS", *tables, "EENS"))
    with pytest.raises(LimitError, match="REL_SIMULATE"):
        call("REL_AREAS", *tables, "EENS", "A", "proportional")


def test_a_normal_error_in_the_load_changes_the_shares_too():
    network = replace(Network.random("pair", 0, rows=1), loads=np.array([[9.0, 5.0]]))
    scores = np.linspace(-4.5, 4.5, 46)
    weights = np.exp(-(scores**2) / 2) / np.exp(-(scores**2) / 2).sum()
    loads = network.loads * (1 + 3 * scores[:, None] / 14)
    spread = replace(network, loads=loads, wind=0 * loads, hours=weights * network.hours)
    expected = spread.indices("proportional")[1, 0]
    assert network.ask("EENS", "A", "proportional") != pytest.approx(expected, rel=0.01)
    assert network.ask("EENS", "A", "proportional", load_sd=3) == pytest.approx(expected, rel=2e-3)


def test_costs_must_cover_the_areas_and_cannot_be_given_twice():
    network = Network.random("triangle", 0)
    with pytest.raises(InputError, match='the area "C" has no row'):
        call("REL_AREAS", *network.tables, "EENS", area_costs=[["A", 1], ["B", 2]])
    with pytest.raises(InputError, match='row 2, Area: "D" is not an area'):
        call("REL_AREAS", *network.tables, "EENS", area_costs=[["A", 1], ["D", 2]])
    with pytest.raises(InputError, match="not both"):
        network.ask("EENS", cost=5)
    with pytest.raises(NoAnswerError, match="depends on who goes without"):
        replace(network, costs=[1, 2, 3]).ask("cost")


@pytest.mark.parametrize(
    ("header", "factor"),
    [
        ("Cost ($/MWh)", 1),
        ("VOLL (EUR/kWh)", 1000),
        ("Cost ($/kW)", 1000),
        ("Ущерб, руб/кВт·ч", 1000),
    ],
)
def test_a_cost_is_converted_to_one_per_mwh(header, factor):
    tables = Network.random("pair", 0).tables
    costs = [["Area", header], ["A", 3], ["B", 3]]
    found = call("REL_AREAS", *tables, "cost", area_costs=costs)
    assert found == pytest.approx(3 * factor * call("REL_AREAS", *tables, "EENS"))
    balances = [["Area", "Load", "Generation", header], ["A", 10, 8, 3]]
    assert call("REL_SHARE_DEFICIT", balances, None, "damage") == pytest.approx(6 * factor)
