"""What the readers of all these formats share."""

from abc import abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache

from xlrel.errors import InputError, LimitError
from xlrel.language import phrase
from xlrel.tables.grid import MOST_CELLS, Cell, Grid, Percent
from xlrel.tables.package import WHOLE_SHEET, CellRange, shows_percent
from xlrel.tables.workbook import Sheets

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
# Built-in number formats have only a number. From 27 to 36 and from 50 on they are Asian dates.
_DATE_FORMATS = [*range(14, 23), *range(27, 37), 45, 47, *range(50, 59), *range(71, 82)]
BUILT_IN_FORMATS = {9: "0%", 10: "0%", 46: "[h]:mm:ss"} | dict.fromkeys(_DATE_FORMATS, "d h")


@dataclass
class Page:
    """One sheet, filled cell by cell. Rows and columns count from 0.

    `uncalculated` has the places of the formulas whose saved values are missing or stale.
    """

    name: str
    rows: list[list[Cell]] = field(default_factory=list)
    uncalculated: list[tuple[int, int]] = field(default_factory=list)
    width: int = 0

    def put(self, row: int, column: int, value: Cell) -> None:
        if value is None or value == "":
            return
        if min(row, column) < 0:
            raise IndexError(row, column)
        if row >= len(self.rows) or column >= self.width:
            self.width = max(self.width, column + 1)
            if self.width * max(row + 1, len(self.rows)) > MOST_CELLS or row >= 2**24:
                raise LimitError(
                    phrase(
                        "The sheet {name} has over {most:,} cells in use. "
                        "Copy only the table to a new sheet.",
                        name=self.name,
                        most=MOST_CELLS,
                    )
                )
            self.rows.extend([] for _ in range(row + 1 - len(self.rows)))
        cells = self.rows[row]
        cells.extend([None] * (column + 1 - len(cells)))
        # A whole number is an int, as it is from an .xlsx file.
        whole = type(value) is float and value.is_integer() and abs(value) < 1e15
        cells[column] = int(value) if whole else value  # type: ignore[arg-type]


class SavedBook(Sheets):
    def __init__(self, label: str) -> None:
        super().__init__()
        self.label = label
        self._uncalculated: dict[str, list[tuple[int, int]]] = {}

    @abstractmethod
    def page(self, name: str) -> Page: ...

    def sheet(self, name: str, area: CellRange = WHOLE_SHEET) -> Grid:
        grid = self._saved(name, area)
        for row, column in self._uncalculated[name]:
            if (row + 1, column + 1) in area:
                cell = CellRange(row + 1, column + 1, row + 1, column + 1).address(name)
                raise InputError(
                    phrase(
                        "{label}, {cell}: the formula was saved without being calculated. Open "
                        "the file in a spreadsheet program, recalculate it and save it as .xlsx.",
                        label=self.label,
                        cell=cell,
                    )
                )
        return grid

    def _read(self, name: str) -> Grid:
        with reading(self.label):
            page = self.page(name)
        self._uncalculated[name] = page.uncalculated
        return Grid.of(page.rows)


@contextmanager
def reading(label: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # a broken file makes a parser raise many kinds
        raise damaged(label) from error


def damaged(label: str) -> InputError:
    return InputError(
        phrase(
            "{label}: the file is damaged, or is not a workbook. If a spreadsheet program opens "
            "it, save it from there as .xlsx.",
            label=label,
        )
    )


def locked(label: str) -> InputError:
    return InputError(phrase("{label}: it has a password. Save a copy without one.", label=label))


def error_text(code: int) -> str:
    return _ERRORS.get(code, "#VALUE!")


@lru_cache(maxsize=1024)
def number_reader(shown: str, from_1904: bool = False) -> Callable[[float], Cell]:
    """What a number in a format stands for, by the same rules as in an .xlsx file."""
    from openpyxl.styles.numbers import is_date_format, is_timedelta_format
    from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

    if not is_date_format(shown):
        return Percent if shows_percent(shown) else float
    epoch, is_duration = MAC_EPOCH if from_1904 else WINDOWS_EPOCH, is_timedelta_format(shown)

    def moment(days: float) -> Cell:
        try:
            value: Cell = from_excel(days, epoch, is_duration)
        except (OverflowError, ValueError):
            return "#VALUE!"
        return value

    return moment
