"""A workbook of worked examples: inputs, blocks, and each printed figure beside ours."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import wraps

from xlrel.sheets.blocks import Columns, Plot, ResultTable
from xlrel.sheets.layout import ANSWER, BODY, LINK, WARNING, Book, Formula, Sheet, SheetRange
from xlrel.sheets.live_charts import LiveChartData
from xlrel.sheets.placing import content, place_columns
from xlrel.sheets.plotting import chart_of
from xlrel.sheets.table_cells import TableCells
from xlrel.sheets.terms import Cells, Constant, Places, Term, column_of, literal, term
from xlrel.sheets.workings import Workings
from xlrel.studies.catalogue import NO_ADD_IN, shipped
from xlrel.studies.quantities import AGREES, DIFFERS, Quantity, lay_out_quantities
from xlrel.tables.package import CellRange
from xlrel.tables.schema import Schema

Rows = Sequence[Sequence[object]]
#: Functions that each add one example or more, in the order of the sheets.
Contents = Sequence[Callable[["ExampleBook"], None]]

_ANSWER_ROW, _NOTE_ROW = 2, 4
_ENTRY = replace(BODY, colour=LINK.colour, underlined=True)


def worked_examples(
    name: str, subject: str, source: str
) -> Callable[[Callable[[], Contents]], object]:
    """Declare a workbook. The docstring of its contents is what `xlrel new` says of it."""

    def declare(contents: Callable[[], Contents]) -> object:
        @wraps(contents)
        def build(book: Book) -> None:
            examples = ExampleBook(book, source)
            for add in contents():
                add(examples)
            examples.finish()

        return shipped(name, f"Worked examples: {subject}", "examples")(build)

    return declare


class ExampleBook:
    """A list of contents, and a sheet for each example. One may use the inputs of another."""

    def __init__(self, book: Book, source: str) -> None:
        self._book, self._places, self._workings = book, Places(), Workings()
        self._data = LiveChartData(self._workings, self._places)
        self._contents = sheet = book.sheet("Contents")
        sheet.title(book.title)
        sheet.paragraph(
            f"{source} Each sheet has the inputs, which you may change, and the figures that the "
            "text prints beside those of live formulas. A note explains each difference."
        )
        sheet.gap()
        sheet.rows([["Sheet", "Subject"]])

    def add(self, number: str, subject: str, about: str) -> "WorkedExample":
        """`number` is the text's own, such as "Example 3.1" or "Table 1.2"."""
        sheet = self._book.sheet(number)
        sheet.title(f"{subject} ({number})")
        sheet.row = _ANSWER_ROW + 1
        sheet.paragraph(about)
        sheet.row = _NOTE_ROW + 1
        entry = self._contents.rows([[sheet.name, subject]], (_ENTRY,), header=False)
        self._contents.links[entry.places[0]] = SheetRange(sheet.name, CellRange(1, 1, 1, 1))
        return WorkedExample(sheet, self._places.on(sheet.name), self._data)

    def finish(self) -> None:
        """Writes the compared terms as formulas, now that all that they refer to is placed."""
        for sheet in self._book.sheets:
            here = self._places.on(sheet.name)
            for place, (held, style) in sheet.cells.items():
                if isinstance(held, Term):
                    sheet.cells[place] = Formula(f"={here.text(held)}"), style
        for sheet in self._book.sheets[1:]:
            bottom, right = map(max, zip(*sheet.cells, strict=True))
            body = CellRange(_NOTE_ROW + 1, 1, bottom, right).address(sheet.name, fixed=True)
            lacking = self._workings.lacks_add_in(body)
            note = Formula(f'=IF({lacking},{literal(NO_ADD_IN)},"")')
            sheet.cells[_NOTE_ROW, 1] = note, replace(WARNING, lines=3)
            sheet.cells[_ANSWER_ROW, 1] = (
                Formula(f'=IF({lacking},"",{self._outcome(body)})'),
                ANSWER,
            )
        self._book.sheets.append(self._workings.sheet)

    def _outcome(self, body: str) -> str:
        """The formula of a sentence that counts the verdicts among these cells."""
        same, other = (self._workings.held(f'COUNTIF({body},"{v}")') for v in (AGREES, DIFFERS))
        some = f'"Printed figures that agree with ours: "&{same}&" of "&({same}+{other})&"."'
        some += f'&IF({other}=0,""," For the inputs of the text, notes explain the rest.")'
        return f'IF({same}+{other}=0,"The text prints no figure to compare with ours.",{some})'


@dataclass(eq=False)
class InputTable:
    """Rows that the reader may change, checked as the schema says. A cell may hold a term."""

    name: str
    schema: Schema | None
    rows: Rows

    def __post_init__(self) -> None:
        self.cells = TableCells.of(self.rows)


class WorkedExample:
    """One sheet. Each method adds to its end, and gives back the terms for what it placed."""

    def __init__(self, sheet: Sheet, places: Places, data: LiveChartData) -> None:
        self._sheet, self._places, self._data = sheet, places, data

    def value(self, label: str, value: float) -> Term:
        """One input."""
        self._places.cells[cell := Constant(value)] = self._sheet.value(label, value)
        return cell

    def table(self, title: str, schema: Schema | None, rows: Rows) -> TableCells:
        """A table of inputs."""
        return self.show(InputTable(title, schema, rows))

    def show(self, table: ResultTable | Columns | InputTable) -> TableCells:
        self._sheet.heading(table.name)
        cells = self._place(table)
        self._sheet.gap()
        return cells

    def add_column(self, table: TableCells, name: str, terms: Iterable[Term]) -> Cells:
        """To the right of a table that is shown."""
        sheet, area = self._sheet, table.block(self._places).area
        end, (sheet.row, sheet.column) = (sheet.row, sheet.column), (area.top, area.right + 1)
        cells = self._place(Columns(name, {name: column_of(terms)}))
        sheet.row, sheet.column = end
        return cells[name]

    def compare(self, *quantities: Quantity, title: str = "Printed and computed") -> None:
        self._sheet.heading(title)
        lay_out_quantities(self._sheet, quantities)
        self._sheet.gap()

    def draw(self, plot: Plot) -> None:
        self._sheet.chart(chart_of(plot, self._data))

    def _place(self, table: ResultTable | Columns | InputTable) -> TableCells:
        sheet, places = self._sheet, self._places
        match table:
            case InputTable():
                cells = table.cells
                rows = [[content(term(cell), places) for cell in row] for row in table.rows]
                block = sheet.inputs(table.schema, rows)
            case ResultTable():
                cells = TableCells.of_result(result := term(table.rows))
                block = sheet.spill(places.formula(result), len(cells.rows), len(cells.header))
            case Columns():
                columns = (_cells_of(each) for each in table.columns.values())
                cells = TableCells.of([list(table.columns), *zip(*columns, strict=True)])
                block = place_columns(sheet, table, places)
        cells.stand_at(block, places)
        self._data.tables[table] = block
        return cells


def _cells_of(column: Term) -> Cells:
    return column if isinstance(column, Cells) else TableCells.of_result(column)


def by_rows(name: str, header: Sequence[str], rows: Rows) -> Columns:
    """A table of values and terms that is easier to give row by row."""
    columns = map(column_of, zip(*rows, strict=True))
    return Columns(name, dict(zip(header, columns, strict=True)))
