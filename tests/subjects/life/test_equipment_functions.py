import numpy as np
import pytest
from scipy import integrate, stats

from tests.support import columns, evaluate, near, refusal
from xlrel import call
from xlrel.life.laws import Weibull

LINE = [[1, 0.001, 1], [0.1, 0.003, 2]]


def test_series_and_parallel_equivalents_give_the_text_s_figures():
    found = dict(call("REL_EQUIVALENT", LINE, "series"))
    assert [found["availability"], found["frequency"]] == near([0.9984025559, 1.198083067])
    assert call("REL_EQUIVALENT", LINE, "independent series", "availability") == near(0.9984018680)
    found = dict(call("REL_EQUIVALENT", [[1, 0.001], [0.5, 0.001]], "parallel"))
    assert [found["unavailability"], found["failure rate"]] == near(
        [4.992508741e-7, 9.985022466e-4]
    )


def test_an_instant_repair_in_parallel_is_the_limit_of_a_quick_one():
    instant, quick = ([[2, mttr], [1, 0.5]] for mttr in (0, 1e-12))
    expected = call("REL_EQUIVALENT", quick, "parallel", "frequency")
    assert call("REL_EQUIVALENT", instant, "parallel", "frequency") == near(expected)


@pytest.mark.parametrize("time", [1e-9, 3, 500])
def test_availability_in_time_agrees_with_a_markov_chain(time):
    chain = [["up", "down", 1e-9], ["down", "up", 0.1]]

    def down(t):
        return call("REL_AVAILABILITY", 1e-9, 10, "unavailability", t)

    assert down(time) == near(call("REL_MARKOV", chain, "down", "probability", None, time))
    mean = integrate.quad(down, 0, time, epsabs=0)[0] / time
    assert call("REL_AVAILABILITY", 1e-9, 10, "mean unavailability", time) == near(mean)


def test_a_life_test_divides_by_the_chosen_survivors():
    counts = [["Time", "Total failures"], [0, 0], [3000, 200], [3100, 300]]
    assert call("REL_LIFE_TEST", counts, 400, "hazard", "start") == near(0.005)
    assert call("REL_LIFE_TEST", call("REL_LIFE_TEST", counts, 400), 400, "density") == near(0.0025)
    assert "300 failures among 250" in refusal("REL_LIFE_TEST", counts, 250, "unreliability")
    assert call("REL_FAILURE_FLOW", counts, 250, "mean failures") == near(1.2)


@pytest.mark.parametrize("given", ["Reliability", "Unreliability", "Density", "Hazard"])
def test_each_tabulated_curve_gives_the_others(given):
    law, t = Weibull(2, 1), np.linspace(0, 1.5, 601)
    values = getattr(law, given.lower())(t)
    found = columns(call("REL_LIFE_CURVES", [["Time", given], *np.c_[t, values].tolist()]))
    for name in ("Reliability", "Unreliability", "Density", "Hazard"):
        assert found[name] == pytest.approx(getattr(law, name.lower())(t), abs=1e-4)


def test_mtbf_bounds_are_those_of_chi_square():
    found = dict(call("REL_MTBF", [4000, 6000], [1, 3], 0, 0.9))
    expected = [2500, 20000 / stats.chi2.ppf(0.95, 10), 20000 / stats.chi2.ppf(0.05, 8)]
    assert [found["MTBF"], found["lower"], found["upper"]] == near(expected)
    assert call("REL_MTBF", 1e4, 4, "lower", 0.9, 0, True) == near(20000 / stats.chi2.ppf(0.95, 8))


@pytest.mark.parametrize("failures", [0, 1, 5])
def test_a_test_plan_is_the_least_that_demonstrates_its_goal(failures):
    n = call("REL_SAMPLE_SIZE", 0.95, 0.9, failures)
    assert stats.binom.cdf(failures, n, 0.05) <= 0.1 < stats.binom.cdf(failures, n - 1, 0.05)
    assert stats.binom.cdf(failures, n, 1 - call("REL_DEMONSTRATED", n, 0.9, failures)) == near(0.1)
    lives = call("REL_TEST_TIME", 0.95, 0.9, 1, 12, failures, 2)
    assert call("REL_SAMPLE_SIZE", 0.95, 0.9, failures, lives, 2) == 12
    assert stats.poisson.cdf(failures, call("REL_MTBF_TEST_TIME", 1, 0.9, failures)) == near(0.1)


@pytest.mark.parametrize("demand", [0, 0.01, 7, 1e5])
def test_spares_are_the_poisson_quantile(demand):
    assert call("REL_SPARES", demand, 1, 0.01) == stats.poisson.ppf(0.99, demand)


def test_a_draw_agrees_with_the_hypergeometric_law():
    expected = stats.hypergeom.sf(39, 10_000, 300, 500)
    assert call("REL_DRAW_PROBABILITY", 300, 9700, 500, 40, "at least") == near(expected)


def test_growth_bounds_cover_the_true_shape_as_often_as_they_claim():
    random = np.random.default_rng(5)
    fits = [
        dict(call("REL_GROWTH", random.exponential(size=6).cumsum() ** 2, 0, 0, 0.8))
        for _ in range(600)
    ]
    assert np.mean([f["shape lower"] < 0.5 < f["shape upper"] for f in fits]) == near(0.8, 0.05)
    assert np.mean([f["unbiased shape"] for f in fits]) == near(0.5, 0.05)
    assert all((f["trend p"] < 0.2) == (f["trend"] != "none shown") for f in fits)
    assert "rising order" in refusal("REL_GROWTH", [5, 3, 9])


def test_a_repair_that_ends_with_the_interval_counts_in_the_repair_rate():
    rate = evaluate('=REL_MAINTAINABILITY({0.5;0.8;2}, 0.7, "repair rate", 0.1)')
    assert rate == near(1 / 2 / 0.1)


@pytest.mark.parametrize("arrangement", ["series", "independent series"])
def test_the_failed_item_of_a_series_agrees_with_the_markov_chain(arrangement):
    items = [["Name", "Failure rate", "MTTR"], ["Line", 0.02, 10], ["Breaker", 0.005, 4]]
    moves = [["Up", "Line", 0.02], ["Line", "Up", 0.1], ["Up", "Breaker", 0.005]]
    moves += [["Breaker", "Up", 0.25]]
    if arrangement != "series":
        moves += [["Line", "Both", 0.005], ["Both", "Line", 0.25]]
        moves += [["Breaker", "Both", 0.02], ["Both", "Breaker", 0.1]]
    states = {row[0]: row[1] for row in call("REL_MARKOV_STATES", moves)[1:]}
    assert call("REL_EQUIVALENT", items, arrangement, "items")[1:] == near(
        [
            [name, states[name], states[name] / (1 - states["Up"]), share]
            for name, share in (("Line", 0.8), ("Breaker", 0.2))
        ]
    )
    assert "all items are down" in refusal("REL_EQUIVALENT", items, "parallel", "items")
