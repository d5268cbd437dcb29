"""The cells that the charts of a result workbook draw."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from xlrel.cells.general.resizing import size_of
from xlrel.errors import LimitError, NoAnswerError
from xlrel.language import phrase, translated
from xlrel.sheets.bar_labels import ARROW, of_set, pair
from xlrel.sheets.blocks import Plotted
from xlrel.sheets.layout import BAR_LABEL_LETTERS, Book, SheetRange
from xlrel.sheets.plotting import ChartData
from xlrel.sheets.shortening import shortened
from xlrel.sheets.terms import SHEET, Constant, Term, value_of
from xlrel.tables.grid import is_number


class ValueChartData(ChartData):
    """`tables` has the place and the rows of each table that is shown."""

    def __init__(self, book: Book) -> None:
        self._book = book
        self.tables: dict[object, tuple[SheetRange, Sequence[Sequence[Any]]]] = {}

    def points(self, x: Plotted, y: Plotted) -> tuple[SheetRange, SheetRange]:
        where = x.where or y.where
        return self._cells(replace(x, where=where)), self._cells(replace(y, where=where))

    def bars(self, labels: SheetRange, values: SheetRange) -> tuple[SheetRange, SheetRange]:
        whole = [translated(each, self._book.language) for each in self._read(labels)]
        short = [shortened(c, BAR_LABEL_LETTERS) if isinstance(c, str) else c for c in whole]
        return labels if short == whole else self._hidden(short), values

    def _cells(self, plotted: Plotted) -> SheetRange:
        block, (_, *rows) = self.tables[plotted.table]
        shown, language = rows, self._book.language
        if plotted.where:
            index, group = plotted.where[0], value_of(plotted.where[1])
            shown = [row for row in shown if row[index] == group]
        if (by := plotted.by) is not None:
            shown = sorted(shown, key=lambda row: size_of(row[by]), reverse=True)
        shown = shown[: value_of(plotted.first) or None]
        cells = [row[plotted.index] for row in shown]
        if plotted.joined:
            between, other = plotted.joined
            pairs = zip(cells, shown, strict=True)
            between = translated(between, language)
            cells = [pair(str(cell), between, str(row[other])) for cell, row in pairs]
        elif plotted.between and any(len(cell) > BAR_LABEL_LETTERS for cell in cells):
            ends = (cell.partition(plotted.between) for cell in cells)
            cells = [pair(start, ARROW, end) for start, _, end in ends]
        elif (order := plotted.order) is not None and any(
            len(str(cell)) > BAR_LABEL_LETTERS for cell in cells
        ):
            sizes = (row[order] if is_number(row[order]) else 0 for row in shown)
            names = (translated(str(cell), language) for cell in cells)
            cells = [of_set(*each, language) for each in zip(names, sizes, strict=True)]
        elif "inf" in cells:  # which a chart would draw as 0
            cells = [None if cell == "inf" else cell for cell in cells]
        elif shown and shown == rows[: len(shown)]:
            return block.cell(1, plotted.index).with_room(len(shown) - 1)
        return self._hidden(cells)

    def column(self, terms: Sequence[Term]) -> SheetRange:
        return self._hidden(list(map(self.fixed, terms)))

    def stepped(self, x: SheetRange, y: SheetRange) -> tuple[SheetRange, SheetRange]:
        xs, ys = ([cell for cell in self._read(each) for _ in range(2)] for each in (x, y))
        return self._hidden(xs[1:]), self._hidden(ys[:-1])

    def ends(self, columns: Sequence[SheetRange], positive: bool) -> tuple[Term, Term]:
        cells = (cell for column in columns for cell in self._read(column))
        numbers = [cell for cell in cells if is_number(cell) and (cell > 0 or not positive)]
        if not numbers:
            return SHEET.NA(), SHEET.NA()
        return Constant(min(numbers)), Constant(max(numbers))

    def never_negative(self, columns: Sequence[SheetRange]) -> bool:
        return not any(is_number(c) and c < 0 for column in columns for c in self._read(column))

    def fixed(self, option: Any) -> Any:
        try:
            return value_of(option)
        except (NoAnswerError, LimitError):
            return None

    def may_hold(self, condition: Term) -> bool:
        return bool(self.fixed(condition))

    def text(self, words: str | Term) -> str:
        return "" if (found := self.fixed(words)) is None else str(found)

    def _read(self, column: SheetRange) -> list[Any]:
        return list(map(self._book.named(column.sheet).value_at, column.places))

    def _hidden(self, cells: Sequence[Any]) -> SheetRange:
        sheet = self._book.named(phrase("Chart data"))
        sheet.hidden, sheet.row = True, 1
        sheet.column += bool(sheet.cells)
        return sheet.rows([[cell] for cell in cells or [None]], header=False)
