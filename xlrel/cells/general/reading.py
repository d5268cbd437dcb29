"""Functions that show how a table is read, and that settle a doubt about it."""

from functools import partial
from typing import Annotated

from xlrel.cells.arguments import AnyCells, Anything, Text, one_cell
from xlrel.cells.output import Rows, to_rows
from xlrel.cells.registry import cell_function
from xlrel.cells.results import Result, Results
from xlrel.errors import InputError
from xlrel.language import joined, phrase
from xlrel.tables.account import Account, account_of
from xlrel.tables.grid import Grid
from xlrel.tables.renaming import renamed
from xlrel.tables.schema import schema_named
from xlrel.tables.text import name_of

CATEGORY = "Reading tables"

AnyTable = Annotated[Grid, AnyCells("A table with its header row.")]


def account_rows(account: Account) -> Rows:
    uses = [[use.header, use.role, use.unit] for use in account.columns]
    return to_rows([[phrase("Column"), phrase("Read as"), phrase("Unit")], *uses])


_OfAccount = partial(Result[Account], listed=False)
READ = Results[Account](
    _OfAccount(
        "columns",
        "A table of each header, the column that it is read as or 'not used', and its unit.",
        account_rows,
    ),
    _OfAccount("rows", "How many rows were read.", lambda a: a.rows),
    _OfAccount(
        "table",
        "The table as the functions see it, converted to MW and hours.",
        lambda a: list(a.table()),
    ),
    _OfAccount(
        "notes",
        "Notes on skipped rows, gaps and conversions, one to a row; blank if there are none.",
        lambda a: [[note] for note in a.notes or [""]],
    ),
    _OfAccount(
        "summary",
        "A summary of the rows, the columns and the notes, in one cell.",
        lambda a: joined([a.summary, *a.notes]),
    ),
    default="columns",
)


@cell_function(
    CATEGORY,
    (
        '=REL_READ({"Serial","Days to failure";"P-1",410}, "Life data")',
        [
            ["Column", "Read as", "Unit"],
            ["Serial", "not used", ""],
            ["Days to failure", "Time", "days"],
        ],
    ),
    READ,
)
def read(
    table: AnyTable,
    kind: Annotated[str, Text("The kind of table, such as Life data, Units or Load.")],
) -> Account:
    """Shows how xlrel reads a table: what each column is taken for, how many rows are read, and
    what is skipped.

    Every function reads its table in this way. A column that may matter, and whose meaning is not
    clear, stops the read; REL_WHY then names it.
    """
    return account_of(table, schema_named(kind, "kind"))


@cell_function(
    CATEGORY,
    (
        '=REL_COLUMNS({"Run","flag","Lot";410,1,7}, "flag", "Status", "Lot", "ignore")',
        [["Run", "Status"], [410, 1]],
    ),
)
def columns(
    table: AnyTable,
    header: Annotated[
        str,
        Text(
            'The present header of the column to rename, or its position, such as "column 3".', True
        ),
    ],
    role: Annotated[
        str, Text('What to read the column as, such as "Time" or "Status"; or "ignore" to drop it.')
    ],
    *more: Annotated[
        object, Anything("More columns to rename: each header, followed by what to read it as.")
    ],
) -> Rows:
    """Says what a table's columns mean without editing the sheet: returns the table with new
    headers, to give to any function.

    A unit in the old header is kept, unless the role names one. The role ignore drops a column.
    """
    grids = [Grid.of(each) for each in more]
    while grids and (grids[-1].is_blank or grids[-1].columns == [[0]]):  # left out
        grids.pop()
    if len(grids) % 2 or any(grid.is_blank for grid in grids):
        raise InputError(phrase("more: give each header with its role after it."))
    texts = [header, role, *(name_of(one_cell(grid, "more")) for grid in grids)]
    used = table.trimmed()
    grid, dropped = renamed(used, list(zip(texts[::2], texts[1::2], strict=True)), phrase("Table"))
    kept = [cells for index, cells in enumerate(grid.columns) if index not in dropped]
    if not kept:
        raise InputError(phrase("Table: every column is ignored, so nothing is left."))
    return to_rows(Grid(kept).rows())
