"""A long table is written as if each of its cells had been laid out."""

import datetime as dt
import io
import math
import random
from operator import attrgetter

import numpy as np
import openpyxl
import pytest

from xlrel.cells.output import UNDEFINED
from xlrel.language import phrase
from xlrel.sheets.digits import format_classes, number_format
from xlrel.sheets.layout import Book
from xlrel.sheets.value_writer import write_values

ODD = [None, "", UNDEFINED, math.inf, math.nan, True, "=1+1", " a <&> b\x07", "long " * 30, 3, -0.0]


def table():
    rng, start = random.Random(1), dt.datetime(2024, 1, 1)
    odd = [*ODD, phrase("Value"), np.float64(0.25), dt.date(2024, 2, 3), dt.timedelta(hours=30)]
    return [["Hour", "Risk", "Start", "Text", "Odd"]] + [
        [
            hour,
            rng.choice([10 ** rng.uniform(-6, 10), round(rng.uniform(-12, 12), 2), 1 - 1e-7]),
            start + dt.timedelta(hours=hour),
            str(start + dt.timedelta(hours=hour)),
            rng.choice(odd),
        ]
        for hour in range(260)
    ]


def written(of_values, shaded):
    book = Book("Title", "ru", of_values=of_values)
    (sheet := book.sheet("Table")).title("A title")
    block = sheet.whole_table(table())
    assert bool(sheet.long_table) == of_values
    assert len(sheet.cells) < 600 or not of_values
    assert list(map(sheet.value_at, block.column(0).places)) == list(range(260))
    if shaded:
        sheet.heat_map(block)
    page = openpyxl.load_workbook(io.BytesIO(write_values(book))).active
    look = attrgetter(
        "value",
        "number_format",
        "font.color.rgb",
        "alignment.horizontal",
        "alignment.indent",
        "alignment.wrap_text",
    )
    return (
        [[look(cell) for cell in row] for row in page.iter_rows(min_row=2)],
        {name: column.width for name, column in page.column_dimensions.items()},
        {number: row.height for number, row in page.row_dimensions.items()},
        (page.print_area, page.freeze_panes),
    )


@pytest.mark.parametrize("shaded", [False, True])
def test_its_values_formats_widths_and_heights_are_those_of_any_table(shaded):
    assert written(True, shaded) == written(False, shaded)


def test_numbers_of_one_class_have_one_format():
    rng = np.random.default_rng(1)
    sizes = np.concatenate([10 ** rng.uniform(-5, 11, 2000), 10.0 ** np.arange(-5, 11)])
    numbers = np.concatenate([sizes, -sizes.round(), sizes.round(3), 1 - 1 / sizes, [1e308]])
    formats = map(number_format, numbers.tolist())
    pairs = set(zip(format_classes(numbers).tolist(), formats, strict=True))
    assert len(dict(pairs)) == len(pairs)
