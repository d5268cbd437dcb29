"""The frequency of deficits in a network, against every move of its Markov chain."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from tests.adequacy.areas.networks import Network, rts
from xlrel import LimitError, NoAnswerError, call
from xlrel.adequacy.areas import two_moments
from xlrel.cells.cache import CACHE


def by_chain(network, rule):
    """Entries by any failure or repair, and at each step of the loads; by area, then the system."""
    rows, states = range(len(network.hours)), list(network.states())
    short = {
        (works, row): network.deficits(works, row, rule) > 1e-9
        for (_, works), row in itertools.product(states, rows)
    }
    total = 0
    for (chance, works), row in itertools.product(states, rows):
        total += chance * (short[works, row] & ~short[works, rows[row - 1]])
        for n, (out, mttr) in enumerate(network.elements):
            if out:
                rate = (out / (1 - out) if works[n] else 1) / mttr
                moved = (*works[:n], 1 - works[n], *works[n + 1 :])
                total += (
                    chance * rate * network.hours[row] * (short[moved, row] & ~short[works, row])
                )
    return total


@pytest.mark.parametrize(
    ("shape", "seed", "rule"),
    [
        ("pair", 0, "last"),
        ("pair", 1, "proportional"),
        ("pair", 3, "least damage"),
        ("triangle", 1, "last"),
        ("triangle", 2, "first"),
        ("triangle", 3, "least damage"),
        ("star", 4, "first"),
        ("star", 5, "own load first"),
        ("ring", 6, "last"),
        ("ring", 7, "proportional"),
        ("islands", 8, "last"),
    ],
)
def test_lolf_counts_every_entry_into_a_deficit(shape, seed, rule, monkeypatch):
    network = Network.random(shape, seed, rows=4)
    network.ties[-1][4] = 0.1 * (len(network.ties) < 4)
    expected = by_chain(network, rule)
    assert expected[-1] > 0
    # With the table of two areas, or without it.
    monkeypatch.setattr(two_moments, "_CELL_PASSES", 1e-9 if seed % 4 else 1e9)
    other = network.shuffled(seed)
    found = [other.ask("LOLF", area, rule) for area in (*network.names, None)]
    assert found == pytest.approx(expected.tolist(), rel=1e-9, abs=1e-14)
    assert other.ask("duration") == pytest.approx(other.ask("LOLE") / expected[-1])


UNITS = [
    [
        "Name",
        "Area",
        "Capacity",
        "FOR",
        "Count",
        "MTTR",
        "Derated capacity",
        "Derated probability",
        "Derated MTTR",
    ],
    ["a", "A", 10, 0.1, 2, 5, 6, 0.2, 3],
    ["b", "B", 7, 0.2, 2, 2, None, None, None],
    ["c", "C", 4, 0.05, 3, 8, None, None, None],
]
LOADS = np.array([[12, 8, 9], [9, 12, 6], [14, 3, 10], [5, 9, 11.5]])
PLAN = [
    ["Name", "First hour", "Last hour", "New capacity", "New FOR"],
    ["a", 2, 2, None, None],
    ["b", 3, 4, None, None],
    ["c", 2, 3, 6.5, 0.3],
    ["c", 4, 4, None, None],
]


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"maintenance": PLAN},
        {"maintenance": PLAN, "load_sd": [["Factor", "Probability"], [0.9, 0.4], [1.1, 0.6]]},
        {"load_sd": 2},
    ],
    ids=["derated", "changes", "steps", "normal error"],
)
def test_with_unlimited_ties_the_frequency_is_that_of_one_area(more):
    ties, loads = [["A", "B", 1e6], ["B", "C", 1e6]], [list("ABC"), *LOADS.tolist()]
    expected = call("REL_ADEQUACY", UNITS, LOADS.sum(axis=1)[:, None], "LOLF", **more)
    tolerance = 1e-4 if more == {"load_sd": 2} else 1e-9
    assert call("REL_AREAS", UNITS, loads, ties, "LOLF", **more) == pytest.approx(
        expected, tolerance
    )


@pytest.mark.parametrize("rule", ["last", "least damage"])
def test_a_change_of_units_can_start_a_deficit_while_it_ends_others(rule):
    network = replace(Network.random("triangle", 9, rows=2), hours=np.full(2, 1e-12))
    sizes = np.array([[unit[2] for unit in network.units]] * 2, float)
    sizes[1, :3] = 0, sizes[0, 1] + 2.5, 1
    ratings = [[f"{unit[0]} capacity" for unit in network.units], *sizes.tolist()]
    expected = 0
    for chance, works in network.states():
        first, second = (network.deficits(works, row, rule, sizes[row]) > 1e-9 for row in (0, 1))
        expected += chance * (first ^ second)
    found = [network.ask("LOLF", area, rule, unit_ratings=ratings) for area in (*"ABC", None)]
    assert found == pytest.approx(expected, rel=1e-9, abs=1e-11)


def test_large_areas_with_unlimited_ties_have_the_frequency_of_one():
    units, loads = rts("ABC", slice(8430, 8448))
    ties = [["A", "B", 1e6], ["B", "C", 1e6], ["C", "A", 1e6]]
    expected = call("REL_ADEQUACY", units, np.sum(loads[1:], axis=1)[:, None], "LOLF")
    assert call("REL_AREAS", units, loads, ties, "LOLF") == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("area", [None, "B"])
def test_the_table_of_two_large_areas_gives_what_going_through_their_states_does(area, monkeypatch):
    def lolf(passes):
        CACHE.clear()
        monkeypatch.setattr(two_moments, "_CELL_PASSES", passes)
        return call("REL_AREAS", *rts("AB", slice(8440, 8445)), [["A", "B", 150.5]], "LOLF", area)

    assert lolf(1e-9) == pytest.approx(lolf(1e9), rel=1e-9)


def test_what_has_no_exact_frequency_says_why():
    network = Network.random("pair", 0)
    network.ties[0][-1] = None
    with pytest.raises(NoAnswerError, match="Ties, row 2, MTTR"):
        network.ask("LOLF")
    with pytest.raises(NoAnswerError, match="never starts"):
        replace(Network.random("pair", 0), loads=np.full((3, 2), 99.0)).ask("duration")
    chain = [[a, b, 300] for a, b in itertools.pairwise("ABCDE")]
    with pytest.raises(LimitError, match="REL_SIMULATE"):
        call("REL_AREAS", *rts("ABCDE", slice(8442, 8445)), chain, "LOLF")
