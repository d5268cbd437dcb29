"""What a sheet is made of. A block says what to show, and a layout settles where.

The same blocks are written live, as formulas, and worked out, as values.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, TypedDict, Unpack

from xlrel.cells.output import Rows
from xlrel.cells.results import A_RATE, A_TIME
from xlrel.language import declared
from xlrel.sheets.calls import Call
from xlrel.sheets.drawings.shapes import Picture
from xlrel.sheets.terms import SHEET, Cells, Later, Term, as_written, term
from xlrel.tables.labels import unit_label

Text = str | Term


@dataclass(frozen=True, eq=False)
class Figure:
    """One number or word, perhaps with its standard `error`.

    If the input does not determine it, a study says why. With `otherwise`, a study just leaves it
    out, and a template shows those words in place of #N/A. If it `is_name`, a template keeps room
    for a long one.
    """

    name: str
    value: object
    unit: str | Term = ""
    meaning: Text = ""
    otherwise: str = ""
    error: Term | None = None
    is_name: bool = False

    @property
    def result(self) -> str:
        """The name of the result that it shows, or else its own."""
        return (self.value.asked if isinstance(self.value, Call) else "") or self.name


def figures(call: Call, *names: str, time_unit: str | Term = "") -> list[Figure]:
    """Results of a call, with the units and meanings that they are declared with."""

    def figure(name: str) -> Figure:
        result, unit = call.result(name), term(time_unit)
        if isinstance(time_unit, str) or result.unit or not result.time_unit:
            fixed = result.unit_in(unit_label(time_unit) if isinstance(time_unit, str) else "")
            return Figure(name, call[name], fixed, declared(result.help))
        if isinstance(written := as_written(unit), str):
            live: object = result.unit_in(unit_label(written))
        else:
            per_unit = SHEET.IF(SHEET.LEN(unit).equals(0), "", "1/" & unit)
            live = {A_TIME: unit, A_RATE: per_unit}[result.time_unit]
        named = Later(lambda: result.unit_in(unit.value), live)
        return Figure(name, call[name], named, declared(result.help))

    return list(map(figure, names))


@dataclass(frozen=True, eq=False)
class Answer:
    """A `sentence` that heads the first sheet. If it has no value, `otherwise` stands there."""

    text: Text
    otherwise: Text = ""


@dataclass(frozen=True, eq=False)
class KeyFigures:
    """The figures on the first sheet.

    A study puts before them every result that the call `listed` lists for this input, less those
    `but`. A template, whose rows cannot come and go, does not.
    """

    figures: Sequence[Figure]
    heading: str = ""
    listed: Call | None = None
    but: Sequence[str] = ()
    time_unit: str | Term = ""


@dataclass(frozen=True)
class Plotted:
    """A column of a table in a chart: all of it, its `first` rows, or those largest `by` a column.

    With `joined`, each cell is followed by that text and by the cell of that other column.
    `where` keeps the rows that have that value in that other column.
    Labels that are lists have the number of their members in the column `order`. Those that are
    two names already have the text `between` them.
    """

    table: "ResultTable | Columns"
    index: int
    first: int | Later = 0
    by: int | None = None
    joined: tuple[str, int] | None = None
    where: tuple[int, object] | None = None
    order: int | None = None
    between: str = ""


@dataclass(frozen=True, eq=False)
class _Titled:
    """`name` is that of its sheet in a study, and in a template unless it shares a `sheet` there.

    What it is `about` stands above it. A study shows its first `headline` columns on the first
    sheet too. `finish` changes its rows for a study alone, such as to add the units to its header.

    If it has no answer, a study's note says that `what` is left out, or else gives its name.
    """

    name: str
    about: Text = field(default="", kw_only=True)
    heading: str = field(default="", kw_only=True)
    sheet: str = field(default="", kw_only=True)
    headline: int = field(default=0, kw_only=True)
    finish: Callable[[Rows], Rows] | None = field(default=None, kw_only=True)
    what: str = field(default="", kw_only=True)

    def column(
        self,
        index: int,
        first: int | Later = 0,
        by: int | None = None,
        joined: tuple[str, int] | None = None,
        where: tuple[int, object] | None = None,
    ) -> Plotted:
        assert isinstance(self, ResultTable | Columns)
        return Plotted(self, index, first, by, joined, where)


@dataclass(frozen=True, eq=False)
class ResultTable(_Titled):
    """A result with a header. A template keeps `width` columns for it.

    It has `room` for so many rows there, or exactly that many if it is `fixed`. One that `is_key`
    is fixed, and stands among the key figures.
    A `heat` map is fixed too, and its figures are shaded by their size. It is not asked for while
    `skipped` gives a reason. Of rows that are each a long list, a study has only so many `printed`.
    """

    rows: object
    width: int = 0
    room: int = 1000
    fixed: bool = False
    is_key: bool = False
    heat: bool = False
    skipped: Term | None = None
    printed: int = 0


@dataclass(frozen=True, eq=False)
class Columns(_Titled):
    """A table given column by column: as `Cells`, or as one call that gives a whole column.

    Other terms refer to those cells by their addresses, once the table is shown.
    """

    columns: Mapping[str, Term]

    @property
    def height(self) -> int:
        return next(len(each.rows) for each in self.columns.values() if isinstance(each, Cells))


def thinned(rows: Rows, most: int) -> Rows:
    """A table with every row, or every second, third and so on, so that about `most` are left."""
    return [rows[0], *rows[1 :: (len(rows) - 1) // most + 1]]


@dataclass(frozen=True)
class Line:
    """A curve, points or bars. With no name it is not in the legend."""

    name: Text
    x: Plotted
    y: Plotted
    points: bool = False
    colour: str = ""
    dashed: bool = False
    steps: bool = False


@dataclass(frozen=True)
class Level:
    """A line across a chart of curves, such as a target."""

    name: Text
    value: Term | float


class PlotOptions(TypedDict, total=False):
    """Those of a `Chart`."""

    kind: Literal["xy", "column", "bar"]
    log_x: bool | Later
    log_y: bool
    x_range: tuple[float | None, float | None] | Later
    y_range: tuple[float | None, float | None] | Later
    x_format: str
    y_format: str
    height: int


class Plot:
    """A chart of the columns of tables that are shown before it.

    The `main` one, or else the first, is on the first screen. For probability paper, the lines have
    heights for y, and `paper` gives the height of a probability; the axis then shows percentages.
    """

    def __init__(
        self,
        name: str,
        x_title: Text,
        y_title: Text,
        lines: Sequence[Line],
        *,
        main: bool = False,
        levels: Sequence[Level] = (),
        paper: Callable[[float], Term | float] | None = None,
        **options: Unpack[PlotOptions],
    ) -> None:
        self.name, self.x_title, self.y_title, self.lines = name, x_title, y_title, lines
        self.main, self.levels, self.paper = main, levels, paper
        self.options: Mapping[str, Any] = options

    @property
    def tables(self) -> set[ResultTable | Columns]:
        return {each.table for line in self.lines for each in (line.x, line.y)}


def ranked_bars(
    name: str,
    table: ResultTable | Columns,
    labels: int,
    values: int,
    title: Text,
    most: int = 10,
    *,
    main: bool = False,
    y_format: str = "",
    label_title: Text = "",
    order: int | None = None,
) -> Plot:
    """The largest `values` of a table, from the top down. `title` is that of their axis."""
    names = replace(table.column(labels, most, values), order=order)
    bars = Line(title, names, table.column(values, most, values))
    return Plot(name, label_title, title, [bars], main=main, kind="bar", y_format=y_format)


@dataclass(frozen=True, eq=False)
class Drawing:
    """Pages from `xlrel.sheets.drawings`, on a sheet of this name. A study with no chart has the
    first on its summary too.

    It is drawn only when a workbook is written. In a template it is of the sample, whose values
    the terms then have, and its sheet says so when any input that `draw` asked for has changed.
    """

    name: str
    draw: Callable[[], Sequence[Picture]]
    about: Text = ""

    @cached_property
    def pictures(self) -> Sequence[Picture]:
        return self.draw()


@dataclass(frozen=True, eq=False)
class Check:
    """The input is sound if this call gives no error, or `unless` a condition holds.

    A study stops with the reason, and a template shows it as its input check.
    """

    call: Call
    unless: Term | None = None


@dataclass(frozen=True, eq=False)
class Refusal:
    """As a `Check`, for a fault that no single function can see: the `reason`, if `wrong` holds."""

    wrong: Term
    reason: str


@dataclass(frozen=True, eq=False)
class Note:
    """What the reader of a study must know. Empty text is no note."""

    text: Text


@dataclass(frozen=True, eq=False)
class Method:
    """How a study got its results."""

    text: Text


@dataclass(frozen=True, eq=False)
class Explanation:
    """Text for a template, under its settings."""

    heading: str
    paragraphs: Sequence[str]


class When:
    """Blocks that a study shows only if they apply to its input.

    A template always shows them, unless it does without their `name`.
    """

    def __init__(self, applies: Callable[[], object], *blocks: "AnyBlock", name: str = "") -> None:
        self.applies, self.blocks, self.name = applies, blocks, name


@dataclass(frozen=True, eq=False)
class WorkedOut:
    """Blocks for a study alone: their shape depends on the values, or they are too slow to be live.

    If they have no answer, a note says that `what` is left out.
    """

    blocks: Callable[[], Iterable["AnyBlock"]]
    what: str = ""


class Live:
    """Blocks for a template alone."""

    def __init__(self, *blocks: "AnyBlock") -> None:
        self.blocks = blocks


AnyBlock = (
    Answer
    | KeyFigures
    | ResultTable
    | Columns
    | Plot
    | Drawing
    | Check
    | Refusal
    | Note
    | Method
    | Explanation
    | When
    | WorkedOut
    | Live
)
