"""Results of a set size, for programs that do not spill and for charts."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np

from xlrel.cells.arguments import Anything, Choice, Number
from xlrel.cells.output import MOST_ROWS, CellError, Output, Rows, to_cell
from xlrel.cells.registry import cell_function
from xlrel.errors import InputError, LimitError
from xlrel.language import joined, phrase
from xlrel.tables.grid import Cell, Grid, is_error, is_number
from xlrel.tables.schema import Bounds

CATEGORY = "Help"

_MOST_CELLS = 2_000_000
_KEEP = Choice(
    'The rows to keep if there are too many: the "first", the "largest", an even "spread", or '
    'the largest, always sorted ("ranked").',
    ("first", "largest", "spread", "ranked"),
)


@cell_function(
    CATEGORY,
    (
        '=REL_RESIZE({"Part";"Fan";"Pump"}, 3)',
        [["Part"], ["Fan"], ["Only the first 1 of 2 rows are shown."]],
    ),
)
def resize(
    table: Annotated[object, Anything("A table with its header, such as a function's result.")],
    rows: Annotated[
        int,
        Number(
            "The number of rows to return, counting the header and a last row for a remark.",
            Bounds(least=3, most=MOST_ROWS, whole=True),
        ),
    ],
    columns: Annotated[
        int,
        Number(
            "The number of columns to return. Default: as many as the table has.",
            Bounds(least=1, most=2**14, whole=True),
        ),
    ] = 0,
    keep: Annotated[str, _KEEP] = "first",
    by: Annotated[
        int,
        Number(
            'For keep "largest" or "ranked": the number of the column to sort by. Default 1.',
            Bounds(least=1, whole=True),
        ),
    ] = 1,
) -> Rows:
    """Cuts a table, or pads it with blanks, to a fixed size for an array formula or the range of a
    chart.

    LibreOffice and Excel before 2021 fill a range that is too large with #N/A, and cut a table that
    is too long without a word. Here the last row is blank, or says what was left out.

    For a chart, "spread" takes rows evenly from first to last, and repeats some if there are too
    few. "ranked" sorts the rows even if all fit.
    """
    grid = Grid.of(table)
    grid = grid if grid.width else Grid([[None]])
    width, room, count = columns or grid.width, rows - 2, grid.height - 1
    if rows * width > _MOST_CELLS:
        raise LimitError(
            phrase(
                "The result can have {most:,} cells at most. Ask for fewer rows.", most=_MOST_CELLS
            )
        )
    chosen, which = _chosen(grid, room, keep, by)
    remarks = [phrase("Only {which} of {count:,} rows are shown.", which=which, count=count)] * (
        count > room
    )
    remarks += [
        phrase("Only {width} of {count} columns are shown.", width=width, count=grid.width)
    ] * (grid.width > width)
    shown = [[_shown(cell) for cell in grid.row(row)[:width]] for row in (0, *chosen)]
    shown += [[]] * (room - len(chosen)) + [[joined(remarks)]]
    return [row + [""] * (width - len(row)) for row in shown]


def _chosen(grid: Grid, room: int, keep: str, by: int) -> tuple[Sequence[int], str]:
    """The rows to show, and what to call them if they are not all."""
    body = range(1, grid.height)
    if keep == "spread" and body:
        return np.linspace(1, len(body), room).round().astype(int).tolist(), phrase(
            "a spread of {room:,}", room=room
        )
    if (keep == "largest" and len(body) > room) or (keep == "ranked" and body):
        if by > grid.width:
            raise InputError(
                phrase(
                    "by: the table has {width} columns, and so no column {by}.",
                    width=grid.width,
                    by=by,
                )
            )
        sizes = [size_of(cell) for cell in grid.columns[by - 1]]
        return sorted(body, key=sizes.__getitem__, reverse=True)[:room], phrase(
            "the largest {room:,}", room=room
        )
    return body[:room], phrase("the first {room:,}", room=room)


def size_of(cell: Cell) -> float:
    if isinstance(cell, int | float) and is_number(cell) and cell == cell:
        return cell
    return np.inf if cell == "inf" else -np.inf


def _shown(cell: Cell) -> Output:
    if is_error(cell):
        return CellError(cell)
    return to_cell(cell if cell is None or isinstance(cell, int | float) else str(cell))
