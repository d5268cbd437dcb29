"""Bounds on a ring of large areas, and the frequency of deficits in a network."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.case import Case, Job, Side
from xlrel.adequacy.ieee_rts import RTS_UNITS, rts_load

_BOUNDS = [["LOLE lower"], ["LOLE upper"], ["EENS lower"], ["EENS upper"]]
_PEAK_TIE = 100


def ring(loads: np.ndarray, tie: float, asked: Sequence[Sequence[Any]], _: Path | None) -> Job:
    """Each column of `loads` is an area with the units of RTS-79, tied to the next."""
    from xlrel import call
    from xlrel.cells.registry import functions

    functions()
    names = list("ABCD"[: loads.shape[1]])
    units = [["Capacity", "FOR", "Count", "MTTR", "Area"]]
    units += [[*row[:3], row[5], name] for name in names for row in RTS_UNITS[1:]]
    ties = [[names[area - 1], names[area], tie] for area in range(len(names) == 2, len(names))]
    tables = units, [names, *loads.tolist()], ties
    return lambda: [call("REL_AREAS", *tables, *arguments) for arguments in asked]


def gaps(loads: np.ndarray, tie: float, data: Path | None) -> Job:
    """Each upper bound over its lower one."""
    job = ring(loads, tie, _BOUNDS, data)
    return lambda: [upper / lower for lower, upper in np.reshape(job(), (2, 2))]


def unlike(areas: int) -> np.ndarray:
    """Each area peaks an hour later and 39.5 MW lower, so loads often move in opposite ways."""
    return np.column_stack([np.roll(rts_load(2850 - 39.5 * n), n) for n in range(areas)])


def plain_sum(_: Path | None) -> Job:
    """The ring at the peak: every state of three areas, against the fourth's running totals."""
    import numba

    from xlrel.adequacy.available_capacity import AvailableCapacity
    from xlrel.adequacy.fleet import Fleet
    from xlrel.probability.reshaping import clip

    fleet = Fleet.of(*zip(*(row[:3] for row in RTS_UNITS[1:]), strict=True))
    series, both = AvailableCapacity(fleet).available, 2.0 * _PEAK_TIE
    held, edges = clip(-series + 2850, -both, both + 1), 2850 + np.arange(-both, both + 1)
    beyond = 3 * float(series.shortfall(2850 - both - 1))

    @numba.njit
    def totals(needs: Any, chances: Any, below: Any, short: Any) -> Any:
        lolp = epns = 0.0
        for i, a in enumerate(needs):
            for j, b in enumerate(needs):
                for k, c in enumerate(needs):
                    # The fourth area lies between a and c. Every arc has two ties into it.
                    arcs = max(a, b, c, a + b, b + c, a + b + c, a + c - both)
                    without = max(0.0, arcs - both)
                    within = max(0.0, a, c, a + c, a + b, b + c, b - both, a + b + c + both) - both
                    edge = int(within - without + both)
                    chance = chances[i] * chances[j] * chances[k]
                    lolp += chance * (1.0 if without else below[edge])
                    epns += chance * (without + short[edge])
        return lolp, epns

    tables = series.below(edges), series.shortfall(edges)
    totals(held.values[:1].copy(), held.probabilities, *tables)

    def job() -> list[float]:
        lolp, epns = totals(held.values.copy(), held.probabilities, *tables)
        return [lolp, lolp, epns + beyond, epns + beyond]

    return job


def side(loads: np.ndarray, tie: float, *asked: Sequence[Any]) -> Side:
    return Side("xlrel", partial(ring, loads, tie, asked), repeats=1)


CASES = [
    *(
        Case(
            f"Ring of four RTS-79 areas, {name}: the gap between the bounds",
            Side("xlrel", partial(gaps, loads, tie), repeats=1),
            expected=[1, 1],
            tolerance=1e-3,
            most_seconds=10,
        )
        for name, loads, tie in (
            ("like loads, ties of 500 MW", np.column_stack([rts_load()] * 4), 500),
            ("unlike loads, ties of 200 MW", unlike(4), 200),
        )
    ),
    Case(
        "Ring of four RTS-79 areas at the peak",
        side(np.full((1, 4), 2850.0), _PEAK_TIE, *_BOUNDS),
        [Side("plain sum", plain_sum, repeats=1)],
    ),
    Case(
        "LOLF of three RTS-79 areas with unlike loads, unlimited ties",
        side(unlike(3), 1e6, ["LOLF"]),
        expected=[0.0236837533344],  # by REL_ADEQUACY, for all units and the sum of the loads
    ),
]
