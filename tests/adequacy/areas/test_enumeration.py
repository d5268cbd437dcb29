"""Random small networks against a maximum flow in every state."""

import itertools
from collections import Counter, defaultdict
from fractions import Fraction

import numpy as np
import pytest

from tests.adequacy.areas.oracle import SHAPES, carry, sample, unserved
from xlrel import call
from xlrel.adequacy.areas import system

each_sample = pytest.mark.parametrize(
    ("shape", "seed"), [(s, seed) for s in SHAPES for seed in range(4 if s == "triangle" else 2)]
)


@pytest.fixture(autouse=True)
def either_form(seed, monkeypatch):
    """With an odd seed, small tables are laid out on their lattice as large ones are."""
    if seed % 2:
        monkeypatch.setattr(system, "_FEWEST_STATES", 2)


def close(expected):
    return pytest.approx(expected, rel=1e-9, abs=1e-13)


def ways_of(case):
    return sorted({way for c in case.circuits for way in ((c.start, c.end), (c.end, c.start))})


@each_sample
def test_indices_of_the_system_and_of_each_area_agree_with_enumeration(shape, seed):
    case = sample(shape, seed)
    expected = defaultdict(lambda: np.zeros(2))
    for hours, needs, ties in case.states():
        deficits = {(None, "last"): (whole := unserved(needs, ties))}
        for area, name in enumerate(case.names):
            others = [min(need, 0) if i == area else need for i, need in enumerate(needs)]
            alone = [need if i == area else min(need, 0) for i, need in enumerate(needs)]
            deficits[name, "last"] = whole - unserved(others, ties)
            deficits[name, "first"] = unserved(alone, ties)
        for key, deficit in deficits.items():
            expected[key] += [hours * (deficit > 0), hours * deficit / 10]
    solved = case.solved()
    for key, totals in expected.items():
        risk = solved.risk(*key)
        assert [risk.lole, risk.eens] == close(totals), key
    for key in list(expected)[:2]:
        assert case.hours @ solved.risk(*key).by_row == close(expected[key])


@each_sample
def test_the_value_of_capacity_is_the_slope_of_unserved_energy(shape, seed):
    case = sample(shape, seed)
    expected = dict.fromkeys(ways_of(case), 0.0)
    for hours, needs, ties in case.states():
        if whole := unserved(needs, ties):
            for way in expected:
                expected[way] += (
                    hours * 8 * (whole - unserved(needs, ties | {way: ties[way] + 1 / 8}))
                )
    solved = case.solved()
    assert {w: solved.flow(*(case.names[a] for a in w)).value for w in expected} == close(expected)


@each_sample
def test_the_flows_into_an_area_bring_it_help_between_the_two_rules(shape, seed):
    case = sample(shape, seed)
    # An area that never has a surplus keeps whatever it nets.
    area = seed % 2
    case.loads[:, area] += 4
    solved, name = case.solved(), case.names[area]
    others = [case.names[a] for a, b in ways_of(case) if b == area]
    net = sum(solved.flow(other, name).mean - solved.flow(name, other).mean for other in others)
    need = (np.average(case.loads[:, area], weights=case.hours) + np.dot(*case.laws[area])) / 10
    first, last = (solved.risk(name, rule).epns for rule in ("first", "last"))
    assert first - 1e-12 <= need - net <= last + 1e-12


def paths_of(needs, ties):
    return [
        path
        for size in range(2, len(needs) + 1)
        for path in itertools.permutations(range(len(needs)), size)
        if all(way in ties for way in itertools.pairwise(path))
    ]


def by_paths(needs, ties):
    """Shortest paths first, in the order of names and in reverse."""
    paths = paths_of(needs, ties)
    for order in (paths, paths[::-1]):
        left, room = list(needs), dict(ties)
        for path in sorted(order, key=len):
            carry(left, room, path)
        yield left, room


def evenly(needs, ties):
    """All shortest paths that can carry more do so at the same rate."""
    left, room = list(map(Fraction, needs)), {way: Fraction(most) for way, most in ties.items()}
    paths = paths_of(needs, ties)
    while paths_left := [
        path
        for path in paths
        if left[path[0]] < 0 < left[path[-1]] and all(map(room.get, itertools.pairwise(path)))
    ]:
        shortest = [path for path in paths_left if len(path) == len(paths_left[0])]
        ends = Counter(area for path in shortest for area in (path[0], path[-1]))
        ways = Counter(way for path in shortest for way in itertools.pairwise(path))
        amount = min(
            *(abs(left[area]) / count for area, count in ends.items()),
            *(room[way] / count for way, count in ways.items()),
        )
        for area, count in ends.items():
            left[area] -= count * amount * (1 if left[area] > 0 else -1)
        for (a, b), count in ways.items():
            room[a, b] -= count * amount
            room[b, a] += count * amount
    yield left, room


def by_branches(needs, ties, stages):
    """Each stage is an area and its branches, each a list of paths. Branches go in every order."""
    for orders in itertools.product(*(itertools.permutations(groups) for _, groups in stages)):
        left, room = list(needs), dict(ties)
        turn = [branch[0][0] for branches in orders for branch in branches]
        for (hub, _), branches in zip(stages, orders, strict=True):
            ranked = (sorted(b, key=lambda path: [turn.index(a) for a in path]) for b in branches)
            reach = [(hub,), *((hub, *path) for branch in ranked for path in branch)]
            for out, back in itertools.product(reach, reach):
                if out[1:2] != back[1:2]:
                    carry(left, room, (*out[::-1], *back[1:]))
        yield left, room


# From the ends inwards.
STAGES = {
    "pair": [(0, [[(1,)]])],
    "star": [(0, [[(1,)], [(2,)], [(3,)]])],
    "tree": [
        (1, [[(0,)], [(4,)]]),
        (3, [[(5,)]]),
        (2, [[(1,), (1, 0), (1, 4)], [(3,), (3, 5)]]),
    ],
    "chain": [(1, [[(0,)]]), (2, [[(3,)]]), (1, [[(0,)], [(2,), (2, 3)]])],
}


@pytest.mark.parametrize(
    ("shape", "seed"),
    [(s, seed) for s in (*STAGES, "ring", "triangle with a tail") for seed in range(2)]
    + [("triangle", seed) for seed in range(6)],
)
def test_flows_agree_with_a_dispatch_of_every_state_by_the_stated_rule(shape, seed):
    case = sample(shape, seed)
    laws = {way: defaultdict(float) for way in ways_of(case)}
    full = dict.fromkeys(laws, 0.0)
    for hours, needs, ties in case.states():
        rule = by_paths if shape == "triangle" else evenly
        runs = list(
            by_branches(needs, ties, STAGES[shape]) if shape in STAGES else rule(needs, ties)
        )
        for left, room in runs:
            assert sum(max(need, 0) for need in left) == unserved(needs, ties)
            share = hours / case.hours.sum() / len(runs)
            for way, law in laws.items():
                law[float(max(Fraction(ties[way]) - room[way], 0))] += share
                full[way] += share * (room[way] == 0 < ties[way])
    solved = case.solved()
    for way, law in laws.items():
        flow = solved.flow(*(case.names[area] for area in way))
        assert flow.mean == close(sum(value * p for value, p in law.items()) / 10)
        assert flow.probability == close(1 - law[0])
        assert flow.saturation == close(full[way])
        values = sorted(value for value in law if law[value])
        assert flow.series.values * 10 == close(values)
        assert flow.series.probabilities == close([law[value] for value in values])


@pytest.mark.parametrize("seed", range(6))
def test_names_and_order_do_not_change_the_flows_in_a_mesh(seed):
    random = np.random.default_rng(seed)
    a, b, c, d = random.permutation(list("abcd")).tolist()
    imbalances = [[a, -20], [b, 30], [c, 30], [d, -30]]
    ties = [[a, b, 20], [b, d, 30], [a, c, 20], [c, d, 20]]
    tables = [[rows[row] for row in random.permutation(4)] for rows in (imbalances, ties)]
    flows = [call("REL_IMBALANCE_FLOW", *tables, *way, "mean") for way in (a + b, a + c, d + b)]
    assert flows == close([10, 10, 15])
