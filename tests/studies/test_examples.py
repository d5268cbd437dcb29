import io

import openpyxl
import pytest

from xlrel.sheets.blocks import Columns, Line, Plot, ResultTable
from xlrel.sheets.calls import REL
from xlrel.sheets.layout import Book
from xlrel.sheets.live_writer import write_live
from xlrel.sheets.terms import SHEET, column_of
from xlrel.studies.examples import ExampleBook, InputTable, by_rows
from xlrel.studies.quantities import AGREES, DIFFERS, Quantity


class Trial:
    """A workbook with one example, whose inputs start in row 5."""

    def __init__(self):
        self.book = Book("Trial")
        self.examples = ExampleBook(self.book, "From no text.")
        self.ex = self.examples.add("One", "A subject", "About it.")

    def calculated(self, sheet="One", **typed):
        """The rest of each row by its first cell, after typing over some inputs."""
        self.examples.finish()
        cells = self.book.named("One").cells
        for address, value in typed.items():
            place = openpyxl.utils.coordinate_to_tuple(address)
            cells[place] = value, cells[place][1]
        saved = openpyxl.load_workbook(io.BytesIO(write_live(self.book)), data_only=True)
        return {row[0]: row[1:] for row in saved[sheet].iter_rows(values_only=True)}


@pytest.fixture
def trial():
    return Trial()


@pytest.mark.parametrize(
    ("printed", "slack", "verdict"),
    [
        ("0.33", 0.5, AGREES),
        ("3.3e-1", 0.5, AGREES),
        ("0.330", 0.5, DIFFERS),
        ("0.34", 0.5, DIFFERS),
        ("0.34", 1, AGREES),
        ("a third", 0.5, DIFFERS),
        ("", 0.5, None),
    ],
)
def test_a_figure_is_judged_by_the_digits_that_are_printed(trial, printed, slack, verdict):
    trial.ex.compare(Quantity("Share", printed, 1 / trial.ex.value("Parts", 3), slack=slack))
    assert trial.calculated()["Share"][2] == verdict


@pytest.mark.parametrize("count", [1, 4])
def test_a_result_table_takes_the_room_it_needs_and_follows_its_inputs(trial, count):
    ex = trial.ex
    rate = ex.value("FOR", 0.1)
    units = ex.table("Units", None, [["Capacity", "FOR", "Count"], [10, rate, count]])
    outages = ex.show(ResultTable("Outages", REL.OUTAGE_TABLE(units)))
    ex.compare(Quantity("All out", "", outages.at(10 * count, "Probability")))
    assert trial.calculated(B5=0.5)["All out"][1] == pytest.approx(0.5**count)


def test_a_table_of_terms_that_stand_elsewhere_is_a_range_of_its_own(trial):
    ex = trial.ex
    a, _, b = ex.value("A", 1), ex.value("Between", 100), ex.value("B", 2)
    copies = ex.show(by_rows("Copies", ["Name", "Value"], [["first", a], ["second", b]]))
    doubled = ex.add_column(copies, "Doubled", (2 * each for each in copies["Value"]))
    ex.compare(Quantity("Sum", "", SHEET.SUM(copies["Value"]), exact=SHEET.SUM(doubled)))
    rows = trial.calculated(B7=5)
    assert rows["second"][:2] == (5, 10)
    assert rows["Sum"][1:3] == (6, 12)


def test_an_example_may_use_the_inputs_of_another(trial):
    given = trial.ex.value("Given", 2)
    second = trial.examples.add("Two", "Another", "About it.")
    second.compare(Quantity("Product", "", given * second.value("Own", 10)))
    assert trial.calculated("Two", B5=3)["Product"][1] == 30


def test_a_comparison_may_stand_above_its_table(trial):
    later = InputTable("Later", None, [["Value"], [2], [3]])
    trial.ex.compare(Quantity("Sum", "5", SHEET.SUM(later.cells["Value"])))
    trial.ex.show(later)
    assert trial.calculated()["Sum"][:3] == (5, 5, AGREES)


def test_a_formula_on_a_table_that_is_never_shown_is_refused(trial):
    hidden = InputTable("Hidden", None, [["Name", "Value"], ["a", 2]])
    trial.ex.compare(Quantity("Value", "", hidden.cells.at("a", "Value")))
    with pytest.raises(ValueError, match="not shown"):
        trial.calculated()


def test_a_plot_draws_columns_of_the_examples_own_sheet(trial):
    times = column_of([1, 2, 3])
    curve = Columns("Curve", {"Time": times, "R": REL.RELIABILITY(REL.EXPONENTIAL(0.5), times)})
    trial.ex.show(curve)
    trial.ex.draw(Plot("R", "Time", "R", [Line("R", curve.column(0), curve.column(1))]))
    [(_, _, chart)] = trial.book.named("One").charts
    assert [f"{c.y.sheet} {c.x} {c.y}" for c in chart.curves] == ["One $A$7:$A$9 $B$7:$B$9"]
    assert trial.calculated()[2][0] == pytest.approx(0.36787944117)


def test_an_example_begins_with_how_many_figures_agree(trial):
    third = 1 / trial.ex.value("Parts", 3)
    trial.ex.compare(*(Quantity("Share", printed, third) for printed in ("0.33", "0.4", "0.3", "")))
    assert any("agree with ours: 2 of 3. For" in str(said) for said in trial.calculated())
