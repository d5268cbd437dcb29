"""Every item of the menu in a running LibreOffice, whose dialogs are answered as a user would."""

from pathlib import Path

import openpyxl
import pytest

from tests.hosts.office import Office, installed, until
from tests.support import headline, near, save_workbook
from xlrel.hosts.libreoffice import package

UNITS = [["Plant", "Capacity", "FOR (%)"], ["A", 100, 10], ["B", 100, 10]]
TABLES = {"Units": UNITS, "Load": [["Load"], [150], [50]]}
ODD_NAME = 'Пётр\'s "plan" $(touch x) & co; 100%'


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    scratch = tmp_path_factory.mktemp("scratch")
    profile = installed(tmp_path_factory.mktemp("Пётр's profile"))
    with Office(profile, dialogs=True, TMPDIR=str(scratch)) as running:
        running("no_tips")
        running("open")
        running.scratch = scratch
        yield running


def said(office, label):
    """The one message of a command."""
    office("menu", label)
    text = "\n".join(office("dialog"))
    office("answer", "OK")
    assert office("dialog") is None
    return text


def answered(office, *answers):
    """The texts of each dialog, up to the end of the command."""
    shown = []
    for answer in answers:
        shown.append(" ".join(office("dialog")))
        office("answer", *answer)
    assert office("dialog") is None
    return shown


def test_the_menu_is_there_without_python(office):
    assert [label.rstrip("…") for label in office("menu_items")] == [
        *("New from template", "Import", "Run study on this workbook", "Save a copy with values"),
        *("How was this table read?", "Why this error?", "Repair formulas"),
        *("Functions and help", "Check installation"),
    ]
    assert not office.pythons()


def test_a_new_template_is_written_and_opens_live(office, tmp_path):
    office("menu", "New from template…")
    answered(office, ("OK", "Life test"), ("OK", "English"), ("Save", tmp_path / "pumps"))
    path, sheets = office("other")
    assert (path, sheets[0]) == (str(tmp_path / "pumps.xlsx"), "Results")
    office("calculate")
    assert ["Input check", "OK"] in [row[:2] for row in office("used", "Results")]


def test_a_model_is_imported_and_opened(office, tmp_path):
    (tmp_path / "net.inp").write_text(
        "[JUNCTIONS]\nJ 0 5\n[RESERVOIRS]\nR 10\n[PIPES]\nP R J 1000 300 100\n[END]\n"
    )
    office("menu", "Import…")
    shown = answered(office, ("Open", tmp_path / "net.inp"), ("No",), ("Save", tmp_path / "net"))
    assert "isolation valves" in shown[1]
    assert "Pipes" in office("other")[1]
    assert office("read", "A2:B2", "Pipes") == [["R", "J"]]


def test_a_study_takes_unsaved_edits_and_leaves_the_workbook_as_it_is(office, tmp_path):
    save_workbook(path := tmp_path / f"{ODD_NAME}.xlsx", TABLES)
    saved = path.read_bytes()
    office("open", path)
    office("fill", "C3:C3", [[20]])
    office("menu", "Run study on this workbook")
    assert office("dialog") is None
    assert office("set", "isModified")
    assert office("set", "getURL").endswith("100%25.xlsx")
    result, sheets = office("other")
    assert (Path(result).parent, sheets[0], path.read_bytes()) == (tmp_path, "Summary", saved)
    assert headline(result)["LOLE"] == near(1 - 0.9 * 0.8 + 0.1 * 0.2)


def test_a_study_shows_its_progress_and_can_be_cancelled(office, tmp_path):
    units = [["Capacity", "MTTF", "MTTR", "Count"], [100, 900, 100, 30]]
    settings = [["Setting", "Value"], ["Simulation", "chronological"], ["Years", 10**6]]
    tables = {"Units": units, "Load": [["Load"], *[[2500]] * 8760], "Settings": settings}
    save_workbook(tmp_path / "long.xlsx", tables)
    office("open", tmp_path / "long.xlsx")
    office("menu", "Run study on this workbook")
    assert office("dialog", "Years")[0].endswith(" of 1,000,000…")
    assert office.processes("menu.serving")
    office("answer", "Cancel")
    assert office("dialog") is None
    assert until(lambda: not office.processes("menu.serving"))
    assert [path.name for path in tmp_path.glob("*.xlsx")] == ["long.xlsx"]
    assert not list(office.scratch.glob("xlrel-*"))


def test_a_copy_has_the_values_of_now_and_no_formula(office, tmp_path):
    office("open")
    office("fill", "A1:B1", [[100, 0.1]])
    office("type", "C1", "=2*REL_LOLP(A1:B1,50)")
    office("set", "enableAutomaticCalculation", False)
    office("fill", "B1:B1", [[0.25]])
    office("menu", "Save a copy with values…")
    shown = answered(office, ("Yes",), ("Save", tmp_path / "sent.xlsx"), ("OK",))
    assert "manual" in shown[0]
    assert [*openpyxl.load_workbook(tmp_path / "sent.xlsx").active.values] == [(100, 0.25, 0.5)]


def test_the_table_around_the_cell_is_accounted_for(office):
    office("open")
    office("fill", "C4:E6", UNITS)
    office("select", "D5")
    text = said(office, "How was this table read?")
    assert "C4:E6, as the table Units" in text
    assert "FOR (%): FOR (%)" in text


def test_an_error_is_explained_on_a_protected_sheet_and_nothing_changes(office):
    office("open")
    office("type", "A1", "=REL_LOLP({100,7},150)")
    office("type", "B2:B3", "=1+REL_PS_NEGATE(REL_OUTAGE_TABLE({100;5}))")
    office("protect")
    office("set", "setModified", False)
    office("select", "B3")
    assert said(office, "Why this error?").startswith("REL_OUTAGE_TABLE: Units, row 1, FOR: 5 is")
    assert not office("set", "isModified")


def test_formulas_are_mended(office):
    office("open")
    office("type", "A1", "=_xludf.REL_LOLP({100,0.1},50)")
    assert office("read", "A1") == [[["#NAME?"]]]
    assert said(office, "Repair formulas") == "Formulas entered again: 1."
    assert office("read", "A1") == [[near(0.1)]]


def test_help_opens_with_the_function_of_the_selected_cell(office):
    office("open")
    office("type", "A1", "=REL_LOLP({100,0.1},50)")
    office("menu", "Functions and help")
    assert office("dialog") is None
    assert office("other") == ["", ["This formula", "Functions", "Arguments"]]
    assert office("read", "A1")[0][0].startswith("REL_LOLP(units, load")


def test_the_installation_is_checked_in_the_running_office(office):
    office("open")
    text = said(office, "Check installation")
    assert text.startswith("No fault was found.")
    assert "OK: LibreOffice calculates 3 test formulas correctly" in text


@pytest.mark.libreoffice
def test_an_office_without_python_says_so_and_shows_errors(tmp_path):
    [script] = installed(tmp_path).rglob("apart.py")
    script.write_text("import no_uno", "utf-8")
    with Office(tmp_path, dialogs=True) as office:
        office("no_tips")
        office("open")
        for formula in ("=REL_LOLP({100,0.1},50)", '=REL_WHY("REL_LOLP")'):
            assert office("type", "A1", formula) == [[["#VALUE!"]]]
        assert "python3-uno" in said(office, "Why this error?")


@pytest.mark.libreoffice
def test_a_python_that_is_gone_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(package, "interpreter", lambda: str(tmp_path / "gone"))
    with Office(installed(tmp_path), dialogs=True) as office:
        office("no_tips")
        office("open")
        assert office("type", "A1", "=REL_LOLP({100,0.1},50)") == [[["#VALUE!"]]]
        assert f"It was at {tmp_path / 'gone'}" in said(office, "Why this error?")
