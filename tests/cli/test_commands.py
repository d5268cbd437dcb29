import json
import os

import pytest

from tests.support import command, near, save_workbook


def test_call_takes_negative_numbers_arrays_and_skipped_arguments():
    done = command("call", "REL_PS_CLIP", "{-5,0.5;5,0.5}", "-inf", "-1", "--json")
    assert json.loads(done.out) == [["Value", "Probability"], [-5, 0.5], [-1, 0.5]]
    assert float(command("call", "adequacy", "{100,0.1}", 60, "LOLE", "", "", 2).out) == near(1)


def test_a_refusal_is_one_line_of_plain_text():
    done = command("call", "REL_LOLE", "{100,0.1}", "\x1b[2J[bold]")
    assert (done.status, done.out, done.err.count("\n")) == (1, "", 1)
    assert "?[2J[bold]" in done.err


def test_functions_lists_all_and_explains_one():
    assert "REL_PS_CONVOLVE" in command("functions").out
    assert "REL_LOLE(units, load, [load_sd], [maintenance]," in command("functions", "lole").out
    assert command("functions", "zzzz").status == 1


def test_new_lists_the_templates_and_spares_a_file_that_is_there(tmp_path):
    assert "probability-series" in command("new").out
    (mine := tmp_path / "mine.xlsx").write_text("work")
    assert "--force" in command("new", "probability-series", mine).err
    assert mine.read_text() == "work"
    assert command("new", "probability-series", mine, "--force").status == 0
    assert "Did you mean adequacy?" in command("new", "adequacey").err


@pytest.fixture
def book(tmp_path):
    return save_workbook(tmp_path / "book.xlsx", {"Units": [[100, 0.1]], "Load": [[50]]})


@pytest.mark.parametrize("verb", ["study", "calc"])
def test_the_input_is_never_the_output(book, verb):
    before = book.read_bytes()
    os.link(book, alias := book.with_name("alias.xlsx"))
    assert "never written to" in command(verb, book, "-o", alias).err
    assert book.read_bytes() == before


def test_an_output_that_is_open_elsewhere_is_left_alone(book, monkeypatch):
    (out := book.with_name("out.xlsx")).write_text("old")
    (lock := book.with_name("~$out.xlsx")).touch()
    assert "open in another program" in command("study", book, "-o", out).err
    lock.unlink()

    def denied(*_):
        raise PermissionError

    monkeypatch.setattr(os, "replace", denied)
    assert "open in another program" in command("study", book, "-o", out).err
    assert sorted(book.parent.iterdir()) == [book, out]
    assert out.read_text() == "old"
