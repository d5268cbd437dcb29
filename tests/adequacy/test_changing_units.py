"""Units that change through the year and steps of load uncertainty, in the sum for one area."""

import itertools
import math
import random
from fractions import Fraction

import numpy as np
import pytest
from scipy import special

from tests.support import near, refusal
from xlrel import LimitError, NoAnswerError, call
from xlrel.adequacy import changeovers, lattice_table, service
from xlrel.adequacy.ieee_rts import RTS_UNITS, rts_load
from xlrel.cells.cache import CACHE

WEEKS = ["Name", "First week", "Last week", "Count", "New capacity", "New FOR"]
HOURS = ["Name", "First hour", "Last hour", "Count", "New capacity", "New FOR"]
HEADER = "Name, Capacity, FOR, Count, MTTR, Derated capacity, Derated probability, Derated MTTR"
INDICES = ("LOLE", "EENS", "LOLF")


def results(*arguments, **options):
    return {name: value for name, value, _ in call("REL_ADEQUACY", *arguments, **options)[1:]}


@pytest.fixture(params=["tables", "listed"])
def either_way(request, monkeypatch):
    """Small systems would never have their units listed."""
    if request.param == "listed":
        monkeypatch.setattr(service, "_FEW_STATES", 0)
        monkeypatch.setattr(service, "_STATE_COST", 1e9)
    CACHE.clear()


def test_rts_79_with_summer_ratings_and_winter_outage_rates():
    plan = [WEEKS, ["U197", 18, 30, 3, 180, None], ["U100", 18, 30, 3, 90, None]]
    for weeks in ((1, 8), (44, 52)):
        plan += [["U197", *weeks, 3, None, 0.10], ["U350", *weeks, 1, None, 0.12]]
    found = results(RTS_UNITS, rts_load(), maintenance=plan)
    assert [found["LOLE"], found["EENS"]] == near([15.982045078118114, 2150.18403634285], 1e-12)
    assert call("REL_LOLE", RTS_UNITS, rts_load(), maintenance=plan) == found["LOLE"]


@pytest.mark.parametrize(
    ("share", "expected"),
    [
        (0.02, [10.019622349976286, 1270.7085239663636, 1.45109825808879]),
        (0.05, [13.552290732242609, 1842.0910402678528, 1.9112880299881503]),
    ],
)
def test_rts_79_with_seven_steps_of_load_uncertainty(share, expected):
    found = results(RTS_UNITS, rts_load(), load_sd=call("REL_LOAD_UNCERTAINTY", share))
    assert [found[name] for name in ("LOLE", "EENS", "LOLE days")] == near(expected, 1e-12)


class Unit:
    """One machine, with its capacity and FOR in each hour. While it is away it has no capacity."""

    def __init__(self, row, hours):
        _, capacity, rate, _, self.repair, self.derated, self.chance, self.derated_time = row
        self.capacity, self.rate = [capacity] * hours, [rate] * hours

    def states(self, hour):
        """Up, derated and out: the probability, the MW and how often it is entered from up."""
        size, rate, chance = Fraction(str(self.capacity[hour])), self.rate[hour], self.chance or 0
        derated = chance, min(size, self.derated or 0), chance / (self.derated_time or 1)
        return [(1 - rate - chance, size, 0), derated, (rate, 0, rate / self.repair)]

    def moves(self, before, after):
        """The probability of each pair of states at two hours, and their MW."""
        old, new = self.states(before), self.states(after)
        rise = self.rate[after] - self.rate[before]
        moving = (old[0][1], 0) if rise > 0 else (0, new[0][1])
        staying = [(min(a[0], b[0]), a[1], b[1]) for a, b in zip(old, new, strict=True)]
        return [move for move in (*staying, (abs(rise), *moving)) if move[0]]


def enumerated(units, loads, sd=0):
    """LOLE, EENS and LOLF from every state, and every way from one state to another."""

    def short(hour, megawatts):
        gap = loads[hour] - megawatts
        return special.ndtr(float(gap) / sd) if sd else float(gap > 0)

    lole = eens = lolf = 0
    for hour in range(len(loads)):
        every = [unit.states(hour) for unit in units]
        for state in itertools.product(*([s for s in each if s[0]] for each in every)):
            chance, total = math.prod(s[0] for s in state), sum(s[1] for s in state)
            lole += chance * short(hour, total)
            gap = float(loads[hour] - total)
            eens += chance * gap * short(hour, total)
            eens += sd and chance * sd * math.exp(-((gap / sd) ** 2) / 2) / math.sqrt(2 * math.pi)
            for (own, size, frequency), (up, *_) in zip(state, every, strict=True):
                started = short(hour, total) - short(hour, total - size + up[1])
                lolf += chance / own * frequency * started
        for moves in itertools.product(*(unit.moves(hour - 1, hour) for unit in units)):
            was, now = (
                short(hour - 1, sum(m[1] for m in moves)),
                short(hour, sum(m[2] for m in moves)),
            )
            lolf += math.prod(m[0] for m in moves) * max(now - was, 0)
    return np.array([lole, eens, lolf])


@pytest.mark.parametrize("seed", range(8))
def test_every_kind_of_change_together_matches_enumeration(either_way, seed):
    draw, hours = random.Random(seed), 6
    rows = [
        ["A", 30, 0.1, 2, 10, None, None, None],
        ["B", 20.5, 0.2, 1, 5, 12, 0.15, 4],
        ["C", 10, 0.05, 1, 20, None, None, None],
        ["D", 0.7, 0, 1, 8, None, None, None],
    ]
    a1, a2, b, c, d = units = [Unit(row, hours) for row in rows for _ in range(row[3])]
    a1.capacity = [draw.choice([30, 30, 25.1]) for _ in range(hours)]
    a2.capacity = list(a1.capacity)
    c.rate = [draw.choice([0, 0.05, 0.3]) for _ in range(hours)]
    d.capacity = [draw.choice([0, 0.7, 9.3]) for _ in range(hours)]
    ratings = [
        ["A capacity", "C FOR", "D capacity"],
        *zip(a1.capacity, c.rate, d.capacity, strict=True),
    ]
    plan = [HOURS]
    for name, unit, size, rate in (
        ("A", a1, 15, 0.25),
        ("B", b, 11, None),
        ("B", b, None, 0.4),
        ("A", a2, None, None),
        ("C", c, None, None),
    ):
        first, last = sorted(draw.choices(range(1, hours + 1), k=2))
        plan.append([name, first, last, 1, size, rate])
        for hour in range(first - 1, last):
            unit.capacity[hour] = size or unit.capacity[hour] * bool(rate)
            unit.rate[hour] = rate or unit.rate[hour]
    demand = [draw.choice([40, 50, 61.2, 70.2, 90]) for _ in range(hours)]
    wind = [draw.choice([0, 10]) for _ in range(hours)]
    steps = [[(1, 1)], [(0.5, 0.25), (1.25, 0.75)], [(1, 1)]][seed % 3]
    sd = 4 * (seed % 3 == 2)
    expected = 0
    for factor, chance in steps:
        net = [Fraction(str(x)) * Fraction(factor) - w for x, w in zip(demand, wind, strict=True)]
        expected += chance * enumerated(units, net, sd)
    draw.shuffle(rows)
    found = results(
        [HEADER.split(", "), *rows],
        [["Load", "Wind"], *zip(demand, wind, strict=True)],
        load_sd=sd or [["Factor", "Probability"], *steps],
        maintenance=[plan[0], *draw.sample(plan[1:], 5)],
        unit_ratings=ratings,
    )
    assert [found[name] for name in INDICES] == near(expected.tolist())
    assert found["error bound"] == 0


def test_like_units_and_changes_of_both_kinds_in_one_row(either_way):
    row = ["A", 10, 0.1, 4, 10, 4, 0.2, 5]
    units = [Unit(row, 3) for _ in range(4)]
    # Capacities fall on the first units, outage rates on the next, and outages on the last.
    plan = [HOURS, ["A", 2, 3, 2, None, 0.3], ["A", 2, 2, 3, 7, None], ["A", 3, 3, 1, None, None]]
    for unit in units[:3]:
        unit.capacity[1] = 7
    units[3].rate[1] = units[0].rate[1] = units[0].rate[2] = units[1].rate[2] = 0.3
    units[3].capacity[2] = 0
    found = results([HEADER.split(", "), row], [25, 22, 18], maintenance=plan)
    assert [found[name] for name in INDICES] == near(enumerated(units, [25, 22, 18]).tolist())


def test_a_load_that_equals_a_sum_of_ratings_is_not_short(either_way):
    units = [["Name", "Capacity", "FOR"], ["A", 1, 0], ["B", 1, 0.1]]
    ratings = [["A capacity", "B capacity"], [0.1, 0.7], [0.2, 0.1]]
    assert call("REL_LOLE", units, [0.8, 0.3], unit_ratings=ratings) == near(0.2)


def test_a_new_unit_joins_and_an_old_one_retires():
    units = [["Name", "Capacity", "FOR"], ["Old", 100, 0.2], ["New", 0, 0.1]]
    plan = [HOURS, ["Old", 3, 4, 1, 0, None], ["New", 2, 4, 1, 150, None]]
    assert call("REL_LOLE", units, [80] * 4, maintenance=plan) == near(0.2 + 0.02 + 0.1 + 0.1)
    assert call("REL_MAX_PEAK", units, [80] * 4, 0.5, maintenance=plan) == 100


def hourly_rts():
    heat = np.sin(np.arange(8736) / 3.7) ** 2
    return [["U350 capacity", "U400 FOR"], *np.column_stack([350 - 30 * heat, 0.1 + heat / 20])]


def test_hourly_ratings_of_a_few_units_need_one_table(monkeypatch):
    built, build = [], lattice_table.LatticeTable.plus
    monkeypatch.setattr(lattice_table.LatticeTable, "plus", lambda *a: built.append(1) or build(*a))
    ratings, load = hourly_rts(), rts_load()
    CACHE.clear()
    hourly = call("REL_ADEQUACY", RTS_UNITS, load, "hourly", unit_ratings=ratings)
    assert len(built) == 1
    for hour in (17, 4000, 8441):
        units = [list(row[:3]) for row in RTS_UNITS]
        units[8][0], units[9][1] = ratings[hour + 1]
        expected = [call(name, units, load[hour]) for name in ("REL_LOLP", "REL_EENS")]
        assert hourly[hour + 1][2:] == near(expected)


def test_units_with_the_same_hourly_ratings_are_summed_as_one_row():
    flow = 30 + 20 * np.sin(np.arange(8736) / 5.3)[:, None]
    names = [f"Hydro {number}" for number in range(20)]
    apart = [*RTS_UNITS, *([50, 0.01, 1, name, 1980, 20] for name in names)]
    together, load = [*RTS_UNITS, [50, 0.01, 20, "Hydro", 1980, 20]], rts_load(3400)
    found = results(apart, load, unit_ratings=[names, *np.tile(flow, 20)])
    expected = results(together, load, unit_ratings=[["Hydro"], *flow])
    assert [found[name] for name in INDICES] == near([expected[name] for name in INDICES])


def test_too_many_hourly_units_are_refused_with_a_way_out():
    units = [
        ["Name", "Capacity", "FOR", "Count"],
        *([name, ord(name) + 50, 0.1, 200] for name in "ABCDEFGH"),
    ]
    ratings = [[f"{name} FOR" for name in "ABCDEFGH"], *np.random.default_rng(1).random((1000, 8))]
    with pytest.raises(LimitError, match=r"1,000 outage tables.*REL_SIMULATE"):
        call("REL_LOLE", units, rts_load()[:1000], unit_ratings=ratings)


def test_lolf_is_left_out_where_too_many_units_change_at_a_risky_hour(monkeypatch):
    monkeypatch.setattr(changeovers, "MOST_CHANGEOVER_STATES", 2)
    units = [["Name", "Capacity", "FOR", "Count", "MTTR"], ["A", 10, 0.1, 3, 5]]
    plan = [HOURS, ["A", 2, 2, 3, 12, None]]
    assert "LOLF" not in results(units, [20, 23], maintenance=plan)
    with pytest.raises(NoAnswerError, match="Too many units change at once"):
        call("REL_ADEQUACY", units, [20, 23], "LOLF", maintenance=plan)
    # If the load falls as the units gain, no deficit can start then.
    assert "LOLF" in results(units, [20, 19], maintenance=plan)


@pytest.mark.parametrize("resolution", [None, 7])
@pytest.mark.parametrize("odd", [0, 1e-7])
def test_weeks_that_share_their_tables_equal_each_week_alone(resolution, odd):
    draw, load = random.Random(5), rts_load()[: 5 * 168]
    plan, expected = [WEEKS], np.zeros(2)
    for week in range(5):
        units = [list(row) for row in RTS_UNITS[: 10 - 5 * bool(odd)]]
        for row in draw.sample(units[1:], 2):
            row[0], row[1] = row[0] - draw.choice([1, 2, 0.5]) - odd, draw.choice([0.01, 0.2])
            plan.append([row[3], week + 1, week + 1, row[2], *row[:2]])
        own = results(units, load[168 * week :][:168] / (1 + 3 * bool(odd)), resolution=resolution)
        expected += own["LOLE"], own["EENS"]
    units, load = RTS_UNITS[: 10 - 5 * bool(odd)], load / (1 + 3 * bool(odd))
    found = results(units, load, maintenance=plan, resolution=resolution)
    assert [found["LOLE"], found["EENS"]] == near(expected.tolist())
    assert found.get("resolution") == resolution


STEPS = [["Factor", "Probability"], [0.9, 0.2], [1, 0.5], [1.2, 0.3]]
SMALL = [
    ["Name", "Capacity", "FOR", "Count", "MTTR"],
    ["A", 100, 0.1, 2, 50],
    ["B", 45, 0.2, 1, 20],
]


@pytest.mark.parametrize(
    "load",
    [
        [["Load", "Hours", "Wind"], [150, 12, 0], [190, 12, 44]],
        [["Load", "Time exceeded"], [200, 0], [120, 0.4], [50, 1]],
        [
            ["Value", "Probability", "Frequency up", "Frequency down"],
            [90, 0.7, 0.04, 0],
            [140, 0.3, 0, 0.04],
        ],
    ],
)
def test_steps_of_load_uncertainty_give_the_mean_of_the_scaled_loads(load):
    found = results(SMALL, load, load_sd=STEPS)
    each = [results(SMALL, load, load_scale=factor) for factor, _ in STEPS[1:]]
    for name in {"LOLP", "LOLE", "EENS", "LOLF", "LOLE days"} & {*each[0]}:
        assert found[name] == near(
            sum(p * own[name] for (_, p), own in zip(STEPS[1:], each, strict=True))
        )
    assert found["NEENS"] / found["EENS"] == near(each[1]["NEENS"] / each[1]["EENS"] / 1.04)


@pytest.mark.parametrize("index", ["LOLE", "EENS"])
def test_targets_allow_for_steps_and_ratings_and_firm_capacity_is_not_scaled(either_way, index):
    load, target = [150, 170, 90], {"LOLE": 0.2, "EENS": 5}[index]
    given = {"load_sd": STEPS, "unit_ratings": [["B capacity"], [45], [20], [33]]}
    firm = call("REL_FIRM_NEEDED", SMALL, load, target, index, **given)
    with_firm = [
        call("REL_ADEQUACY", [*SMALL, ["F", mw, 0, 1, 1]], load, index, **given)
        for mw in (firm, firm - 1e-6)
    ]
    assert with_firm[0] <= target * (1 + 1e-9) < with_firm[1]
    peak = call("REL_MAX_PEAK", SMALL, load, target, index, **given)
    at_peak = [
        call("REL_ADEQUACY", SMALL, load, index, load_scale=mw / 170, **given)
        for mw in (peak, peak + 1e-6)
    ]
    assert at_peak[0] <= target * (1 + 1e-9) < at_peak[1]
    scale, _, lole = call("REL_ADEQUACY", SMALL, load, "peak curve", **given)[-1]
    assert lole == near(call("REL_ADEQUACY", SMALL, load, "LOLE", load_scale=scale, **given))


def test_the_error_bound_of_a_grid_covers_steps_and_listed_units(either_way):
    given = {"load_sd": STEPS, "unit_ratings": [["B capacity"], [45], [20], [33]]}
    exact, coarse = (results(SMALL, [151, 170, 90], resolution=r, **given) for r in (None, 7))
    for name in ("LOLE", "EENS"):
        assert abs(coarse[name] - exact[name]) <= coarse["error bound"] * coarse[name]
    assert coarse["EENS"] != near(exact["EENS"])


def test_a_fleet_that_is_split_in_two_takes_steps_ratings_and_derated_rates():
    sizes = (50 + 40 * np.random.default_rng(3).random(13)).tolist()
    rows = [[f"G{k}", mw, 0.05, 1, 20, mw / 3, 0.1, 7] for k, mw in enumerate(sizes)]
    given = {"load_sd": STEPS, "unit_ratings": [["F capacity"], [10], [30]]}
    units = [HEADER.split(", "), *rows, ["F", 30, 0, 1, None, None, None, None]]
    found = results(units, [700, 650], **given)
    assert found["error bound"] == 0
    megawatts, chances, flows = np.zeros(1), np.ones(1), np.zeros(1)
    for mw in sizes:
        own, entered = (
            np.array([0.85, 0.1, 0.05]),
            np.array([-0.1 / 7 - 0.05 / 20, 0.1 / 7, 0.05 / 20]),
        )
        flows = (np.outer(flows, own) + np.outer(chances, entered)).ravel()
        megawatts, chances = (
            np.add.outer(megawatts, [mw, mw / 3, 0]).ravel(),
            np.outer(chances, own).ravel(),
        )
    lole = lolf = 0
    for factor, chance in STEPS[1:]:
        first, second = megawatts < 700 * factor - 10, megawatts < 650 * factor - 30
        lole += chance * (chances @ first + chances @ second)
        lolf += chance * (flows @ first + flows @ second + chances @ (first & ~second))
    assert found["LOLE"] == near(lole)
    assert found["LOLF"] == near(lolf, 1e-7)


def test_rates_of_derating_give_the_probabilities_and_frequencies_of_the_markov_chain():
    rates = np.array([[0, 1 / 45, 1 / 90], [1 / 5, 0, 0], [1 / 10, 0, 0]])
    generator = rates - np.diag(rates.sum(axis=1))
    up, derated, out = np.linalg.lstsq(np.vstack([generator.T, np.ones(3)]), [0, 0, 0, 1])[0]
    for given in (
        {"MTTF": 90, "MTTR": 10, "Derated MTTF": 45, "Derated MTTR": 5},
        {"FOR": out, "MTTR": 10, "Derated failure rate": 1 / 45, "Derated repair rate": 0.2},
        {"FOR": out, "MTTF": 90, "Derated probability": derated, "Derated MTTF": 45},
        {"MTTF": 90, "MTTR": 10, "Derated probability": derated, "Derated MTTR": 5},
    ):
        units = [["Capacity", "Derated capacity", *given], [100, 60, *given.values()]]
        assert [results(units, 80)[name] for name in ("LOLP", "LOLF")] == near([1 - up, up / 30])
        assert [results(units, 50)[name] for name in ("LOLP", "duration")] == near([out, 10])
    units = [
        ["Capacity", "FOR", "MTTR", "Derated capacity", "Derated probability"],
        [9, 0.1, 5, 4, 0.1],
    ]
    assert "Units, row 2, Derated MTTR" in refusal("REL_ADEQUACY", units, 5, "LOLF")
