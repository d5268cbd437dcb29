import pytest

from tests.support import near, save_workbook
from xlrel import InputError
from xlrel.language import translated
from xlrel.studies.study import run_study
from xlrel.tables import reader


def test_a_table_is_read_once_for_its_results_its_account_and_its_drawing(tmp_path, monkeypatch):
    names, read = [], reader._read

    def counted(source, schema, *others):
        names.append(schema.name)
        return read(source, schema, *others)

    monkeypatch.setattr(reader, "_read", counted)
    tables = {
        "Gates": [["Name", "Type", "Inputs"], ["Top", "or", "Read once, B"]],
        "Events": [["Name", "Probability"], ["Read once", 0.1], ["B", 0.2]],
    }
    run_study(save_workbook(tmp_path / "book.xlsx", tables)).book()
    assert (names.count("Gates"), names.count("Events")) == (1, 1)


def studied(tmp_path, tables):
    [report] = run_study(save_workbook(tmp_path / "book.xlsx", tables)).reports
    return report


def test_a_markov_chain_is_answered_in_a_sentence_and_a_chart(tmp_path):
    rows = [["From", "To", "Rate"], ["up", "down", 1], ["down", "up", 3]]
    report = studied(tmp_path, {"Transitions": rows})
    assert report.answer.endswith("is up, with a probability of 0.75.") and report.plots


@pytest.mark.parametrize(("arrangement", "shares"), [("series", [0.25, 0.75]), ("parallel", [])])
def test_items_in_series_are_charted_by_their_shares_of_down_time(arrangement, shares, tmp_path):
    items = [["Failure rate (1/h)", "MTTR (h)"], [0.001, 2], [0.002, 3]]
    settings = [["Setting", "Value"], ["Arrangement", arrangement]]
    report = studied(tmp_path, {"Repairable items": items, "Settings": settings})
    found = [row[2] for each in report.details if each.name == "Down time" for row in each.rows[1:]]
    assert (found, report.notes) == (near(shares), [])


@pytest.mark.parametrize("idle", [0, 0.2])
def test_warm_spares_that_are_as_cold_ones_are_pointed_out(idle, tmp_path):
    settings = [["Setting", "Value"], ["Mission time", 10], ["Idle share", idle]]
    chain = [["Name", "Failure rate (1/h)"], ["A", 0.01]]
    notes = studied(tmp_path, {"Chain": chain, "Settings": settings}).notes
    assert any("Idle share is 0" in note for note in notes) == (not idle)


def test_the_unit_of_an_english_header_is_russian_in_a_russian_report(tmp_path):
    report = studied(tmp_path, {"Life data": [["Time (h)"], [10], [25], [31]]})
    [unit] = (each.unit for each in report.figures if each.name == "B10")
    assert translated(unit, "ru") == "ч" and " ч." in translated(report.answer, "ru")


@pytest.mark.parametrize("name", ["net.inp", "tree.xml", "system.pras"])
def test_another_tools_model_is_sent_to_import(tmp_path, name):
    (path := tmp_path / name).write_text("[JUNCTIONS]\n")
    with pytest.raises(InputError, match="first make a workbook of it with xlrel import"):
        run_study(path)


def test_a_refusal_names_the_file_that_was_taken_for_a_table(tmp_path):
    (path := tmp_path / "download.csv").write_text("Time,Demand\n2027-01-01 00:00,150\n")
    with pytest.raises(InputError, match='Found: "download", taken for "Load"'):
        run_study(path)
