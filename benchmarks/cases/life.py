"""The analyses of life data, beside surpyval, reliability and scipy; and large Markov chains."""

import itertools
import math
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.case import Case, Job, Side


def lives(n: int) -> list[tuple[float, bool]]:
    """Times, and whether each is a failure. Just over half are."""
    pairs = (
        (1000 * (-math.log1p(-(i - 0.5) / n)) ** (1 / 1.5), 2000 * (0.6180339887498949 * i % 1))
        for i in range(1, n + 1)
    )
    return [(min(life, end), life <= end) for life, end in pairs]


def ours(n: int, _: Path | None) -> Job:
    from xlrel import call
    from xlrel.cells.registry import functions

    functions()
    rows = [["Time", "Status"], *([time, "F" if failed else "S"] for time, failed in lives(n))]

    def job() -> list[float]:
        found = dict(call("REL_FIT", rows))  # all results, with the bounds on both parameters
        return [found["eta"], found["shape"]]

    return job


def surpyval(n: int, _: Path | None) -> Job:
    import numpy as np
    from surpyval import Weibull

    times, failed = np.array(lives(n)).T
    return lambda: list(Weibull.fit(x=times, c=1 - failed.astype(int)).params)


def reliability(n: int, _: Path | None) -> Job:
    from reliability.Fitters import Fit_Weibull_2P

    failures = [time for time, failed in lives(n) if failed]
    suspensions = [time for time, failed in lives(n) if not failed]

    def job() -> list[float]:
        fit = Fit_Weibull_2P(failures, suspensions, False, False)
        return [fit.alpha, fit.beta]

    return job


def beside_peers(n: int, expected: list[float], target: float) -> Case:
    repeats = 200 if n < 1000 else 10  # a millisecond needs many tries to meet a quiet moment
    return Case(
        f"Weibull fit with bounds, {n:,} points",
        Side("xlrel", partial(ours, n), repeats=repeats),
        [
            Side(peer.__name__, partial(peer, n), "bench-life", repeats=repeats)
            for peer in (surpyval, reliability)
        ],
        expected,
        peer_tolerance=1e-4,
        target=target,
        most_megabytes=300,
    )


ROWS = 1000
BOLTZMANN = 8.617333262e-5

#: Time, whether it is a failure, and its mode, group or temperature.
Units = list[tuple[float, bool, Any]]
Analysis = Callable[[Any, Any, Any], Sequence[float]]


def _draw(i: int, shape: float, eta: float, step: float = 0.7548776662466927) -> float:
    return eta * (-math.log(step * i % 1)) ** (1 / shape)


def _units(life: Callable[[int], tuple[float, Any]], end: float = 3000) -> Units:
    drawn = ((*life(i), end * (0.3 + 0.6180339887498949 * i % 1)) for i in range(1, ROWS + 1))
    return [(min(time, stop), time <= stop, label) for time, label, stop in drawn]


def _at_temperature(i: int) -> tuple[float, float]:
    celsius = 100.0 + 25 * (i % 4)
    return _draw(i, 2, 1e-6 * math.exp(0.75 / BOLTZMANN / (celsius + 273.15))), celsius


SAMPLES: dict[str, Callable[[], Units]] = {
    "plain": lambda: _units(lambda i: (_draw(i, 1.5, 1000), None)),
    "complete": lambda: _units(lambda i: (_draw(i, 1.5, 1000), None), math.inf),
    "mixed": lambda: _units(lambda i: (_draw(i, 4, 2000) if i % 3 else _draw(i, 1.2, 150), None)),
    "defective": lambda: _units(lambda i: (math.inf if i % 3 else _draw(i, 1.5, 600), None)),
    "Mode": lambda: _units(
        lambda i: min((_draw(i, 1.2, 3000), "seal"), (_draw(i, 3, 1800, 0.569840291), "shaft"))
    ),
    "Group": lambda: _units(lambda i: (_draw(i, 1.5, 1000 + 150 * (i % 3)), "ABC"[i % 3])),
    "Temperature": lambda: _units(_at_temperature),
}


def in_a_cell(
    sample: str, pick: Callable[[Any], Any], formula: tuple[Any, ...], _: Path | None
) -> Job:
    from xlrel import call
    from xlrel.cells.registry import functions

    functions()
    rows = [["Time", "Status", sample], *([t, "SF"[f], label] for t, f, label in SAMPLES[sample]())]
    rows = [row[:2] for row in rows] if rows[1][2] is None else rows
    return lambda: pick(call(formula[0], rows, *formula[1:]))


def on_arrays(sample: str, analysis: Analysis, _: Path | None) -> Job:
    import numpy as np

    times, failed, labels = map(np.array, zip(*SAMPLES[sample](), strict=True))
    return partial(analysis, times, 1 - failed, labels)


def named(*names: str) -> Callable[[Any], list[float]]:
    return lambda rows: [dict(rows)[name] for name in names]


def surpyval_fit(family: str, x: Any, c: Any, _: Any, **options: bool) -> Any:
    import surpyval

    return getattr(surpyval, family).fit(x, c, **options).params[:2]


def surpyval_mixture(x: Any, c: Any, _: Any) -> list[float]:
    from surpyval import MixtureModel, Weibull

    return sorted(MixtureModel.fit(x, c, dist=Weibull, m=2).params[:, 0])


def surpyval_weibayes(x: Any, c: Any, _: Any) -> list[float]:
    from surpyval import weibayes

    return [weibayes(x, c, beta=1.5).params[0]]


def surpyval_modes(x: Any, c: Any, modes: Any) -> list[float]:
    import numpy as np
    from surpyval import ParametricCompetingRisks

    fit = ParametricCompetingRisks.fit(x, np.where(c, None, modes), c)
    # With the share of each mode, as in our table.
    return sorted(fit.probability_of_cause(mode) for mode in ("seal", "shaft"))


def surpyval_alt(x: Any, c: Any, celsius: Any) -> list[float]:
    from surpyval import WeibullAFT

    inverse = 1 / BOLTZMANN / (celsius + 273.15)
    slope = WeibullAFT.fit(x, (inverse - inverse.mean())[:, None], c).params[-1]
    return [-slope]


def surpyval_log_rank(x: Any, c: Any, groups: Any) -> list[float]:
    from surpyval import logrank

    return [logrank(x, groups, c).statistic]


def surpyval_comparison(x: Any, c: Any, groups: Any) -> list[float]:
    from surpyval import Weibull

    apart = sum(Weibull.fit(x[groups == name], c[groups == name]).neg_ll() for name in "ABC")
    return [*surpyval_log_rank(x, c, groups), 2 * (Weibull.fit(x, c).neg_ll() - apart)]


def reliability_fit(fitter: str, names: str, x: Any, c: Any, _: Any) -> list[float]:
    from reliability import Fitters

    quiet = {"show_probability_plot": False, "print_results": False}
    fit = getattr(Fitters, fitter)(x[c == 0], x[c == 1], **quiet)
    return [getattr(fit, name) for name in names.split()]


def scipy_goodness(x: Any, *_: Any) -> list[float]:
    from scipy import stats

    options = {"known_params": {"loc": 0}, "n_mc_samples": 699, "rng": 0}
    return [stats.goodness_of_fit(stats.weibull_min, x, **options).statistic]


def analysis(
    name: str, sample: str, call: tuple[Any, ...], pick: Callable[[Any], Any], **peers: Analysis
) -> Case:
    repeats = 3 if call[0] == "REL_GOODNESS" else 30
    return Case(
        f"{name}, {ROWS:,} rows",
        Side("xlrel", partial(in_a_cell, sample, pick, call), repeats=repeats),
        [Side(peer, partial(on_arrays, sample, job), "bench-life") for peer, job in peers.items()],
        peer_tolerance=2e-3,
        target=10,
    )


ANALYSES = [
    analysis(
        "Loglogistic fit",
        "plain",
        ("REL_FIT", "loglogistic"),
        named("eta", "shape"),
        surpyval=partial(surpyval_fit, "LogLogistic"),
        reliability=partial(reliability_fit, "Fit_Loglogistic_2P", "alpha beta"),
    ),
    analysis(
        "Smallest extreme value fit",
        "plain",
        ("REL_FIT", "smallest extreme value"),
        named("mu", "sigma"),
        surpyval=partial(surpyval_fit, "Gumbel"),
        reliability=partial(reliability_fit, "Fit_Gumbel_2P", "mu sigma"),
    ),
    analysis(
        "Weibull mixture fit",
        "mixed",
        ("REL_FIT", "Weibull mixture"),
        named("eta 1", "eta 2"),
        surpyval=surpyval_mixture,
        reliability=partial(reliability_fit, "Fit_Weibull_Mixture", "alpha_1 alpha_2"),
    ),
    analysis(
        "Defective Weibull fit",
        "defective",
        ("REL_FIT", "defective Weibull"),
        named("eta", "shape"),
        surpyval=partial(surpyval_fit, "Weibull", lfp=True),
        reliability=partial(reliability_fit, "Fit_Weibull_DS", "alpha beta"),
    ),
    analysis("Weibayes", "plain", ("REL_WEIBAYES", 1.5), lambda x: [x], surpyval=surpyval_weibayes),
    analysis(
        "Competing failure modes",
        "Mode",
        ("REL_FIT_MODES",),
        lambda rows: sorted(row[2] for row in rows[1:]),
        surpyval=surpyval_modes,
    ),
    analysis(
        "Accelerated test",
        "Temperature",
        ("REL_ALT", "Arrhenius", 55, "activation energy"),
        lambda x: [x],
        surpyval=surpyval_alt,
    ),
    analysis(
        "Log-rank test",
        "Group",
        ("REL_COMPARE", "log-rank"),
        lambda x: [x],
        surpyval=surpyval_log_rank,
    ),
    analysis(
        "Comparison of groups by both tests",
        "Group",
        ("REL_COMPARE",),
        named("log-rank", "likelihood ratio"),
        surpyval=surpyval_comparison,
    ),
    analysis(
        "Goodness of fit with 699 refits",
        "complete",
        ("REL_GOODNESS",),
        named("Anderson-Darling"),
        scipy=scipy_goodness,
    ),
]


def queues(side: int, count: int = 2) -> list[list[object]]:
    """The transitions of independent queues of repairs, the first of which is stiff."""
    rows: list[list[object]] = [["From", "To", "Rate"]]
    for state in itertools.product(range(side), repeat=count):
        for queue in (queue for queue in range(count) if state[queue] + 1 < side):
            longer = (*state[:queue], state[queue] + 1, *state[queue + 1 :])
            here, there = (" ".join(map(str, each)) for each in (state, longer))
            up, down = (0.5, 1.0) if queue else (1e-6, 1e6)
            rows += [[here, there, up], [there, here, down]]
    return rows


def markov(side: int, _: Path | None) -> Job:
    """The answer is a product."""
    from xlrel import call

    rows = queues(side)
    return lambda: [call("REL_MARKOV", rows, "2 3", "probability")]


CASES = [
    beside_peers(100, [1006.12849, 1.45259467], 30),
    beside_peers(100_000, [999.833309, 1.49994058], 3),
    Case("Weibull fit with bounds, 100,000 points ×10", Side("xlrel", partial(ours, 10**6))),
    *ANALYSES,
    Case(
        "Markov chain, 10,000 states",
        Side("xlrel", partial(markov, 100), repeats=2),
        (),
        [1e-24 / 16],
    ),
    Case(
        "Markov chain, 10,000 states ×10",
        Side("xlrel", partial(markov, 316), repeats=0),
        expected=[1e-24 / 16],
    ),
]
