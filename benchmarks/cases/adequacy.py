"""The exact indices of one area, beside gen_adequacy."""

from functools import partial
from pathlib import Path

from benchmarks.case import Case, Job, Side
from xlrel.adequacy.ieee_rts import RTS_UNITS, rts_load

System = tuple[list[list[float]], list[float]]


def rts() -> System:
    return [[float(cell) for cell in row[:3]] for row in RTS_UNITS[1:]], rts_load().tolist()


def large(units: int = 1000, years: int = 1) -> System:
    load = rts_load(94 * units).tolist()
    fleet = [[20.0 + 37 * i % 161, 0.02 + 0.01 * (i % 9), 1.0] for i in range(units)]
    return fleet, (load + load[:24]) * years


def ours(system: System, _: Path | None) -> Job:
    from xlrel import call
    from xlrel.cells.registry import functions

    functions()
    units = [["Capacity", "FOR", "Count"], *system[0]]
    load = [["Load"], *([value] for value in system[1])]
    return lambda: [call("REL_LOLE", units, load), call("REL_EENS", units, load)]


def gen_adequacy(system: System, _: Path | None) -> Job:
    import numpy as np
    from gen_adequacy import Generator, SingleNodeSystem

    load = np.array(system[1])

    def job() -> list[float]:
        units = [Generator(size, 1 - rate, 1000, int(count)) for size, rate, count in system[0]]
        model = SingleNodeSystem(units, load, resolution=1)
        return [model.lole(), model.epns() * len(load)]

    return job


def beside_peer(name: str, system: System, expected: list[float], target: float) -> Case:
    return Case(
        name,
        Side("xlrel", partial(ours, system), repeats=30),
        [Side("gen_adequacy", partial(gen_adequacy, system), "bench-adequacy", repeats=30)],
        expected,
        peer_tolerance=1e-3,  # it puts the load into bins
        target=target,
        most_megabytes=300,
    )


CASES = [
    beside_peer("RTS-79, LOLE and EENS", rts(), [9.394175489, 1176.298460], 5),
    beside_peer("1,000 units, 8,760 hours", large(), [1.130381469, 715.7760649], 30),
]
CASES += [
    Case(
        "1,000 units, 8,760 hours ×10", Side("xlrel", partial(ours, large(units=10_000)), repeats=2)
    ),
    Case(
        "1,000 units, hours ×10",
        Side("xlrel", partial(ours, large(years=10))),
        expected=[11.30381469, 7157.760649],
    ),
]
