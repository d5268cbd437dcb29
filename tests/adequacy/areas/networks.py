"""Small random networks of units, as tables for the cell functions and as all their states."""

import itertools
import math
from dataclasses import dataclass, field

import numpy as np

from tests.adequacy.areas.oracle import SHAPES, unserved
from xlrel import call
from xlrel.adequacy.areas.sharing import Balances, share_deficit
from xlrel.adequacy.ieee_rts import RTS_UNITS, rts_load
from xlrel.adequacy.power_system import Circuit

UNIT_HEADER = ["Name", "Area", "Capacity", "FOR", "MTTR"]
TIE_HEADER = ["From", "To", "Capacity", "Reverse capacity", "FOR", "MTTR"]


@dataclass
class Network:
    """Sizes are whole or halves, so that exact balances occur and floats hold them."""

    names: list
    units: list
    ties: list
    loads: np.ndarray
    wind: np.ndarray
    hours: np.ndarray
    costs: list = field(default_factory=list)

    @classmethod
    def random(cls, shape, seed, rows=3):
        random, pairs = np.random.default_rng(seed), SHAPES[shape].split()
        names = list("ABCDEF"[: "ABCDEF".index(max("".join(pairs))) + 1])
        homes = [*names, *random.choice(names, max(5 - len(names), 0)).tolist()]
        units = [
            [f"u{n}", home, int(random.integers(2, 9)), random.uniform(0.05, 0.3), 1.0 + n]
            for n, home in enumerate(homes)
        ]
        ties = [
            [*pair, *random.choice([0, 1, 2, 2.5, 3, 20], 2).tolist(), 0.15 * (n == 0), 3]
            for n, pair in enumerate(pairs)
        ]
        loads = random.integers(0, 14, (rows, len(names))) / 2
        wind = random.integers(0, 4, loads.shape) * (random.random(loads.shape) < 0.3 * (seed % 2))
        costs = random.integers(1, 4, len(names)).tolist()
        return cls(names, units, ties, loads, wind, random.integers(1, 4, rows) / 2, costs)

    def shuffled(self, seed):
        """With its rows and columns in another order."""
        random = np.random.default_rng(seed)
        order = random.permutation(len(self.names))
        names, costs = ([each[a] for a in order] for each in (self.names, self.costs))
        units, ties = (
            [rows[n] for n in random.permutation(len(rows))] for rows in (self.units, self.ties)
        )
        loads, wind = self.loads[:, order], self.wind[:, order]
        return Network(names, units, ties, loads, wind, self.hours, costs)

    @property
    def tables(self):
        loads = [[*self.names, "Hours"], *np.column_stack([self.loads, self.hours]).tolist()]
        return [UNIT_HEADER, *self.units], loads, [TIE_HEADER, *self.ties]

    def ask(self, result, area=None, rule=None, **more):
        if self.wind.any():
            more["profiles"] = [self.names, *self.wind.tolist()]
        if self.costs:
            more["area_costs"] = [["Area", "Cost"], *zip(self.names, self.costs, strict=True)]
        return call("REL_AREAS", *self.tables, result, area, rule, **more)

    @property
    def elements(self):
        """The outage rate and repair time of each unit, and then of each tie."""
        return [row[-2:] for row in (*self.units, *self.ties)]

    def states(self):
        """Each state's probability, and which elements work in it."""
        choices = [(1, 0) if rate else (1,) for rate, _ in self.elements]
        for works in itertools.product(*choices):
            pairs = zip(works, self.elements, strict=True)
            yield math.prod(1 - rate if up else rate for up, (rate, _) in pairs), works

    def deficits(self, works, row, rule, capacities=None):
        """Each area's, and last the system's."""
        generation, load = self.wind[row].astype(float), self.loads[row]
        for number, unit in enumerate(self.units):
            capacity = unit[2] if capacities is None else capacities[number]
            generation[self.names.index(unit[1])] += works[number] * capacity
        circuits = [
            Circuit(self.names.index(a), self.names.index(b), ahead * up, back * up)
            for (a, b, ahead, back, *_), up in zip(self.ties, works[len(self.units) :], strict=True)
        ]
        ties = {(c.start, c.end): c.capacity for c in circuits}
        ties |= {(c.end, c.start): c.reverse_capacity for c in circuits}
        needs = load - generation
        whole, each = unserved(needs, ties), np.eye(len(needs), dtype=bool)
        if not whole:
            return np.zeros(len(needs) + 1)
        if rule == "last":
            parts = [
                whole - unserved(np.where(own, np.minimum(needs, 0), needs), ties) for own in each
            ]
        elif rule == "first":
            parts = [unserved(np.where(own, needs, np.minimum(needs, 0)), ties) for own in each]
        else:
            balances = Balances.of(self.names, load, generation, self.costs or 1)
            parts = share_deficit(balances, circuits, rule)
        return np.append(parts, whole)

    def indices(self, rule):
        """LOLE and EENS, of each area and last of the system."""
        total = 0
        for (chance, works), row in itertools.product(self.states(), range(len(self.hours))):
            deficits = self.deficits(works, row, rule)
            total += chance * self.hours[row] * np.array([deficits > 1e-9, deficits])
        return total


def rts(names, hours):
    """The Units and Loads of areas like RTS-79, with unlike fractional loads in these hours."""
    units = [["Capacity", "FOR", "Count", "Name", "MTTR", "Area"]]
    units += [[*row[:3], name + row[3], row[5], name] for name in names for row in RTS_UNITS[1:]]
    loads = np.column_stack([np.roll(rts_load(2850 - 99.7 * n), n) for n in range(len(names))])
    return units, [list(names), *loads[hours].tolist()]
