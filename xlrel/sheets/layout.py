"""What goes where on a sheet, apart from the library that writes it."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from xlrel.language import ENGLISH, joined, known_as, phrase, translated
from xlrel.sheets.drawings.shapes import Picture
from xlrel.sheets.long_table import LongTable
from xlrel.tables.headers import read_heading
from xlrel.tables.package import LAST_ROW, CellRange
from xlrel.tables.schema import Bounds, Column, Schema

INK, INPUT_FILL, RULE, ALARM = "1F3864", "FFF9E5", "BFBFBF", "C00000"
PALETTE = ("1F4E79", "C55A11", "548235", "7F6000", "7030A0", "2E9CCA", "A61C3C", "595959")
GRID, AXIS, HEAT = "DCDCDC", "A6A6A6", ("FFFFFF", "F0653A")
#: The axis of probability paper ends at a multiple of this.
PAPER_STEP = 0.25
#: The type of the labels of bars, and the most letters that it has room for.
BAR_LABEL_SIZE, BAR_LABEL_LETTERS = 9, 44
CHART_ROWS, CHART_PIXELS = 19, (600, 360)
#: For the column of a chart: to the right of all cells, in its row or the first free one below.
BESIDE = 0
_LONG_TABLE = 200

#: A row and a column, counted from 1.
Place = tuple[int, int]


@dataclass(frozen=True)
class Style:
    bold: bool = False
    size: int = 11
    colour: str = "000000"
    fill: str = ""
    ruled: bool = False
    wrap: bool = False
    align: str = ""
    indent: int = 0
    number_format: str = "General"
    #: The height kept for text that a formula gives, whose length is not known.
    lines: int = 0
    #: The text runs on over the next columns, rather than widen its own.
    runs: bool = False
    #: The text is made smaller, rather than be cut off.
    shrinks: bool = False
    padded: bool = False
    underlined: bool = False


TITLE = Style(bold=True, size=16, colour=INK, runs=True)
HEADING = Style(bold=True, size=12, colour=INK, runs=True)
PROSE = Style(colour="404040", wrap=True, runs=True)
ANSWER = Style(size=13, colour=INK, fill="E8EEF7", align="left", indent=1, runs=True, padded=True)
LINK = Style(colour="0563C1", underlined=True, padded=True)
HEADER = Style(bold=True, colour="FFFFFF", fill=INK)
BODY = Style(ruled=True)
INPUT = Style(colour="0000C0", fill=INPUT_FILL, ruled=True)
NOTE = Style(colour="595959", ruled=True, wrap=True, runs=True)
MESSAGE = Style(ruled=True, wrap=True, align="left", indent=1, runs=True)
# LibreOffice gives shaded cells no further conditions, so one format serves every size.
_IN_HEAT_MAP = Style(ruled=True, number_format="[=0]0;[<0.01]0.00E+00;0.0000", shrinks=True)
WARNING = Style(size=9, colour=ALARM, runs=True)
ASIDE = Style(size=9, colour="595959", runs=True)
REMARK = Style(colour="9C5700", runs=True, shrinks=True)


class Formula(str):
    """Only text of this type is ever written as a formula, so users' text stays text."""

    __slots__ = ()


@dataclass(frozen=True)
class SheetRange:
    """Cells on a sheet. In an f-string it is their address, and `{block:far}` adds the sheet."""

    sheet: str
    area: CellRange
    table: str = ""

    def __format__(self, spec: str) -> str:
        return self.area.address(self.sheet if spec == "far" else "", fixed=True)

    @property
    def height(self) -> int:
        return self.area.bottom - self.area.top + 1

    @property
    def places(self) -> list[Place]:
        area, columns = self.area, range(self.area.left, self.area.right + 1)
        return [(row, column) for row in range(area.top, area.bottom + 1) for column in columns]

    def row(self, index: int) -> "SheetRange":
        top = self.area.top + index
        return SheetRange(self.sheet, replace(self.area, top=top, bottom=top))

    def column(self, index: int, header: bool = True) -> "SheetRange":
        """One column, counted from 0, under the header if there is one."""
        area, place = self.area, self.area.left + index
        return SheetRange(self.sheet, CellRange(area.top + header, place, area.bottom, place))

    def with_room(self, rows: int) -> "SheetRange":
        """With more rows at the end."""
        return SheetRange(self.sheet, replace(self.area, bottom=self.area.bottom + rows))

    def cell(self, row: int, column: int = 0) -> "SheetRange":
        top, left = self.area.top + row, self.area.left + column
        return SheetRange(self.sheet, CellRange(top, left, top, left))


@dataclass(frozen=True)
class Curve:
    """Its name may be in a cell. A rule is a labelled line of probability paper.

    A key is only its name in its colour, to the right of its first point.
    """

    name: str | SheetRange
    x: SheetRange
    y: SheetRange
    colour: str
    #: The shape of its points, if it has those and no line.
    marker: str = ""
    dashed: bool = False
    is_rule: bool = False
    is_key: bool = False

    @property
    def thickness(self) -> float:
        return 0.5 if self.is_rule else 1.25 if self.dashed else 1.75


@dataclass(frozen=True)
class Chart:
    """`xy` has numbers on both axes; `column` and `bar` have categories along `x`."""

    title: str
    x_title: str
    y_title: str
    curves: Sequence[Curve]
    kind: Literal["xy", "column", "bar"] = "xy"
    log_x: bool = False
    log_y: bool = False
    x_range: tuple[float | None, float | None] = (None, None)
    y_range: tuple[float | None, float | None] = (None, None)
    x_format: str = "General"
    y_format: str = "General"
    #: A multiple of the usual height.
    height: int = 1

    @property
    def pixels(self) -> tuple[int, int]:
        return CHART_PIXELS[0], CHART_PIXELS[1] * self.height

    @property
    def is_paper(self) -> bool:
        return any(curve.is_rule for curve in self.curves)

    @property
    def has_keys(self) -> bool:
        return any(curve.is_key for curve in self.curves)

    @property
    def unlisted(self) -> list[int]:
        """The curves that the legend leaves out."""
        return [index for index, c in enumerate(self.curves) if c.is_rule or not c.name]

    @property
    def has_legend(self) -> bool:
        return 1 < len(self.curves) - len(self.unlisted) <= 12 and not self.has_keys


@dataclass(frozen=True)
class Rule:
    """What may be typed into some cells: a number within bounds, or one of some words."""

    area: CellRange
    bounds: Bounds | None = None
    words: Sequence[str] = ()

    @property
    def only_warns(self) -> bool:
        """What is pasted over an input sheet may have other columns than these rules are for."""
        return self.area.bottom == LAST_ROW

    @property
    def limits(self) -> tuple[float, float]:
        bounds = self.bounds or Bounds()
        low = bounds.least if bounds.above is None else bounds.above
        high = bounds.most if bounds.below is None else bounds.below
        return max(low, -1e15), min(high, 1e15)

    @property
    def message(self) -> str:
        if self.words:
            return phrase("Choose one of: {words}.", words=joined(self.words, ", "))
        low, high = self.limits
        whole = self.bounds and self.bounds.whole
        return joined(
            [
                phrase("Type a whole number.") if whole else phrase("Type a number."),
                phrase("The least is {low:g}.", low=low) * (low > -1e15),
                phrase("The most is {high:g}.", high=high) * (high < 1e15),
            ]
        )


@dataclass
class Sheet:
    """Each method adds to the sheet at `row` and `column`, counted from 1, and moves `row` on.

    `rooms` are the spills that are mostly blank, and `print_remark` is the cell that says when they
    outgrow what prints. `alarms` are cells that stand out on a condition. The sheet of a `sample`
    is an input to its last row. `charts` have their row and column.
    """

    name: str
    language: str = ENGLISH
    of_values: bool = False
    row: int = 1
    column: int = 1
    frozen_rows: int = 0
    hidden: bool = False
    #: How far paragraphs run, in digits, if not as far as on an upright page.
    text_width: int = 0
    sample: SheetRange | None = None
    print_remark: Place | None = None
    #: The last row that prints, if not all do.
    last_printed: int = 0
    cells: dict[tuple[int, int], tuple[Any, Style]] = field(default_factory=dict)
    spills: list[CellRange] = field(default_factory=list)
    rooms: list[CellRange] = field(default_factory=list)
    alarms: list[tuple[CellRange, str]] = field(default_factory=list)
    spans: dict[tuple[int, int], int] = field(default_factory=dict)
    tables: list[SheetRange] = field(default_factory=list)
    rules: list[Rule] = field(default_factory=list)
    charts: list[tuple[int, int, Chart | Picture]] = field(default_factory=list)
    links: dict[Place, SheetRange] = field(default_factory=dict)
    heat_maps: list[CellRange] = field(default_factory=list)
    long_table: LongTable | None = None
    #: The columns of an input that take the user's own words.
    name_columns: set[int] = field(default_factory=set)

    @property
    def has_charts_beside(self) -> bool:
        return any(column == BESIDE for _, column, _ in self.charts)

    def here(self) -> SheetRange:
        return SheetRange(self.name, CellRange(self.row, self.column, self.row, self.column))

    def line(self, text: str, style: Style) -> SheetRange:
        cell = self.here()
        self.cells[self.row, self.column] = (text, style)
        self.row += 1
        return cell

    def title(self, text: str) -> None:
        self.line(text, TITLE)

    def heading(self, text: str) -> None:
        self.gap()
        self.line(text, HEADING)

    def paragraph(self, text: str) -> None:
        self.line(text, PROSE)

    def message(
        self, label: str, formula: str, lines: int, unless: str = "", last: bool = False
    ) -> None:
        """Long text from a formula. It stands out `unless` it is what that other formula gives."""
        styles: Sequence[Style] = (BODY, replace(MESSAGE, lines=lines))
        styles = tuple(replace(style, ruled=False) for style in styles) if last else styles
        cell = self.rows([[label, Formula(formula)]], styles, header=False).cell(0, 1)
        self.alarms += [(cell.area, f"{cell}<>{unless}")] * bool(unless)

    def gap(self) -> None:
        """A blank row, unless there is one already."""
        self.row += (self.row - 1, self.column) in self.cells

    def rows(
        self,
        rows: Sequence[Sequence[Any]],
        styles: Sequence[Style] = (),
        header: bool = True,
        style: Style = BODY,
    ) -> SheetRange:
        """A block of values and formulas. `styles` are those of the first columns."""
        top, width = self.row, max(map(len, rows))
        for i, row in enumerate(rows):
            for j, value in enumerate([*row, *[None] * (width - len(row))]):
                own = HEADER if header and not i else styles[j] if j < len(styles) else style
                if isinstance(value, dt.date):
                    own = replace(own, number_format="yyyy-mm-dd hh:mm")
                self.cells[top + i, self.column + j] = (value, own)
        self.row += len(rows)
        return SheetRange(
            self.name, CellRange(top, self.column, self.row - 1, self.column + width - 1)
        )

    def whole_table(self, rows: Sequence[Sequence[Any]], style: Style = BODY) -> SheetRange:
        """A header that stays in view, and its rows, as all the rest of the sheet."""
        self.frozen_rows = top = self.row
        if not self.of_values or len(rows) <= _LONG_TABLE or len(set(map(len, rows))) > 1:
            return self.rows(rows, style=style)
        block = self.rows(rows[:1]).with_room(len(rows) - 1)
        self.long_table = LongTable(rows[1:], top + 1, self.column, self.language)
        for index in self.long_table.laid_out:
            self.row = top + 1 + index
            self.rows([rows[index + 1]], header=False, style=style)
        return block

    def value_at(self, place: Place) -> Any:
        if self.long_table and place not in self.cells:
            return self.long_table.value_at(*place)
        return self.cells[place][0]

    def inputs(self, schema: Schema | None, rows: Sequence[Sequence[Any]]) -> SheetRange:
        """Rows to fill in, checked as the schema says."""
        return self._checked(schema, rows[0], self.rows(rows, style=INPUT))

    def _checked(
        self, schema: Schema | None, header: Sequence[Any], block: SheetRange
    ) -> SheetRange:
        for index, text in enumerate(header):
            heading = read_heading(str(text), schema) if schema else None
            if heading and heading.size in (None, 1):
                self._check(block.column(index).area, heading.column)
        return block

    def whole_input(self, schema: Schema, rows: Sequence[Sequence[Any]]) -> SheetRange:
        """Rows to fill in, and to add to without end."""
        self.sample = self._checked(schema, rows[0], self.whole_table(rows, INPUT))
        self.rules = [replace(r, area=replace(r.area, bottom=LAST_ROW)) for r in self.rules]
        return self.sample

    def value(
        self,
        label: str,
        value: Any,
        note: str = "",
        bounds: Bounds | None = None,
        words: Sequence[str] = (),
    ) -> SheetRange:
        """One input with its label."""
        row = [label, value, note] if note else [label, value]
        cell = self.rows([row], (BODY, INPUT, NOTE), header=False).cell(0, 1)
        if bounds or words:
            self.rules.append(Rule(cell.area, bounds, words))
        return cell

    def spill(
        self,
        formula: str,
        rows: int,
        columns: int,
        header: bool = True,
        styles: Sequence[Style] = (),
    ) -> SheetRange:
        """A formula whose result has this size with the inputs as shipped."""
        block = self.rows([[None] * columns] * rows, styles, header)
        anchor = (block.area.top, block.area.left)
        self.cells[anchor] = (Formula(formula), self.cells[anchor][1])
        self.spills.append(block.area)
        return block

    def growing(self, formula: str, rows: int, columns: int) -> SheetRange:
        """A formula that gives a header, room for `rows`, and a last row for a remark."""
        block = self.spill(formula, 1, columns).with_room(rows)
        self.spills[-1] = block.with_room(1).area
        self.rooms.append(self.spills[-1])
        return block

    def chart(self, chart: Chart) -> None:
        self.gap()
        self.charts.append((self.row, self.column, chart))
        self.row += CHART_ROWS * chart.height

    def keep_room_for_name(self, cell: SheetRange, lines: int) -> None:
        """For a cell that may come to hold a longer name than it has."""
        content, style = self.cells[place := cell.places[0]]
        self.cells[place] = content, replace(style, lines=lines)

    def heat_map(self, table: SheetRange) -> None:
        """Shades the figures of a table by their size. Its first row and column are labels."""
        area = table.area
        if long := self.long_table:  # its figures are about to have a style of their own
            self.row, self.long_table = long.top, None
            self.rows(list(zip(*long.columns, strict=True)), header=False)
        figures = SheetRange(self.name, replace(area, top=area.top + 1, left=area.left + 1))
        self.heat_maps.append(figures.area)
        self.cells |= {place: (self.cells[place][0], _IN_HEAT_MAP) for place in figures.places}

    def _check(self, area: CellRange, column: Column) -> None:
        if column.measure and not column.bounds.infinite:
            self.rules.append(Rule(area, column.bounds))
        elif column.choices:
            self.rules.append(
                Rule(area, words=[known_as(*each) for each in column.choices.items()])
            )
        elif not column.measure:
            self.name_columns.add(area.left)


@dataclass
class Book:
    """Phrases are put into its `language` as it is written."""

    title: str
    language: str = ENGLISH
    sheets: list[Sheet] = field(default_factory=list)
    #: What each defined name refers to.
    names: dict[str, str] = field(default_factory=dict)
    #: Only `write_values` is to write it, so a long table need not be laid out cell by cell.
    of_values: bool = False

    def named(self, name: str) -> Sheet:
        """The sheet of this name, which is added if there is none."""
        found = (sheet for sheet in self.sheets if sheet.name == self._allowed(name))
        return next(found, None) or self.sheet(name)

    def sheet(self, name: str) -> Sheet:
        """A new last sheet. Its name is numbered if it is taken."""
        base = self._allowed(name)
        taken, name, number = {sheet.name.casefold() for sheet in self.sheets}, base, 1
        while name.casefold() in taken:
            name = f"{base[:27]} {(number := number + 1)}"
        self.sheets.append(sheet := Sheet(name, self.language, self.of_values))
        return sheet

    def _allowed(self, name: str) -> str:
        name = re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", translated(name, self.language))
        return name.strip("' ")[:31].strip("' ") or "Sheet"
