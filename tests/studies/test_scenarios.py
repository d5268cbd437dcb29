import signal

import pytest

import xlrel
from tests.support import command, headline, near, save_workbook, sheet_rows
from xlrel.cli import progress
from xlrel.studies.study import run_study

HEADER = ["Scenario", "Change", "Table", "Row", "Column", "Value"]
UNITS = [
    ["Name", "Capacity (MW)", "FOR", "Count", "MTTR (h)"],
    ["Coal", 50, 0.1, 3, 6],
    ["Gas", 30, 0.05, 2, 10],
]
LOAD = [["Load"], *([100 + 3 * (hour % 24)] for hour in range(48))]
BOOK = {"Units": UNITS, "Load": LOAD}
NETWORK = {
    "Units": [[*row, area] for row, area in zip(UNITS, ("Area", "North", "South"), strict=True)],
    "Area loads": [["North", "South"], *([row[0] - 50, 55] for row in LOAD[1:])],
    "Ties": [["From", "To", "Capacity"], ["North", "South", 20]],
    "Settings": [["Setting", "Value"], ["Years", 100]],
}


def compared(tmp_path, sheets, *changes):
    """The comparison's rows, each as a dict."""
    path = save_workbook(tmp_path / "book.xlsx", sheets | {"Scenarios": [HEADER, *changes]})
    header, *rows = run_study(path).reports[0].details[0].rows
    return [dict(zip(header, row, strict=True)) for row in rows]


def eens(tmp_path, sheets):
    report = run_study(save_workbook(tmp_path / "typed.xlsx", sheets)).reports[0]
    return next(figure.value for figure in report.figures if figure.name == "EENS")


def with_cell(rows, row, column, value):
    return [
        [value if (i, j) == (row, column) else c for j, c in enumerate(r)]
        for i, r in enumerate(rows)
    ]


SAME_AS_TYPED = {
    "scaled load": (
        BOOK,
        [["scale", "Load", None, None, 1.1]],
        {"Load": [["Load"], *([row[0] * 1.1] for row in LOAD[1:])]},
    ),
    "added load": (
        BOOK,
        [["increase", "demand", None, "Load", 5]],
        {"Load": [["Load"], *([row[0] + 5] for row in LOAD[1:])]},
    ),
    "retired row": (BOOK, [["retire", "Units", "coal"]], {"Units": [UNITS[0], UNITS[2]]}),
    "retired unit": (
        BOOK,
        [["remove", "Units", "Coal", None, 1]],
        {"Units": with_cell(UNITS, 1, 3, 2)},
    ),
    "like unit": (BOOK, [["add", "Units", "Gas"]], {"Units": with_cell(UNITS, 2, 3, 3)}),
    "row number": (
        BOOK,
        [["set", "Units", "row 3", "Outage rate", "8%"]],
        {"Units": with_cell(UNITS, 2, 2, 0.08)},
    ),
    "new unit": (
        BOOK,
        [["add", "Units", "Oil", "Capacity", 25], ["add", "Units", "Oil", "FOR", 0.2]],
        {"Units": [*UNITS, ["Oil", 25, 0.2]]},
    ),
    "absent setting": (
        BOOK,
        [["scale", "Settings", "load scale", None, 1.2]],
        {"Settings": [["Load scale", 1.2]]},
    ),
    "new table": (
        BOOK,
        [
            ["add", "Storage", "B", "Power", 10],
            ["add", "Storage", "B", "Energy", 40],
            ["set", "Settings", "Credit index", None, "none"],
        ],
        {"Storage": [[10, 40]], "Settings": [["Credit index", "none"]]},
    ),
    "tie": (
        NETWORK,
        [["set", "Ties", "South-North", "Capacity", 5]],
        {"Ties": [["North", "South", 5]]},
    ),
    "one way": (
        NETWORK,
        [["set", "Ties", None, "Reverse capacity", 0]],
        {"Ties": [["North", "South", 20, 0]]},
    ),
    "second circuit": (
        NETWORK,
        [["add", "Ties", "North to South", "Capacity", 5]],
        {"Ties": [["North", "South", 25]]},
    ),
    "one area's load": (
        NETWORK,
        [["set", "Load", None, "south", 70]],
        {"Area loads": [["North", "South"], *([row[0] - 50, 70] for row in LOAD[1:])]},
    ),
    "all areas' loads": (
        NETWORK,
        [["scale", "Area loads", None, None, 1.25]],
        {"Settings": [["Years", 100], ["Load scale", 1.25]]},
    ),
}


@pytest.mark.parametrize(("sheets", "changes", "typed"), SAME_AS_TYPED.values(), ids=SAME_AS_TYPED)
def test_a_scenario_gives_what_typing_its_changes_would(tmp_path, sheets, changes, typed):
    rows = [[None if i else "It", *change] for i, change in enumerate(changes)]
    base, changed = (row["EENS (MWh)"] for row in compared(tmp_path, sheets, *rows))
    assert changed == near(eens(tmp_path, sheets | typed))
    assert changed != base == eens(tmp_path, sheets)


def test_a_tie_of_an_exact_study_can_be_changed_and_then_simulated(tmp_path):
    exact = {name: rows for name, rows in NETWORK.items() if name != "Settings"}
    weak = ["set", "Ties", "North-South", "Capacity", 5]
    changes = (
        ["Weak", *weak],
        ["Simulated", *weak],
        [None, "set", "Settings", "Years", None, 2000],
    )
    _, changed, simulated = compared(tmp_path, exact, *changes)
    assert changed["EENS (MWh)"] == near(eens(tmp_path, exact | {"Ties": [["North", "South", 5]]}))
    assert abs(simulated["EENS (MWh)"] - changed["EENS (MWh)"]) < 4 * simulated["EENS error (MWh)"]


def test_scenarios_work_in_a_study_that_is_not_of_adequacy(tmp_path):
    sheets = {
        "Links": [["From", "To", "Reliability"], ["s", "a", 0.9], ["a", "t", 0.8]],
        "Settings": [["Source", "s"], ["Target", "t"]],
    }
    rows = compared(tmp_path, sheets, ["Bypass", "add", "Links", "s-t", "Reliability", 0.5])
    assert [row["reliability"] for row in rows] == near([0.72, 1 - 0.28 * 0.5])


def test_each_scenario_starts_from_the_base(tmp_path):
    rows = compared(tmp_path, BOOK, *([name, "remove", "Units", "Gas", None, 1] for name in "AB"))
    assert [row["installed (MW)"] for row in rows] == [210, 180, 180]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (["set", "Unitz", "Gas", "FOR", 0.1], "row 2, Table: 'Unitz' is not an input table"),
        (["set", "Units", "Gass", "FOR", 0.1], "row 2, Row: Units has no row 'Gass'"),
        (["set", "Units", "Gas", "Colour", 1], "row 2, Column: Units has no column 'Colour'"),
        (["set", "Units", "Gas", "Capacity (kW)", 1], "row 2, Column: its unit is not that"),
        (["set", "Units", "Gas", "FOR", 7], "Scenario 'It': Units, row 3, FOR: 7 is above 1"),
        (["scale", "Units", "Gas", "FOR", "much"], "row 2, Value: 'much' is not a number"),
        (["increase", "Load", None, None, "5%"], "scale by 1.05"),
        (["remove", "Units", "Gas", None, 3], "has a Count of only 2"),
        (["add", "Units", "Gas", "Capacity", 3], "is there already"),
        (["set", "Ties", None, "Capacity", 3], "there is no Ties table"),
        (["set", "Settings", "Sede", None, 3], "is not a setting"),
        (["set", "Settings", "Seed", None, 3], "this study does not use Seed"),
    ],
)
def test_a_change_that_cannot_be_made_is_refused_by_its_row(tmp_path, change, message):
    with pytest.raises(xlrel.InputError) as caught:
        compared(tmp_path, BOOK, ["It", *change])
    assert message.replace("'", '"') in str(caught.value).replace("'", '"')


def test_a_tie_with_two_limits_must_be_named_in_its_own_direction(tmp_path):
    sheets = NETWORK | {"Ties": [["North", "South", 20, 5]]}
    with pytest.raises(xlrel.InputError, match=r"name it as .North-South"):
        compared(tmp_path, sheets, ["It", "set", "Ties", "South-North", "Capacity", 9])


def test_the_result_has_a_row_for_each_scenario_and_a_chart(tmp_path):
    import openpyxl

    extra = {
        "Scenarios": [HEADER, ["More", "scale", "Load", None, None, 1.1]],
        "Settings": [["Compare", "LOLF"]],
    }
    done = command("study", save_workbook(tmp_path / "a.xlsx", BOOK | extra))
    rows = [row[:2] for row in sheet_rows(tmp_path / "a-results.xlsx", "Comparison")[-3:]]
    lolf = [xlrel.call("REL_ADEQUACY", UNITS, LOAD, "LOLF", 0, 0, scale) for scale in (1, 1.1)]
    assert rows == near([["Scenario", "LOLF (events)"], ["Base", lolf[0]], ["More", lolf[1]]])
    assert "More" in done.out
    chart = openpyxl.load_workbook(tmp_path / "a-results.xlsx")["Summary"]._charts[0]
    assert "Comparison" in chart.series[0].val.numRef.f


def test_of_many_scenarios_with_long_names_the_chart_has_the_highest(tmp_path):
    changes = [[f"Faster growth of load {n}", "scale", "Load", None, None, 1.1] for n in range(15)]
    path = save_workbook(tmp_path / "a.xlsx", BOOK | {"Scenarios": [HEADER, *changes]})
    chart = run_study(path).book().sheets[0].charts[0][2]
    assert (chart.title, chart.kind) == ("LOLE: the 15 highest of 16 scenarios", "bar")
    assert chart.curves[0].y.height == 15


def test_a_storage_study_has_the_figures_of_the_cell_functions(tmp_path):
    storage = [["Power", "Energy", "Efficiency"], [20, 60, 0.9]]
    assert (
        command("study", save_workbook(tmp_path / "a.xlsx", BOOK | {"Storage": storage})).status
        == 0
    )
    found = headline(tmp_path / "a-results.xlsx")
    assert found["LOLE"] == near(xlrel.call("REL_SIMULATE", UNITS, LOAD, 0, storage, "LOLE"))
    assert found["EENS without storage"] == near(
        xlrel.call("REL_SIMULATE", UNITS, LOAD, 0, 0, "EENS")
    )
    for name in ("ELCC", "EFC"):
        assert found[name] == near(xlrel.call(f"REL_{name}", UNITS, LOAD, 0, 0, 0, storage))


@pytest.fixture
def ctrl_c_works():
    """As in a terminal. A process that is started in the background ignores the signal."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


@pytest.mark.usefixtures("ctrl_c_works")
def test_a_long_run_shows_progress_and_ctrl_c_leaves_the_old_result_alone(tmp_path, monkeypatch):
    def interrupt(line):
        lines.append(line)
        signal.raise_signal(signal.SIGINT)

    lines = []
    monkeypatch.setattr(progress, "SECONDS_UNTIL_SHOWN", 0)
    monkeypatch.setattr(progress, "complain", interrupt)
    book = save_workbook(tmp_path / "a.xlsx", BOOK | {"Settings": [["Years", 10**9]]})
    (tmp_path / "a-results.xlsx").write_bytes(b"old")
    done = command("study", book)
    assert (done.status, done.err) == (130, "Stopped. Nothing was written.\n")
    assert lines == ["Years: 250 of 1,000,000,000"]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a-results.xlsx", "a.xlsx"]
    assert (tmp_path / "a-results.xlsx").read_bytes() == b"old"
