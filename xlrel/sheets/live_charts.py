"""The cells that the charts of a live workbook draw."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from xlrel.language import translated
from xlrel.sheets.bar_labels import of_set_live, pair_live
from xlrel.sheets.blocks import Plotted
from xlrel.sheets.layout import BAR_LABEL_LETTERS, Formula, SheetRange
from xlrel.sheets.plotting import ChartData
from xlrel.sheets.shortening import shortened_live
from xlrel.sheets.terms import Name, Places, Term, as_written, term
from xlrel.sheets.workings import Workings

#: The most points that a chart draws.
POINTS = 1000


@dataclass(frozen=True)
class GrowingTable:
    """A call whose result has a header, and any number of rows."""

    call: str
    columns: int


class LiveChartData(ChartData):
    """`tables` has each table that is shown. One that grows is drawn from a copy of a set size."""

    def __init__(self, workings: Workings, places: Places) -> None:
        self._workings, self._places = workings, places.on(workings.sheet.name)
        self.tables: dict[object, SheetRange | GrowingTable] = {}
        self._copies: dict[tuple[object, ...], SheetRange] = {}
        self._slots: dict[SheetRange, tuple[SheetRange, SheetRange]] = {}

    def points(self, x: Plotted, y: Plotted) -> tuple[SheetRange, SheetRange]:
        # It is enough that y has no value. Where no x has one, LibreOffice takes 1, 2, 3 and so on.
        return self._cells(x), self._cells(replace(y, where=x.where or y.where))

    def bars(self, labels: SheetRange, values: SheetRange) -> tuple[SheetRange, SheetRange]:
        if labels not in self._slots:
            whole = self._picked(labels, rows := self._spread(labels))
            short = self._each(whole, lambda cell: shortened_live(cell, BAR_LABEL_LETTERS))
            self._slots[labels] = rows, short
        rows, names = self._slots[labels]
        return names, self._picked(values, rows)

    def _spread(self, labels: SheetRange) -> SheetRange:
        """The row that each slot of a chart shows, or 0. A chart cannot lose a slot, so fewer bars
        than slots stand evenly about its middle."""
        slots, row = labels.height, f"ROW({labels:far})-{labels.area.top - 1}"
        count = self._workings.array(f"=IFERROR(MAX(1,(LEN({labels:far})>0)*({row})),{slots})", 1)
        step = f"INT({slots}/{count})"
        start = f"INT(({slots - 1}-({count}-1)*{step})/2)"
        places = self._workings.column([Formula(f"=({i}-{start})/{step}+1") for i in range(slots)])
        return self._each(
            places, lambda at: f"IF(AND({at}>=1,{at}<={count},{at}=INT({at})),{at},0)"
        )

    def _picked(self, column: SheetRange, rows: SheetRange) -> SheetRange:
        def cell(row: str) -> str:
            return f'IF({row}=0,"",IFERROR(INDEX({column:far},{row},1),""))'

        self._workings.pass_remark(column, picked := self._each(rows, cell))
        return picked

    def _each(self, column: SheetRange, formula: Callable[[str], str]) -> SheetRange:
        cells = (f"{column.cell(row)}" for row in range(column.height))
        return self._workings.column([Formula(f"={formula(cell)}") for cell in cells])

    def _cells(self, plotted: Plotted) -> SheetRange:
        table = self._rows(plotted)
        column, language = table.column(plotted.index), self._places.language
        if plotted.joined:
            between, second = translated(plotted.joined[0], language), plotted.joined[1]
            return self._labels(column, table.column(second), lambda a, b: pair_live(a, between, b))
        if plotted.order is not None:
            orders = table.column(plotted.order)
            return self._labels(column, orders, lambda a, b: of_set_live(a, b, language))
        if plotted.where:
            # With its header, the result is never all #N/A, which xlrel calc takes for a fault.
            groups, cells = (
                table.column(j, header=False) for j in (plotted.where[0], plotted.index)
            )
            group = self._places.text(term(plotted.where[1]), 9)
            kept = f'({groups:far}&""={group}&"")+(ROW({groups:far})={groups.area.top})'
            return self._workings.array(f"=IF({kept},{cells:far},NA())", cells.height).column(0)
        return column

    def _labels(
        self, first: SheetRange, second: SheetRange, label: Callable[[str, str], str]
    ) -> SheetRange:
        pairs = ((f"{first.cell(i):far}", f"{second.cell(i):far}") for i in range(first.height))
        return self._workings.column(
            [Formula(f'=IF(LEN({a})=0,"",{label(a, b)})') for a, b in pairs]
        )

    def _rows(self, plotted: Plotted) -> SheetRange:
        table, most, by = self.tables[plotted.table], as_written(plotted.first), plotted.by
        if isinstance(table, SheetRange):
            if not most and by is None:
                return table
            most = min(most or table.height, table.height - 1)
            table = GrowingTable(f"={table:far}", table.area.right - table.area.left + 1)
        if (key := (table, most, by)) not in self._copies:
            if most:
                options = () if by is None else ("ranked", by + 1)
                copy = self._workings.sized(table.call, most, table.columns, *options)
            else:
                # Rows are repeated to fill the range: one blank x makes Excel number the points.
                # What is not defined stays an error, as Excel would draw a blank as 0.
                size = POINTS, table.columns
                copy = self._workings.sized(table.call, *size, "spread", undefined="NA()")
            self._copies[key] = copy
        return self._copies[key]

    def column(self, terms: Sequence[Term]) -> SheetRange:
        def cell(each: Term) -> Formula:
            text = self._places.text(each)
            is_input = isinstance(each, Name)  # which reads as 0 if it is blank
            return Formula(
                f'=IF(ISNUMBER({text}),{text},"")' if is_input else f'=IFERROR({text},"")'
            )

        block = self._workings.column(list(map(cell, terms)))
        for row, each in enumerate(terms):
            self._places.cells.setdefault(each, block.cell(row))
        return block

    def stepped(self, x: SheetRange, y: SheetRange) -> tuple[SheetRange, SheetRange]:
        def twice(column: SheetRange, late: bool) -> SheetRange:
            rows = ((row + late) // 2 for row in range(2 * column.height - 1))
            return self._workings.column([Formula(f"={column.cell(row):far}") for row in rows])

        return twice(x, late=True), twice(y, late=False)

    def ends(self, columns: Sequence[SheetRange], positive: bool) -> tuple[Term, Term]:
        # In LibreOffice an array with no number counts as 0, so gaps hold a number that loses.
        def end(function: str, losing: str) -> Term:
            def numbers(column: SheetRange) -> str:
                kept = f"IF({column:far}>0,{column:far},{losing})" if positive else f"{column:far}"
                return f"IF(ISNUMBER({column:far}),{kept},{losing})"

            every = ",".join(map(numbers, dict.fromkeys(columns)))
            found = self._workings.array(f"={function}({every})", 1)
            return Name(f"IF({found:far}={losing},0,{found:far})")

        return end("MIN", "1E+300"), end("MAX", "-1E+300")

    def fixed(self, option: Any) -> Any:
        return None if isinstance(option := as_written(option), Term) else option

    def may_hold(self, condition: Term) -> bool:
        return True

    def text(self, words: str | Term) -> str | SheetRange:
        if isinstance(words := as_written(words), str):
            return words
        return self._workings.column([Formula(f'=IFERROR({self._places.text(words)},"")')])
