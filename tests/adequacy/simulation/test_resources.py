"""Reservoirs and demand response, against the best that foresight could do."""

import math

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import xlrel
from tests.support import refusal
from xlrel.adequacy.fleet import Fleet
from xlrel.adequacy.indices import one_area_indices
from xlrel.adequacy.load import HourlyLoad
from xlrel.adequacy.power_system import Area, Circuit, PowerSystem
from xlrel.adequacy.resources import DemandResponse, StorageUnit
from xlrel.adequacy.simulation.run import Plan, simulate

FIRM = 100


def system_of(needs, stores=(), responses=(), tie=0, hours=1):
    """Areas that never fail, and lack these MW in each row."""
    areas = tuple(
        Area(name, Fleet.of(FIRM, 0), HourlyLoad.of(FIRM + np.array(need, float), hours))
        for name, need in zip("AB", np.atleast_2d(needs), strict=False)
    )
    ties = (Circuit(0, 1, tie, tie),) if tie else ()
    return PowerSystem(areas, ties, tuple(stores), responses=tuple(responses))


def unserved(*given, **more):
    return simulate(system_of(*given, **more), Plan(2)).eens().value


class Programme:
    def __init__(self):
        self.bounds, self.costs, self.whole, self.rows = [], [], [], []

    def variable(self, most, least=0, cost=0, whole=False):
        self.bounds.append((least, most))
        self.costs.append(cost)
        self.whole.append(whole)
        return len(self.costs) - 1

    def at_most(self, terms, limit):
        self.rows.append((terms, limit))

    def least(self):
        matrix = np.zeros((len(self.rows), len(self.costs)))
        for row, (terms, _) in zip(matrix, self.rows, strict=True):
            for variable, factor in terms:
                row[variable] += factor
        limits = LinearConstraint(matrix, ub=[limit for _, limit in self.rows])
        bounds = Bounds(*zip(*self.bounds, strict=True))
        return milp(self.costs, constraints=limits, integrality=self.whole, bounds=bounds).fun


def least_unserved(needs, stores=(), responses=(), tie=0):
    """With perfect foresight, by a linear programme; whole numbers stand for calls."""
    needs, lp = np.atleast_2d(needs), Programme()
    steps = needs.shape[1]
    demands = [[[(lp.variable(np.inf, cost=1), -1)] for _ in range(steps)] for _ in needs]
    for step in range(steps if tie else 0):
        flow = lp.variable(tie, -tie)
        demands[0][step].append((flow, 1))
        demands[1][step].append((flow, -1))
    for s in stores:
        level = lp.variable(s.initial, s.initial)
        for step, inflow in enumerate(np.broadcast_to(s.inflow, steps)):
            given, taken, after = map(lp.variable, (s.power, s.charging, s.energy))
            kept = 1 - s.hourly_loss
            lp.at_most([(after, 1), (level, -kept), (given, 1), (taken, -s.efficiency)], inflow)
            demands[s.area][step] += [(given, -1), (taken, 1)]
            level = after
    for r in responses:
        on, starts = ([lp.variable(1, whole=True) for _ in range(steps)] for _ in range(2))
        owed = lp.variable(0)
        for step in range(steps):
            cut, back, after = map(lp.variable, (r.power, r.paying_back, r.payback_energy))
            lp.at_most([(cut, 1), (on[step], -r.power)], 0)
            lp.at_most([(on[step], 1), (starts[step], -1)] + [(on[step - 1], -1)] * (step > 0), 0)
            lp.at_most([(owed, 1), (cut, r.payback), (back, -1), (after, -1)], 0)
            demands[r.area][step] += [(cut, -1), (back, 1)]
            owed = after
            if r.hours_a_call < math.inf:
                lp.at_most([(x, 1) for x in on[step:][: r.hours_a_call + 1]], r.hours_a_call)
        for day in range(0, steps, 24):
            lp.at_most([(x, 1) for x in starts[day : day + 24]], r.calls_a_day)
        lp.at_most([(x, 1) for x in on], r.hours_a_year)
    for own, need in zip(demands, needs, strict=True):
        for terms, megawatts in zip(own, need, strict=True):
            lp.at_most(terms, -megawatts)
    return lp.least()


def some_store(rng, steps, area=0):
    energy = rng.choice([0, 30, 90])
    return StorageUnit(
        rng.uniform(5, 30),
        energy,
        rng.uniform(0.6, 1),
        rng.uniform(0, energy),
        area,
        inflow=rng.uniform(0, 25, steps) * (rng.random(steps) < 0.3),
        charge_power=rng.choice([0, 4, 20]),
        hourly_loss=rng.choice([0, 0, 0.05]),
    )


@pytest.mark.parametrize("seed", range(12))
def test_one_store_with_inflow_leaves_the_least_unserved_that_foresight_could(seed):
    rng = np.random.default_rng(seed)
    needs = rng.uniform(-25, 25, (2, 80))
    needs[:, 20:70] = -abs(needs[:, 20:70])  # whole spans that are skipped
    case = needs, [some_store(rng, 80, seed % 2)], (), 10
    assert unserved(*case) == pytest.approx(least_unserved(*case), abs=1e-7)


@pytest.mark.parametrize("seed", range(3))
def test_no_mix_of_resources_does_better_than_foresight_or_worse_than_none(seed):
    rng = np.random.default_rng(seed)
    needs = rng.uniform(-25, 30, (2, 16))
    response = DemandResponse(12, 2, 2, 3, seed % 2, 5, 20, area=1)
    case = needs, [some_store(rng, 16, area) for area in (0, 1)], [response], 10
    assert least_unserved(*case) - 1e-6 <= unserved(*case) < unserved(needs, tie=10)


@pytest.mark.parametrize(
    "limits",
    [
        {},
        {"hours_a_year": 5},
        {"hours_a_call": 2},
        {"hours_a_call": 3, "calls_a_day": 1},
        {"hours_a_call": 2, "calls_a_day": 2, "hours_a_year": 7},
        {"payback": 1.2, "payback_power": 1, "payback_energy": 30},
    ],
)
def test_demand_response_keeps_its_limits_as_the_linear_programme_does_on_like_deficits(limits):
    day = [-20] * 6 + [15] * 5 + [-20] * 6 + [15] * 5 + [-20] * 2
    case = day * 2, (), [DemandResponse(10, **limits)]
    assert unserved(*case) == pytest.approx(least_unserved(*case))


def test_without_foresight_a_call_is_spent_on_the_first_deficit_and_not_the_worst():
    case = [1, -5, 10], (), [DemandResponse(10, hours_a_year=1)]
    assert (unserved(*case), least_unserved(*case)) == pytest.approx((10, 1))


def test_a_reservoir_goes_first_though_the_battery_could_have_been_recharged():
    case = [10, -10, 20, 10], [StorageUnit(10, 20, charge_power=0), StorageUnit(10, 10)]
    assert (unserved(*case), least_unserved(*case)) == pytest.approx((10, 0))


def test_what_would_be_spilled_serves_the_load_and_charges_a_battery():
    river, battery = StorageUnit(10, 0, inflow=np.array([8, 30, 0])), StorageUnit(50, 50, 1, 0)
    assert unserved([3, 0, 40], [river, battery]) == 40 - 5 - 10


def test_a_reservoir_that_is_out_still_fills():
    lake = StorageUnit(100, 100, 1, 0, outage_rate=0.5, repair_time=1e-3, inflow=10, charge_power=0)
    found = simulate(system_of([0, 0, 50], [lake]), Plan(400)).eens()
    assert abs(found.value - (50 + 20) / 2) < 3 * found.error


@pytest.mark.parametrize(
    ("needs", "limits", "hours", "expected"),
    [
        ([10, 10, 10], {"hours_a_call": 1.5, "calls_a_day": 1}, 1, 15),
        ([10] * 8, {"hours_a_call": 1}, 0.25, 2.5),
        ([10, -3, -3, -9], {"payback": 1, "payback_hours": 2}, 1, 4),
        ([10, -3], {"payback": 1, "payback_hours": 9}, 1, 7),
        ([10, -3], {"payback": 1}, 1, 0),
    ],
)
def test_limits_and_paybacks_worked_by_hand(needs, limits, hours, expected):
    found = unserved(needs, (), [DemandResponse(10, **limits)], hours=hours)
    assert found == pytest.approx(expected)


def test_the_hours_of_a_year_are_renewed_in_a_load_of_two():
    case = [10, -50] * 2, (), [DemandResponse(10, hours_a_year=3)]
    assert unserved(*case, hours=[5, 8779] * 2) == 2 * 2 * 10


def test_no_more_is_curtailed_than_the_area_has_load():
    assert unserved([[-90], [500]], (), [DemandResponse(50)], tie=900) == 500 - 90 - 10


def test_load_is_paid_back_before_a_store_charges():
    response = DemandResponse(10, calls_a_day=1, payback=1)
    assert unserved([20, -12, 10], [StorageUnit(10, 10)], [response]) == 8


def test_the_exact_sum_refuses_demand_response_by_name():
    with pytest.raises(xlrel.InputError, match="Demand response"):
        one_area_indices(system_of([1], (), [DemandResponse(1)]))


UNITS, LOAD = [[100, 0]], [[120], [120], [90], [130]]
LAKE = [["Name", "Power", "Energy", "Charge power"], ["Lake", 25, 20, 0]]


def eens(loads=LOAD, **named):
    return xlrel.call("REL_SIMULATE", UNITS, loads, result="EENS", years=2, **named)


@pytest.mark.parametrize(
    "named",
    [
        {"storage": [[*LAKE[0], "Inflow"], [*LAKE[1], 5]]},
        {"storage": [[*LAKE[0], "Приток"], [*LAKE[1], "5000 kW"]]},
        {"storage": LAKE, "inflows": [["Lake"], [5], [5], [10], [0]]},
        {"storage": LAKE, "inflows": [["lake inflow （GW）"], [0.005], [0.005], [0], [0.01]]},
        {"storage": LAKE, "inflows": [["Hour", "Inflow"], [1, 5], [2, 5], [3, 5], [4, 5]]},
    ],
)
def test_inflows_are_read_from_a_column_or_a_table(named):
    assert eens(**named) == pytest.approx(70 - 20 - 20)


def test_a_daily_inflow_serves_the_hours_of_its_day():
    hours = [[f"2030-01-0{1 + h // 24} {h % 24:02}:00", 110] for h in range(72)]
    days = [["Date", "Lake (MW)"], ["2030-01-01", 10], ["2030-01-02", 4], ["2030-01-03", 7]]
    assert eens([["Time", "Load"], *hours], storage=LAKE, inflows=days) == 24 * (6 + 3) - 20


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ([[25, 1, 2]], 25),
        ([["Capacity (MW)", "Hours per event", "Events per day", "Price"], [25, 1, 1, 300]], 50),
        ([["Мощность", "Часов в год", "Количество"], [5, 2, 2]], 50),
        ([["Power", "Payback energy"], [25, 30]], 30),
    ],
)
def test_demand_response_is_read_in_the_words_that_people_use(table, expected):
    assert eens(demand_response=table) == expected


@pytest.mark.parametrize(
    ("named", "message"),
    [
        ({"storage": LAKE, "inflows": [["Lakes"], [1], [1], [1], [1]]}, "no row of Storage has"),
        ({"inflows": [["Lake"], [1], [1], [1], [1]]}, "no row of Storage has"),
        ({"storage": LAKE, "inflows": [["Lake (m3/s)"], [1], [1], [1], [1]]}, "m3/s"),
        ({"storage": LAKE, "inflows": [["Lake"], [1], [1]]}, "it has 2 rows"),
        ({"storage": LAKE, "inflows": [["Lake"], [1], [-2], [1], [1]]}, "-2 is below 0"),
        ({"storage": [*LAKE, LAKE[1]], "inflows": [["Lake"], *[[1]] * 4]}, "several rows"),
        (
            {"storage": [[*LAKE[0], "Inflow"], [*LAKE[1], 5]], "inflows": [["Lake"], *[[1]] * 4]},
            "Storage, row 2 has an inflow already",
        ),
        ({"storage": [["Power", "Energy", "Annual inflow (GWh)"], [1, 1, 9]]}, "as mean MW"),
        ({"storage": [["Power", "Energy", "Self discharge"], [1, 1, 0.02]]}, "as Hourly loss"),
        ({"demand_response": [["Power", "Energy (MWh)"], [1, 5]]}, "Payback energy"),
        ({"demand_response": [["Power", "Events per year"], [1, 5]]}, "Hours a year"),
        ({"demand_response": [["Power", "Hours per day"], [1, 5]]}, "Hours a call"),
        ({"demand_response": [["Power", "Calls a day"], [1, 1.5]]}, "row 2, Calls a day: 1.5"),
        ({"demand_response": [["Power", "Payback"], [1, 50]]}, "row 2, Payback: 50 is above 3"),
        ({"demand_response": [["Power", "Payback", "Payback hours"], [1, 0, 4]]}, "Payback is 0"),
        ({"demand_response": [[1]], "method": "sampling"}, "Demand response needs the method"),
    ],
)
def test_what_is_unclear_or_impossible_is_refused(named, message):
    options = xlrel.call("REL_OPTIONS", *(each for pair in named.items() for each in pair))
    assert message in refusal("REL_SIMULATE", UNITS, LOAD, options)
