"""Every input reaches every study of adequacy, its scenarios and its template."""

import pytest

from tests.studies.pasting import calculated, labelled
from tests.studies.test_growth import edited
from tests.support import columns, near, save_workbook
from xlrel.errors import InputError, LimitError
from xlrel.sheets.calls import Call
from xlrel.studies.catalogue import find_workbook
from xlrel.studies.study import run_study
from xlrel.subjects.adequacy.studies import samples

HEADER = ["Name", "Area", "Capacity", "FOR", "MTTR"]
ONE = {
    "Units": [HEADER, ["G", "A", 100, 0.1, 1]],
    "Load": [["Date", "Load"], ["2030-06-30 23:00", 80], ["2030-07-01 00:00", 80]],
}
TWO = {
    "Units": [*ONE["Units"], ["H", "B", 10, 0, None]],
    "Load": [["Date", "A", "B"], *([*row, 10] for row in ONE["Load"][1:])],
    "Ties": [["From", "To", "Capacity"], ["A", "B", 50]],
}
SIMULATED = {"Years": 4000}
SCENARIO = ["Scenario", "Change", "Table", "Row", "Column", "Value"]
WINDOW = ["Name", "First hour", "Last hour"]


@pytest.fixture
def studied(tmp_path):
    def run(sheets, settings=()):
        listed = {"Settings": [["Setting", "Value"], *dict(settings).items()]}
        [report] = run_study(save_workbook(tmp_path / "a.xlsx", sheets | listed)).reports
        return report

    return run


def figures(report):
    return {figure.name: figure.value for figure in report.figures}


def table(report, name):
    return columns(next(each.rows for each in report.details if each.name == name))


def seasonal(sheets):
    header, first, *others = sheets["Units"]
    return {"Units": [[*header, "Summer capacity"], [*first, 70], *others]}


# The unit is out a tenth of the time, so EENS is 16 MWh with none of these.
CHANGES = {
    "new capacity": ({"Maintenance": [[*WINDOW, "New capacity"], ["G", 2, 2, 70]]}, {}, 25),
    "new FOR": ({"Maintenance": [[*WINDOW, "New FOR"], ["G", 1, 1, 0.2]]}, {}, 24),
    "ratings": ({"Unit ratings": [["G capacity (MW)"], [100], [60]]}, {}, 34),
    "summer": (seasonal, {"Summer": "Jul-Aug"}, 25),
    "steps": ({"Load uncertainty": [["Factor", "Probability"], [1, 0.5], [1.5, 0.5]]}, {}, 38),
}


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize(("sheets", "settings"), [(ONE, {}), (TWO, {}), (ONE, SIMULATED)])
def test_what_changes_units_and_loads_reaches_each_study(studied, sheets, settings, change):
    more, further, eens = CHANGES[change]
    report = studied(sheets | (more(sheets) if callable(more) else more), settings | further)
    found = figures(report)
    eens += 5 * (change == "steps" and sheets is TWO)  # the second area's load grows too
    assert found["EENS"] == pytest.approx(eens, abs=4 * found.get("EENS error", 1e-10))
    assert found.get("EENS error", 0) < 1
    assert "Not used" not in " ".join(report.notes)


def test_a_forecast_error_is_taken_in_seven_steps_and_in_one_way_only(studied):
    steps = zip(range(-3, 4), (6, 61, 242, 382, 242, 61, 6), strict=True)
    eens = sum(2e-3 * p * (8 + 0.8 * k + 0.9 * max(8 * k - 20, 0)) for k, p in steps)
    assert figures(studied(ONE, {"Forecast error": "10%"}))["EENS"] == near(eens)
    with pytest.raises(InputError, match="in one way only"):
        studied(TWO, {"Forecast error": 0.1, "Load SD": 5})


@pytest.mark.parametrize("settings", [{}, {"Years": 2}])
def test_optional_sheets_may_have_only_their_headers(studied, settings):
    headers = {"Profiles": [["A wind (MW)"]], "Demand response": [samples.RESPONSE_HEADER]}
    for sheets in (samples.NO_CHANGES, samples.NO_STEPS, samples.NO_INFLOWS, samples.NO_COSTS):
        headers |= {schema.name: rows for schema, rows in sheets.items()}
    report = studied(TWO | headers, settings)
    assert figures(report) == figures(studied(TWO, settings))
    assert "Not used" not in " ".join(report.notes)


def test_what_has_no_effect_is_named(studied):
    report = studied(ONE | {"Area costs": [["Area", "Cost"], ["A", 5]]}, {"Summer": "Jun"})
    assert report.notes[-1] == "Not used in this study: Area costs, Summer."
    report = studied(seasonal(ONE) | {"Load": [["Load"], [80]]})
    assert "summer and winter are not used" in " ".join(report.notes)


def test_demand_response_and_inflows_make_a_study_simulated_and_get_their_credits(studied):
    sheets = ONE | {
        "Demand response": [["Name", "Power", "Hours a year"], ["Mill", 30, 1]],
        "Storage": [["Name", "Power", "Energy", "Charge power"], ["River", 50, 0, 0]],
        "Inflows": [["River (MW)"], [20], [20]],
    }
    report = studied(sheets, {"Credit index": "EENS", "Cost of deficit": 7})
    found = figures(report)
    assert found["EENS"] == near(60 * found["LOLE"] - found["curtailed"])
    assert found["cost"] == near(7 * found["EENS"])
    credits = table(report, "Capacity credit")
    assert credits["Resource"] == ["River", "Mill"]
    assert credits["ELCC (MW)"][0] == pytest.approx(20, abs=0.2)
    assert sum(table(report, "By month")["LOLE (h)"][5:7]) == near(found["LOLE"])


@pytest.mark.parametrize("settings", [{}, SIMULATED])
def test_targets_in_hours_and_days_give_the_capacity_needed(studied, settings):
    sheets = {"Units": ONE["Units"], "Load": [["Load"], *[[80]] * 23, [130]]}
    report = studied(sheets, settings | {"Target LOLE": 3, "Target LOLE days": 0.95})
    found = figures(report)
    assert [found["firm needed"], found["firm needed days"]] == pytest.approx([30, 30], abs=1)
    assert "misses the target of 3 h" in report.answer


COSTS = {"Area costs": [["Area", "Cost"], ["A", 9], ["B", 2]]}


@pytest.mark.parametrize(
    ("rule", "shares"), [("own load first", [1, 0]), ("least damage", [7 / 8, 1 / 8])]
)
def test_the_rule_and_the_costs_reach_the_exact_study_and_the_simulation(studied, rule, shares):
    exact = studied(TWO | COSTS, {"Area rule": rule, "Target LOLE": 1})
    assert table(exact, "Area shares")["By the rule"] == pytest.approx(shares)
    assert "meets the target of 1 h" in exact.answer
    for report in (exact, studied(TWO | COSTS, SIMULATED | {"Area rule": rule})):
        found = figures(report)
        assert found["cost"] == near(found["EENS"] * (9 * shares[0] + 2 * shares[1]))


def test_several_areas_have_their_frequency_and_their_risk_against_the_peak(studied):
    report = studied(TWO)
    assert [figures(report)[name] for name in ("LOLF", "duration")] == near([0.2, 1])
    curve = table(report, "By peak load")
    assert curve["Peak load (MW)"] == near([81, 85.5, 90, 94.5, 99])
    assert curve["LOLE (h)"] == near([0.2] * 5)


def test_a_load_sd_leaves_the_heat_map_in(studied):
    report = studied(TWO, {"Load SD": 9})
    hours = table(report, "Month and hour")
    # 1,000 simulated years have a standard error of 0.014 h.
    assert hours["Jun"][23] + hours["Jul"][0] == pytest.approx(figures(report)["LOLE"], abs=0.05)


def test_scenarios_change_the_new_tables_and_show_each_area(studied):
    changes = [
        ["Shared", "set", "Settings", "Area rule", None, "least damage"],
        ["Dearer", "set", "Settings", "Area rule", None, "least damage"],
        [None, "set", "Area costs", "B", "Cost", 20],
        ["Derated", "scale", "Unit ratings", None, None, 0.7],
        ["Away", "add", "Maintenance", "G", "First hour", 2],
        [None, "add", "Maintenance", "G", "Last hour", 2],
    ]
    sheets = TWO | COSTS | {"Scenarios": [SCENARIO, *changes]}
    sheets["Unit ratings"] = [["G capacity (MW)"], [100], [100]]
    sheets["Maintenance"] = [[*WINDOW, "New FOR"], ["G", 1, 1, 0.1]]
    compared = table(studied(sheets), "Comparison")
    assert compared["EENS (MWh)"] == near([16, 16, 16, 34, 88])
    assert compared["EENS in B (MWh)"] == pytest.approx([0, 2, 0, 0, 0])


def refusing(monkeypatch, refused):
    """As if the exact sum were too much work for these results."""
    work_out = Call._work_out

    def limited(call):
        if call.function.name in ("REL_AREAS", "REL_ADEQUACY") and refused(call.asked):
            raise LimitError("Too much work.")
        return work_out(call)

    monkeypatch.setattr(Call, "_work_out", limited)


@pytest.mark.parametrize("repair_times", [True, False])
def test_a_study_past_the_exact_sum_is_simulated_and_says_so(studied, monkeypatch, repair_times):
    refusing(monkeypatch, lambda result: result == "LOLP")
    monkeypatch.setattr("xlrel.adequacy.simulation.run.DEFAULT_STATES", 1000)
    report = studied(TWO | {"Units": [row[: 4 + repair_times] for row in TWO["Units"]]})
    found = figures(report)
    assert report.answer.startswith("The exact sum is out of reach")
    assert ("repaired in continuous time" in report.method) == repair_times
    assert found["EENS"] == pytest.approx(16, abs=4 * found["EENS error"])
    assert [found["EENS lower"], found["EENS upper"]] == near([16, 16], 1e-3)


def test_a_load_that_cannot_be_simulated_keeps_the_reason_of_the_exact_sum(studied, monkeypatch):
    refusing(monkeypatch, lambda result: result == "LOLP")
    with pytest.raises(LimitError, match="Too much work"):
        studied(ONE | {"Load": [["Value", "Probability"], [80, 0.5], [90, 0.5]]})


def test_shares_past_the_exact_sum_are_simulated_beside_the_exact_system(studied, monkeypatch):
    refusing(monkeypatch, lambda result: result == "areas")
    report = studied(TWO, {"Area rule": "proportional"})
    assert figures(report)["EENS"] == near(16)
    first, second = table(report, "Under the rule")["EENS (MWh)"]
    assert first == near(8 * second)
    assert "simulated" in " ".join(report.notes)


def setting_cells(name, values):
    sheet = find_workbook(name).layout().sheets[0]
    rows = {text: row for (row, _), (text, _) in sheet.cells.items()}
    return {"Results": {f"B{rows[label]}": value for label, value in values.items()}}


@pytest.mark.workbooks
def test_a_template_takes_the_uncertainty_of_the_load_in_one_way_only(tmp_path):
    share = setting_cells("adequacy", {"Forecast error": 0.02})
    shown = labelled(calculated(edited("adequacy", tmp_path, share))["Results"])
    assert shown["LOLE"] == near(10.019622349976286)
    steps = {"Load uncertainty": {"A2": 1, "B2": 1}}
    shown = labelled(calculated(edited("adequacy", tmp_path, share | steps))["Results"])
    assert "in one way only" in shown["Input check"]
