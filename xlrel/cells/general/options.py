"""The function that gives another its arguments by name."""

from collections.abc import Iterator
from typing import Annotated

from xlrel.cells.arguments import Anything
from xlrel.cells.options import named_in, options_text
from xlrel.cells.output import Rows
from xlrel.cells.registry import cell_function
from xlrel.errors import InputError
from xlrel.tables.grid import Cell, Grid, is_error
from xlrel.tables.text import key, quoted, words

CATEGORY = "Help"

_HEADERS = {(name, "value") for name in ("name", "option", "setting", "argument")}


@cell_function(
    CATEGORY,
    ('=REL_OPTIONS("result", "LOLE", "years", 5000)', 'Options(result="LOLE"; years=5000)'),
)
def options(
    *pairs: Annotated[
        object,
        Anything(
            "An argument's name in quotes, then its value or table, and so on; or a range "
            "with names on the left and values on the right."
        ),
    ],
) -> Rows:
    """Gives optional arguments by name. Put it in the place of any optional argument of an xlrel
    function.

    =REL_SIMULATE(Units, Load, REL_OPTIONS("storage", Batteries, "result", "LOLE")) saves counting
    commas. The function refuses a name that it does not have, or one that it is given twice. A
    blank value counts as left out.

    With a table too large for one cell, the result is a column of cells. Inside another formula
    that makes no difference.
    """
    named: dict[str, tuple[str, Grid]] = {}
    for name, value in _named(iter(pairs)):
        if key(name) in named:
            raise InputError(f"{name}: it is given twice. Give each option once.")
        named[key(name)] = name, value
    if not named:
        raise InputError('Give names and values, such as REL_OPTIONS("result", "LOLE").')
    return options_text(named.values())


def _named(given: Iterator[object]) -> Iterator[tuple[str, Grid]]:
    for item in given:
        grid = Grid.of(item)
        if (earlier := named_in(grid)) is not None:
            yield from ((name, Grid.of(value)) for name, value in earlier)
        elif (grid.height, grid.width) != (1, 1):
            yield from _listed(grid)
        elif grid.is_blank:
            if not all(Grid.of(rest).is_blank for rest in given):
                raise InputError("A name is blank. Each name comes before its value.")
        else:
            name = _name(grid.columns[0][0])
            if (value := next(given, given)) is given:
                raise InputError(f"{name}: give its value after it.")
            yield name, Grid.of(value)


def _listed(grid: Grid) -> Iterator[tuple[str, Grid]]:
    if grid.width < 2 or not grid.part(slice(None), slice(2, None)).is_blank:
        raise InputError(
            "A range of options has two columns, with names on the left and values on the right. "
            "Put a name before a table that is a value."
        )
    for number, (name, value) in enumerate(grid.part(slice(None), slice(2)).rows(), 1):
        if name is None and value is not None:
            raise InputError(f"Options, row {number}: {quoted(value)} has no name beside it.")
        if name is not None and (key(str(name)), key(str(value))) not in _HEADERS:
            yield _name(name), Grid.of(value)


def _name(cell: Cell) -> str:
    name = "_".join(words(cell)) if isinstance(cell, str) and not is_error(cell) else ""
    if not name.isidentifier():
        raise InputError(
            f"{quoted(cell)} stands where the name of an option should. Each name comes before "
            "its value."
        )
    return name
