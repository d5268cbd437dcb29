"""Weibayes, failure modes, accelerated tests and comparisons, from their cells.

The figures said to be of R are from its package survival 3.5.
"""

import math

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import xlrel
from tests.life.test_entry_ages import MIXED, likelihood
from tests.subjects.life.test_fit_functions import FANS, rows
from tests.support import columns, command, headline, near, refusal, save_workbook, sheet_rows

K = 8.617333262e-5


def headed(column, sets):
    body = [[*row, name] for name, each in sets.items() for row in rows(*each)]
    return [["Time", "Status", "Count", column], *body]


def every_kind(**more):
    """Exact, right, left and interval censored rows, with counts and entry ages."""
    cells = [[None if x != x else x for x in row] for row in MIXED.T.tolist()]
    header = ["Time", "Status", "Count", "Last seen working", "Entry", *more]
    return [header, *([*row, *extra] for row, *extra in zip(cells, *more.values(), strict=False))]


def shuffled(table):
    return [table[0], *(table[1 + i] for i in np.random.default_rng(0).permutation(len(table) - 1))]


# Nelson and Hahn (1972), motor insulation; Embury et al. (1977), weeks of remission.
MOTORS = headed(
    "Temperature",
    {
        150: ("", "8064x10"),
        170: ("1764 2772 3444 3542 3780 4860 5196", "5448x3"),
        190: ("408x2 1344x2 1440", "1680x5"),
        220: ("408x2 504x3", "528x5"),
    },
)
LEUKAEMIA = headed(
    "Group",
    {
        "maintained": ("9 13 18 23 31 34 48", "13 28 45 161"),
        "not": ("5x2 8x2 12 23 27 30 33 43 45", "16"),
    },
)
PUMPS = headed(
    "Mode",
    {
        "seal": ("30 85 160 240 410 700",),
        "shaft": ("380 450 520 560 640",),
        None: ("", "300 600x4"),
    },
)


def test_weibayes_is_the_chi_square_bound_and_needs_no_failure():
    total = sum(count * time**1.2 for time, _, count in FANS)
    bound = (2 * total / stats.chi2.ppf(0.9, 26)) ** (1 / 1.2)
    assert xlrel.call("REL_WEIBAYES", FANS, 1.2, None, 0.9) == near(bound)
    assert xlrel.call("REL_WEIBAYES", FANS, 1.2, "eta") == near((total / 12) ** (1 / 1.2))
    law = xlrel.call("REL_WEIBAYES", [[1e9, "S", 10]], 60, "law")
    assert xlrel.call("REL_RELIABILITY", law, 1e9) ** 10 == near(0.05)
    assert "only a lower bound" in refusal("REL_WEIBAYES", [[5, "S"]], 2, "eta")


def test_weibayes_counts_from_entry_and_trusts_intervals_less():
    late = [["Time", "Status", "Entry"], [5, "S", 3], [4, "S", 0]]
    assert xlrel.call("REL_WEIBAYES", late, 2) == near(math.sqrt(32 / -math.log(0.05)))
    found = dict(xlrel.call("REL_WEIBAYES", every_kind(), 3, "all"))
    assert found["eta"] == near(xlrel.call("REL_FIT", every_kind(), None, "eta", None, None, 3))
    exact = (2 * 19 / stats.chi2.ppf(0.95, 40)) ** (1 / 3)
    assert 0.98 * exact < found["eta lower"] / found["eta"] < exact
    narrow = [[time, status, count, time * (1 - 1e-6)] for time, status, count in rows("3 5 9")]
    assert xlrel.call("REL_WEIBAYES", narrow, 2) == near(
        xlrel.call("REL_WEIBAYES", [3, 5, 9], 2), 1e-5
    )


def test_a_mode_is_fitted_with_the_others_as_suspensions():
    alone = [[time, "F" if mode == "seal" else "S", count] for time, _, count, mode in PUMPS[1:]]
    found = dict(xlrel.call("REL_FIT_MODES", PUMPS, "all", " SEAL"))
    assert all(found[name] == value for name, value in xlrel.call("REL_FIT", alone))
    assert found["law without"] == xlrel.call("REL_FIT_MODES", PUMPS, "law", "shaft")


def test_the_modes_in_series_have_the_integrals_and_bounds_of_a_plain_calculation():
    time, count = (np.array([row[j] for row in PUMPS[1:]]) for j in (0, 2))
    own = [np.array([row[3] == mode for row in PUMPS[1:]]) for mode in ("seal", "shaft")]
    table = columns(xlrel.call("REL_FIT_MODES", shuffled(PUMPS)))
    order = [table["Mode"].index(mode) for mode in ("seal", "shaft")]
    top = np.log([table[name][i] for i in order for name in ("Shape", "Eta")])
    t = np.exp(np.linspace(-25, 8, 3000))

    def laws(x):
        return [stats.weibull_min(shape, 0, eta) for shape, eta in np.exp(x).reshape(2, 2)]

    def fall(x):
        pairs = zip(laws(x), own, strict=True)
        return -sum(count @ np.where(f, law.logpdf(time), law.logsf(time)) for law, f in pairs)

    def figures(x):
        seal, shaft = laws(x)
        mean, share = (
            integrate.trapezoid(t * each * shaft.sf(t), np.log(t))
            for each in (seal.sf(t), seal.pdf(t))
        )
        b10 = optimize.brentq(lambda at: seal.sf(at) * shaft.sf(at) - 0.9, 1, 500)
        return np.log([b10, mean, share / (1 - share)])

    moves = 1e-4 * np.eye(4)
    bend = [
        [
            fall(top + a + b) + fall(top - a - b) - fall(top + a - b) - fall(top - a + b)
            for a in moves
        ]
        for b in moves
    ]
    slopes = np.array([figures(top + move) - figures(top - move) for move in moves])
    errors = np.sqrt(np.diag(slopes.T @ np.linalg.solve(bend, slopes)))
    for end, z in (("", 0), (" upper", 1.959964)):
        b10, mean, odds = np.exp(figures(top) + z * errors)
        found = [xlrel.call("REL_FIT_MODES", PUMPS, name + end) for name in ("B10", "MTTF")]
        found.append(xlrel.call("REL_FIT_MODES", PUMPS, "share" + end, "seal"))
        assert found == near([b10, mean, odds / (1 + odds)], 1e-5 if z else 1e-8)


def test_modes_found_at_one_inspection_share_its_failures_without_bias():
    found = [["Time", "Status", "Count", "Last seen working", "Mode"], [10, "S", 50, None, None]]
    found += [[10, "F", 30, 0, "a"], [10, "F", 20, 0, "b"]]
    table = columns(xlrel.call("REL_FIT_MODES", found, None, None, "exponential"))
    assert table["Rate"] == near([0.06 * math.log(2), 0.04 * math.log(2)], 1e-7)
    for name in ("MTTF", "MTTF lower"):
        pooled = xlrel.call("REL_FIT", found, "exponential", name)
        assert xlrel.call("REL_FIT_MODES", found, name, None, "exponential") == near(pooled, 1e-6)


def test_modes_with_every_kind_of_row_are_at_the_top_of_their_joint_likelihood():
    modes = "ababbaabab  abb"
    table = columns(
        xlrel.call("REL_FIT_MODES", every_kind(Mode=[m.strip() or None for m in modes]))
    )
    top = np.array([table["Shape"], table["Eta"]]).T

    def at(parameters):
        def surviving(t):
            return math.exp(-sum((t / eta) ** shape for shape, eta in parameters))

        total = 0
        for mode, (time, failed, count, seen, entry) in zip(modes, MIXED.T, strict=True):
            shape, eta = parameters[int(mode == "b")]

            def density(t, shape=shape, eta=eta):
                return shape / eta * (t / eta) ** (shape - 1) * surviving(t)

            chance = density(time) if failed else surviving(time)
            chance = integrate.quad(density, max(seen, entry), time)[0] if seen >= 0 else chance
            total += count * math.log(chance / surviving(np.nan_to_num(entry)))
        return total

    moves = 1e-4 * np.eye(4).reshape(4, 2, 2)
    assert max(abs(at(top * (1 + move)) - at(top * (1 - move))) for move in moves) < 1e-8


def test_a_rare_mode_is_named_and_never_dropped():
    data = [*PUMPS, [100, "F", 1, "coupling"]]
    table = columns(xlrel.call("REL_FIT_MODES", data))
    assert (table["Mode"][2], table["Law"][2], table["Share"][0]) == ("coupling", "#N/A", "#N/A")
    assert "1 failure" in table["Note"][2]
    for result in ("law", "B10", "MTTF"):
        assert '"coupling" has no fit' in refusal("REL_FIT_MODES", data, result)
    assert xlrel.call("REL_FIT_MODES", data, "law without", "coupling").startswith("Series")
    assert xlrel.call("REL_FIT_MODES", data, "share", "coupling", "exponential") == near(1 / 12)
    late = [[*PUMPS[0], "Last seen working"], *PUMPS[1:], [100, "F", 1, "coupling", 80]]
    assert columns(xlrel.call("REL_FIT_MODES", late))["Shape"][:2] == near(table["Shape"][:2], 0.01)
    assert "Did you mean seal" in refusal("REL_FIT_MODES", data, "shape", "seel")


def test_the_motors_give_the_accelerated_fits_of_r():
    found = dict(xlrel.call("REL_ALT", shuffled(MOTORS), "Arrhenius", 130))
    expected = {
        "activation energy": 0.837939061594,
        "activation energy lower": 0.720345449248,
        "shape": 3.07272251054,
        "log likelihood": -146.254296075,
        "B10": 22796.95046,
        "B10 lower": 14063.69802,
        "B10 upper": 36953.36389,
        "shape p": 0.0281245928749,
    }
    assert [found[name] for name in expected] == near(list(expected.values()), 1e-8)
    for model, family, figures in (
        ("Arrhenius", "lognormal", [0.855258137807, -148.537306207]),
        ("Arrhenius", "exponential", [0.976501707223, -155.333397399]),
        ("Eyring", "Weibull", [0.79810651482, -146.277209539]),
    ):
        found = dict(xlrel.call("REL_ALT", MOTORS, model, 130, None, family))
        assert [found["activation energy"], found["log likelihood"]] == near(figures, 1e-8)


def test_the_levels_have_their_factors_and_own_fits():
    found = columns(xlrel.call("REL_ALT", MOTORS, "Eyring", 130, "levels"))
    kelvins = np.array(found["Temperature (°C)"]) + 273.15
    factors = kelvins / 403.15 * np.exp(0.79810651482 / K * (1 / 403.15 - 1 / kelvins))
    assert found["Acceleration factor"] == near(factors)
    assert (found["Failures"], found["Law"][0]) == ([0, 7, 5, 5], "#N/A")
    assert found["Law"][3] == xlrel.call("REL_FIT", rows("408x2 504x3", "528x5"), None, "law")
    curve = xlrel.call("REL_ALT", MOTORS, "Eyring", 130, "life against stress")
    at_220 = dict(xlrel.call("REL_ALT", MOTORS, "Eyring", 220))
    assert curve[-1][1:5] == near(
        [220, at_220["B10"], at_220["B10 lower"], at_220["B10 upper"]], 1e-7
    )


@pytest.mark.parametrize("family", ["Weibull", "lognormal"])
@pytest.mark.parametrize(("model", "second"), [("Arrhenius power", "Voltage"), ("Peck", "RH")])
def test_two_stresses_with_every_kind_of_row_are_at_the_top_of_the_likelihood(
    family, model, second
):
    hot, other = np.resize([120.0, 100, 85], 15), np.resize([85.0, 60], 15)
    data = every_kind(Temperature=hot.tolist(), **{second: other.tolist()})
    found = dict(xlrel.call("REL_ALT", data, model, [[40, 30]], None, family))
    scale = math.log(found["eta"]) if family == "Weibull" else found["mu"]
    top = np.array([found["activation energy"], found["exponent"], scale, found["shape"]])

    def at(x):
        scales = np.exp(x[2] + x[0] / K * (1 / (hot + 273.15) - 1 / 313.15)) * (other / 30) ** -x[1]
        peer = stats.weibull_min if family == "Weibull" else stats.lognorm
        return likelihood(peer(x[3], 0, scales), MIXED)

    moves = np.diag([1e-5, 1e-4, 1e-4, 1e-4])
    assert at(top) == near(found["log likelihood"])
    assert max(abs(at(top + move) - at(top - move)) for move in moves) < 1e-8
    bend = [
        [at(top + a - b) + at(top - a + b) - at(top + a + b) - at(top - a - b) for a in moves]
        for b in moves
    ]
    error = 2e-4 * math.sqrt(np.linalg.inv(bend)[1, 1])
    assert found["exponent upper"] - top[1] == near(1.959964 * error, 1e-3)


def with_stress(header, cell):
    return [[*MOTORS[0][:3], header], *([*row[:3], cell(row[3])] for row in MOTORS[1:])]


@pytest.mark.parametrize(
    ("header", "cell", "use"),
    [
        ("Temp (K)", lambda c: c + 273.15, 403.15),
        ("temp_K", lambda c: c + 273.15, "130 °C"),
        ("Oven temperature, °F", lambda c: 32 + 1.8 * c, 266),
        ("T (°C)", float, "266F"),
        ("Stress (K)", lambda c: c + 273.15, "403.15 K"),
        ("Температура", lambda c: f"{c}°С", "Temperature=130; Humidity=;"),
        ("Temperature", lambda c: f"{c + 273.15} K", "130 C"),
    ],
)
def test_a_temperature_is_read_in_the_unit_that_it_names(header, cell, use):
    data = with_stress(header, cell)
    for table in (data, xlrel.call("REL_READ", data, "Life data", "table")):
        assert xlrel.call("REL_ALT", table, "Arrhenius", use, "B10") == near(22796.95046)


def test_humidity_may_be_in_per_cent_or_a_fraction():
    def b10(cells, use):
        data = every_kind(Temp=[120, 100, 85] * 5, Humidity=cells * 8)
        return xlrel.call("REL_ALT", data, "Peck", [40, use], "B10")

    same = [b10(cells, use) for cells in ([0.85, 0.6], ["85%", "60%"]) for use in (30, 0.3, "30%")]
    assert same == near([b10([85, 60], 30)] * 6)


def voltages(*sets):
    return headed("Voltage (V)", dict(zip((10, 20, 30), sets, strict=False)))


@pytest.mark.parametrize(
    ("data", "model", "use", "reason"),
    [
        (voltages(("5 8 9",)), "inverse power", 5, "one level of Stress"),
        (voltages(("", "90x5"), ("5 8 9",)), "inverse power", 5, "failed at only one level"),
        (voltages(("", "90x5"), ("", "9")), "inverse power", 5, "nothing has failed"),
        (voltages(("90",), ("9",)), "inverse power", 5, "nothing shows their spread"),
        (voltages(("90 70",), ("9 5",)), "inverse power", "5 kV", "Use one unit"),
        (voltages(("90 70",), ("9 5",)), "inverse power", 0, "not above 0"),
        (voltages(("90 70",), ("9 5",)), "Arrhenius", 50, "no Temperature column"),
        (MOTORS, "Arrhenius", [[50, 5]], "give Temperature"),
        (MOTORS, "Arrhenius", "Stress=5", "where Temperature should"),
        (MOTORS, "Arrhenius", -300, "absolute zero"),
        (with_stress("Temp (K)", lambda c: c + 273), "Arrhenius", 130, "in kelvins"),
        (with_stress("Temperature", lambda c: c if c < 200 else "hot"), "Eyring", 9, "row 15"),
        (with_stress("Temperature", lambda c: c if c < 200 else None), "Eyring", 9, "row 15"),
        (every_kind(Temp=[1, 2] * 8, Load=[3, 4] * 8), "Arrhenius power", [1, 1], "together"),
        (every_kind(Temp=[1, 2] * 8, Load=[3, 4, 5] * 5), "Arrhenius", 1, '"Load" varies too'),
        (every_kind(Temp=[1, 2] * 8, RH=[85, 0.6, 70] * 5), "Peck", [1, 50], "row 3, Humidity"),
    ],
)
def test_a_test_that_supports_no_estimate_names_the_cause(data, model, use, reason):
    assert reason in refusal("REL_ALT", data, model, use)


def test_a_level_whose_units_all_failed_before_any_inspection_fixes_no_effect():
    data = [["Time", "Last seen working", "Stress"], [50, None, 1], [70, None, 1], [5, 0, 2]]
    assert "no finite estimate" in refusal("REL_ALT", data, "inverse power", 1)


def test_the_leukaemia_groups_give_the_tests_of_r():
    found = dict(xlrel.call("REL_COMPARE", shuffled(LEUKAEMIA)))
    assert [found["log-rank"], found["likelihood ratio"]] == near([3.39638869898, 6.6610015962])
    assert found["log-rank p"] == near(stats.chi2.sf(3.39638869898, 1))
    assert found["likelihood ratio p"] == near(stats.chi2.sf(6.6610015962, 2))
    expected = columns(xlrel.call("REL_COMPARE", LEUKAEMIA, "table"))["Expected"]
    assert expected == near([10.689, 7.311], 1e-4)


def test_the_log_rank_test_counts_a_unit_only_from_its_entry():
    data = every_kind(Lot=[*"ABC" * 4])
    time, failed, count, _, entry = np.nan_to_num(MIXED[:, :12])
    member, excess, covariance = np.arange(12) % 3 == np.arange(2)[:, None], 0, 0
    for t in time[failed == 1]:
        risk, now = count * ((entry < t) & (time >= t)), count * failed * (time == t)
        n, d, p = risk.sum(), now.sum(), member @ risk / risk.sum()
        excess += member @ now - d * p
        covariance += d * (n - d) / max(n - 1, 1) * (np.diag(p) - np.outer(p, p))
    statistic = excess @ np.linalg.solve(covariance, excess)
    assert xlrel.call("REL_COMPARE", data, "log-rank") == near(statistic)


def test_intervals_are_ranked_only_if_they_do_not_overlap():
    seen = [[*row, row[0] - 1 if row[1] == "F" else None] for row in LEUKAEMIA[1:]]
    weekly = [[*LEUKAEMIA[0], "Last seen working"], *seen]
    assert xlrel.call("REL_COMPARE", weekly, "log-rank") == near(3.39638869898)
    tangled = every_kind(Group=[*"AB" * 8])
    assert "intervals overlap" in refusal("REL_COMPARE", tangled, "log-rank")
    parts = [tangled, *([tangled[0], *tangled[first::2]] for first in (1, 2))]
    pooled, a, b = (xlrel.call("REL_FIT", part, None, "log likelihood") for part in parts)
    assert xlrel.call("REL_COMPARE", tangled, "likelihood ratio") == near(2 * (a + b - pooled))


def test_a_group_without_failures_has_no_fit_but_is_still_ranked():
    data = headed("Group", {"old": ("5 8 9 12",), "new": ("", "20x6")})
    assert '"new" has no fit' in refusal("REL_COMPARE", data, "likelihood ratio")
    assert xlrel.call("REL_COMPARE", data, "log-rank p") < 0.01
    assert "one group" in refusal("REL_COMPARE", data[:5])


@pytest.mark.parametrize(
    "layout",
    [
        lambda status, mode: {"Failure mode": mode or "censored"},
        lambda status, mode: {"Status (blank=suspended, other=failed)": mode},
        lambda status, mode: {"State F or S": status, "Subset ID": mode},
        lambda status, mode: {"Status": status, "Cause of failure": mode or "-", "Model": "X"},
        lambda status, mode: {"Статус": status, "Вид отказа": mode},
    ],
)
def test_modes_are_found_as_people_lay_them_out(layout):
    cells = [{"Time": t, "Count": n, **layout(status, mode)} for t, status, n, mode in PUMPS[1:]]
    data = [list(cells[0]), *(list(row.values()) for row in cells)]
    assert xlrel.call("REL_FIT_MODES", data) == xlrel.call("REL_FIT_MODES", PUMPS)


def test_the_sorting_columns_never_stop_a_pooled_fit_and_its_account_says_so():
    odd = every_kind(Temperature=["room", 40] * 8, Group=[None, 1] * 8, Mode=["#N/A", "x"] * 8)
    assert xlrel.call("REL_FIT", odd) == xlrel.call("REL_FIT", every_kind())
    summary = xlrel.call("REL_READ", MOTORS, "Life data", "summary")
    assert "by their Temperature; a single fit pools them" in summary
    assert "row 2, Group: the cell is blank" in refusal("REL_COMPARE", odd)
    assert "row 2, Mode" in refusal("REL_FIT_MODES", [PUMPS[0], [5, "F", 1, None], *PUMPS[1:]])
    assert xlrel.call("REL_COMPARE", [["Time", "Group"], [1, 0], [2, 0], [3, 1]], "groups") == 2


def studied(tmp_path, data, **settings):
    sheets = {"Life data": data}
    if settings:
        named = ([name.replace("_", " "), value] for name, value in settings.items())
        sheets["Settings"] = [["Setting", "Value"], *named]
    book, out = save_workbook(tmp_path / "in.xlsx", sheets), tmp_path / "out.xlsx"
    assert command("study", book, "-o", out).status == 0
    return headline(out), " ".join(str(row[0]) for row in sheet_rows(out))


def test_a_study_adds_the_modes_and_groups_that_it_notices(tmp_path):
    data = [[*row, "AB"[i % 2] if i else "Supplier"] for i, row in enumerate(PUMPS)]
    found, text = studied(tmp_path, data)
    assert found["B10"] == near(xlrel.call("REL_FIT", data, None, "B10"))
    assert found["B10 of the modes"] == near(xlrel.call("REL_FIT_MODES", data, "B10"))
    assert found["log-rank"] == near(xlrel.call("REL_COMPARE", data, "log-rank"))
    assert "The groups show no clear difference" in text


def test_a_study_of_stresses_is_at_the_level_of_use_or_else_the_lowest(tmp_path):
    found, text = studied(tmp_path, MOTORS, Use_temperature=130)
    assert found["B10"] == near(22796.95046)
    assert "the shape differs between levels" in text
    found, text = studied(tmp_path, MOTORS)
    assert found["B10 in use"] == near(xlrel.call("REL_ALT", MOTORS, "Arrhenius", 150, "B10"))
    assert "add Use temperature" in text
    found, text = studied(tmp_path, with_stress("Temperature", lambda c: c if c < 200 else "hot"))
    assert "B10" in found
    assert '"hot" is not a number' in text


def test_a_study_with_no_failures_and_a_shape_is_weibayes(tmp_path):
    found, _ = studied(tmp_path, [["Time (days)", "Status"], [100, "S"]], Fixed_shape=2)
    assert found["eta lower"] == near(100 / math.sqrt(-math.log(0.05)))


def test_the_table_settles_what_a_point_means_in_a_stress():
    typed = [
        ["Time", "Volts"],
        ["400,5", "1.200"],
        ["900,5", "1.200"],
        [100, "2.400,0"],
        [90, 2400],
    ]
    plain = [["Time", "Volts"], [400.5, 1200], [900.5, 1200], [100, 2400], [90, 2400]]
    assert len({xlrel.call("REL_ALT", each, "power", 900, "B10") for each in (typed, plain)}) == 1


def test_only_the_columns_of_times_get_the_unit_of_time(tmp_path):
    data = [["Time (days)", "Voltage (B10 mV)"], [400, 12], [900, 12], [100, 24], [90, 24]]
    studied(tmp_path, data, Use_stress=9)
    header = next(row for row in sheet_rows(tmp_path / "out.xlsx", "Levels") if row[0] == "Level")
    assert {"Stress (B10 mV)", "Model B10 (days)", "Eta lower (days)", "Shape"} <= set(header)
