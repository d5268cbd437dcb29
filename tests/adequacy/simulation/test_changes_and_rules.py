"""Changing units, load in steps and the rules of sharing, against exact results."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

import xlrel
from xlrel.adequacy.areas.sharing import Balances, share_deficit
from xlrel.adequacy.fleet import Fleet
from xlrel.adequacy.load import HourlyLoad
from xlrel.adequacy.load_factors import LoadFactors
from xlrel.adequacy.maintenance import PlannedOutage
from xlrel.adequacy.power_system import Area, Circuit, PowerSystem
from xlrel.adequacy.roster import Rating
from xlrel.adequacy.simulation.kernels import PLAIN
from xlrel.adequacy.simulation.run import Plan, best_kernels, sampler_for, simulate

SHARING = ["proportional", "least damage", "own load first"]
HOURS = np.arange(96)
LOAD = HourlyLoad.of(150 + 40 * np.sin(HOURS / 4), must_take=10)
FLEET = Fleet.of([60, 40, 0], [0.1, 0, 0.2], [2, 2, 1], [9, 5, 3], [35, 0, 0], [0.1, 0, 0])
WINDOWS = (
    PlannedOutage(0, 5, 20, new_outage_rate=0.5),
    PlannedOutage(0, 15, 40, 2, new_capacity=30),
    PlannedOutage(0, 30, 48, new_outage_rate=0),
    PlannedOutage(1, 40, 44),
)
RATINGS = (
    Rating(1, outage_rate=0.2 + 0.2 * np.sin(HOURS)),
    Rating(2, capacity=np.rint(25 + 25 * np.cos(HOURS / 3))),
)
CHANGING = PowerSystem(
    (Area("A", FLEET, LOAD, WINDOWS, RATINGS),),
    weather_years=2,
    load_factors=LoadFactors.of([0.9, 1, 1.15], [0.3, 0.6, 0.1]),
)


def by_enumeration():
    """LOLP and EPNS of each row of CHANGING."""
    risks = np.zeros((2, len(HOURS)))
    for row, hour in enumerate(HOURS % 48):
        size = 30 if 15 <= hour < 40 else 60
        rates = [0.5 if 5 <= hour < 20 else 0 if hour >= 30 else 0.1, 0.1]
        units = [[(size, 0.9 - q), (min(35, size), 0.1), (0, q)] for q in rates]
        q = RATINGS[0].outage_rate[row]
        units += [[(40, 1 - q), (0, q)]] * (1 if 40 <= hour < 44 else 2)
        units.append([(RATINGS[1].capacity[row], 0.8), (0, 0.2)])
        for (factor, chance), *states in itertools.product(CHANGING.load_factors, *units):
            short = max(factor * LOAD.demand[row] - 10 - sum(mw for mw, _ in states), 0)
            risks[:, row] += chance * np.prod([p for _, p in states]) * np.array([short > 0, short])
    return risks


EXACT = by_enumeration()


def agrees(estimate, exact, precision=0.03):
    return abs(estimate.value - exact) < 3.5 * estimate.error < 3.5 * precision * exact


@pytest.mark.parametrize("method", ["chronological", "sampling", "importance"])
def test_changing_units_and_load_steps_agree_with_enumeration_in_every_row(method):
    run = simulate(CHANGING, Plan(16_000, method=method))
    assert agrees(run.lole(), EXACT[0].sum() / 2)
    assert agrees(run.eens(), EXACT[1].sum() / 2)
    assert run.neens().value == pytest.approx(2e6 * run.eens().value / (0.985 * LOAD.energy))
    lolp = run.row_risks()[0]
    assert lolp.sum() / 2 == pytest.approx(run.lole().value)
    if method == "chronological":
        scores = (lolp - EXACT[0]) / run.row_errors(EXACT[0])
        assert abs(scores).max() < 4
        assert 0.6 < scores.std() < 1.4


def test_changing_units_give_the_same_digits_without_the_compiler():
    sampler = sampler_for(CHANGING, Plan())
    assert np.array_equal(*(sampler.draw(0, 20, way).counts for way in (PLAIN, best_kernels())))


def test_importance_sampling_finds_a_tiny_risk_that_lies_in_a_window():
    window = PlannedOutage(0, 0, 1, 10, new_outage_rate=0.02, new_capacity=110)
    area = Area("A", Fleet.of(100, 0.001, 10), HourlyLoad.of([450, 450]), [window])
    exact = xlrel.call("REL_LOLE", [[110, 0.02, 10]], 450)
    assert agrees(simulate(PowerSystem((area,)), Plan(8000, method="importance")).lole(), exact)


def test_a_new_capacity_changes_no_outage():
    area = Area("A", Fleet.of(100, 0.2, 1, 5), HourlyLoad.of([50] * 40))
    rated = replace(area, maintenance=[PlannedOutage(0, 10, 30, new_capacity=70)])
    assert simulate(PowerSystem((area,))).eens() == simulate(PowerSystem((rated,))).eens()


def test_a_derated_unit_with_its_own_rates_has_the_frequency_of_its_chain():
    from scipy.linalg import expm

    fleet = Fleet.of(100, 0.1, 1, 20, 60, 0.3, derated_time=2)
    rates = np.array([[0, 0.3 / 0.6 / 2, 0.1 / 0.6 / 20], [1 / 2, 0, 0], [1 / 20, 0, 0]])
    stays = expm(rates - np.diag(rates.sum(axis=1)))[0, 0]
    run = simulate(PowerSystem((Area("A", fleet, HourlyLoad.of([80] * 200)),)), Plan(2000))
    assert agrees(run.lole(), 200 * 0.4)
    assert agrees(run.lolf(), 200 * 0.6 * (1 - stays), 0.01)


def test_the_months_add_up_and_agree_with_the_exact_ones():
    units = [["Capacity", "FOR", "Count", "MTTR", "Summer capacity"], [50, 0.1, 4, 30, 40]]
    load = [["Load", "Hours"], *([110 + 30 * (n % 2), 12] for n in range(730))]
    named = {"summer": "Jun-Aug", "load_sd": xlrel.call("REL_LOAD_UNCERTAINTY", 0.05)}

    def simulated(result):
        return xlrel.call("REL_SIMULATE", units, load, result=result, years=500, **named)

    exact = xlrel.call("REL_ADEQUACY", units, load, "monthly", **named)
    months, hours = (np.array(simulated(name))[1:, 1:].astype(float) for name in TABLES)
    assert abs((months[:, :2] - np.array(exact)[1:, 1:].astype(float)) / months[:, 2:]).max() < 3.5
    assert months[:, :2].sum(axis=0) == pytest.approx([simulated("LOLE"), simulated("EENS")])
    assert hours.sum(axis=0) == pytest.approx(months[:, 0])
    assert hours[12:].sum() > 2 * hours[:12].sum()
    assert simulated("worst hours")[1][1] == 140


TABLES = ("monthly", "month and hour")


def network(rng, rows=1):
    """One that never fails."""
    count = rng.integers(2, 7)
    loads, sizes = rng.integers(0, 9, (count, rows)) * 10.0, rng.integers(0, 8, count) * 10.0
    pairs = [pair for pair in itertools.combinations(range(count), 2) if rng.random() < 0.6]
    areas = tuple(
        Area("ABCDEF"[n], Fleet.of(sizes[n], 0), HourlyLoad.of(loads[n])) for n in range(count)
    )
    ties = tuple(Circuit(*pair, *rng.integers(1, 8, 2) * 5.0) for pair in pairs)
    return PowerSystem(areas, ties, costs=tuple(rng.integers(1, 4, count).tolist()))


@pytest.mark.parametrize("rule", SHARING)
def test_each_area_goes_without_what_the_rule_gives_it_in_one_known_state(rule):
    rng = np.random.default_rng(5)
    for trial in range(80):
        system, method = network(rng), ("chronological", "sampling")[trial % 2]
        sizes = [area.fleet.installed for area in system.areas]
        balances = Balances.of(system.names, system.net_loads[0], sizes, system.costs)
        run = simulate(system, Plan(2, method=method, rule=rule))
        found = [run.eens(area).value for area in range(len(sizes))]
        assert found == pytest.approx(share_deficit(balances, system.circuits, rule), abs=1e-9)


@pytest.mark.parametrize("rule", SHARING)
def test_renaming_areas_changes_no_deficit_and_no_flow(rule):
    def figures(system):
        run, place = simulate(system, Plan(2, rule=rule)), system.names.index
        flows = sorted((place(f.sender), place(f.receiver), f.mean.value) for f in run.flows())
        return [run.eens(n).value for n in range(len(system.areas))] + [f[2] for f in flows]

    rng = np.random.default_rng(6)
    for _ in range(15):
        system = network(rng, 12)
        names = rng.permutation(system.names).tolist()
        areas = tuple(replace(a, name=name) for a, name in zip(system.areas, names, strict=True))
        other = replace(system, areas=areas, circuits=system.circuits[::-1])
        assert figures(other) == pytest.approx(figures(system), abs=1e-9)


def test_the_shortest_paths_of_a_mesh_fill_at_the_same_rate():
    units = [["Capacity", "FOR", "Area"], [20, 0, "a"], [30, 0, "d"]]
    ties = [["a", "b", 20], ["b", "d", 30], ["a", "c", 20], ["c", "d", 20]]
    flows = xlrel.call(
        "REL_SIMULATE", units, [list("abcd"), [0, 30, 30, 0]], ties, None, "flows", 2
    )
    found = {row[0] + row[1]: row[2] for row in flows[1:] if row[2]}
    assert found == {"ab": 10, "ac": 10, "db": 15, "dc": 15}


@pytest.mark.parametrize("method", ["chronological", "importance"])
@pytest.mark.parametrize("rule", SHARING)
def test_two_areas_that_fail_share_as_in_the_exact_sum(rule, method):
    units = [
        ["Capacity", "FOR", "Count", "MTTR", "Area"],
        [50, 0.1, 3, 4, "N"],
        [30, 0.2, 3, 4, "S"],
    ]
    given = units, [["N", "S"], *[[110, 55], [90, 75]] * 5], [["N", "S", 25]]
    named = {
        "rule": rule,
        "area_costs": [["Area", "Cost"], ["N", 1], ["S", 5]],
        "load_sd": [["Factor", "Probability"], [0.8, 0.5], [1.2, 0.5]],
        "profiles": [["N"], *[[20]] * 10],
    }
    more = {"method": method, "years": 20_000, **named}
    rows = xlrel.call("REL_SIMULATE", *given, result="areas", **more)[1:]
    for area, lole, lole_error, eens, eens_error, *_ in rows:
        for index, found, error in (("LOLE", lole, lole_error), ("EENS", eens, eens_error)):
            exact = xlrel.call("REL_AREAS", *given, result=index, area=area, **named)
            assert abs(found - exact) < 3.5 * error < 0.1 * exact
    whole = xlrel.call("REL_SIMULATE", *given, result="EENS", **more)
    assert sum(row[3] for row in rows) == pytest.approx(whole)
