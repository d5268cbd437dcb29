"""Terms: formulas that can be written into a cell, or worked out to their values."""

import math
import operator
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from statistics import NormalDist
from typing import Any

from xlrel.errors import LimitError, NoAnswerError
from xlrel.language import ENGLISH, phrase, translated
from xlrel.sheets.layout import Formula, SheetRange
from xlrel.tables.grid import Grid

# Excel refuses a formula with a longer text in quotes.
_LONGEST_LITERAL = 255
#: It is text, as LibreOffice takes FALSE for the number 0.
NO_VALUE = '"(no value)"'


@dataclass
class Places:
    """Where terms stand in a workbook. A term that has a cell is referred to by that cell.

    `define` gives a formula a name of its own, and returns that name. `held` puts part of a
    formula into a hidden cell, and returns what stands for it: `NO_VALUE` for an error.
    `known` has what stands for other parts, by their text.
    """

    sheet: str = ""
    cells: dict["Term", SheetRange] = field(default_factory=dict)
    define: Callable[[str, "Term"], str] | None = None
    held: Callable[[str], str] = "({})".format
    known: dict[str, str] = field(default_factory=dict)
    language: str = ENGLISH

    def on(self, sheet: str) -> "Places":
        return replace(self, sheet=sheet)

    def address(self, block: SheetRange) -> str:
        return f"{block}" if block.sheet == self.sheet else f"{block:far}"

    def text(self, term: "Term", binding: int = 0) -> str:
        """In brackets, unless it binds at least as tightly as `binding`."""
        if term in self.cells:
            return self.address(self.cells[term])
        if (text := term.written(self)) in self.known:
            return self.known[text]
        return f"({text})" if term.binding < binding else text

    def formula(self, term: "Term") -> Formula:
        return Formula("=" + term.written(self))


class Term(ABC):
    """Arithmetic on terms makes terms. A value is one cell, rows of cells, or an input's grid."""

    binding = 9

    @abstractmethod
    def written(self, places: Places) -> str:
        """As part of a formula."""

    @abstractmethod
    def _work_out(self) -> Any: ...

    @cached_property
    def value(self) -> Any:
        """Raises `InputError` where a cell would show an error. A template's inputs have none."""
        return self._work_out()

    def named(self, label: str) -> "Term":
        """Worked out in one hidden cell of a template, however many formulas use it."""
        return _Named(label, self)

    def equals(self, other: object) -> "Term":
        # LibreOffice 7.4 finds an add-in's text equal to no other, until it is joined to some.
        return _Operation("=", self & "" if isinstance(other, str) else self, term(other))

    def exceeds(self, other: object) -> "Term":
        return _Operation(">", self, term(other))

    def __add__(self, other: object) -> "Term":
        return _Operation("+", self, term(other))

    def __radd__(self, other: object) -> "Term":
        return term(other) + self

    def __sub__(self, other: object) -> "Term":
        return _Operation("-", self, term(other))

    def __rsub__(self, other: object) -> "Term":
        return term(other) - self

    def __mul__(self, other: object) -> "Term":
        return _Operation("*", self, term(other))

    def __rmul__(self, other: object) -> "Term":
        return term(other) * self

    def __truediv__(self, other: object) -> "Term":
        return _Operation("/", self, term(other))

    def __rtruediv__(self, other: object) -> "Term":
        return term(other) / self

    def __pow__(self, other: object) -> "Term":
        return _Operation("^", self, term(other))

    def __rpow__(self, other: object) -> "Term":
        return term(other) ** self

    def __and__(self, other: object) -> "Term":
        """Joined as text."""
        return _Operation("&", self, term(other))

    def __rand__(self, other: object) -> "Term":
        return term(other) & self

    def __neg__(self) -> "Term":
        return _Negated(self)

    def __bool__(self) -> bool:
        raise TypeError("A term has no value while a study is declared. Use When or SHEET.IF.")

    def __format__(self, spec: str) -> str:
        raise TypeError("Formulas are built from terms, and not joined as text.")


def term(thing: object) -> Term:
    return thing if isinstance(thing, Term) else Constant(thing)


def value_of(thing: object) -> Any:
    return thing.value if isinstance(thing, Term) else thing


@dataclass(eq=False)
class Constant(Term):
    """A number, text or rows of them. None is an argument that is left out."""

    given: Any

    def written(self, places: Places) -> str:
        def cell(given: object) -> str:
            return literal(translated(given, places.language))

        if isinstance(self.given, list | tuple):
            rows = (row if isinstance(row, list | tuple) else [row] for row in self.given)
            return "{" + ";".join(",".join(map(cell, row)) for row in rows) + "}"
        return cell(self.given)

    def _work_out(self) -> Any:
        return self.given


def value_in(held: str) -> str:
    """The value of what is `held`, or an error again if it has none."""
    return f"IF({held}={NO_VALUE},NA(),{held})"


def translating(call: str, language: str) -> str:
    """A formula that gives the words of this call in that language, if it is a cell function's.

    >>> translating('=REL_WHY("REL_LOLE",Units,Load)', "ru")
    '=REL_TRANSLATE("ru","WHY","REL_LOLE",Units,Load)'
    """
    if language == ENGLISH:
        return call
    # Without its REL_, the name leaves more of the 255 letters that VBA allows an array formula.
    return re.sub(r"^(=?)REL_(?!TRANSLATE)(\w+)\(", rf'\1REL_TRANSLATE("{language}","\2",', call)


@dataclass(eq=False)
class InWords(Term):
    """A call that gives a table, with its words as a template's tables show them."""

    call: Term

    def written(self, places: Places) -> str:
        return translating(places.text(self.call), places.language)

    def _work_out(self) -> Any:
        return self.call.value


def answer(asked: Term, past_limits: bool = False) -> Any:
    """Its value, or None if the input does not determine it, or takes it `past_limits`."""
    try:
        return asked.value
    except NoAnswerError:
        return None
    except LimitError:
        if past_limits:
            return None
        raise


def literal(cell: object) -> str:
    """A constant as a formula has it."""
    if isinstance(cell, str) and len(cell) > _LONGEST_LITERAL:
        return f"({literal(cell[:_LONGEST_LITERAL])}&{literal(cell[_LONGEST_LITERAL:])})"
    if isinstance(cell, str):
        return '"' + cell.replace('"', '""') + '"'
    return "" if cell is None else str(cell).upper().removesuffix(".0")


@dataclass(eq=False)
class Name(Term):
    """An input or a setting: a defined name in a template, and in a study what `read` gives."""

    name: str
    read: Callable[[], Any] | None = None

    def written(self, places: Places) -> str:
        return self.name

    def _work_out(self) -> Any:
        if self.read is None:
            raise TypeError(f"{self.name} has no value in a template. Ask for it in WorkedOut.")
        return self.read()


@dataclass(eq=False)
class Later(Term):
    """What only a study knows, such as a title with its unit. A template has `live` instead."""

    find: Callable[[], Any]
    live: Any = ""

    def written(self, places: Places) -> str:
        return places.text(term(self.live))

    def _work_out(self) -> Any:
        return self.find()


def as_written(thing: Any) -> Any:
    """For a place in a template that takes no formula."""
    return thing.live if isinstance(thing, Later) else thing


@dataclass(eq=False)
class Cells(Term):
    """Terms that stand side by side on a sheet, as one range."""

    rows: Sequence[Sequence[Term]]

    def __iter__(self) -> Iterator[Term]:
        return (cell for row in self.rows for cell in row)

    def cell(self, row: int, column: int = 0) -> Term:
        return self.rows[row][column]

    def row(self, index: int) -> "Cells":
        return Cells([self.rows[index]])

    def column(self, index: int) -> "Cells":
        """Without its header."""
        return self.part(slice(1, None), slice(index, index + 1))

    def part(self, rows: slice, columns: slice = slice(None)) -> "Cells":
        return Cells([row[columns] for row in self.rows[rows]])

    def block(self, places: Places) -> SheetRange:
        first, last = places.cells[self.rows[0][0]], places.cells[self.rows[-1][-1]]
        for i, row in enumerate(self.rows):
            if any(places.cells.get(cell) != first.cell(i, j) for j, cell in enumerate(row)):
                raise ValueError("These terms do not stand side by side, so they are no range.")
        return SheetRange(first.sheet, first.area | last.area)

    def written(self, places: Places) -> str:
        return places.address(self.block(places))

    def _work_out(self) -> list[list[Any]]:
        return [[cell.value for cell in row] for row in self.rows]


def column_of(cells: Iterable[object]) -> Cells:
    return Cells([[term(cell)] for cell in cells])


@dataclass(eq=False)
class _Named(Term):
    label: str
    inner: Term

    def written(self, places: Places) -> str:
        return (
            places.define(self.label, self.inner) if places.define else places.text(self.inner, 9)
        )

    def _work_out(self) -> Any:
        return self.inner.value


_OPERATIONS: dict[str, tuple[int, Callable[[Any, Any], Any]]] = {
    "=": (1, lambda a, b: str(a).casefold() == b.casefold() if isinstance(b, str) else a == b),
    ">": (1, operator.gt),
    "&": (2, lambda a, b: str(a) + str(b)),
    "+": (3, operator.add),
    "-": (3, operator.sub),
    "*": (4, operator.mul),
    "/": (4, operator.truediv),
    "^": (5, operator.pow),
}


class _Operation(Term):
    def __init__(self, sign: str, left: Term, right: Term) -> None:
        self.sign, self.left, self.right = sign, left, right
        self.binding, self._apply = _OPERATIONS[sign]

    def written(self, places: Places) -> str:
        left, right = (
            places.text(self.left, self.binding),
            places.text(self.right, self.binding + 1),
        )
        return f"{left}{self.sign}{right}"

    def _work_out(self) -> Any:
        return _defined(self._apply, self.left.value, self.right.value)


@dataclass(eq=False)
class _Negated(Term):
    inner: Term
    binding = 4

    def written(self, places: Places) -> str:
        # A spreadsheet negates before it raises to a power.
        return f"-{places.text(self.inner, 9)}"

    def _work_out(self) -> Any:
        return _defined(operator.neg, self.inner.value)


def _defined(apply: Callable[..., Any], *values: Any) -> Any:
    """Text such as "inf" among numbers is an error in a cell, and never joined or repeated."""
    numeric = apply not in (_OPERATIONS["="][1], _OPERATIONS["&"][1])
    try:
        return apply(*(float(each) if numeric and type(each) is str else each for each in values))
    except (ArithmeticError, ValueError):
        raise NoAnswerError(phrase("It is not defined for these inputs.")) from None


def _numbers(values: Iterable[Any]) -> list[Any]:
    cells = (cell for value in values for _, _, cell in Grid.of(value).filled())
    return [cell for cell in cells if isinstance(cell, int | float)]


def _index(rows: Any, row: int, column: int = 1) -> Any:
    """A grid would make plain text of a phrase."""
    cell = Grid.of(rows).columns[column - 1][row - 1]
    return rows[row - 1][column - 1] if isinstance(cell, str) and isinstance(rows, list) else cell


_OF_NUMBERS: dict[str, Callable[..., Any]] = {
    "ABS": abs,
    "COMBIN": lambda count, chosen: math.comb(int(count), int(chosen)),
    "EXP": math.exp,
    "INT": math.floor,
    "LN": math.log,
    "LOG10": math.log10,
    "NA": lambda: math.log(0),
    "SQRT": math.sqrt,
    "NORMSDIST": NormalDist().cdf,
    "NORMSINV": NormalDist().inv_cdf,
}
_OF_VALUES: dict[str, Callable[..., Any]] = {
    "INDEX": _index,
    "ISNUMBER": lambda value: isinstance(value, int | float),
    "ISTEXT": lambda value: isinstance(value, str),
    "LEN": lambda text: len(str(text)),
    "MAX": lambda *values: max(_numbers(values), default=0),
    "MIN": lambda *values: min(_numbers(values), default=0),
    "RIGHT": lambda text, length: str(text)[-length:],
    "SUM": lambda *values: sum(_numbers(values)),
}


@dataclass(eq=False)
class _Builtin(Term):
    name: str
    arguments: Sequence[Term]

    def written(self, places: Places) -> str:
        return f"{self.name}({','.join(map(places.text, self.arguments))})"

    def _work_out(self) -> Any:
        first, *others = self.arguments
        if self.name == "IF":
            return others[not first.value].value
        if self.name == "IFERROR":  # for a template's sake: a study gives the reason instead
            return first.value
        values = [each.value for each in self.arguments]
        if self.name in _OF_NUMBERS:
            return _defined(_OF_NUMBERS[self.name], *values)
        return _OF_VALUES[self.name](*values)


class _Spreadsheet:
    def __getattr__(self, name: str) -> Callable[..., Term]:
        return lambda *arguments: _Builtin(name, [term(each) for each in arguments])


#: The spreadsheet's own functions, as in SHEET.LN(x). Any can be written, and the few above can
#: be worked out too.
SHEET = _Spreadsheet()
