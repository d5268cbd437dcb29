"""What a study found, and the result workbook that shows it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from xlrel import __version__
from xlrel.cells.output import CellError, Output
from xlrel.language import ENGLISH, joined, phrase
from xlrel.sheets.blocks import Columns, Drawing, Plot, ResultTable
from xlrel.sheets.drawing_sheet import add_drawing
from xlrel.sheets.layout import ANSWER, BESIDE, BODY, NOTE, REMARK, Book, Sheet, SheetRange
from xlrel.sheets.pages import not_printed
from xlrel.sheets.plotting import chart_of
from xlrel.sheets.value_charts import ValueChartData
from xlrel.tables.account import NOT_USED, Account


@dataclass(frozen=True)
class Finding:
    """A figure, worked out. `result` names the result that it shows, once in a report."""

    name: str
    value: Output
    unit: str = ""
    meaning: str = ""
    result: str = ""


@dataclass(frozen=True)
class Detail:
    """The rows of the block `source`, on a sheet of their own.

    Its first `headline_columns` are shown in the summary too.
    """

    name: str
    about: str
    rows: Sequence[Sequence[Any]]
    headline_columns: int
    source: ResultTable | Columns

    @property
    def headline(self) -> list[Sequence[Any]]:
        return [row[: self.headline_columns] for row in self.rows] if self.headline_columns else []


@dataclass
class Report:
    """`notes` say what the reader must know, such as why a result is missing.

    `kind` is the name of its study, and `answer` what it found, in words.
    """

    title: str
    method: str
    figures: list[Finding]
    details: list[Detail] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    plots: list[Plot] = field(default_factory=list)
    answer: str = ""
    kind: str = ""
    drawings: list[Drawing] = field(default_factory=list)


WHAT_WAS_READ = phrase("What was read")
COLUMN_USES = phrase("Table"), phrase("Column"), phrase("Read as"), phrase("Unit")


def account_lines(accounts: Mapping[str, Account]) -> list[str]:
    return [joined([name + ":", a.summary, *a.notes]) for name, a in accounts.items()]


def result_book(
    source: str,
    reports: Sequence[Report],
    inputs: Mapping[str, Sequence[Sequence[Any]]],
    accounts: Mapping[str, Account],
    language: str = ENGLISH,
) -> Book:
    """A summary first, then the details, then the inputs as they were understood."""
    book = Book(reports[0].title, language, of_values=True)
    summary, data = book.sheet(phrase("Summary")), ValueChartData(book)
    for report in reports:
        summary.gap()
        top = summary.row
        _sum_up(summary, report, source, accounts if report is reports[0] else {})
        _section(summary, phrase("Notes"), report.notes)
        _section(summary, WHAT_WAS_READ, account_lines(accounts) if report is reports[-1] else [])
        _section(summary, phrase("Method"), [report.method])
        for drawing in report.drawings:
            add_drawing(book, drawing)
            summary.charts += [(top, BESIDE, drawing.pictures[0])] * (not report.plots)
        for detail in report.details:
            name = detail.name
            name = phrase("{table} results", table=name) if name in inputs else name
            printed = detail.source.printed if isinstance(detail.source, ResultTable) else 0
            block = _table_sheet(book, name, detail.about, detail.rows, printed)
            data.tables[detail.source] = block, detail.rows
            if isinstance(detail.source, ResultTable) and detail.source.heat:
                book.named(block.sheet).heat_map(block)
        plots = sorted(report.plots, key=lambda plot: not plot.main)
        summary.charts += [(top, BESIDE, chart_of(plot, data)) for plot in plots]
    uses = [[name, c.header, c.role, c.unit] for name, a in accounts.items() for c in a.columns]
    about = phrase("The role of each column of the input. A Columns table can change it.")
    _table_sheet(book, WHAT_WAS_READ, about, [COLUMN_USES, *uses])
    for name, table in inputs.items():
        _table_sheet(book, name, phrase("The input as it was understood."), table)
    return book


def _in_brief(account: Account) -> str:
    """The rows, and the columns that were not used."""
    return replace(account, columns=[c for c in account.columns if c.role == NOT_USED]).summary


def _sum_up(summary: Sheet, report: Report, source: str, accounts: Mapping[str, Account]) -> None:
    summary.title(report.title)
    if report.answer:
        summary.line(report.answer, ANSWER)
    said = phrase("Results for {source}, by xlrel {version}.", source=source, version=__version__)
    read = (joined([name + ":", _in_brief(account)]) for name, account in accounts.items())
    summary.paragraph(joined([said, *read]))
    summary.gap()
    rows: list[list[Output]] = [
        [phrase("Result"), phrase("Value"), phrase("Unit"), phrase("Meaning")]
    ]
    for each in report.figures:
        value = phrase("not defined") if isinstance(each.value, CellError) else each.value
        rows.append([each.name, value, each.unit, each.meaning])
    summary.rows(rows, (BODY, BODY, BODY, NOTE))
    for detail in report.details:
        if detail.headline:
            summary.heading(detail.name)
            summary.rows(detail.headline)


def _section(summary: Sheet, heading: str, paragraphs: Sequence[str]) -> None:
    if any(paragraphs):
        summary.heading(heading)
        for paragraph in paragraphs:
            summary.paragraph(paragraph)


def _table_sheet(
    book: Book, name: str, about: str, rows: Sequence[Sequence[Any]], printed: int = 0
) -> SheetRange:
    sheet = book.sheet(name)
    sheet.title(name)
    sheet.paragraph(about)
    if 0 < printed < len(rows) - 1:
        sheet.last_printed = sheet.row + 1 + printed
        sheet.line(not_printed(sheet.last_printed), REMARK)
    else:
        sheet.gap()
    return sheet.whole_table(rows)
