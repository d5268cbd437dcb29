"""What the charts of a result workbook draw."""

import io
import math

import openpyxl

from tests.support import near
from xlrel.sheets import blocks as b
from xlrel.sheets.report import result_book
from xlrel.sheets.terms import column_of
from xlrel.sheets.value_writer import write_values
from xlrel.sheets.working_out import worked_out

TABLE = b.Columns(
    "Points",
    {"x": column_of([20, 50, 300]), "y": column_of([-3, -1, -2]), "Mode": column_of("ABA")},
)
X, Y = TABLE.column(0), TABLE.column(1)


def drawn(*plots):
    """The first chart, and the x and y of each of its curves by name."""
    book = result_book("book", [worked_out("Title", [TABLE, *plots])], {}, {})
    chart = book.sheets[0].charts[0][2]

    def cells(block):
        return [book.named(block.sheet).cells[place][0] for place in block.places]

    return chart, {curve.name: [cells(curve.x), cells(curve.y)] for curve in chart.curves}


def test_paper_is_ruled_in_percent_from_just_under_its_points_to_just_over():
    def weibull(share):
        return math.log(-math.log(1 - share))

    chart, curves = drawn(b.Plot("P", "t", "F", [b.Line("y", X, Y)], paper=weibull, log_x=True))
    # The points are at 4.9%, 12.7% and 30.8%.
    assert list(curves) == ["2%", "5%", "10%", "20%", "50%", "y"]
    assert curves["50%"] == near([[10, 1000], [math.log(math.log(2))] * 2])
    assert chart.x_range == (10, 1000)


def test_a_step_holds_its_height_until_the_next_x():
    _, curves = drawn(b.Plot("P", "t", "y", [b.Line("y", X, Y, steps=True)]))
    assert curves["y"] == [[20, 50, 50, 300, 300], [-3, -3, -1, -1, -2]]


def test_a_group_has_its_own_rows_on_both_axes():
    _, curves = drawn(b.Plot("P", "t", "y", [b.Line("A", X, TABLE.column(1, where=(2, "A")))]))
    assert curves["A"] == [[20, 300], [-3, -2]]


def test_a_level_spans_the_curves_unless_it_has_no_value():
    levels = [b.Level("Target", 2.4), b.Level("Not set", None)]
    _, curves = drawn(b.Plot("P", "t", "y", [b.Line("y", X, Y)], levels=levels))
    assert (curves["Target"], "Not set" in curves) == ([[20, 300], [2.4, 2.4]], False)


def test_the_main_chart_comes_first_and_its_bars_are_ranked():
    other = b.Plot("Other", "t", "y", [b.Line("y", X, Y)])
    _, curves = drawn(other, b.ranked_bars("Bars", TABLE, 0, 1, "Height", main=True))
    assert curves == {"Height": [[50, 300, 20], [-1, -2, -3]]}


def test_bars_start_at_zero_unless_one_is_negative():
    ranges = [drawn(b.ranked_bars("Bars", TABLE, 2, n, "Size"))[0].y_range for n in (0, 1)]
    assert ranges == [(0, None), (None, None)]


def test_a_long_label_of_a_bar_loses_its_middle():
    table = b.Columns(
        "Parts", {"Name": column_of(["Fan", "Н" * 30 + "к" * 30]), "y": column_of([2, 1])}
    )
    _, curves = drawn(table, b.ranked_bars("Bars", table, 0, 1, "Height"))
    assert curves["Height"][0] == ["Fan", "Н" * 22 + "…" + "к" * 21]


def test_a_line_that_ends_on_a_rule_but_for_rounding_gets_no_rule_beyond():
    table = b.Columns("Line", {"x": column_of([1, 2]), "y": column_of([0.01 - 1e-15, 0.1 + 1e-15])})
    _, curves = drawn(
        table, b.Plot("P", "t", "F", [b.Line("y", *map(table.column, (0, 1)))], paper=float)
    )
    assert list(curves) == ["1%", "2%", "5%", "10%", "y"]


def test_a_name_with_quotes_stays_whole_in_a_legend():
    plot = b.Plot("P", "t", "y", [b.Line('Завод "Луч", цех 2', X, Y)])
    content = write_values(result_book("book", [worked_out("Title", [TABLE, plot])], {}, {}))
    [chart] = openpyxl.load_workbook(io.BytesIO(content))["Summary"]._charts
    assert chart.series[0].tx.v == "Завод ”Луч”, цех 2"
