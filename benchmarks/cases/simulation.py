"""Simulated sample years, beside riskmodels and ASSETRA."""

import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.case import Case, Job, Side
from benchmarks.measure import peak_megabytes
from xlrel.adequacy.ieee_rts import RTS_UNITS, rts_load

EXACT = [9.394175489, 1176.298460]
# Capacity, FOR and MTTR.
EACH_UNIT = [(row[0], row[1], row[5]) for row in RTS_UNITS[1:] for _ in range(int(row[2]))]
BATTERY = [["Power", "Energy", "Efficiency", "Name"], [100, 400, 0.85, "Battery"]]
RESOURCES = {
    "storage": [
        ["Power", "Energy", "Efficiency", "Name", "Inflow", "Charge power"],
        [100, 400, 0.85, "Battery", None, None],
        [100, 2000, None, "Reservoir", 5, 0],
    ],
    "demand_response": [["Power", "Hours a call", "Calls a day", "Payback"], [50, 4, 1, 1]],
}
# Ratings of summer, and outage rates of winter.
WINDOWS = [
    ["Name", "Count", "First week", "Last week", "New capacity", "New FOR"],
    *([f"U{size}", 3, 18, 30, new, None] for size, new in ((197, 180), (100, 90))),
    *(["U197", 3, *weeks, None, 0.1] for weeks in ((1, 8), (44, 52))),
    *(["U350", 1, *weeks, None, 0.12] for weeks in ((1, 8), (44, 52))),
]


def calls(
    units: object, loads: object, results: Sequence[str], threads: int = 1, **named: Any
) -> Job:
    """The cells of one sheet. Of a table, the answers are its fourth column."""
    from xlrel import call
    from xlrel.workers import Workers, in_study

    def job() -> list[float]:
        with in_study(Workers(threads)):
            found: list[Any] = [
                call("REL_SIMULATE", units, loads, result=r, **named) for r in results
            ]
        tables = (each if isinstance(each, list) else [[], [each] * 4] for each in found)
        return [row[3] for table in tables for row in table[1:]]

    return job


def ours(
    _: Path | None, copies: int = 1, results: Sequence[str] = ("LOLE", "EENS"), **named: Any
) -> Job:
    rows = ([row[0], row[1], copies * int(row[2]), row[5], row[3]] for row in RTS_UNITS[1:])
    units = [["Capacity", "FOR", "Count", "MTTR", "Name"], *rows]
    load = rts_load(2850 if copies == 1 else 3150 * copies)
    return calls(units, [["Load"], *([value] for value in load.tolist())], results, **named)


def memory(_: Path | None) -> Job:
    """Its first answer is the peak memory after 200,000 years, over that after a thousand."""
    ours(None, years=1000)()
    small, job = peak_megabytes(), ours(None, years=200_000)

    def measured() -> list[float]:
        answers = job()
        return [peak_megabytes() / small, *answers]

    return measured


def in_steps(_: Path | None) -> Job:
    from xlrel import call

    return ours(None, years=20_000, load_sd=call("REL_LOAD_UNCERTAINTY", 0.05))


def ring(areas: int, _: Path | None) -> Job:
    """Its answer is 1 if the areas' EENS add up to the system's."""
    names = [f"Area {number}" for number in range(areas)]
    units = [[*RTS_UNITS[0], "Area"], *([*row, name] for name in names for row in RTS_UNITS[1:])]
    loads = [names, *([load + 50 * (n % 5) for n in range(areas)] for load in rts_load(3000))]
    ties = [[name, names[number - 1], 200] for number, name in enumerate(names)]
    job = calls(units, loads, ("EENS", "areas"), ties=ties, years=500, rule="proportional")

    def added() -> list[float]:
        whole, *parts = job()
        return [sum(parts) / whole]

    return added


def refused(_: Path | None) -> Job:
    from xlrel import LimitError, call

    load = rts_load(4000)

    def job() -> list[float]:
        try:
            call("REL_SIMULATE", RTS_UNITS, load, None, BATTERY, "LOLE", 1_000_000)
        except LimitError:
            return [1]
        return [0]

    return job


def riskmodels(years: int, _: Path | None) -> Job:
    import numpy as np
    import pandas as pd
    from riskmodels.adequacy.acg_models import Sequential

    rows = [(size, 1 - rate, time) for size, rate, time in EACH_UNIT]
    model = Sequential.from_generator_df(
        pd.DataFrame(rows, columns=["capacity", "availability", "mttr"])
    )
    load = rts_load().astype(np.float32)

    def job() -> list[float]:
        np.random.seed(1)
        short = load - model.simulate_seasons(years, len(load), seed=1)
        short = short[short > 0]
        return [len(short) / years, short.sum() / years]

    return job


def assetra(years: int, _: Path | None) -> Job:
    import pandas as pd
    import xarray as xr
    from assetra.metrics import ExpectedUnservedEnergy, LossOfLoadHours
    from assetra.simulation import ProbabilisticSimulation
    from assetra.system import EnergySystemBuilder
    from assetra.units import DemandUnit, StochasticUnit, StorageUnit

    load = rts_load()
    times = pd.date_range("2018-01-01", periods=len(load), freq="h")

    def hourly(values: Any) -> Any:
        return xr.DataArray(values + 0 * load, coords={"time": times})

    builder = EnergySystemBuilder()
    builder.add_unit(DemandUnit(0, hourly(load)))
    builder.add_unit(StorageUnit(1, 100, 100, 100, 400, 0.85))
    for number, (size, rate, _time) in enumerate(EACH_UNIT, 2):
        builder.add_unit(StochasticUnit(number, size, hourly(size), hourly(rate)))
    system = builder.build()

    def job() -> list[float]:
        simulation = ProbabilisticSimulation(times[0], times[-1], years)
        simulation.assign_energy_system(system)
        simulation.run()
        LossOfLoadHours(simulation).evaluate()
        ExpectedUnservedEnergy(simulation).evaluate()
        # Its hours are independent, so a store refills between deficits: the risks do not compare.
        return []

    return job


def gmlc(scale: float, method: str, error: float, data: Path | None) -> Job:
    from xlrel.sheets.value_writer import write_values
    from xlrel.studies.importing import Options, import_source
    from xlrel.studies.study import read_inputs
    from xlrel.subjects.adequacy.tables.areas import AREA_LOADS
    from xlrel.subjects.adequacy.tables.profiles import PROFILES
    from xlrel.subjects.adequacy.tables.ties import TIES
    from xlrel.subjects.adequacy.tables.units import UNITS

    assert data
    with tempfile.TemporaryDirectory() as folder:
        book = Path(folder) / "gmlc.xlsx"
        book.write_bytes(write_values(import_source(data / "rts-gmlc", Options()).book))
        grids = map(read_inputs(book).grid, (UNITS, AREA_LOADS, TIES, PROFILES))
        units, loads, ties, profiles = ([list(row) for row in grid.rows()] for grid in grids)
    named = {"load_scale": scale, "method": method, "target_error": error}
    return calls(units, loads, ("LOLE", "EENS"), ties=ties, profiles=profiles, **named)


def years_of(name: str, years: int, **named: Any) -> Side:
    return Side(name, partial(ours, years=years, **named), work=years, repeats=3)


# Each tolerance is about four standard errors of the less precise index.
CASES = [
    Case(
        "RTS-79, 20,000 chronological years on one thread",
        years_of("xlrel", 20_000),
        [Side("riskmodels", partial(riskmodels, 1000), "bench-riskmodels", work=1000, repeats=3)],
        EXACT,
        tolerance=0.072,
        peer_tolerance=0.32,
        target=10,
    ),
    Case(
        "RTS-79 with a battery, 20,000 years on one thread",
        years_of("xlrel", 20_000, storage=BATTERY),
        [Side("ASSETRA", partial(assetra, 200), "bench-assetra", work=200, repeats=3)],
        target=100,
    ),
    Case(
        "RTS-79 with a battery, 20,000 years on one thread ×10",
        years_of("xlrel", 20_000, copies=10, storage=BATTERY),
    ),
    Case(
        "Two threads against one, by the clock",
        years_of("xlrel", 40_000, threads=2),
        [years_of("one thread", 40_000)],
        peer_tolerance=0,
        target=1.7,
    ),
    Case(
        "Memory from 1,000 to 200,000 years",
        Side("xlrel", memory, repeats=1),
        expected=[1, *EXACT],
        tolerance=0.023,
    ),
    Case(
        "RTS-79 with changing units, 20,000 simulated years",
        years_of("xlrel", 20_000, maintenance=WINDOWS),
        expected=[15.982045078118114, 2150.18403634285],
        tolerance=0.06,
    ),
    Case(
        "RTS-79 with seven steps of load, 20,000 simulated years",
        Side("xlrel", in_steps, repeats=3),
        expected=[13.552290732242609, 1842.0910402678528],
        tolerance=0.08,
    ),
    Case(
        "RTS-79, the credits of a battery, a reservoir and demand response, 2,000 simulated years",
        years_of("xlrel", 2000, results=["credits"], **RESOURCES),
    ),
    Case(
        "RTS-79, the capacity needed for 2.4 hours, 2,000 simulated years",
        years_of("xlrel", 2000, results=["firm needed"], target=2.4),
        expected=[174.21],
        tolerance=0.15,
    ),
    Case(
        "A ring of ten RTS-79 areas that share in proportion, 500 simulated years",
        Side("xlrel", partial(ring, 10), repeats=1),
        expected=[1],
    ),
    Case(
        "Refusal of a simulation that is too long for a cell",
        Side("xlrel", refused, repeats=1),
        expected=[1],
        most_seconds=3,
    ),
    Case(
        "RTS-GMLC in three regions, importance sampling to 1%",
        Side("xlrel", partial(gmlc, 1, "importance", 0.01), repeats=3),
        expected=[0.001925710199, 0.2363842574],
        tolerance=0.04,
        needs_data=True,
    ),
    Case(
        "RTS-GMLC in three regions, load up 15%, chronological to 5%",
        Side("xlrel", partial(gmlc, 1.15, "chronological", 0.05), repeats=1),
        expected=[1.798548675, 323.0348149],
        tolerance=0.2,
        needs_data=True,
    ),
]
