"""A label of several parts says the same in a template and in a result workbook."""

import io

import openpyxl
import pytest

from xlrel.sheets.bar_labels import ARROW, of_set, of_set_live, pair, pair_live
from xlrel.sheets.layout import Book, Formula
from xlrel.sheets.live_writer import write_live

WEST, EAST = (
    f"{side} interconnected power system no {n}" for n, side in enumerate(("West", "East"))
)
PUMPS = "Feedwater pump of the first train, Feedwater pump of the second train"


def calculated(first, second, formula):
    book = Book("Labels")
    book.sheet("Labels").rows([[first, second, Formula(f"={formula}")]], header=False)
    return openpyxl.load_workbook(io.BytesIO(write_live(book)), data_only=True).active["C1"].value


@pytest.mark.parametrize(
    ("start", "end", "label"),
    [(WEST, EAST, "West inter…stem no 0 → East inter…stem no 1"), (WEST, "B", f"{WEST} → B")],
)
def test_two_long_names_each_keep_their_ends(start, end, label):
    assert pair(start, ARROW, end) == calculated(start, end, pair_live("A1", ARROW, "B1")) == label


@pytest.mark.parametrize(
    ("members", "order", "label"),
    [
        (PUMPS, 2, "Order 2: Feedwater pump of…the second train"),
        (PUMPS, 1, PUMPS),
        ("Pump 1, Pump 2", 2, "Pump 1, Pump 2"),
    ],
)
def test_a_set_that_is_cut_says_how_many_members_it_has(members, order, label):
    live = calculated(members, order, of_set_live("A1", "B1", "en"))
    assert of_set(members, order, "en") == live == label
