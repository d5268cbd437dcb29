"""Load uncertainty and units that change, beside the same system without them."""

import math
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks.case import Case, Job, Side
from xlrel.adequacy.ieee_rts import RTS_UNITS, rts_load

Options = Callable[[], dict[str, object]]

_UNITS = [row[:4] for row in RTS_UNITS]
_WINDOWS = ["Name", "First week", "Last week", "Count", "New capacity", "New FOR"]


def seven_steps() -> dict[str, object]:
    from xlrel import call

    return {"load_sd": call("REL_LOAD_UNCERTAINTY", 0.02)}


def weekly(rows: int = 1) -> dict[str, object]:
    """In each week, all units of so many rows have another capacity and another FOR."""
    plan: list[list[float | str]] = [[*_WINDOWS]]
    for week in range(1, 53):
        for row in range(week, week + rows):
            capacity, rate, count, name = _UNITS[1 + row % 9]
            new = float(capacity) - 1 - week % 7, float(rate) * (1 + week / 100)
            plan.append([name, float(week), float(week), float(count), *new])
    return {"maintenance": plan}


def hourly() -> dict[str, object]:
    """The three largest units lose up to a tenth with the heat of the day and of the year."""
    heat = [
        (2 - math.cos(h * math.pi / 12) - math.cos(h * math.pi / 4368)) / 4 for h in range(8736)
    ]
    rows = [[350 * (1 - each / 10), 400 * (1 - each / 10), 0.12 + each / 20] for each in heat]
    return {"unit_ratings": [["U350 capacity", "U400 capacity", "U400 FOR"], *rows]}


def indices(options: Options, _: Path | None, answers: bool = True) -> Job:
    from xlrel import call
    from xlrel.cells.registry import functions

    functions()
    load, given = [["Load"], *([value] for value in rts_load().tolist())], options()

    def job() -> list[float]:
        found = [call(name, _UNITS, load, **given) for name in ("REL_LOLE", "REL_EENS")]
        return found if answers else []

    return job


def beside_plain(
    name: str, options: Options, expected: list[float], most: float = math.inf
) -> Case:
    """It may take `most` times as long."""
    return Case(
        name,
        Side("xlrel", partial(indices, options), repeats=20),
        [Side("plain RTS-79", partial(indices, dict, answers=False), repeats=20)],
        expected,
        target=1 / most,
        most_megabytes=300,
    )


def refusal(_: Path | None) -> Job:
    """Every unit has a FOR of its own in every hour."""
    from xlrel import LimitError, call

    units = [[*row[:2], f"{row[3]} {n}"] for row in _UNITS[1:] for n in range(int(row[2]))]
    rates = [[(2 + math.sin(h * k)) / 50 for k in range(1, len(units) + 1)] for h in range(8736)]
    ratings = [[f"{name} FOR" for _, _, name in units], *rates]

    def job() -> list[float]:
        try:
            call(
                "REL_LOLE", [["Capacity", "FOR", "Name"], *units], rts_load(), unit_ratings=ratings
            )
        except LimitError:
            return [1]
        return [0]

    return job


# The figures for changing units come from convolving every week's or hour's units one by one.
CASES = [
    beside_plain(
        "RTS-79, seven steps of load uncertainty", seven_steps, [10.01962235, 1270.708524], 3
    ),
    beside_plain("RTS-79, weekly changes of units", weekly, [11.47655907, 1458.882053], 10),
    beside_plain(
        "RTS-79, weekly changes of all units", partial(weekly, 9), [47.51060439, 7253.276472]
    ),
    beside_plain("RTS-79, three units rated hour by hour", hourly, [14.96637458, 1837.512838]),
    Case(
        "RTS-79, refusal of 32 units rated hour by hour",
        Side("xlrel", refusal, repeats=2),
        expected=[1],
        most_seconds=3,
    ),
]
