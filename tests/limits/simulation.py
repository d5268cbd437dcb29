"""Past the limits of simulation."""

import operator
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.limits.areas import chain, network, ring
from tests.limits.jobs import Fallback, Refusal, commanded
from tests.support import save_workbook
from xlrel import call
from xlrel.adequacy.ieee_rts import RTS_UNITS, rts_load

HEADER = ["Capacity", "FOR", "MTTR"]
UNIT = [HEADER, [100, 0.1, 50]]
RESTLESS = [[*HEADER, "Count"], [0.1, 0.5, 0.01, 2000]]
UNEVEN = [["Load", "Hours"], [50, 0.001], [60, 30_000]]
RARE = [[0, 0.999], [1, 0.001]]


def lole(units, load, **more):
    return call("REL_SIMULATE", units, load, result="LOLE", **{"years": 100} | more)


def errors_off_the_exact_risk():
    tables = network(4, ring)
    found, error = (
        call("REL_SIMULATE", *tables, None, result, 2000, method="importance")
        for result in ("LOLP", "LOLP error")
    )
    return abs(found - call("REL_AREAS", *tables, "LOLP")) / error


def credit():
    units = [HEADER, *[[100, 0.1, 5]] * 3]
    added = [["Power", "Energy", "FOR", "MTTR"], [50, 100, 0.5, 50]]
    return call("REL_ELCC", units, [220, 290] * 6, None, "EENS", added_storage=added, years=100)


def study_with_workers(count):
    with TemporaryDirectory() as folder:
        path = save_workbook(Path(folder, "in.xlsx"), {"Units": UNIT, "Load": [["Load"], [50]]})
        commanded("study", path, "--workers", count)


JOBS = {
    "Simulation": {
        "adequacy.simulation.run.MOST_CELL_EFFORT": Refusal(
            "hold the spreadsheet", "xlrel study", lambda: lole(RTS_UNITS, rts_load(), years=1e8)
        ),
        "adequacy.simulation.run.MOST_YEARS": Refusal(
            "1,000,000,000 years at most", "importance", lambda: lole(UNIT, 50, years=1e9 + 1)
        ),
        "adequacy.simulation.elements.MOST_ELEMENTS": Refusal(
            "can have 100,000 units", "as a profile",
            lambda: call("REL_SIMULATE", *network(2, chain, [None, [1, 0.1, 50_001]])),
        ),
        "adequacy.simulation.slots.MOST_SLOTS": Refusal(
            "over 20,000,000 steps", "importance",
            lambda: lole(UNIT, UNEVEN),
            instead=lambda: lole(UNIT, UNEVEN, method="importance"),
        ),
        "adequacy.simulation.years.MOST_EVENTS_IN_YEAR": Refusal(
            "over 5,000,000 failures and repairs", "importance",
            lambda: lole(RESTLESS, rts_load(90)),
        ),
        "adequacy.simulation.arrays.MOST_MEGAWATTS": Refusal(
            "over 1e+15 MW", "larger units", lambda: lole([HEADER, [1e15, 0.1, 50]], 50)
        ),
        "adequacy.simulation.states.MOST_SETS": Fallback(
            errors_off_the_exact_risk,
            lambda found, usual: found < 4 and found != usual,
            lowered=1,
        ),
        "adequacy.simulation.credit.MOST_ERROR": Refusal(
            "Noise hides", "more years", credit, lowered=0.001
        ),
        "adequacy.simulation.replays.MOST_LOG_BYTES": Fallback(credit, operator.eq, lowered=0),
        "adequacy.simulation.replays.MOST_LOGGED_YEARS": Fallback(credit, operator.eq, lowered=0),
        "probability.sampling.MOST_TRIALS": Refusal(
            "100,000,000 trials", "Weight",
            lambda: call("REL_SAMPLE", RARE, 0.5, "probability", 1e8 + 1),
            instead=lambda: call("REL_SAMPLE", RARE, 0.5, "probability", 100, 1, 0.5),
        ),
        "studies.cluster.MOST_WORKERS": Refusal(
            "from 1 to 256", "--scheduler", lambda: study_with_workers(257)
        ),
    }
}  # fmt: skip
