"""Past the limits of probability series and of one area."""

from functools import reduce

import numpy as np

from tests.limits.jobs import Fallback, Refusal
from xlrel import call
from xlrel.adequacy.ieee_rts import RTS_UNITS, rts_load


def odd_series(rows):
    return [[value, 1 / rows] for value in np.random.default_rng(rows).random(rows).tolist()]


def coarse_sum(*series):
    return call("REL_PS_CONVOLVE", *(call("REL_PS_COARSEN", each, 0.01) for each in series))


def odd_sizes(count, decimals=12):
    return np.round(10 + 20 * np.random.default_rng(1).random(count), decimals)


def enumerated(sizes):
    """The capacities in service, and their probabilities."""
    return (
        reduce(np.add.outer, [[0, size] for size in sizes]).ravel(),
        reduce(np.multiply.outer, [[0.1, 0.9]] * len(sizes)).ravel(),
    )


def error_and_bound(sizes):
    """Of the LOLE of these units, against the sum over all states of their two halves."""
    loads = sizes.sum() * np.linspace(0.6, 0.8, 5) + 1e-5
    (first, chances), (second, others) = enumerated(sizes[::2]), enumerated(sizes[1::2])
    order = np.argsort(second)
    below = np.append(0, np.cumsum(others[order]))
    exact = (below[np.searchsorted(second[order], loads[:, None] - first)] @ chances).sum()
    units = [[size, 0.1] for size in sizes.tolist()]
    lole, bound = (call("REL_ADEQUACY", units, loads, name) for name in ("LOLE", "error bound"))
    return abs(exact / lole - 1), bound


def is_bounded(found, *_):
    return found[0] <= found[1] + 1e-11


def is_bounded_and_rougher(found, usual):
    return is_bounded(found) and usual[1] < found[1]


def rated(count, hours, each=1):
    """The units, load and ratings of RTS-79 with more units, whose capacity changes hourly."""
    names = [f"Unit {n}" for n in range(count)]
    units = [["Capacity", "FOR", "Count", "MTTR", "Name"]]
    units += [[*row[:3], 50, f"Old {n}"] for n, row in enumerate(RTS_UNITS[1:])]
    units += [[60 + n, 0.1, each, 50, name] for n, name in enumerate(names)]
    ratings = 20 + 40 * np.random.default_rng(1).random((hours, count))
    return {"units": units, "load": rts_load()[:hours], "unit_ratings": [names, *ratings.tolist()]}


def outage_rows():
    return call("REL_ADEQUACY", [[2**n, 0.5] for n in range(13)], 1, "outage table")


MIXTURE = [[n, 1 / 1001, 1 + n] for n in range(1001)]
THREE = [["Name", "Capacity", "FOR", "Count", "MTTR"], ["A", 10, 0.1, 3, 5]]
UPRATED = [["Name", "First hour", "Last hour", "Count", "New capacity"], ["A", 2, 2, 3, 12]]

JOBS = {
    "Probability series and one area": {
        "probability.row_sums.MOST_ROWS": Refusal(
            "rows, over 1,000,000", "REL_PS_COARSEN",
            lambda: call("REL_PS_CONVOLVE", odd_series(1001), odd_series(1002)),
            instead=lambda: coarse_sum(odd_series(1001), odd_series(1002)),
        ),
        "probability.row_sums.MOST_PAIRS": Refusal(
            "pairs of rows, over 10,000,000", "REL_PS_COARSEN",
            lambda: call("REL_PS_CONVOLVE", odd_series(3200), odd_series(3201)),
            instead=lambda: coarse_sum(odd_series(3200), odd_series(3201)),
        ),
        "probability.normal.MOST_COMPONENTS": Refusal(
            "components, over 1,000,000", "Fewer rows",
            lambda: call("REL_NORMAL_SUM", MIXTURE, MIXTURE),
        ),
        "adequacy.outage_table.MOST_UNITS": Refusal(
            "over the limit of 100,000", "Group small units",
            lambda: call("REL_LOLE", [[1, 0.1, 100_001]], 5),
            instead=lambda: call("REL_LOLE", [[100, 0.1, 1000]], 5),
        ),
        "adequacy.outage_table.MOST_STATES": Fallback(
            lambda: error_and_bound(odd_sizes(24)), is_bounded
        ),
        "adequacy.outage_table.MOST_WORK": Fallback(
            lambda: error_and_bound(odd_sizes(24, 3)), is_bounded, lowered=1e5
        ),
        "adequacy.halves.MOST_PART_STATES": Fallback(
            lambda: error_and_bound(odd_sizes(22)), is_bounded_and_rougher, lowered=10
        ),
        "adequacy.halves.MOST_LOOKUPS": Fallback(
            lambda: error_and_bound(odd_sizes(24)), is_bounded_and_rougher, lowered=1
        ),
        "adequacy.fine_table.MOST_FINE_POINTS": Fallback(
            lambda: error_and_bound(odd_sizes(22)), is_bounded_and_rougher,
            lowered={
                "adequacy.halves.MOST_PART_STATES": 10,
                "adequacy.fine_table.MOST_FINE_POINTS": 20_000,
            },
        ),
        "adequacy.table_budget.MOST_PERIOD_STATES": Refusal(
            "1,000 outage tables", "REL_SIMULATE",
            lambda: call("REL_LOLE", **rated(8, 1000, each=200)),
        ),
        "adequacy.service.MOST_LISTED": Refusal(
            "outage tables", "REL_SIMULATE",
            lambda: call("REL_LOLE", **rated(13, 5000)),
        ),
        "adequacy.targets.MOST_SEARCHED": Refusal(
            "for an exact search", "REL_SIMULATE",
            lambda: call("REL_MAX_PEAK", target=0.1, **rated(11, 8736)),
        ),
        "adequacy.changeovers.MOST_CHANGEOVER_STATES": Refusal(
            "Too many units change at once", "REL_SIMULATE",
            lambda: call("REL_ADEQUACY", THREE, [20, 23], "LOLF", maintenance=UPRATED),
            instead=lambda: call("REL_SIMULATE", THREE, [20, 23], years=20, maintenance=UPRATED),
            lowered=2,
        ),
        "subjects.adequacy.functions.adequacy.MOST_OUTAGE_ROWS": Fallback(
            outage_rows, lambda rows: [row[0] for row in rows[1:]] == list(range(0, 2**13, 2))
        ),
    }
}  # fmt: skip
