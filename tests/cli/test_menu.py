"""What the commands of the menu do, with a script in place of the spreadsheet program."""

import re
import shutil
import zipfile
from dataclasses import fields
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
from openpyxl.packaging.relationship import Relationship
from openpyxl.workbook.external_link.external import ExternalBook, ExternalLink

from tests.support import headline, near, save_workbook
from xlrel.cli.menu import workbooks
from xlrel.cli.menu.program import Calc, Excel
from xlrel.cli.menu.serving import run
from xlrel.hosts import menu_process
from xlrel.studies.importing import Options
from xlrel.tables.package import CellRange, Package

UNITS = [["Plant", "Capacity", "FOR (%)", "Remark"], ["A", 100, 10, "old"], ["B", 100, 10, ""]]
TABLES = {"Units": UNITS, "Load": [["Load"], [150], [50]]}
DIALOGS = ("confirm", "type", "choose", "pick", "name")


class Script:
    """`answers` go to the dialogs in turn. `asked` has each request, and `said` each message."""

    def __init__(self, folder, file=None, *answers, rows=((),), kind=Calc, **facts):
        self.file, self.answers, self.rows, self.asked = file, list(answers), rows, []
        used = CellRange(1, 1, len(rows), len(rows[0]) or 1).address()
        self.facts = {
            "name": file.name if file else "Book1",
            "path": str(file or ""),
            "manual": False,
            "sheet": "Sheet1",
            "number": 1,
            "cell": "A1",
            "formula": "",
            "selection": "A1",
            "region": used,
            "used": used,
            **facts,
        }
        (scratch := folder / "scratch").mkdir()
        self.program = kind(self.ask, lambda _: None, scratch)

    def ask(self, verb, *texts):
        self.asked.append((verb, *texts))
        if verb in DIALOGS:
            return self.answers.pop(0)
        if verb == "copy":
            shutil.copy(self.file, texts[0])
        if verb == "cells":
            area = CellRange.of(texts[0])
            return [
                row[area.left - 1 : area.right] for row in self.rows[area.top - 1 : area.bottom]
            ]
        return list(self.facts.values()) if verb == "book" else True

    def run(self, command):
        run(command, self.program)
        assert not self.answers
        shutil.rmtree(self.program.scratch)
        self.said = "\n".join(self.texts("say") + self.texts("warn"))
        return self

    def texts(self, verb):
        return [request[1] for request in self.asked if request[0] == verb]


def shown(path, cells):
    """A workbook as a program saves it: a cell is a value, or a formula with what it shows."""
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for address, content in cells.items():
            if ":" in address:
                sheet.write_array_formula(address, content[0], None, content[1])
            elif isinstance(content, tuple):
                sheet.write_formula(address, content[0], None, content[1])
            else:
                sheet.write(address, content)
    # The other cells of an array have a value and no formula.
    parts = Package(path.read_bytes(), path.name)
    [part] = parts.sheets.values()
    path.write_bytes(parts.repacked({part: parts.text(part).replace("<f>ARRAY</f>", "")}))
    return path


def test_results_go_beside_the_workbook_and_replace_none_that_are_there(tmp_path):
    save_workbook(book := tmp_path / "plan.xlsx", TABLES)
    (tmp_path / "plan-results.xlsx").write_bytes(b"with my remarks")
    [result] = Script(tmp_path, book).run("study").texts("open")
    assert Path(result) == tmp_path / "plan (2)-results.xlsx"
    assert headline(result)["LOLE"] == near(0.2)
    assert (tmp_path / "plan-results.xlsx").read_bytes() == b"with my remarks"


def test_for_a_workbook_on_the_web_it_asks_where_and_takes_no_name_that_is_taken(tmp_path):
    save_workbook(book := tmp_path / "plan.xlsx", TABLES)
    saved, answers = book.read_bytes(), [str(book), str(tmp_path / "no/x"), str(tmp_path / "v1.2")]
    done = Script(tmp_path, book, *answers, path="https://example.com/plan.xlsx").run("study")
    assert done.texts("open") == [str(tmp_path / "v1.2.xlsx")]
    assert re.search("is there already.*\n.*there is no folder", done.said)
    assert book.read_bytes() == saved


@pytest.mark.parametrize(("answer", "verbs"), [(True, 3), (False, 2), (None, 0)])
def test_manual_calculation_is_asked_about_before_the_copy_is_made(tmp_path, answer, verbs):
    save_workbook(book := tmp_path / "plan.xlsx", {"Other": [[1]]})
    done = Script(tmp_path, book, answer, manual=True).run("study")
    assert [verb for verb, *_ in done.asked[2:]] == ["calculate", "copy", "warn"][3 - verbs :]


def test_a_template_can_be_had_in_russian_and_excel_gets_every_choice_by_number(tmp_path):
    listing = Script(tmp_path, None, "", "", "", None, kind=Excel).run("new").texts("type")
    assert max(map(len, listing)) < 1024
    number = re.search(r"(\d+)  Life test\n", "".join(listing))[1]
    path = tmp_path / "new.xlsx"
    Script(tmp_path, None, "99", f" {number}", "2", str(path), kind=Excel).run("new")
    assert re.search("[а-я]", openpyxl.load_workbook(path).sheetnames[0])


def test_every_option_of_an_importer_is_asked_for():
    assert set(workbooks.OPTIONS) == {field.name for field in fields(Options)}


def test_a_folder_is_imported_by_one_of_its_files_and_a_bad_factor_is_refused(tmp_path):
    (tmp_path / "gen.csv").write_text("GEN UID\n", "utf-8")
    done = Script(tmp_path, None, str(tmp_path / "gen.csv"), "-1").run("import")
    assert done.said.startswith("The factor: -1")


def test_a_copy_has_the_values_that_are_shown_and_names_the_errors(tmp_path):
    cells = {"A1": ("=MY_OWN(1)", 7), "A2": ("=REL_LOLP({1,5},1)", "#VALUE!")}
    book, copy = shown(tmp_path / "plan.xlsx", cells), tmp_path / "sent.xlsx"
    done = Script(tmp_path, book, str(copy)).run("values")
    assert [*openpyxl.load_workbook(copy).active.values] == [(7,), ("#VALUE!",)]
    assert done.said.endswith("in the copy too: 'Sheet1'!A2.")


@pytest.mark.parametrize(("target", "stays"), [("xlrel.xlam", False), ("other.xlsx", True)])
def test_a_copy_loses_its_link_to_the_add_in_and_no_other(tmp_path, target, stays):
    book, link = openpyxl.Workbook(), ExternalLink(ExternalBook(id="rId1"))
    book.active["A1"] = "=[1]!REL_LOLP({100,0.1},50)"
    link.file_link = Relationship(
        Id="rId1", type="externalLinkPath", Target=f"file:///C:/{target}", TargetMode="External"
    )
    book._external_links.append(link)
    book.save(tmp_path / "plan.xlsx")
    Script(tmp_path, tmp_path / "plan.xlsx", str(copy := tmp_path / "sent.xlsx")).run("values")
    assert bool(openpyxl.load_workbook(copy)._external_links) == stays
    with zipfile.ZipFile(copy) as parts:
        assert any(b"externalLink" in parts.read(name) for name in parts.namelist()) == stays


def test_excel_s_binary_formats_are_explained_by_excel_and_not_copied_with_values(tmp_path):
    book = tmp_path / "plan.xlsb"
    assert Script(tmp_path, book, kind=Excel).run("why").asked[-1] == ("why",)
    assert "as .xlsx first" in Script(tmp_path, book, kind=Excel).run("values").said


def test_a_table_is_known_by_its_headers_and_every_column_is_accounted_for(tmp_path):
    done = Script(tmp_path, rows=UNITS, selection="$A$1:$D$1048576").run("read")
    assert done.texts("cells") == ["A1:D3"]
    assert re.search(r"(?s)as the table Units.*FOR \(%\): FOR.*Remark: not used.*: 2\.", done.said)


def test_a_table_without_headers_is_asked_about_and_a_refusal_has_the_row_of_the_sheet(tmp_path):
    rows = [["", ""], ["", ""], [100, 0.1], [100, 5]]
    options = Script(tmp_path, None, None, rows=rows).run("read").asked[-1][2].split("\n")
    done = Script(tmp_path, None, options.index("Units"), rows=rows).run("read")
    assert done.said.endswith("Units, row 4, FOR: 5 is above 1. Type 5% or 0.05.")


def test_a_blank_place_or_a_chart_is_no_table(tmp_path):
    assert (
        Script(tmp_path, rows=UNITS, selection="H9:J12").run("read").said.startswith("Select the")
    )
    assert Script(tmp_path, cell="").run("read").said.startswith("Select a cell")


def test_excel_gets_a_long_message_whole_in_pages(tmp_path):
    script, text = Script(tmp_path, kind=Excel), "\n".join(["word " * 400, *map(str, range(500))])
    script.program.say(text)
    assert max(map(len, script.texts("say"))) < 1024
    assert " ".join(script.texts("say")).split() == text.split()
    assert [more for *_, more in script.asked[-2:]] == ["more", ""]


BAD, VALUE = "REL_LOLP({100,5},1)", "#VALUE!"
CHAIN = {f"A{row}": (f"=A{row + 1}+1", "#DIV/0!") for row in range(1, 30)}


@pytest.mark.parametrize(
    ("cells", "cell", "expected"),
    [
        ({"A1": 5}, "A1", "This cell has no formula."),
        ({"A1": ("=REL_LOLP({100,0.1},1)", 0.1)}, "A1", "This cell shows no error."),
        ({"A1": (f"=2*SUM(1,[1]!{BAD})", VALUE)}, "A1", "Units, row 1, FOR: 5 is above 1.*"),
        ({"A1": (f"=IFERROR({BAD},0)", 0)}, "A1", "This cell shows no .* REL_LOLP .* 5 is above.*"),
        ({"A1": (f"=IF(B1=1,{BAD},1/B1)", "#DIV/0!")}, "A1", "It divides by zero."),
        (
            {"A1": (f"=IFERROR({BAD},0)+REL_LOLE({{100,7}},1)", VALUE)},
            "A1",
            "REL_LOLE: Units, row 1, FOR: 7 is above 1.*",
        ),
        (
            {"A1": ("=REL_LOLP({100,7},1)", VALUE), "B1": (f"={BAD}", VALUE)},
            "B1",
            "Units, row 1, FOR: 5 is above 1. Type 5% or 0.05.",
        ),
        (
            {"A1": ("=B1*2", VALUE), "B1": (f"={BAD}", VALUE)},
            "A1",
            "It reads 'Sheet1'!B1, which shows #VALUE!. Units, row 1, FOR: 5 .*",
        ),
        (
            CHAIN | {"A30": ("=1/0", "#DIV/0!")},
            "A1",
            "By way of 28 other cells, it reads 'Sheet1'!A30, .* It divides by zero.",
        ),
        ({"A1": ("=MY_OWN(1)/0", "#DIV/0!")}, "A1", "It divides by zero."),
        ({"A1": ("=A1+1", VALUE)}, "A1", "It depends on itself."),
        ({"A1": ("=rel_loel(1)", "#NAME?")}, "A1", "There is no function .*REL_LOLE.*"),
        ({"A1": ("=REL_LOLP({100,0.1},1)", "#NAME?")}, "A1", ".*Choose xlrel > Repair formulas."),
        ({"A1": ("=REL_LOLP({100,0.1},1)", VALUE)}, "A1", "xlrel finds no fault in this formula.*"),
        (
            {"A1:A4": ("=REL_OUTAGE_TABLE({100,0.1})", "Value"), "A4": ("=ARRAY", "#N/A")},
            "A4",
            "The result has 3 rows .* lies past it.",
        ),
    ],
)
def test_why_gives_the_cause_of_the_selected_cell(tmp_path, cells, cell, expected):
    said = Script(tmp_path, shown(tmp_path / "plan.xlsx", cells), cell=cell).run("why").said
    assert re.fullmatch(expected, said), said


def test_a_command_that_dies_says_so_and_leaves_nothing_behind(monkeypatch, tmp_path):
    monkeypatch.setattr(menu_process.tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(menu_process, "_STATEMENT", "raise SystemExit('It broke.')")
    request = menu_process.step("begin", "study", "Excel")
    while request[0] == "wait":
        request = menu_process.step("answer", None, "Excel")
    assert request == ["end", "Python ended before the command was done. It broke."]
    assert not list(tmp_path.iterdir())
