"""A template's sheet What was read: the account of each input, and a list of all their columns."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

from xlrel.language import phrase, translated
from xlrel.sheets.layout import PROSE, REMARK, Book, Formula, SheetRange
from xlrel.sheets.report import COLUMN_USES, WHAT_WAS_READ
from xlrel.sheets.terms import literal
from xlrel.sheets.workings import Workings

#: The columns that are listed, of all inputs together.
MOST_COLUMNS = 150
# With a third more for another language, they fill the tallest row.
_MOST_LINES = 22


def add_account_sheet(
    book: Book, workings: Workings, summaries: Mapping[str, str], uses: Mapping[str, SheetRange]
) -> str:
    """`summaries` and `uses` have the cells of each input. Gives the cell that says what is cut."""

    def words(text: str) -> str:
        return literal(translated(text, book.language))

    sheet = book.sheet(WHAT_WAS_READ)
    sheet.title(WHAT_WAS_READ)
    # They share one cell, so that the room which a short account leaves is no gap between them.
    accounts = "&CHAR(10)&".join(f"{words(name + ': ')}&{cell}" for name, cell in summaries.items())
    lines = min(2 * len(summaries) + 4, _MOST_LINES)
    sheet.line(Formula(f"={accounts}"), replace(PROSE, size=10, lines=lines))
    sheet.print_remark = sheet.row, sheet.column
    sheet.line("", REMARK)

    # The row of the whole list at which each input's own list ends.
    ends = ["0"]
    for title, block in uses.items():
        count = f"SUMPRODUCT((LEN({block.column(1):far})>0)*1)"
        ends.append(workings.cell(f"{title}: columns", f"={ends[-1]}+IFERROR({count},0)"))
    parts = [*zip(uses.items(), pairwise(ends), strict=True)]

    def listed(row: int, column: int) -> Formula:
        cell = '""'
        for (title, block), (before, end) in reversed(parts):
            own = f'INDEX({block},{row + 1}-{before},{column})&""' if column else words(title)
            cell = f"IF({row}<={end},{own},{cell})"
        return Formula(f"={cell}")

    said = words(phrase("Only the first {most} columns are listed.", most=MOST_COLUMNS))
    cut = workings.cell("Columns left out", f'=IF({ends[-1]}>{MOST_COLUMNS},{said},"")')
    columns = range(len(COLUMN_USES))
    rows = [[Formula(f"={words(each)}") for each in COLUMN_USES]]
    rows += [[listed(row, column) for column in columns] for row in range(1, MOST_COLUMNS + 1)]
    rows += [[Formula('=""' if column else f"={cut}") for column in columns]]
    sheet.growing(f"={workings.table(rows):far}", MOST_COLUMNS, len(columns))
    return cut
