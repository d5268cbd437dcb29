"""Standby by numerical convolution, and the allocation of spares."""

import math
import random
from functools import partial
from pathlib import Path

from benchmarks.case import Case, Job, Side


def standby(spares: int, _: Path | None) -> Job:
    from xlrel import call
    from xlrel.subjects.life.functions import laws
    from xlrel.systems.redundancy import convolution

    def job() -> list[float]:
        laws._parsed.cache_clear()
        convolution._sum_of.cache_clear()
        convolution._followed_by.cache_clear()
        group = call("REL_STANDBY", call("REL_WEIBULL", 0.7, 1000), spares)
        # In a series the mean comes from the curve, and so checks it. The other part never fails.
        return [call("REL_MTTF", call("REL_SERIES", group, call("REL_EXPONENTIAL", 1e-30)))]

    return job


def stages(count: int) -> list[list[float]]:
    rng = random.Random(1)
    return [[number, rng.uniform(1, 100), rng.uniform(0.7, 0.99)] for number in range(count)]


def allocation(count: int, _: Path | None) -> Job:
    from xlrel import call

    rows = [["Name", "Cost", "Reliability"], *stages(count)]
    return lambda: [call("REL_ALLOCATE_SPARES", rows, 0.99, "cost")]


def integer_programme(count: int, _: Path | None) -> Job:
    import numpy as np
    from scipy import optimize, sparse

    _, cost, works = np.array(stages(count)).T
    spares = np.arange(16)

    def job() -> list[float]:
        risks = np.log1p(-((1 - works[:, None]) ** (spares + 1))).ravel() / math.log(0.99)
        one_each = optimize.LinearConstraint(sparse.kron(sparse.eye(count), np.ones((1, 16))), 1, 1)
        found = optimize.milp(
            np.outer(cost, spares).ravel(),
            integrality=1,
            bounds=(0, 1),
            constraints=[one_each, optimize.LinearConstraint(risks, ub=1)],
            options={"mip_rel_gap": 0},
        )
        return [found.fun]

    return job


def standby_case(name: str, spares: int) -> Case:
    mean = (spares + 1) * 1000 * math.gamma(1 + 1 / 0.7)
    return Case(name, Side("xlrel", partial(standby, spares)), expected=[mean], tolerance=1e-10)


CASES = [
    standby_case("Redundancy: mean life with 3 cold Weibull spares", 3),
    standby_case("Redundancy: mean life with 3 cold Weibull spares ×10", 30),
    Case(
        "Redundancy: cheapest spares for 50 stages",
        Side("xlrel", partial(allocation, 50)),
        [Side("HiGHS", partial(integer_programme, 50))],
    ),
    Case("Redundancy: cheapest spares for 50 stages ×10", Side("xlrel", partial(allocation, 500))),
]
