"""Why one cell of a saved workbook shows an error."""

from collections.abc import Iterator

from xlrel.cells.output import CellError
from xlrel.hosts.recalculation import builtin
from xlrel.hosts.recalculation.book import FormulaBook, SheetFormula, read_cells
from xlrel.hosts.recalculation.outcome import unknown_function
from xlrel.hosts.recalculation.syntax import Reference, is_rel
from xlrel.hosts.recalculation.values import meaning
from xlrel.tables.package import CellRange

# Of a longer chain of cells that hand an error on, only the two ends are told.
_MOST_TOLD = 4


def causes(book: FormulaBook, cell: Reference) -> list[str]:
    """Paragraphs on the cell, and on each cell that its error comes from, back to the first."""
    chain, places = [cell], {cell}
    while _error(book, chain[-1]) and (formula := _formula_at(book, chain[-1])):
        source = next((each for each in _errors_read(book, formula) if each not in places), None)
        if source is None:
            break
        chain.append(source)
        places.add(source)
    told = chain if len(chain) <= _MOST_TOLD else [cell, chain[-1]]
    paragraphs = [_cause(book, cell, is_last=len(told) == 1)]
    way = "It reads" if told is chain else f"By way of {len(chain) - 2:,} other cells, it reads"
    for source in told[1:]:
        place = f"{way} {source.area.address(source.sheet)}, which shows {_error(book, source)}."
        paragraphs.append(f"{place} {_cause(book, source, source is told[-1])}".strip())
    return list(filter(None, paragraphs))


def _cause(book: FormulaBook, cell: Reference, is_last: bool) -> str:
    """Of its own formula. A cell that is not the last may only be handing an error on."""
    shown, formula = _error(book, cell), _formula_at(book, cell)
    if formula is None:
        return "The error is typed in, not calculated." if shown else "This cell has no formula."
    if unknown := unknown_function(formula):
        return unknown
    result, refusals = builtin.explained(book, formula)
    if not shown:
        hidden = [f"{name} gives an error inside it: {text}" for text, name in refusals.items()]
        return " ".join(["This cell shows no error.", *hidden])
    if refusals:
        # The engine may also have tried a branch that the formula does not take.
        reason = result.reason if result.reason in refusals else next(iter(refusals))
        name = refusals[reason]
        is_clear = name in reason or sum(map(is_rel, formula.nodes())) == 1
        return reason if is_clear else f"{name}: {reason}"
    if not is_last:
        return ""
    row, column = cell.area.top - formula.cell.row, cell.area.left - formula.cell.column
    (height, width), first = result.shape, result.rows[0][0]
    if row >= height > 1 or column >= width > 1:
        return f"The result has {height:,} rows and {width:,} columns, and this cell lies past it."
    if isinstance(first, CellError):
        # The engine does not know every function that the program does.
        return meaning(shown) if result.doubts and first != shown else result.reason
    own = result.rows[row][column] if (row + 1, column + 1) in _area(result.rows) else first
    if own == "#N/A" and formula.calls_rel:
        return "This figure of the result is not defined for these inputs."
    if isinstance(own, CellError) or not formula.calls_rel:
        return meaning(own if isinstance(own, CellError) else shown)
    if shown == "#NAME?":
        return "The formula is sound, but is not linked to xlrel. Choose xlrel > Repair formulas."
    return ""


def _area(rows: list[list[object]]) -> CellRange:
    return CellRange(1, 1, len(rows), len(rows[0]))


def _error(book: FormulaBook, cell: Reference) -> CellError | None:
    [[value]] = read_cells(book.package, book.sheet(cell.sheet), cell.area)
    return value if isinstance(value, CellError) else None


def _formula_at(book: FormulaBook, cell: Reference) -> SheetFormula | None:
    place = cell.area.top, cell.area.left
    covering = (f for f in book.formulas if f.sheet == cell.sheet and place in f.saved_area)
    return book.at.get((cell.sheet, *place)) or next(covering, None)


def _errors_read(book: FormulaBook, formula: SheetFormula) -> Iterator[Reference]:
    for place in dict.fromkeys(formula.places()):
        for row, column in book.sheet(place.sheet).filled(place.area):
            if _error(book, cell := Reference(place.sheet, CellRange(row, column, row, column))):
                yield cell
