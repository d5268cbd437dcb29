"""Figures are rounded alike in cells of values, in live cells and in sentences."""

import io

import openpyxl
import pytest

from xlrel.hosts.recalculation.number_formats import formatted
from xlrel.sheets.digits import Rounded, live_formats, number_format, rounded_live
from xlrel.sheets.layout import Book, Formula
from xlrel.sheets.live_writer import write_live

# A figure, what its cell shows, and what a sentence says.
SHOWN = [
    (0, "0", "0"),
    (8736, "8736", "8736"),
    (250000, "250,000", "250,000"),
    (97.99999999999997, "98", "98"),
    (0.7999999999999999, "0.8", "0.8"),
    (1 - 2e-16, "1", "1"),
    (0.05, "0.05", "0.05"),
    (9.394175489, "9.394", "9.39"),
    (-174.2345, "-174.2", "-174"),
    (1176.29846, "1176", "1176"),
    (0.125, "0.125", "0.125"),
    (0.0010753, "0.001075", "0.00108"),
    (9.9996e-5, "1.000E-04", "1E-4"),
    (3.14159e-18, "3.142E-18", "3.14E-18"),
    (4.5678e12, "4.568E+12", "4.57E12"),
    (0.98765, "0.9877", "0.988"),
    (0.99996, "0.999960", "0.99996"),
    (0.99999987654, "0.999999877", "0.99999988"),
    (1 - 2.5e-13, "0.999999999999750", "0.99999999999975"),
]


@pytest.fixture(scope="module")
def live():
    """For each figure, its text in a sentence, as a percentage, and the format of its cell."""
    book = Book("Digits")
    sheet = book.sheet("Digits")
    for row, (number, _, _) in enumerate(SHOWN, 1):
        chosen = '""'
        for condition, form in reversed(list(live_formats(f"A{row}"))):
            chosen = f'IF({condition},"{form}",{chosen})'
        formulas = rounded_live(f"A{row}", False), rounded_live(f"A{row}", True), chosen
        sheet.rows([[number, *(Formula(f"={each}") for each in formulas)]], header=False)
    saved = openpyxl.load_workbook(io.BytesIO(write_live(book)), data_only=True)
    return [row[1:4] for row in saved.active.iter_rows(values_only=True)]


@pytest.mark.parametrize(("number", "in_cell", "in_sentence"), SHOWN)
def test_a_figure_shows_its_leading_digits_and_never_reads_as_one(number, in_cell, in_sentence):
    assert formatted(number, number_format(number), None) == in_cell
    assert f"{Rounded(number)}" == in_sentence


def test_formulas_round_as_python_does(live):
    assert live == [(said, f"{Rounded(n):%}", number_format(n)) for n, _, said in SHOWN]
