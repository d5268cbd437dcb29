import math

import mpmath
import pytest
from scipy import stats

from tests.support import near, refusal
from xlrel import call


def test_two_unlike_exponential_lives_add_up_to_the_hypoexponential_law():
    law = call("REL_SUM", "Exponential(0.001)", "Exponential(0.004)")
    for time in (1e-6, 300, 100_000):
        with mpmath.workdps(50):
            slow, fast = (mpmath.exp(-mpmath.mpf(rate) * time) for rate in ("0.001", "0.004"))
            works = (4 * slow - fast) / 3
            assert call("REL_RELIABILITY", law, time) == near(float(works))
            assert call("REL_UNRELIABILITY", law, time) == near(float(1 - works))
    assert [call("REL_MTTF", law), call("REL_LIFE_VARIANCE", law)] == near([1250, 1_062_500])


def test_a_normal_term_keeps_its_values_below_zero():
    law, exact = call("REL_SUM", "Normal(1; 2)", "Exponential(0.25)"), stats.exponnorm(2, 1, 2)
    for value in (0, 3, 200):
        assert call("REL_RELIABILITY", law, value) == near(exact.sf(value))
        assert call("REL_DENSITY", law, value) == near(exact.pdf(value))
    assert call("REL_LIFE", law, 0.999) == near(exact.ppf(0.001))


def test_unlike_laws_agree_with_quadrature_in_any_order():
    laws = ["Weibull(0.7; 100; 30)", "Lognormal(4; 0.5)"]
    first, second = stats.weibull_min(0.7, 30, 100), stats.lognorm(0.5, 0, math.exp(4))
    failed = second.expect(lambda x: first.cdf(150 - x), ub=120, epsabs=0, epsrel=1e-11)
    assert (law := call("REL_SUM", *laws)) == call("REL_SUM", [[laws[1]], [None], [laws[0]]])
    assert call("REL_UNRELIABILITY", law, 150) == near(failed)
    assert call("REL_UNRELIABILITY", law, 30) == 0


def test_like_terms_are_cold_standby():
    unit = "Weibull(1.5; 400)"
    total = call("REL_SUM", unit, call("REL_SUM", unit, unit))
    assert call("REL_RELIABILITY", total, 900) == near(
        call("REL_RELIABILITY", call("REL_STANDBY", unit, 2), 900)
    )


@pytest.mark.parametrize(
    ("terms", "total"),
    [
        (["Normal(10; 3)", "Normal(-4; 4)"], "Normal(mean=6; sd=5)"),
        (["Exponential(2)", "Gamma(1.5; 2)"], "Gamma(shape=2.5; rate=2)"),
        (["Lognormal(1; 2)"], "Lognormal(mu=1; sigma=2)"),
    ],
)
def test_a_sum_with_a_closed_form_is_that_law(terms, total):
    assert call("REL_SUM", *terms) == total


def test_too_many_unlike_terms_are_refused():
    law = call("REL_SUM", [[f"Weibull(2; {eta})"] for eta in range(1, 153)])
    assert "151 convolutions" in refusal("REL_RELIABILITY", law, 1)
