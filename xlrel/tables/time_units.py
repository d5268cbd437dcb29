"""The unit that a table keeps its times in, and what that means for results and arguments."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from xlrel.errors import NoAnswerError
from xlrel.language import phrase
from xlrel.tables.grid import Cell, Grid
from xlrel.tables.measures import LENGTH, TIME, Measure
from xlrel.tables.numbers import parse_number
from xlrel.tables.table import Table
from xlrel.tables.text import key

_HOUR = phrase("h")
# Such a header is a measure of use like Cycles, and its values pass through.
_AS_MEASURES = {
    TIME.size(name): name for name in "Seconds Minutes Hours Days Weeks Months Years".split()
}


@dataclass(frozen=True)
class TimeUnit:
    """`name` is as the table gives it, if it does.

    If the table was `converted`, its values are now hours, and `size` of them make one of its unit.
    Otherwise they are as typed, which may be in km, cycles or days in service.
    """

    name: str = ""
    size: float = 1
    converted: bool = False

    @property
    def measure(self) -> Measure:
        """The units that an argument may name, in terms of the values as they were read."""
        return _measured_in(self.name) if self.name and not self.converted else TIME


@dataclass(frozen=True)
class Timed:
    """What was read from a `table`, or else from a list, with the unit of its times."""

    value: object = None
    unit: TimeUnit = TimeUnit()
    table: Table | None = None

    def in_own_unit(self) -> list[list[Cell]]:
        """The clean table, headed so that its times are not converted when it is read again."""
        if self.table is None:
            raise NoAnswerError(
                phrase("This is a list, whose times stay in their own unit anyway.")
            )
        columns = [list(cells) for cells in Grid.of(self.table.understood()).columns]
        size = TIME.size(self.unit.name)
        for cells, (name, heading) in zip(columns, self.table.headings.items(), strict=True):
            measure = heading.column.measure
            if size and measure and measure.base == TIME.base:
                cells[1:] = [c / self.unit.size if isinstance(c, float) else c for c in cells[1:]]
                cells[0] = _AS_MEASURES[size] if name in ("Time", "Repair time") else name
        return Grid(columns).rows()


def per(name: str) -> str:
    """
    >>> per("days"), per("h"), per("")
    ('1/day', '1/h', '')
    """
    return name and "1/" + (name[:-1] if len(name) > 2 and name.endswith("s") else name)


def time_unit(table: Table, column: str = "Time") -> TimeUnit:
    heading = table.headings[column]
    # "Time (s)" is read as Times, and so is not converted.
    name = heading.unit.strip() or "s" * heading.text.endswith(" (s)")
    if heading.size:
        return TimeUnit(name or _HOUR, float(heading.size), heading.size != 1)
    in_cells = unit_of_cells(table.cells(column)) if table.has_text(column) else TimeUnit()
    return in_cells if in_cells.name else TimeUnit(name)


def hours_if_named(table: Table) -> TimeUnit:
    """For a table of rates and times, each of which may have a unit of its own."""
    headings = table.headings.values()
    sizes = {h.size for h in headings if h.column.measure and h.column.measure.family == "time"}
    return TimeUnit(_HOUR, 1, bool(sizes - {None, 1})) if sizes - {None} else TimeUnit()


def unit_of_cells(cells: Iterable[Cell]) -> TimeUnit:
    """Of cells such as "12 days"; hours, if they name several units."""
    names: dict[Fraction, str] = {}
    for cell in dict.fromkeys(cells):
        number = parse_number(cell) if isinstance(cell, str) else None
        name = number.unit if number else "h" * isinstance(cell, dt.timedelta)
        if size := TIME.size(name):
            names.setdefault(size, name)
    if len(names) != 1:
        return TimeUnit(_HOUR, 1, True) if names else TimeUnit()
    [(size, name)] = names.items()
    return TimeUnit(name, float(size), size != 1)


@lru_cache(maxsize=256)
def _measured_in(name: str) -> Measure:
    units = {key(name): Fraction(1)}
    for measure in (TIME, LENGTH):
        if own := measure.size(name):
            units = {spelling: size / own for spelling, size in measure.units.items()}
    return Measure(name, units, phrase("{unit}, the table's own", unit=name))
