"""How a scenario changes a table whose headers are the user's own."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from xlrel.tables.grid import Cell, Grid
from xlrel.tables.looks import Values
from xlrel.tables.schema import Schema
from xlrel.tables.table import Table


@dataclass(frozen=True)
class ValueColumns:
    """`names` are changed if no column is named. `total` is the place of their sum, if it is there.

    Values `in_parts` may be read as one or as several, so an amount for all has two meanings.
    `rivals` are two forms of one value. `schema` declares the columns that a change may add.
    """

    table: Table
    names: list[str]
    total: int | None = None
    in_parts: bool = False
    rivals: bool = False
    schema: Schema | None = None

    def with_total(self, cells: list[list[Cell]]) -> list[list[Cell]]:
        """The changed cells, in which the total is the sum of the others again."""
        if self.total is None:
            return cells
        rows, places = self.table.rows, map(self.table.position, self.names)
        sums = np.sum([Values("", 0, cells[j], rows, {}, ()).by_row for j in places], axis=0)
        total = list(cells[self.total])
        for row, value in zip(rows, sums.tolist(), strict=True):
            total[row] = None if value != value else float(f"{value:.15g}")
        return [*cells[: self.total], total, *cells[self.total + 1 :]]


Finder = Callable[[Grid, Schema], ValueColumns]

FINDERS: dict[Schema, Finder] = {}
#: Tables in which many rows may have one Name, so that a scenario can add another.
NAMES_REPEAT: set[Schema] = set()


def own_columns(*schemas: Schema) -> Callable[[Finder], Finder]:
    """Declare how to find the columns of values in these tables."""

    def declare(find: Finder) -> Finder:
        FINDERS.update(dict.fromkeys(schemas, find))
        return find

    return declare
