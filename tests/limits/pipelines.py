"""Past the limits of pipelines."""

from itertools import combinations

from tests.limits.jobs import Fallback, Refusal
from xlrel import call

DENSE = [[a, b, 0.9, 0.9, 0.9] for a, b in combinations(range(1, 19), 2)]
NO_VALVES = [[n, n + 1, 0.99] for n in range(1, 9)]
FED_TWICE = [["A", 2], ["A", 4], ["B", 3], ["B", 5]]


def line(pipes):
    """Each is a zone."""
    return [[n, n + 1, 0.9, 0.9] for n in range(1, pipes + 1)]


JOBS = {
    "Pipelines": {
        "systems.solver.limits.MOST_PAIRS": Refusal(
            "too dense a mesh", "REL_SUPPLY_ESTIMATE",
            lambda: call("REL_SUPPLY", DENSE, 1, [2, 3]),
            instead=lambda: call("REL_SUPPLY_ESTIMATE", DENSE, 1, [2, 3], samples=1000),
        ),
        "pipelines.supply.MOST_SUPPLY_WORK": Refusal(
            "in several zones", "at a time",
            lambda: call("REL_SUPPLY", line(5), 1, FED_TWICE),
            instead=lambda: call("REL_SUPPLY", line(5), 1, FED_TWICE[:2]),
            lowered=0,
        ),
        "pipelines.new_valve.MOST_VALVE_WORK": Fallback(
            lambda: dict(call("REL_BEST_VALVE", NO_VALVES, 1, [3, 5])),
            lambda found, usual: 0 < found["tried"] < found["candidates"] == usual["tried"],
            lowered=0,
        ),
        "systems.solver.monte_carlo.MOST_DRAWS": Refusal(
            "samples", "fewer", lambda: call("REL_SUPPLY_ESTIMATE", DENSE, 1, 2, samples=2e7)
        ),
        "subjects.pipelines.functions.pipelines.MOST_PRUNING_WORK": Refusal(
            "Ask for the zones of at most", "consumers at a time",
            lambda: call("REL_REPAIRABILITY", line(3300), 1, list(range(2, 3300)), "zones"),
            instead=lambda: call("REL_REPAIRABILITY", line(3300), 1, 5, "zones"),
        ),
        "pipelines.crossovers.MOST_CROSSOVERS": Refusal(
            "crossovers", None, lambda: call("REL_CROSSOVERS", 0.9, 201)
        ),
        "subjects.pipelines.functions.twin_lines.MOST_RANKED_RELIABILITIES": Refusal(
            "reliabilities", None, lambda: call("REL_CROSSOVER_RANKING", [0.9] * 51, 0.99)
        ),
    }
}  # fmt: skip
