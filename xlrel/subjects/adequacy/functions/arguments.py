"""Kinds of argument for what is uncertain in a power system, or changes through the year."""

import re
from dataclasses import dataclass
from typing import Annotated

from xlrel.adequacy.load_factors import LoadFactors
from xlrel.cells.arguments import Argument, Number, Range
from xlrel.errors import InputError
from xlrel.language import phrase
from xlrel.subjects.adequacy.tables.load_factors import (
    LOAD_UNCERTAINTY,
    holds_factors,
    load_factors_of,
)
from xlrel.subjects.adequacy.tables.unit_ratings import (
    UNIT_RATINGS,
    RatingsTable,
    read_unit_ratings,
)
from xlrel.tables.grid import Grid
from xlrel.tables.reader import read_table
from xlrel.tables.schema import FROM_ZERO
from xlrel.tables.text import name_of, quoted
from xlrel.tables.time_text import MONTHS


@dataclass(frozen=True, eq=False)
class NumberOrFactors(Number):
    """A standard deviation, or a table of factors on the load."""

    schema = LOAD_UNCERTAINTY

    def sweeps(self, grid: Grid) -> bool:
        return super().sweeps(grid) and not holds_factors(grid)

    def read(self, grid: Grid, label: str) -> float | LoadFactors:  # type: ignore[override]
        if not holds_factors(grid):
            return super().read(grid, label)
        table = read_table(grid, self.schema, label, allow_empty=True)
        return load_factors_of(table) if table else 0.0


def or_factors(error: str) -> NumberOrFactors:
    return NumberOrFactors(
        f"The standard deviation in MW {error}, or a table of factors such as "
        "REL_LOAD_UNCERTAINTY gives. Default 0.",
        FROM_ZERO,
    )


_MONTHS = MONTHS | {f"{n:0{width}}": n for n in range(1, 13) for width in (1, 2)}


@dataclass(frozen=True, eq=False)
class Months(Argument):
    """Months by name or number, listed or as spans such as Nov-Mar, in one cell or several."""

    def read(self, grid: Grid, label: str) -> tuple[int, ...]:
        text = ",".join(name_of(cell) for _, _, cell in grid.filled())
        spans = re.sub(r"\s*(?:[-–—:]|\.\.|\bto\b|\bпо\b)\s*", "-", text.casefold())
        months = set[int]()
        for span in re.findall(r"[^,;\s]+", spans) or [spans]:
            ends = [_MONTHS.get(end.rstrip("."), 0) for end in span.split("-")]
            if len(ends) > 2 or not all(ends):
                raise InputError(
                    phrase(
                        "{label}: {text} is not a month or a span of months. Write it like "
                        '"Jun-Sep" or "Dec, Jan, Feb".',
                        label=label,
                        text=quoted(span),
                    )
                )
            months |= {(ends[0] + n - 1) % 12 + 1 for n in range((ends[-1] - ends[0]) % 12 + 1)}
        return tuple(sorted(months))


SUMMER = Months(
    'The months in which units have their Summer capacity, such as "Dec-Feb"; in the other '
    'months they have their Winter capacity. Default "Jun-Sep".'
)
Summer = Annotated[tuple[int, ...], SUMMER]
UnitRatings = Annotated[
    RatingsTable | None,
    Range(
        'The capacity or FOR of units hour by hour: a table with columns such as "Hydro '
        'capacity (MW)" or "Coal 1 FOR". Default: as in the table of units.',
        read_unit_ratings,
        UNIT_RATINGS,
    ),
]
