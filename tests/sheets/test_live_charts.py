"""What the charts of a template draw, once it is calculated."""

import io

import openpyxl
import pytest

from xlrel.sheets import blocks as b
from xlrel.sheets.layout import Book
from xlrel.sheets.live_charts import GrowingTable, LiveChartData
from xlrel.sheets.live_writer import write_live
from xlrel.sheets.plotting import chart_of
from xlrel.sheets.terms import Places
from xlrel.sheets.workings import Workings
from xlrel.studies.catalogue import find_workbook

LONG = "Emergency feedwater isolation valve of the second train, number 7"


def reader(book):
    saved = openpyxl.load_workbook(io.BytesIO(write_live(book)), data_only=True)
    return lambda block: [saved[block.sheet].cell(*place).value for place in block.places]


@pytest.mark.parametrize(
    ("count", "slots"),
    [(1, [4]), (2, [2, 7]), (3, [1, 4, 7]), (7, range(1, 8)), (12, range(10))],
)
def test_bars_stand_evenly_in_their_chart_and_long_labels_keep_their_ends(count, slots):
    book, workings = Book("Bars"), Workings()
    rows = [["Name", "Size"], *([f"N{n}", n] for n in range(1, count)), [LONG, count]]
    data, table = LiveChartData(workings, Places()), b.ResultTable("Sizes", rows)
    data.tables[table] = GrowingTable(f"={book.sheet('Input').rows(rows):far}", 2)
    chart = chart_of(b.ranked_bars("Bars", table, 0, 1, "Size"), data)
    book.sheets.append(workings.sheet)
    read, [curve] = reader(book), chart.curves
    bars = enumerate(zip(read(curve.x), read(curve.y), strict=True))
    names = [
        "Emergency feedwater is…econd train, number 7",
        *(f"N{count - n}" for n in range(1, 10)),
    ]
    assert {slot: bar for slot, bar in bars if any(bar)} == {
        slot: (names[n], count - n) for n, slot in enumerate(slots)
    }
    assert bool(read(workings.remark(chart))[0]) == (count > 10)


@pytest.mark.workbooks
def test_a_russian_chart_of_groups_finds_their_rows_and_names_no_others():
    book = find_workbook("accelerated-test").layout("ru")
    read, (paper, lives) = reader(book), (chart for _, _, chart in book.sheets[0].charts)
    assert all(any(isinstance(y, int | float) for y in read(curve.y)) for curve in lives.curves)
    keys = [read(curve.name)[0].strip("■\u00a0") for curve in paper.curves if curve.is_key]
    assert list(filter(None, keys)) == ["В эксплуатации", "105 °C", "125 °C", "150 °C"]
    assert not paper.has_legend
