import random

import numpy as np
import pytest

import xlrel
from tests.support import columns, near, refusal
from xlrel.adequacy.areas.network import Circuit
from xlrel.adequacy.textbook import chords
from xlrel.adequacy.textbook.imbalance_network import ImbalanceNetwork
from xlrel.probability.censored import Moments

CHAIN = [["A", -100, 1, 100], ["B", -300, 1, 125], ["C", -50, 1, 100]]
THREE = [["A", 40, 1, 30], ["B", 20, 1, 40], ["C", -50, 1, 40]]
LOOP = [["A", "B", 50], ["B", "C", 50], ["A", "C", 50]]
PAIR = [["A", -125, 1, 4985**0.5], ["B", -100, 1, 3313**0.5]]
STRONG = [["A", "B", 1e6]]


@pytest.mark.parametrize(
    ("limits", "area", "expected"),
    [
        ((100, 100), "A", [0.02460025, 0.9328936]),
        ((100, 100), "B", [0.001219324, 0.04729262]),
        ((200, 200), "C", [0.008788707, 0.3020969]),
        ((100, 50), "B", [0.001388364, 0.05244756]),
    ],
)
def test_the_chain_of_example_4_6(limits, area, expected):
    ties = [["A", "B", limits[0]], ["B", "C", limits[1]]]
    found = [xlrel.call("REL_AREAS_APPROX", CHAIN, ties, area, name) for name in ("LOLP", "EPNS")]
    assert found == near(expected, 1e-6)


@pytest.mark.parametrize("method", ["radial", "unclipped", "pooled rest"])
def test_two_areas_are_the_same_by_every_method(method):
    assert xlrel.call("REL_AREAS_APPROX", PAIR, STRONG, "A", "LOLP", method) == near(
        0.005931942, 1e-6
    )


def test_a_refit_is_exact_for_two_normal_areas():
    assert xlrel.call("REL_AREAS_APPROX", PAIR, STRONG, "A", "EPNS", "refit") == near(
        0.1252469, 1e-6
    )


def test_a_tie_that_fails_is_mixed_over_its_states():
    areas, ties = [["A", 0], ["B", -100]], [["B", "A", 30, 0, 0.1], ["A", "B", 5, 40, 0.5]]
    found = [
        xlrel.call("REL_AREAS_APPROX", areas, ties, "A", f"help {x}") for x in ("mean", "variance")
    ]
    assert found == near([-27 - 20, 900 * 0.09 + 1600 * 0.25])


def test_a_loop_is_refused_by_the_radial_method_and_pooled_by_the_other():
    assert "closes a loop" in refusal("REL_AREAS_APPROX", THREE, LOOP, "A")
    found = xlrel.call("REL_AREAS_APPROX", THREE, LOOP, "B", "help mean", "pooled rest")
    assert found == near(Moments(-10, 2500).censored(-100, 0).mean)


@pytest.mark.parametrize(
    ("contract", "expected"),
    [
        ("pooled unlimited", [-3.071955, 2505.302, 0.4755307]),
        ("pooled", [-2.631320, 2423.159, 0.4786850]),
        ("bilateral", [-16.06578, 1935.624, 0.3574934]),
        ("priority", [-30.82190, 2750.087, 0.2783530]),
        ("transit", [-12.16011, 2759.106, 0.4084627]),
    ],
)
def test_the_contracts_of_example_6_5(contract, expected):
    names = "mean", "variance", "LOLP"
    found = [xlrel.call("REL_TRIANGLE", THREE, LOOP, "B", "C", name, contract) for name in names]
    assert found == near(expected, 1e-6)


def test_the_flow_under_own_load_first_is_that_of_the_exact_method():
    ties = [["A", "B", 30, 80, 0.1]]
    there, back = (
        xlrel.call("REL_IMBALANCE_FLOW", PAIR, ties, *ends, "mean") for ends in ("AB", "BA")
    )
    found = xlrel.call("REL_CHORD_FLOW", PAIR, ties, "A", "B", "mean", "own load first")
    assert found == near(there - back, 1e-5)


def test_a_proportional_flow_leaves_imbalances_in_the_ratio_of_the_weights():
    areas, weights = [["A", -200], ["B", 600]], [["B", 3000], ["A", 1000]]
    assert (
        xlrel.call("REL_CHORD_FLOW", areas, STRONG, "A", "B", "mean", "proportional", weights)
        == 300
    )
    assert "Weights" in refusal("REL_CHORD_FLOW", areas, STRONG, "A", "B", "mean", "proportional")


def test_the_first_pass_of_example_6_7():
    options = None, "levelling", None, True, 1, 0.01
    areas = columns(xlrel.call("REL_CHORD_METHOD", THREE, LOOP, "areas", *options))
    assert areas["LOLP"] == near([0.4028611, 0.3279749, 0.09001323], 1e-6)
    assert areas["Imbalance variance"] == near([1548.431, 2293.943, 1738.646], 1e-6)
    found = xlrel.call("REL_CHORD_METHOD", THREE, LOOP, "chords", *options)[1]
    assert found == near(["A", "C", -43.86133, 547.4005, -43.72745, 547.4576], 1e-6)


def test_a_chord_does_not_feed_on_its_own_echo():
    areas = [["A", -200], ["B", 100], ["C", 0]]
    ties = [["A", "B", 500, 500], ["B", "C", 1e6, 0], ["C", "A", 1e6, 0]]
    assert xlrel.call("REL_CHORD_METHOD", areas, ties, "chords")[1][:3] == near(["A", "B", 150])


def random_mesh(rng, size):
    names = [f"N{number}" for number in range(size)]
    areas = [[name, rng.uniform(-150, 30), 1, rng.uniform(30, 90)] for name in names]
    pairs = {(rng.randrange(end), end) for end in range(1, size)}
    pairs |= {tuple(sorted(rng.sample(range(size), 2))) for _ in range(size)}
    limits = (20, 50, 100)
    return areas, [[names[a], names[b], *rng.choices(limits, k=2), 0.02] for a, b in sorted(pairs)]


@pytest.mark.parametrize("rule", ["levelling", "own load first"])
@pytest.mark.parametrize("seed", range(3))
def test_a_mesh_settles_at_the_same_risks_in_any_row_order(rule, seed):
    rng = random.Random(seed)
    areas, ties = random_mesh(rng, 6)
    turned = [[end, start, back, ahead, rate] for start, end, ahead, back, rate in ties]
    first, second = (
        sorted(xlrel.call("REL_CHORD_METHOD", *tables, "areas", None, rule)[1:])
        for tables in ((areas, ties), (rng.sample(areas, 6), rng.sample(turned, len(ties))))
    )
    assert first == near(second)
    assert all(after[3] < before[1] for after, before in zip(first, areas, strict=True))


def test_uneven_limits_put_no_pole_at_a_mean_of_zero():
    def risk(mean):
        laws = [Moments(m, 900).normal for m in (10, mean, -10)]
        ties = [Circuit(0, 1, 80, 200), Circuit(1, 2, 200, 30), Circuit(0, 2, 0, 0)]
        return chords.chord_method(ImbalanceNetwork("ABC", laws, ties)).areas[0].lolp

    assert abs(np.diff([risk(mean) for mean in np.linspace(-20, 20, 41)], 2)).max() < 1e-3


def test_an_area_with_no_tie_keeps_its_own_risk_and_changes_no_other():
    *others, alone = xlrel.call("REL_CHORD_METHOD", [*THREE, ["D", 0, 1, 10]], LOOP)
    assert others == near(xlrel.call("REL_CHORD_METHOD", THREE, LOOP))
    assert alone[:3] == near(["D", 0.5, 10 / (2 * np.pi) ** 0.5])


def test_flows_that_do_not_settle_are_an_error(monkeypatch):
    monkeypatch.setattr(chords, "MOST_PASSES", 2)
    assert "does not converge" in refusal("REL_CHORD_METHOD", THREE, LOOP, *[None] * 5, 0.123)


RING = [["a", "b", 100], ["b", "c", 100], ["c", "d", 100], ["d", "a", 100]]


@pytest.mark.parametrize(
    "laws",
    [
        [(-300, 100), (-100, 80), (-200, 120), (-50, 60)],
        [(-100, 80), (-100, 80), (-200, 120), (-100, 80)],
        [(-100, 80)] * 4,
    ],
)
def test_the_names_in_a_ring_of_equal_ties_change_no_risk(laws):
    def risks(names):
        areas = sorted([name, mean, 1, sd] for name, (mean, sd) in zip(names, laws, strict=True))
        ties = sorted([names[i], names[i - 1], 100] for i in range(4))
        found = {row[0]: row[1:] for row in xlrel.call("REL_CHORD_METHOD", areas, ties)[1:]}
        return [found[name] for name in names]

    for names in ("dcba", "bdac", "cabd", "acdb"):
        assert risks(names) == near(risks("abcd"))


def test_the_tree_and_the_chords_are_all_the_ties():
    areas = [["a", -300, 1, 100], ["b", -100, 1, 80], ["c", -200, 1, 120], ["d", -50, 1, 60]]
    tree, others = (xlrel.call("REL_CHORD_METHOD", areas, RING, n)[1:] for n in ("tree", "chords"))
    assert tree == [["d", "c"], ["c", "b"], ["b", "a"]]
    assert [row[:2] for row in others] == [["a", "d"]]
