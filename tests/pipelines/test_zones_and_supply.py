import copy
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

import xlrel
from tests.pipelines.reference import Model, headed, random_case
from tests.support import columns, near, refusal
from xlrel import call
from xlrel.errors import LimitError
from xlrel.pipelines import new_valve, supply
from xlrel.pipelines.network import Consumer, PipeNetwork
from xlrel.pipelines.repair_zones import repair_zones
from xlrel.pipelines.service import Service
from xlrel.subjects.pipelines.tables.samples import TEXT_CONSUMERS, TEXT_PIPES

TEXT = (TEXT_PIPES, 1, TEXT_CONSUMERS)


def values(rows):
    return [row[1] for row in rows[1:]]


def test_the_text_s_network_has_six_zones_with_pipes():
    zones = columns(call("REL_ZONES", TEXT_PIPES, "zones"))
    assert zones["Pipes"][:7] == [
        *("1", "2, 3, 4", "5", "6, 9, 12, 13", "7, 10, 11", "8, 14, 15, 16", "")
    ]
    assert zones["Reliability"][:6] == near(
        [0.98, 0.9430163531, 0.98726, 0.9862667250, 0.9923349705, 0.9934096573]
    )
    assert zones["Valves to close"][1] == "1 at 2, 5 at 3, 6 at 4"
    assert call("REL_ZONES", TEXT_PIPES, "count") == 12


def test_the_text_s_consumers_get_the_recomputed_figures():
    expected = [0.7664790925, 0.8385463584, 0.6956344057, 0.6956344057]
    assert values(call("REL_SUPPLY", *TEXT)) == near(expected)
    assert call("REL_SUPPLY", TEXT_PIPES, 1, 13) == near(expected[0])


def test_only_the_text_s_last_zone_is_repairable_in_service():
    shutdowns = columns(call("REL_REPAIRABILITY", *TEXT, "shutdowns"))
    everyone = "O1, O2, O3, O4"
    assert shutdowns["Consumers cut off"] == [everyone, everyone, "O3, O4", "O1", "", "O3, O4"]
    assert values(call("REL_REPAIRABILITY", *TEXT)) == [False, 1 / 6, 3 / 16]
    kept = values(call("REL_REPAIRABILITY", *TEXT, "zones"))
    assert kept == ["1, 2, 4", "1, 2, 3, 4, 5, 6", "1, 2, 3, 6", "1, 2, 3, 6"]


@pytest.mark.parametrize("seed", range(120))
def test_random_networks_agree_with_enumeration(seed):
    pipes, sources, consumers = case = random_case(seed, 10)
    model, arguments = Model(*case), (headed(pipes), sources, consumers)
    expected = model.interruption()
    assert values(call("REL_SUPPLY", *arguments, "interruption")) == near(expected, 1e-11)
    assert values(call("REL_SUPPLY", *arguments)) == pytest.approx([1 - q for q in expected])
    members = {}
    for kind, name, zone in call("REL_ZONES", headed(pipes))[1:]:
        members.setdefault(zone, set()).add(
            ("pipe", int(name) - 1) if kind == "pipe" else int(name)
        )
    assert all(model.zone(next(iter(parts))) == parts for parts in members.values())
    for zone, _, _, names in call("REL_REPAIRABILITY", *arguments, "shutdowns")[1:]:
        assert names == ", ".join(sorted(model.supplied() - model.supplied(members[zone])))


@pytest.mark.parametrize("seed", range(40))
def test_routes_are_as_many_as_the_fewest_zones_that_cut_a_consumer_off(seed):
    pipes, sources, consumers = random_case(seed, 21)
    model = Model(pipes, sources, consumers)
    zones = {model.zone(part) for joint in model.joints for part in joint}
    routes = call("REL_REPAIRABILITY", headed(pipes), sources, consumers, "redundancy")
    for name, count in routes[1:]:
        cuttable = zones - {frozenset([node]) for node in (*sources, *model.consumers[name])}
        cuts = (cut for size in range(len(zones) + 1) for cut in combinations(cuttable, size))
        sizes = (len(cut) for cut in cuts if name not in model.supplied(frozenset().union(*cut)))
        assert count == next(sizes, "inf")


@pytest.mark.parametrize("seed", range(25))
def test_importance_is_the_difference_that_an_element_makes(seed):
    pipes, sources, consumers = random_case(seed, 8)
    model = Model(pipes, sources, consumers)
    network = PipeNetwork.of([row[:2] for row in pipes], *list(zip(*pipes, strict=True))[2:])
    demands = [1, 2, 0, 5]
    served = [
        Consumer(n, list(x), d) for (n, x), d in zip(model.consumers.items(), demands, strict=True)
    ]
    zones = repair_zones(network)
    of_zones, of_valves = supply.Supply(Service(zones, sources, served)).importance

    def risk(changes):
        other = copy.copy(model)
        other.elements = [(changes.get(i, r), zone) for i, (r, zone) in enumerate(model.elements)]
        return np.average(other.interruption(), weights=demands)

    for valve in range(len(zones.valves)):
        failed, sound = (risk({len(pipes) + valve: r}) for r in (0, 1))
        assert of_valves.birnbaum[valve] == pytest.approx(failed - sound, abs=1e-12)
        assert of_valves.criticality[valve] * risk({}) == pytest.approx(risk({}) - sound, abs=1e-12)
    for zone in range(zones.with_pipes):
        inside = np.flatnonzero(np.append(zones.of_pipe == zone, (zones.sides == zone).all(axis=1)))
        failed, sound = (risk(dict.fromkeys(inside, r)) for r in (0, 1))
        assert of_zones.birnbaum[zone] == pytest.approx(failed - sound, abs=1e-12)


@pytest.mark.parametrize("seed", range(15))
def test_no_place_for_a_valve_beats_the_best(seed):
    pipes, sources, consumers = random_case(seed, 7)
    risks = [np.mean(Model(pipes, sources, consumers).interruption())]
    for row, column in ((row, c) for row in pipes for c in (3, 4) if row[c] is None):
        row[column] = 0.999
        risks.append(np.mean(Model(pipes, sources, consumers).interruption()))
        row[column] = None
    try:
        gain = call("REL_BEST_VALVE", headed(pipes), sources, consumers, "gain", 0.999)
    except xlrel.errors.NoAnswerError:
        gain = 0
    assert max(gain, 0) == pytest.approx(risks[0] - min(risks), abs=1e-12)


def test_a_short_list_of_places_holds_the_best_one(monkeypatch):
    rng = np.random.default_rng(3)
    pairs = [[int(rng.integers(max(n - 6, 0), n)), n] for n in range(1, 50)] + [[3, 30], [8, 44]]
    pipes = headed(
        [
            [*pair, 1 - rng.random() / 500, 0.9999 if i % 7 == 3 else None]
            for i, pair in enumerate(pairs)
        ]
    )
    arguments = (pipes, 0, list(range(5, 50, 3)))
    full = dict(call("REL_BEST_VALVE", *arguments))
    assert full["tried"] == full["candidates"] > 50
    monkeypatch.setattr(new_valve, "MOST_VALVE_WORK", 0)
    short = dict(call("REL_BEST_VALVE", *arguments, "all", 0.9999))
    assert short == full | {"tried": 3}


def test_a_tiny_interruption_keeps_its_digits():
    pipes = [["From", "To", "Unreliability", "Valve at start", "Valve at end"]]
    pipes += [[a, b, 1e-9, 1, 1] for a, b in ("sa", "sb", "ab")]
    q = Fraction(1, 10**9)
    expected = float(q * (2 * q - q * q))
    assert call("REL_SUPPLY", pipes, "s", "a", "interruption") == near(expected)
    assert values(call("REL_SUPPLY", pipes, "s", ["a", "b"], "interruption")) == near(
        [expected] * 2
    )


def test_the_linear_rule_adds_unreliabilities_and_refuses_a_negative_zone():
    assert call("REL_SUPPLY", [[1, 2, 0.9], [2, 3, 0.8]], 1, 3, None, "linear") == near(0.7)
    assert "negative" in refusal("REL_SUPPLY", [[1, 2, 0.4], [2, 3, 0.4]], 1, 3, None, "linear")


def test_hours_and_volume_are_for_a_year():
    consumers = [["Name", "Node", "Demand (L/s)"], ["town", 2, 10]]
    assert call("REL_SUPPLY", [[1, 2, 0.99]], 1, consumers, "hours") == near(87.6)
    assert call("REL_SUPPLY", [[1, 2, 0.99]], 1, consumers, "volume") == near(87.6 * 36)
    assert "needs each consumer's Demand" in refusal("REL_SUPPLY", [[1, 2, 0.99]], 1, 2, "volume")


def test_a_consumer_with_no_route_gets_zero():
    pipes = [[1, 2, 0.9], [3, 4, 0.9], [5, 6, 0.9]]
    assert call("REL_SUPPLY", pipes, 1, 4) == 0
    assert values(call("REL_SUPPLY", pipes, 1, [2, 4])) == near([0.9, 0])
    assert values(call("REL_SUPPLY", pipes, 1, [4, 6])) == [0, 0]
    assert call("REL_SUPPLY", pipes, 1, [4, 6], "importance")[1][2:] == [0, 0]


def test_too_many_separate_solutions_are_refused(monkeypatch):
    monkeypatch.setattr(supply, "MOST_SUPPLY_WORK", 0)
    with pytest.raises(LimitError, match="at most 1 of them"):
        call("REL_SUPPLY", TEXT_PIPES, 1, [["A", 11], ["A", 12], ["B", 13], ["B", 14]])


def test_as_many_consumers_as_a_refusal_names_are_solved(monkeypatch):
    monkeypatch.setattr(supply, "MOST_SUPPLY_WORK", 400_000)
    pipes = [[n, n + 1, 0.9, 0.9] for n in range(1, 12)]
    pairs = enumerate(combinations(range(2, 13), 2))
    consumers = [[f"c{number}", node] for number, pair in pairs for node in pair]
    most = int(refusal("REL_SUPPLY", pipes, 1, consumers).split("at most ")[1].split()[0])
    assert 1 < most < 55
    assert len(call("REL_SUPPLY", pipes, 1, consumers[-2 * most :], "consumers")) == most + 1


def test_too_dense_a_mesh_is_refused_with_a_way_out():
    pipes = [[a, b, 0.9, 0.9, 0.9] for a, b in combinations(range(18), 2)]
    with pytest.raises(LimitError, match="one district at a time"):
        call("REL_SUPPLY", pipes, 0, [1, 2])


@pytest.mark.parametrize(
    "build",
    [
        lambda: PipeNetwork.of([]),
        lambda: PipeNetwork.of([(1, 1)]),
        lambda: PipeNetwork.of([(1, 2)], 1.5),
        lambda: PipeNetwork.of([(1, 2)], [0.9, 0.9]),
        lambda: repair_zones(PipeNetwork.of([(1, 2)])).failure(),
        lambda: Service(repair_zones(PipeNetwork.of([(1, 2)])), [3], [Consumer("a", [2])]),
        lambda: Consumer("a", "town"),
        lambda: Consumer("a", [1], -1),
    ],
)
def test_the_engine_checks_its_own_input(build):
    with pytest.raises(xlrel.InputError):
        build()


@pytest.mark.parametrize("seed", range(12))
def test_the_estimate_lies_within_four_standard_errors(seed):
    pipes, sources, consumers = case = random_case(seed, 9)
    rows = call("REL_SUPPLY_ESTIMATE", headed(pipes), sources, consumers, None, 40_001, seed)
    for (_, works, fails, error), exact in zip(rows[1:], Model(*case).interruption(), strict=True):
        assert works + fails == near(1)
        assert abs(fails - exact) <= 4 * error + 1e-12
        assert error == pytest.approx((exact * abs(1 - exact) / 40_001) ** 0.5, rel=0.1, abs=3e-5)


def test_functions_share_a_solution_only_for_the_same_network(monkeypatch):
    solved, solve = [], supply.SupplyReliability._solve

    def counted(self, with_importance):
        solved.append(len(self.service.zones.valves))
        return solve(self, with_importance)

    monkeypatch.setattr(supply.SupplyReliability, "_solve", counted)
    pipes = [[1, 2, 0.75], [2, 3, 0.625], [4, 5, 0.5]]
    assert call("REL_SUPPLY", pipes, 1, 2) == near(0.75 * 0.625)
    assert call("REL_BEST_VALVE", pipes, 1, 2, "gain") == near(0.75 * 0.375)
    assert solved.count(0) == 1
    assert call("REL_SUPPLY", pipes, 1, 2, "probability", "linear") == near(0.375)
    assert call("REL_SUPPLY", pipes, 4, 2) == call("REL_SUPPLY", pipes, 1, 5) == 0
