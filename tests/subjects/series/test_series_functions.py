from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate

from tests.support import columns, near, refusal
from xlrel import LimitError, call
from xlrel.adequacy.ieee_rts import RTS_UNITS

VALUES = st.sampled_from([-7, -0.3, 0, 0.1, 0.2, 0.3, 1, 2.5, 40, 1e6])
WEIGHTED = st.dictionaries(VALUES, st.integers(1, 50), min_size=1, max_size=5)


def rows_of(weights):
    total = sum(weights.values())
    return [[float(value), float(Fraction(weights[value], total))] for value in sorted(weights)]


@given(WEIGHTED, WEIGHTED)
def test_convolution_matches_fractions_and_can_be_undone(a, b):
    pairs = Counter()
    for x, p in a.items():
        for y, q in b.items():
            pairs[Fraction(str(x)) + Fraction(str(y))] += p * q
    total = call("REL_PS_CONVOLVE", rows_of(a), rows_of(b))
    assert total[1:] == near(rows_of(pairs), 1e-13)
    assert call("REL_PS_DECONVOLVE", total, rows_of(b))[1:] == near(rows_of(a))


def test_values_without_a_common_step_still_merge():
    third = [[0, 0.5], [1 / 3, 0.25], [2 / 3, 0.25]]
    total = call("REL_PS_CONVOLVE", third, third, [[0, 0.5], [1, 0.5]])
    assert columns(total)["Value"] == near([k / 3 for k in range(8)])


@pytest.mark.parametrize("negate", [False, True])
def test_taking_out_a_unit_keeps_the_digits_of_the_far_tail(negate):
    def table(count):
        rows = call(
            "REL_OUTAGE_TABLE", [["Capacity", "FOR", "Count", "MTTR"], [10, 0.05, count, 20]]
        )
        return call("REL_PS_NEGATE", rows) if negate else rows

    found, expected = columns(call("REL_PS_DECONVOLVE", table(60), table(1))), columns(table(59))
    assert found["Probability"] == near(expected["Probability"])
    assert found["Frequency up"] == near(expected["Frequency up"], 1e-8)


def test_a_unit_can_be_taken_out_of_a_real_fleet():
    rest = call("REL_PS_DECONVOLVE", call("REL_OUTAGE_TABLE", RTS_UNITS), [[0, 0.92], [350, 0.08]])
    rebuilt = call("REL_OUTAGE_TABLE", [row for row in RTS_UNITS if row[0] != 350])
    outages = list(range(0, 3000, 100))
    assert call("REL_PS_AT", rest, outages) == near(call("REL_PS_AT", rebuilt, outages))


@pytest.mark.parametrize("part", [[[0, 0.7], [5, 0.3]], [[0, 0.9], [3, 0.1]]])
def test_what_is_not_a_term_cannot_be_taken_out(part):
    assert "not a term" in refusal("REL_PS_DECONVOLVE", [[0, 0.72], [5, 0.26], [10, 0.02]], part)


@given(WEIGHTED, st.sampled_from([0.25, 3, 1000]), st.floats(0, 1))
def test_coarsening_and_cutting_the_tail_keep_the_mean(weights, step, tail):
    series = rows_of(weights)
    mean = pytest.approx(sum(x * p for x, p in series), rel=1e-11, abs=1e-9)
    assert call("REL_PS_MOMENTS", call("REL_PS_COARSEN", series, step), "mean") == mean
    for side in ("upper", "lower"):
        assert call("REL_PS_MOMENTS", call("REL_PS_CUT_TAIL", series, tail, side), "mean") == mean


@given(WEIGHTED, VALUES)
def test_thresholds_match_plain_sums(weights, x):
    series = rows_of(weights)
    tests = {"above": x.__lt__, "at least": x.__le__, "at most": x.__ge__, "equal": x.__eq__}
    for name in tests:
        holds = getattr(float(x), tests[name].__name__)
        assert call("REL_PS_AT", series, x, name) == near(sum(p for v, p in series if holds(v)))
    assert call("REL_PS_AT", series, x, "excess") == near(sum(p * max(v - x, 0) for v, p in series))


def test_quantiles_fall_on_the_side_of_the_step_that_reaches_them():
    series = [[1, 0.1], [2, 0.2], [3, 0.4], [4, 0.3 - 1e-20], [5, 1e-20]]
    levels = [0, 0.1, 0.3, 0.30001, 0.7, 0.70001, 1]
    assert call("REL_PS_QUANTILE", series, [levels]) == [[1, 1, 2, 3, 3, 4, 5]]


def test_reshaping_keeps_the_frequency_of_crossing_what_is_left():
    table = call("REL_OUTAGE_TABLE", RTS_UNITS)
    cuts = [100, 400, 750]
    expected = near(call("REL_PS_AT", table, cuts, "frequency"))
    assert call("REL_PS_AT", call("REL_PS_CLIP", table, 50, 800), cuts, "frequency") == expected
    assert call("REL_PS_AT", call("REL_PS_CUT_TAIL", table, 0.01), cuts, "frequency") == expected
    assert call("REL_PS_AT", call("REL_PS_CONVOLVE", table, 0), cuts, "frequency") == expected
    mirrored = [-cut - 0.5 for cut in cuts]
    assert call("REL_PS_AT", call("REL_PS_NEGATE", table), mirrored, "frequency") == expected


def test_clipping_takes_infinite_limits_and_refuses_crossed_ones():
    series = [[-5, 0.2], [0, 0.3], [5, 0.5]]
    assert call("REL_PS_CLIP", series, "-inf", 0)[1:] == near([[-5, 0.2], [0, 0.8]])
    assert call("REL_PS_CLIP", series, 9, "inf")[1:] == near([[9, 1]])
    assert "No number lies" in refusal("REL_PS_CLIP", series, 3, 2)


def test_probabilities_that_miss_one_are_refused():
    assert "adds up to 0.9, not 1" in refusal("REL_PS_NEGATE", [[0, 0.8], [1, 0.1]])


def test_a_sum_with_too_many_rows_points_to_a_grid():
    series = call("REL_PS_BUILD", np.random.default_rng(3).random(4000))
    with pytest.raises(LimitError, match="REL_PS_COARSEN"):
        call("REL_PS_CONVOLVE", series, series)


def test_a_mixture_matches_quadrature_of_its_density():
    mixture = call(
        "REL_NORMAL_SUM", [[0, 0.7, 1], [6, 0.3, 2]], [["Value", "Probability"], [0, 0.5], [3, 0.5]]
    )

    def moment(weight, low=-30):
        return integrate.quad(
            lambda x: weight(x) * call("REL_NORMAL_MIX", mixture, "density", x), low, 40
        )[0]

    mean = moment(lambda x: x)
    assert call("REL_NORMAL_MIX", mixture, "variance") == near(moment(lambda x: (x - mean) ** 2))
    assert call("REL_NORMAL_MIX", mixture, "excess", 5) == near(moment(lambda x: x - 5, 5))
    for probability in (1e-12, 0.9):
        value = call("REL_NORMAL_MIX", mixture, "quantile", probability)
        assert call("REL_NORMAL_MIX", mixture, "at most", value) == near(probability)


def taken_out(kept, part):
    total, term, built = (call("REL_OUTAGE_TABLE", units) for units in (kept + part, part, kept))
    return call("REL_PS_DECONVOLVE", total, term), built


def test_taking_out_two_groups_loses_no_row():
    found, built = taken_out([[10, 0.02, 40], [25, 0.05, 30]], [[15, 0.1, 6], [40, 0.08, 3]])
    assert len(found) == 228
    assert found == near(built)


def test_a_remainder_with_few_digits_says_how_far_off_it_is():
    units = [row[:3] for row in RTS_UNITS[1:]]
    found, built = taken_out(units[1:], units[:1])
    rest, exact = columns(found), columns(built)
    assert rest["Value"] == exact["Value"]
    for p, error, true in zip(
        rest["Probability"], rest["Error"], exact["Probability"], strict=True
    ):
        assert abs(p - true) <= error <= 1e-5 * true
    assert call("REL_PS_MOMENTS", found, "mean") == near(call("REL_PS_MOMENTS", built, "mean"))


def test_rows_that_the_total_cannot_tell_are_refused_by_value():
    units = [row[:3] for row in RTS_UNITS[1:]]
    with pytest.raises(LimitError, match=r"too few digits to tell .* from 1\d+ to 1\d+"):
        taken_out(units[::2], units[1::2])
