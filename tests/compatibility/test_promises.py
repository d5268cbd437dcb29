"""What users wrote or saved keeps working. Nothing in this folder is ever edited away."""

import csv
from pathlib import Path

import pytest

from tests.compatibility import surface
from tests.support import command, headline, near
from xlrel import call

FROZEN = Path(__file__).with_name("frozen")


def rows_of(name):
    """Those of all files whose names end so, since new rows go in a new file."""
    texts = (path.read_text("utf-8") for path in sorted(FROZEN.glob(f"*{name}")))
    return [row for text in texts for row in csv.reader(text.splitlines()[1:])]


def test_the_public_surface_only_grows():
    now, recorded = surface.current(), surface.recorded()
    assert sorted(recorded - now) == [], "This was removed or reordered, which breaks users' work."
    assert sorted(now - recorded) == [], "Record it: python -m tests.compatibility.surface"


@pytest.mark.parametrize(("law", "time", "reliability"), rows_of("laws.csv"))
def test_saved_law_text_means_what_it_meant(law, time, reliability):
    assert call("REL_RELIABILITY", law, float(time)) == near(float(reliability))


@pytest.mark.parametrize("verb", ["study", "calc"])
@pytest.mark.parametrize("book", sorted(FROZEN.glob("*.xlsx")), ids=lambda path: path.stem)
def test_a_saved_workbook_gives_the_results_that_it_gave(book, verb, tmp_path):
    done = command(verb, book, "-o", tmp_path / "out.xlsx")
    assert done.status == 0, done.err
    assert "Not used" not in done.out
    found = headline(tmp_path / "out.xlsx")
    expected = {
        name: float(value) for file, name, value in rows_of("results.csv") if file == book.name
    }
    assert expected
    assert {name: found[name] for name in expected} == {n: near(v) for n, v in expected.items()}
