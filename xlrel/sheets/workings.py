"""A template's hidden sheet: how far each input reaches, the checks, and what charts draw."""

from collections.abc import Sequence

from xlrel.language import ENGLISH, translated
from xlrel.sheets.layout import Chart, Formula, Sheet, SheetRange
from xlrel.sheets.terms import NO_VALUE, translating
from xlrel.tables.package import LAST_COLUMN, LAST_ROW, CellRange

# Counting every row of every column is slow in xlrel calc. Past this column, the top will do.
_SEARCHED_COLUMNS, _TOP_ROWS = 256, 100
# LibreOffice had no more before 7.4.
_SURE_COLUMNS = 1024


class Workings:
    """Single cells go down the first two columns, and the data of charts to the right of them."""

    def __init__(self, language: str = ENGLISH) -> None:
        self.language = language
        self.sheet = Sheet("Workings", hidden=True)
        self._next_row, self._next_column = 1, 4
        self._remarks: dict[int, SheetRange] = {}
        self._parts: dict[str, str] = {}

    def cell(self, label: str, formula: str) -> str:
        self.sheet.row, self.sheet.column = self._next_row, 1
        self._next_row += 1
        return f"{self.sheet.rows([[label, Formula(formula)]], header=False).cell(0, 1):far}"

    def held(self, part: str) -> str:
        """A cell for part of a formula, unless one has it already.

        It holds `NO_VALUE` in place of an error, which xlrel calc would report.
        """
        if part not in self._parts:
            self._parts[part] = self.cell("Part", f"=IFERROR({part},{NO_VALUE})")
        return self._parts[part]

    def still_holds(self, name: str, rows: Sequence[Sequence[object]]) -> str:
        """A cell that tells whether the cells of this name are these, letter for letter."""
        self._make_room(width := max(map(len, rows)))
        cells = [[translated(cell, self.language) for cell in row] for row in rows]
        copy = self.sheet.rows(cells, header=False)
        # In an array, LibreOffice takes two blanks for unequal unless they are made text.
        same = f'SUMPRODUCT(EXACT({name}&"",{copy}&"")*1)={len(rows) * width}'
        sized = f"AND(ROWS({name})={len(rows)},COLUMNS({name})={width})"
        return self.cell(f"{name}: as drawn", f"=IFERROR(IF({sized},{same},FALSE),FALSE)")

    def lacks_add_in(self, watched: str) -> str:
        """A cell that tells. It is calculated again whenever the cells `watched` are."""
        return self.cell("No add-in", f'=ISERROR(REL_WHY("REL_RESIZE",COUNTA({watched})))')

    def used_range(self, name: str) -> str:
        """A reference to a sheet from A1 to its last row and column that hold anything.

        An Excel table grows only in Excel, LibreOffice would hand an add-in every cell of a whole
        column, OFFSET is volatile, and a count of the rows misses those after a blank one. So the
        ends are found by bisection. Only a reference to the whole sheet survives the insertion
        and deletion of any row or column.
        """
        whole = CellRange(1, 1, 1, 1).address(name).replace("!A1", f"!$1:${LAST_ROW}")

        # Every count starts in column A: LibreOffice 7.4 counts the last column in use again
        # for a range that starts to the right of it.
        def count(top: object, bottom: object, right: object) -> str:
            return f"COUNTA(INDEX({whole},{top},1):INDEX({whole},{bottom},{right}))"

        column = row = "1"
        for step in _halvings(LAST_COLUMN):
            bottom = LAST_ROW if step < _SEARCHED_COLUMNS else _TOP_ROWS
            wider, narrower = (count(1, bottom, f"{column}+{n * step - 1}") for n in (2, 1))
            found = f"SIGN({wider}-{narrower})"
            if step >= _SURE_COLUMNS:
                found = f"IF(COLUMNS({whole})>{step},{found},0)"
            column = self.cell(f"{name}: last column", f"={column}+{step}*{found}")
        for step in _halvings(LAST_ROW):
            found = count(f"{row}+{step}", f"{row}+{2 * step - 1}", column)
            row = self.cell(f"{name}: last row", f"={row}+{step}*SIGN({found})")
        # A program that cannot calculate may save 0, which INDEX takes for the whole sheet.
        return f"INDEX({whole},1,1):INDEX({whole},MAX(1,{row}),MAX(1,{column}))"

    def sized(
        self, call: str, rows: int, columns: int, *options: object, undefined: str = '""'
    ) -> SheetRange:
        """A header and always `rows` under it. The other arguments are those of `resized`."""
        self._make_room(columns)
        block = self.sheet.growing(
            translating(resized(call, rows, columns, *options, undefined=undefined), self.language),
            rows,
            columns,
        )
        own = range(block.area.left, block.area.right + 1)
        self._remarks |= dict.fromkeys(own, block.cell(rows + 1))
        return block

    def column(self, formulas: Sequence[Formula]) -> SheetRange:
        return self.table([[each] for each in formulas])

    def table(self, formulas: Sequence[Sequence[Formula]]) -> SheetRange:
        self._make_room(len(formulas[0]))
        return self.sheet.rows(formulas, header=False)

    def array(self, formula: str, rows: int) -> SheetRange:
        """A column from one array formula."""
        self._make_room(1)
        return self.sheet.spill(formula, rows, 1, header=False)

    def remark(self, chart: Chart) -> SheetRange | None:
        """The cell that says which rows a chart leaves out, if it may leave out any."""
        return next(filter(None, (self._remark_of(curve.y) for curve in chart.curves)), None)

    def pass_remark(self, column: SheetRange, copy: SheetRange) -> None:
        if remark := self._remark_of(column):
            self._remarks[copy.area.left] = remark

    def _remark_of(self, column: SheetRange) -> SheetRange | None:
        return self._remarks.get(column.area.left) if column.sheet == self.sheet.name else None

    def _make_room(self, columns: int) -> None:
        self.sheet.row, self.sheet.column = 1, self._next_column
        self._next_column += columns + 1


def resized(call: str, rows: int, columns: int, *options: object, undefined: str = '""') -> str:
    """`options` are the last arguments of REL_RESIZE. `undefined` takes the place of an error,
    which would otherwise fill all the spare rows.

    >>> resized("=REL_X(A1)", 10, 3, "largest", 2)
    '=REL_RESIZE(IFERROR(REL_X(A1),""),12,3,"largest",2)'
    """
    more = "".join(f',"{each}"' if isinstance(each, str) else f",{each}" for each in options)
    table = f"IFERROR({call.removeprefix('=')},{undefined})"
    return f"=REL_RESIZE({table},{rows + 2},{columns}{more})"


def _halvings(size: int) -> list[int]:
    return [size >> shift for shift in range(1, size.bit_length())]
