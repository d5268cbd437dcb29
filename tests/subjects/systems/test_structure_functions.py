import math

import pytest

from tests.support import columns, near, refusal
from tests.systems.networks.test_network import grid
from xlrel import call
from xlrel.life.laws import Exponential
from xlrel.systems.block_diagram import block_diagram
from xlrel.systems.solver.element import Element

ABC = [["A", 0.8], ["B", 0.8], ["C", 0.8]]
RATES = [["Name", "Failure rate", "MTTR"], ["A", 1e-3, 10], ["B", 1e-3, 10], ["C", 1e-3, 10]]


def bridge(*p):
    ends = ("sa", "sb", "ab", "at", "bt")
    rows = [[*end, each, n] for n, (end, each) in enumerate(zip(ends, p * 5, strict=False), 1)]
    return [["From", "To", "Reliability", "Name"], *rows]


def test_blocks_nest_and_a_repeated_name_is_one_element():
    parts = [[name, 0.9] for name in "ABCDE"]
    text = "series(A, parallel(B, C), kofn(2, D, E, A))"
    assert call("REL_SYSTEM", text, parts) == near(0.9 * 0.99 * 0.99)
    assert call("REL_SYSTEM", " Parallel( a ; Series(a;b) )", parts) == near(0.9)
    assert call("REL_SYSTEM", "xor(A, not(B))", parts) == near(0.82)
    assert (
        call(
            "REL_SYSTEM",
            "series('P (1)', Main pump, 2)",
            [["P (1)", 0.5], ["main pump", 0.5], [2.0, 0.5]],
        )
        == 0.125
    )


def test_a_tiny_unreliability_keeps_its_digits():
    parts = [["Name", "Unreliability"], *([name, 1e-9] for name in "ABC")]
    assert call("REL_SYSTEM", "kofn(2,A,B,C)", parts, "unreliability") == near(3e-18 - 2e-27, 1e-14)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("series(A, parallel(B, C)", "character 1: the bracket after this series is never closed"),
        ("series(A, B))", "character 13: this bracket closes nothing"),
        ("series(A,, B)", 'character 10: "," stands where a name should'),
        ("series()", '")" stands where a name should'),
        ("paralel(A, B)", "Did you mean parallel?"),
        ("series(A, Bb)", 'character 11: "Bb" is not among the elements. Did you mean B?'),
        ("kofn(4, A, B, C)", "needs 4 of 3"),
        ("kofn(A, B)", "starts with how many"),
        ("A, B", "more than one block"),
        ("series(A) B", "where the end should"),
    ],
)
def test_a_faulty_structure_is_refused_with_its_place(text, message):
    assert message in refusal("REL_SYSTEM", text, ABC)


def test_faulty_elements_are_refused_with_their_row():
    assert "row 4" in refusal("REL_SYSTEM", "A", [*ABC, ["a", 0.5]])
    header = ["Name", "Reliability", "MTTF", "Law"]
    assert "row 2, Reliability: the row gives more" in refusal(
        "REL_SYSTEM", "A", [header, ["A", 0.9, 5, None]]
    )
    assert "row 2, Law" in refusal("REL_SYSTEM", "A", [header, ["A", None, None, "Weibul(1;2)"]])
    assert "give a time" in refusal("REL_SYSTEM", "A", RATES)
    assert "fixed probability" in refusal("REL_SYSTEM", "A", ABC, "MTTF")


@pytest.mark.parametrize(
    ("gates", "message"),
    [
        (
            [["T", "or", "A, G"], ["G", "and", "B, H"], ["H", "or", "G"]],
            'row 3, Inputs: the gates form a loop: "G" → "H" → "G"',
        ),
        (
            [["T", "or", "A, Bb"]],
            'row 1, Inputs: "Bb" is neither a gate nor an event. Did you mean B?',
        ),
        ([["T", "or", "A"], ["t", "or", "B"]], "another gate too (Gates, row 1)"),
        ([["A", "or", "B"]], "an event too (Events, row 1)"),
        ([["T", "or", "A"], ["U", "or", "B"]], '"T", "U" feed no other gate'),
        ([["T", "atleast", "A; B"]], "row 1, K"),
        ([["T", "or", "A; B; C", 2]], "only an atleast gate"),
        ([["T", "not", "A, B"]], "takes one"),
    ],
)
def test_faulty_gates_are_refused_with_their_row(gates, message):
    assert message in refusal("REL_FAULT_TREE", gates, ABC)


@pytest.mark.parametrize(
    ("house", "probability", "cuts"),
    [(False, 0.2, ["B"]), (0, 0.2, ["B"]), (True, 0.28, ["B", "A"]), ("TRUE", 0.28, ["B", "A"])],
)
def test_a_certain_event_switches_a_branch_and_is_in_no_cut(house, probability, cuts):
    tree = [["T", "or", "G, B"], ["G", "and", "A, H"]], [["A", 0.1], ["B", 0.2], ["H", house]]
    assert call("REL_FAULT_TREE", *tree) == near(probability)
    assert columns(call("REL_FAULT_TREE", *tree, "cuts"))["Cut"] == cuts


def test_too_many_cuts_to_list_give_the_likeliest_and_the_count():
    gates = [[f"g{i}", "or", ",".join(f"e{i}.{j}" for j in range(10))] for i in range(11)]
    gates.append(["top", "and", ",".join(gate[0] for gate in gates)])
    events = [[f"e{i}.{j}", 0.02 if j == 3 else 0.01] for i in range(11) for j in range(10)]
    rows = call("REL_FAULT_TREE", gates, events, "cuts")
    assert call("REL_FAULT_TREE", gates, events, "cut count") == 10**11
    assert [row[2] for row in rows[1:3]] == near([0.02**11, 0.02**11 / 2])
    assert (len(rows), rows[-1][0]) == (1002, "(the first 1,000 of 100,000,000,000)")


def test_importance_is_ranked_and_an_infinite_worth_is_shown():
    tree = [["T", "and", "A, G"], ["G", "or", "B, C"]], [["B", 0.2], ["C", 0.3], ["A", 0.1]]
    rows = call("REL_FAULT_TREE", *tree, "importance")
    assert rows[1] == near(["A", 0.44, 1, 1, 10, "inf", 0.1, 2])
    assert rows[2] == near(["C", 0.08, 6 / 11, 6 / 11, 1 / 0.44, 2.2, 0.3, 1])


def test_life_figures_match_closed_forms():
    assert call("REL_SYSTEM", "kofn(2,A,B,C)", RATES, "MTTF") == near(5000 / 6)
    assert call("REL_SYSTEM", "parallel(A,B)", RATES, "hazard", 500) == near(5.647334016e-4)
    curve = call("REL_SYSTEM", "series(A,B)", RATES, "unreliability", [[0, 1e-15, 500]])
    assert curve == near([[0, 2e-18, 1 - math.exp(-1)]])
    laws = [["Name", "Law"], *([name, "Weibull(shape=2; eta=100)"] for name in "AB")]
    assert call("REL_SYSTEM", "series(A,B)", laws, "MTTF") == near(100 * math.gamma(1.5) / 2**0.5)
    lasting = [Element("A", law=Exponential(0)), Element("B", law=Exponential(1))]
    assert block_diagram("parallel(A,B)", lasting).mttf == math.inf


def test_a_repaired_pair_matches_its_markov_chain():
    both = (1e-3 / 0.101) ** 2
    expected = {"unavailability": both, "failure frequency": both * 0.2, "mean down time": 5}
    for result, value in expected.items():
        assert call("REL_SYSTEM", "parallel(A,B)", RATES, result) == near(value)


def test_networks_have_directed_and_parallel_links_failing_nodes_and_several_sources():
    links = [["From", "To", "Reliability", "Directed"], [0, 1, 0.9, None], [0, 1.0, 0.9, None]]
    links += [[1, "T", 0.8, "yes"], ["t", 2, 0.5, True], [3, "t", 0.5, "no"]]
    assert call("REL_NETWORK", links, 0, "t") == near(0.792)
    assert call("REL_NETWORK", links, 2, "t") == 0
    assert (
        call("REL_NETWORK", links, "0, 3", "t")
        == call("REL_NETWORK", links, [[0], [3]], "t")
        == near(0.896)
    )
    assert call("REL_NETWORK", links, 0, "t", None, None, [[1, 0.5], [0, 0.5]]) == near(0.198)
    assert "0-1, 0-1 (2)" in columns(call("REL_NETWORK", links, 0, "t", "cuts"))["Cut"]
    assert 'target: no link starts or ends at "tt"' in refusal("REL_NETWORK", links, 0, "tt")


def test_the_bridge_has_its_four_paths_and_four_cuts():
    paths, cuts = (call("REL_NETWORK", bridge(0.9), "s", "t", each) for each in ("paths", "cuts"))
    assert sorted(columns(paths)["Path"]) == ["1, 3, 5", "1, 4", "2, 3, 4", "2, 5"]
    assert sorted(columns(cuts)["Cut"]) == ["1, 2", "1, 3, 5", "2, 3, 4", "4, 5"]
    assert call("REL_NETWORK", bridge(0.9), "s", "t", "rare event") == near(0.022)


@pytest.mark.parametrize(
    ("p", "expected"),
    [
        ([0.9], [0.9781407801, 0.9973487799, 0.9639, 0.9801]),
        ([0.99, 0.95, 0.8, 0.76, 0.7], [0.9247547277, 0.9843877844, 0.917054, 0.927536]),
    ],
)
def test_the_bounds_of_the_bridge_match_their_closed_forms(p, expected):
    rows = {row[0]: row[1:3] for row in call("REL_NETWORK", bridge(*p), "s", "t", "bounds")}
    assert rows["Esary-Proschan"] + rows["Litvak-Ushakov"] == near(expected)


def mesh(n):
    return [[f"{k.start[0]}_{k.start[1]}", f"{k.end[0]}_{k.end[1]}", 0.9] for k in grid(n).links]


@pytest.mark.parametrize(
    ("result", "removed", "expected"),
    [
        ("lower bound", "0_0-0_1, 0_1-0_2, 0_2-1_2, 1_2-2_2", 0.9246030201),
        ("upper bound", "0_0-0_1, 0_0-1_0", 0.9760555434),
        ("upper bound", "0_0-0_1, 1_0-1_1, 2_0-2_1", 0.98730171),
    ],
)
def test_the_modified_bounds_take_out_the_chosen_path_or_cut(result, removed, expected):
    found = call(
        "REL_NETWORK", mesh(3), "0_0", "2_2", result, None, None, None, "modified", removed
    )
    assert found == near(expected)


def test_a_truth_table_counts_up_in_binary():
    rows = call("REL_SYSTEM", "series(A, parallel(B, C))", ABC, "truth table")
    assert [row for row in rows[1:] if row[3]] == near(
        [[1, 0, 1, 1, 0.128], [1, 1, 0, 1, 0.128], [1, 1, 1, 1, 0.512]]
    )
    rows = call("REL_FAULT_TREE", [["T", "and", "A,B"]], ABC, "truth table")
    assert rows[1:] == near([[0, 0, 0, 0.04], [0, 1, 0, 0.16], [1, 0, 0, 0.16], [1, 1, 1, 0.64]])


def test_a_network_past_the_budget_still_has_an_estimate():
    _, _, (_, value, error) = call("REL_NETWORK", mesh(16), "0_0", "15_15", "estimate")
    assert abs(value - 0.0243384) < 3 * error < 0.002


def test_a_curve_runs_to_twice_the_time_or_else_twice_the_mean_life():
    curve = columns(call("REL_SYSTEM", "series(A,B)", RATES, "curve", 100))
    assert curve["Time (h)"] == near(list(range(0, 201, 5)))
    assert curve["Reliability"] == near([math.exp(-t / 500) for t in range(0, 201, 5)])
    rows = call("REL_FAULT_TREE", [["T", "or", "A,B"]], RATES, "curve")
    assert rows[::41] == near([["Time (h)", "Probability"], [1000, 1 - math.exp(-2)]])
    assert "mission time" in refusal(
        "REL_SYSTEM", "A", [["Name", "Failure rate"], ["A", 0]], "curve"
    )


def test_bounds_on_a_tiny_unreliability_keep_their_digits():
    q, ends = 1e-12, [(1, 2), (1, 3), (2, 3), (2, 4), (3, 4)]
    links = [["From", "To", "Unreliability"], *([*pair, q] for pair in ends)]
    bounds = {
        "Esary-Proschan": [36 * q**4, 2 * q**2],
        "Litvak-Ushakov": [2 * q**2, 4 * q**2],
    }
    for method, expected in bounds.items():
        found = [
            call("REL_NETWORK", links, 1, 4, f"unreliability {side}", method=method)
            for side in ("lower", "upper")
        ]
        assert found == near(expected)
