"""Two diagrams that enclose a structure which is too large to solve.

Each gate gets one function that implies it and one that it implies, so the bounds are guaranteed,
with negations too. They are built again and again with less rounding, until the budget is spent.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from xlrel.errors import LimitError
from xlrel.probability.arrays import Floats
from xlrel.systems.solver.builder import Modules, at_least
from xlrel.systems.solver.formula import Formula, Gates, modules
from xlrel.systems.solver.modular import ModularDiagram
from xlrel.systems.solver.node_table import Budget, RoughTable
from xlrel.systems.solver.orders import orders

# Shares of the budget for an exact solution: for all of this, and for each module to be tried.
_SHARE, _MODULE_SHARE = 0.5, 0.005
# The first tolerance. Each later one is at most these shares of the gap, and of the one before.
_FIRST, _OF_GAP, _OF_LAST = 0.02, 1e-3, 0.05
# The steps that each input takes in each round besides its nodes.
_INPUT_STEPS = 60


class Enclosure(NamedTuple):
    """The structure fails whenever `inner` does, and `outer` fails whenever the structure does."""

    inner: ModularDiagram
    outer: ModularDiagram


def closer_enclosures(formula: Formula, works: Floats, fails: Floats) -> Iterator[Enclosure]:
    """Each is mostly closer than the last. Unless one is exact, it may end in `LimitError`."""
    budget, solved = Budget(_SHARE), Modules(formula.elements)
    gates = _hard_gates(formula, solved, budget)
    if not gates:
        yield Enclosure(whole := solved.topped_by(formula.top), whole)
        return
    order = next(orders(gates))
    variables, negations = zip(*(solved.leaves[leaf] for leaf in order), strict=True)
    chance = ModularDiagram(solved.parts).variable_chances(works[:, None], fails[:, None])
    weights, tolerance, top = dict.fromkeys(gates, 1.0), _FIRST, formula.top
    while True:
        before = budget.spent
        budget.spend(_INPUT_STEPS * sum(len(gate.inputs) for gate in gates.values()))
        table = RoughTable(chance[list(variables), :, 0], budget)
        # For each literal, one that it implies. The negation of its negation's implies it.
        above = {
            2 * leaf + sign: table.variable(level) ^ negations[level] ^ sign
            for level, leaf in enumerate(order)
            for sign in (0, 1)
        }
        for node, (k, inputs) in gates.items():
            table.tolerance = tolerance / weights[node]
            above[2 * node] = _rounded(table, True, k, [above[each] for each in inputs])
            below = _rounded(table, False, k, [above[each ^ 1] ^ 1 for each in inputs])
            above[2 * node + 1] = below ^ 1
        inner, outer = above[top ^ 1] ^ 1, above[top]
        parts = (table.diagrams(variables, [root])[0] for root in (inner, outer))
        yield Enclosure(*(ModularDiagram([*solved.parts, part]) for part in parts))
        # The work grows about as the root of one over the tolerance.
        affordable = (1.5 * (budget.spent - before) / (1 + budget.most - budget.spent)) ** 2
        if inner == outer or not tolerance or affordable > 1:
            return
        most = {each: table.chance_of(literal) for each, literal in above.items()}
        rarer = top ^ (most[top] > most[top ^ 1])
        gap = most[rarer] - table.chance_of(above[rarer ^ 1] ^ 1)
        tolerance = max(min(_OF_LAST * tolerance, _OF_GAP * gap), affordable * tolerance)
        weights = _weights(gates, most)


def _hard_gates(formula: Formula, solved: Modules, budget: Budget) -> Gates:
    """Solves the easy modules. What is left are the gates of the others, and of all above them."""
    hard: Gates = {}
    for gates in modules(formula):
        if not any(each >> 1 in hard for gate in gates.values() for each in gate.inputs):
            with suppress(LimitError):
                solved.add(gates, own := Budget(_MODULE_SHARE))
            budget.spend(min(own.spent, own.most))
        if max(gates) not in solved.leaves:
            hard |= gates
    return hard


def _rounded(table: RoughTable, up: bool, k: int, literals: list[int]) -> int:
    table.up = up
    try:
        next(at_least(table, k, literals, []))
    except StopIteration as end:
        return int(end.value)
    raise AssertionError("only a table in a race pauses")


def _weights(gates: Gates, most: Mapping[int, float]) -> dict[int, float]:
    """Roughly, how much of an error in each gate reaches the top, from the most that each literal's
    probability can be."""
    found = defaultdict(float, {max(gates): 1.0})
    for node, (k, inputs) in reversed(gates.items()):
        found[node] = min(max(found[node], 1e-150), 1)
        # An input matters when k - 1 others have failed, which are at best the likeliest.
        logs = np.log(np.maximum([most[each] for each in inputs], 1e-300))
        likeliest = np.sort(logs)[-k:]
        others = np.exp(likeliest.sum() - np.maximum(logs, likeliest[0]))
        for each, share in zip(inputs, others.tolist(), strict=True):
            found[each >> 1] += found[node] * share
    return {node: found[node] for node in gates}
