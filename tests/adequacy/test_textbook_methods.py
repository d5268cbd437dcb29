"""Expected values are the text's examples, recomputed in 40-digit arithmetic."""

import mpmath
import numpy as np
import pytest
from scipy import stats

from tests.support import columns, near, refusal
from xlrel import call

TEN = [[100, 0.05, 10]]
RATES = ["Capacity", "Count", "Failure rate", "Repair rate"]
LEVELS = [(8, (540, 600, 660)), (10, (720, 900, 1080)), (6, (660, 720, 780))]
STEPS = [
    [step, hours, level, weight]
    for step, (hours, levels) in enumerate(LEVELS)
    for level, weight in zip(levels, (0.25, 0.5, 0.25), strict=True)
]


def test_the_optimal_reserve():
    costs = (200, 0.21, 1, 6000)
    assert call("REL_OPTIMAL_RESERVE", *costs, "LOLE") == near(61.32)
    assert call("REL_OPTIMAL_RESERVE", *costs, "reserve", TEN, 50) == near(306.0795366)
    assert call("REL_OPTIMAL_RESERVE", *costs, "reserve", TEN, 50, "normal") == near(259.2284384)
    assert call("REL_OPTIMAL_RESERVE", *costs, "reserve", TEN) == 300
    assert call("REL_OPTIMAL_RESERVE", 20000, 0.21, 1, 6000, "reserve", TEN) == 0


def test_the_optimal_reserve_costs_least():
    reserves = np.linspace(250, 350, 101)
    costs = [42e3 * r + 6e6 * call("REL_EENS", TEN, 1000 - r, 50) for r in reserves]
    least = call("REL_OPTIMAL_RESERVE", 200, 0.21, 1, 6000, "cost", TEN, 50)
    assert least <= min(costs) < least * (1 + 1e-6)


def test_poisson_outages_of_two_groups():
    units = [[10, 0.06, 3], [20, 0.05, 2]]
    for model, expected in (("poisson", 0.9796468857), ("binomial", 0.98121054)):
        table = call("REL_OUTAGE_TABLE", units, None, model)
        assert call("REL_PS_AT", table, 20, "at most") == near(expected)


def test_constant_load_on_two_groups():
    table = call("REL_OUTAGE_TABLE", [RATES, [10, 3, 0.6, 9.4], [20, 2, 1, 19]])
    assert table[3][:4] == near([20, 0.08806766, 0.244757012, 1.671453104])
    found = [call("REL_PS_AT", table, 20, name) for name in ("above", "frequency", "duration")]
    assert found == near([0.01878946, 0.531838652, 0.03532924869])


def test_cumulative_durations_are_undefined_for_the_whole_range():
    table = columns(call("REL_PS_CUMULATIVE", call("REL_OUTAGE_TABLE", [RATES, [10, 3, 0.6, 9.4]])))
    assert table["Duration at most"] == near([0.5555555556, 5.185185185, 164.1358025, "#N/A"])
    assert table["Duration at least"] == near(["#N/A", 0.1133178583, 0.05432322318, 0.03546099291])


@pytest.mark.parametrize(
    ("method", "result", "expected"),
    [
        ("normal", "EPNS", 14.66271954),
        ("lumped", "LOLP", 0.25562376942704),
        ("tail state", "LOLP", 0.25562376942754),
        ("tail state", "tail probability", 0.001028497938),
        ("tail state", "variance", 7250 - 0.6807156237),
        ("tail normal", "LOLP", 0.25562376940212),
        ("tail normal", "tail SD", 25.72652610),
        ("tail normal", "variance", 7250),
    ],
)
def test_the_approximations(method, result, expected):
    tolerance = 1e-13 if result == "LOLP" else 1e-9
    assert call("REL_ADEQUACY_APPROX", TEN, 900, result, 50, method, 0.0011) == near(
        expected, tolerance
    )


def test_lumping_keeps_the_mean_and_the_variance():
    units = [[400, 0.1, 2], [300, 0.1, 1], [50, 0.05, 10]]
    mixture = call("REL_ADEQUACY_APPROX", units, 1200, "mixture", 30, "lumped")
    assert len(mixture) == 1 + 6
    assert call("REL_NORMAL_MIX", mixture, "mean") == near(1200 - 1600 + 80 + 30 + 25)
    assert call("REL_NORMAL_MIX", mixture, "variance") == near(900 + 28800 + 8100 + 1187.5)


def test_a_normal_load_in_bins():
    bins = call("REL_LOAD_NORMAL", 900, 50, 700, 1100, 50)
    assert call("REL_LOLP", TEN, bins) == near(0.2556241012)
    assert call("REL_ADEQUACY", TEN, bins, "EPNS") == near(17.12071954)
    dropped = call("REL_LOAD_NORMAL", 900, 50, 700, 1100, 50, "drop")
    assert call("REL_LOLP", TEN, dropped) * 0.9999366575 == near(0.2555920656)
    assert "do not fit evenly" in refusal("REL_LOAD_NORMAL", 900, 50, 700, 1100, 70)


@pytest.mark.parametrize(
    ("law", "peer"),
    [
        (("REL_NORMAL", 900, 50), stats.norm(900, 50)),
        (("REL_WEIBULL", 12, 900), stats.weibull_min(12, scale=900)),
        (("REL_LOGNORMAL", 6.7, 0.05), stats.lognorm(0.05, scale=np.exp(6.7))),
    ],
)
def test_a_load_of_any_distribution_in_bins(law, peer):
    bins = call("REL_LOAD_BINS", call(*law), 0, 1300, 50)
    out = np.arange(11)
    assert call("REL_LOLP", TEN, bins) == near(
        stats.binom.pmf(out, 10, 0.05) @ peer.sf(1000 - 100 * out)
    )
    kept = columns(call("REL_LOAD_BINS", call(*law), 800, 1000, 100, "drop"))["Probability"]
    assert kept[0] / kept[1] == near((peer.sf(800) - peer.sf(900)) / (peer.sf(900) - peer.sf(1000)))


def test_bins_that_miss_the_load_are_refused():
    law = call("REL_WEIBULL", 12, 900)
    assert "never from -200 to -100" in refusal("REL_LOAD_BINS", law, -200, -100, 50, "drop")


def test_a_normal_load_at_each_step_of_the_cycle():
    steps = [["night", 8, 600, 30], ["day", 10, 900, 50], ["evening", 6, 750, None]]
    cycle = call("REL_LOAD_CYCLE", [["Step", "Hours", "Load", "SD"], *steps])
    units = [["Capacity", "FOR", "Count", "MTTR"], [100, 0.05, 10, 40]]
    out = np.arange(11)
    chances, hours = stats.binom.pmf(out, 10, 0.05), np.array([8, 10, 6])
    short = np.array([stats.norm.sf(1000 - 100 * out, s[2], s[3] or 1e-9) for s in steps])
    assert call("REL_LOLP", units, cycle) == near(hours @ short @ chances / 24)
    by_steps = (short * (1 - np.roll(short, 1, axis=0))).sum(axis=0) @ chances
    by_failures = hours @ np.diff(short) @ (chances * out / 40)[1:]
    assert call("REL_ADEQUACY", units, cycle, "LOLF") == near(365 * (by_steps + by_failures))
    each = [call("REL_EENS", units, load, sd) for _, _, load, sd in steps]
    assert call("REL_EENS", units, cycle) == near(365 * hours @ each, 1e-4)


@pytest.mark.parametrize("method", ["normal", "lumped", "tail state", "tail normal", "gamma"])
def test_an_approximation_takes_steps_of_load_uncertainty(method):
    steps = [["Factor", "Probability"], [0.9, 0.3], [1.05, 0.7]]
    for result in ("LOLP", "EPNS", "mean"):
        low, high = (call("REL_ADEQUACY_APPROX", TEN, mw, result, 0, method) for mw in (810, 945))
        found = call("REL_ADEQUACY_APPROX", TEN, 900, result, steps, method)
        assert found == near(0.3 * low + 0.7 * high)


def test_the_optimal_reserve_takes_steps_of_load_uncertainty():
    costs, steps = (200, 0.21, 1, 6000), [["Factor", "Probability"], [1, 0.5], [1.05, 0.5]]
    # More than two units are out with a probability of 0.0115, and more than three with 0.0010.
    assert call("REL_OPTIMAL_RESERVE", *costs, "reserve", TEN, steps, peak_load=900) == near(300)
    assert call("REL_OPTIMAL_RESERVE", *costs, "reserve", None, steps, peak_load=900) == near(45)
    assert "go together" in refusal("REL_OPTIMAL_RESERVE", *costs, "reserve", TEN, steps)


def test_the_daily_cycle_under_both_rules():
    exact, text = (columns(call("REL_LOAD_CYCLE", STEPS, rule)) for rule in ("exact", "textbook"))
    assert [384 * f for f in exact["Frequency up"]] == near([4, 8, 4, 1, 0, 0, 0])
    assert [384 * f for f in exact["Frequency down"]] == near([0, 0, 3, 9, 4, 8, 4])
    assert [384 * f for f in exact["Frequency in"]] == near([0, 0, 0, 4, 1, 8, 4])
    assert [288 * f for f in text["Frequency down"]] == near([0, 0, 3, 8, 3, 6, 3])


def test_deficit_frequency_matches_the_full_markov_chain():
    failure, repair = 0.6 / 8760, 9.4 / 8760
    chain = [(out, *step) for out in range(11) for step in STEPS]
    rates = np.zeros((len(chain), len(chain)))
    for i, (out, step, hours, level, _) in enumerate(chain):
        for j, (out_to, step_to, _, level_to, weight) in enumerate(chain):
            if (step_to, level_to) == (step, level):
                rates[i, j] = {1: (10 - out) * failure, -1: out * repair}.get(out_to - out, 0)
            elif out_to == out and step_to == (step + 1) % 3:
                rates[i, j] = weight / hours
    balance = np.vstack([(rates - np.diag(rates.sum(axis=1))).T[1:], np.ones(len(chain))])
    stationary = np.linalg.solve(balance, np.eye(len(chain))[-1])
    short = np.array([level > 100 * (10 - out) for out, _, _, level, _ in chain])
    frequency = stationary[~short] @ rates[~short][:, short].sum(axis=1)
    assert frequency == near(0.01309806574)

    units, load = [RATES, [100, 10, failure, repair]], call("REL_LOAD_CYCLE", STEPS)
    assert call("REL_ADEQUACY", units, load, "LOLF") == near(8760 * frequency)
    assert call("REL_DEFICIT", call("REL_IMBALANCE", units, load), "frequency") == near(frequency)


def test_the_textbook_rule_is_reproduced_on_request_and_else_refused():
    load = call("REL_LOAD_CYCLE", STEPS, "textbook")
    imbalance = call("REL_IMBALANCE", [RATES, [100, 10, 0.6, 9.4]], load)
    assert call("REL_DEFICIT", imbalance, "frequency", "textbook") == near(0.5158002957)
    assert call("REL_DEFICIT", imbalance, "state frequency") == near(2.003338703)
    assert "Frequency in" in refusal("REL_DEFICIT", imbalance, "frequency")


def test_the_star_model_and_its_load_factor():
    star = call("REL_LOAD_TWO_LEVEL", 50, [[80, 0.75], [100, 0.25]], 6)
    expected = [[50, 0.75, 1 / 24, 0], [80, 0.1875, 0, 0.75 / 24], [100, 0.0625, 0, 0.25 / 24]]
    assert [row[:4] for row in star[1:]] == near(expected)
    assert call("REL_PS_MOMENTS", call("REL_LOAD_TWO_LEVEL", 50, 100, 0, 0, 0.7), "mean") == near(
        70
    )


def test_day_types_weight_the_indices():
    units = [RATES, [100, 10, 0.001, 0.02]]
    days = [call("REL_LOAD_CYCLE", STEPS), call("REL_LOAD_TWO_LEVEL", 500, 850, 9)]
    week = call("REL_PS_MIX", [5 / 7, 2 / 7], *days)
    for name in ("LOLE", "LOLF"):
        weekday, weekend = (call("REL_ADEQUACY", units, day, name) for day in days)
        assert call("REL_ADEQUACY", units, week, name) == near((5 * weekday + 2 * weekend) / 7)


def test_every_time_may_name_its_unit():
    costs = (200, 0.21, 1)
    assert call("REL_OPTIMAL_RESERVE", *costs, "250 days", "LOLP") == near(0.007)
    weekly = call("REL_LOAD_TWO_LEVEL", 60, 100, "90 min", "1 week")
    assert weekly == call("REL_LOAD_TWO_LEVEL", 60, 100, 1.5, 168)


@pytest.mark.parametrize("sd", [0, 40])
@pytest.mark.parametrize("load", [1100, 900, 200])
def test_the_gamma_approximation_has_the_moments_of_the_outage(load, sd):
    # Ten units of 100 MW and 5% lose 50 MW on average, with a variance of 4,750.
    shape, scale = mpmath.mpf(50**2) / 4750, 95

    def beyond(reserve, power):
        x = max(reserve, 0) / scale
        first, second = (mpmath.gammainc(a, x, regularized=True) for a in (shape, shape + 1))
        return 50 * second - reserve * first if power else first

    def exact(power):
        if not sd:
            return float(beyond(mpmath.mpf(1000 - load), power))
        edges = sorted({-12, 0, 12, min((1000 - load) / sd, 12)})
        return float(
            mpmath.quad(lambda z: mpmath.npdf(z) * beyond(1000 - load - sd * z, power), edges)
        )

    found = call("REL_ADEQUACY_APPROX", [[100, 0.05, 10]], load, None, sd, "gamma")
    assert [row[1] for row in found[1:]] == near([exact(0), exact(1), load - 950, 4750 + sd**2])
