"""Units that change through the year and steps of load uncertainty, in the sum for one area."""

import itertools
import math
import random
from fractions import Fraction

import numpy as np
import pytest
from scipy import special

from tests.support import near
from xlrel import call
from xlrel.adequacy import service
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
