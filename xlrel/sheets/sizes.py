"""Column widths, row heights and number formats that cut nothing off.

Widths are in digits of the body's font, and heights in points.
"""

import datetime as dt
import math
import re
from collections.abc import Iterable
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any

from xlrel.language import ENGLISH, translated
from xlrel.sheets.digits import ANY_SIZE, TRUE_OR_FALSE, number_format
from xlrel.sheets.drawings.lettering import letter_width
from xlrel.sheets.layout import BODY, HEADER, INPUT, NOTE, Formula, Place, Sheet, SheetRange, Style
from xlrel.tables.package import CellRange

ROW_HEIGHT, PLAIN_WIDTH = 15, 9
_PAGE_WIDTH, _LEAST_RUN, _TEXT_WIDTH, _NUMBER_WIDTH, _HEADER_WIDTH = 92, 52, 60, 12, 16
# Beside charts, columns stay narrow enough for the first chart to be on the screen.
_FIRST_WIDTH, _LABEL_WIDTH, _VALUE_WIDTH = 100, 36, 24
# Room for what is not there yet: a date and time, and a name longer than the sample's.
_DATE_WIDTH, _NAME_WIDTH, _LONG_NAME_WIDTH, _LIST_WIDTH = 17, 26, 42, 100
_LANDSCAPE_WIDTH = 145
# A wider sheet prints small, so its columns give up what they can, and its headers are smaller.
_WIDEST, _LEAST_LIVE_WIDTH, _SMALL_HEADER = 175, 9, 9
_GAP_WIDTH, _SPARE_COLUMNS, _TALLEST_ROW, _SMALLEST_TYPE = 3, 30, 409, 6
# The comma of "Day 9, 17:00" is not that of a list.
_IN_LIST = re.compile(r", (?!\d\d:\d\d)")


class Sizes:
    """`values` are what the cells show, with those `shown` by formulas. `spans` has the last column
    of each merged cell, and `edge` the last that has anything.

    `columns` has the style of the cells that a column does not have yet. `live` are the cells
    outside the sheet's rooms whose digits must follow their values.
    """

    def __init__(self, sheet: Sheet, shown: dict[Place, Any] | None = None) -> None:
        self._sheet, self._is_first = sheet, sheet.has_charts_beside
        self.values = {
            place: translated(value, sheet.language) for place, (value, _) in sheet.cells.items()
        } | (shown or {})
        self.widths: dict[int, float] = {}
        self.heights: dict[int, float] = {}
        self.spans: dict[Place, int] = dict(sheet.spans)
        self.styles: dict[Place, Style] = {}
        self.columns: dict[int, Style] = {}
        self.live: set[Place] = set()
        self._lists: set[int] = set()
        whole = (SheetRange(sheet.name, area) for area in sheet.spills if area not in sheet.rooms)
        spilled = {place for block in whole for place in block.places}
        running = []
        for place, (content, style) in sheet.cells.items():
            is_live = isinstance(content, Formula) or place in spilled
            self.styles[place] = self._style(place, style, is_live)
            below = sheet.cells.get((place[0] + 1, place[1]), (None, BODY))[1]
            if style.runs or (style is HEADER and below is NOTE):
                running.append(place)
            else:
                self._widen(place, style)
        for area in sheet.rooms:
            self._fit_room(area)
        self.edge = max((column for _, column in sheet.cells), default=1)
        self.widths = dict.fromkeys(range(1, self.edge), _GAP_WIDTH) | self.widths
        if sheet.sample:
            self._fit_input()
        elif not sheet.hidden and not self._is_first:
            self._fit_page(set(running))
        self._run_on(running)
        for place, value in self.values.items():
            if place in self.styles and (isinstance(value, str) or self.styles[place].lines):
                self._fit_text(place)

    def width(self, first: int, last: int) -> float:
        return sum(self.widths.get(column, PLAIN_WIDTH) for column in range(first, last + 1))

    def _style(self, place: Place, style: Style, is_live: bool) -> Style:
        (row, column), value = place, self.values[place]
        is_typed = style.fill == INPUT.fill and not is_live
        if style is HEADER:
            if isinstance(self._first_under(row, column), int | float):
                return _changed(style, align="right", shrinks=is_live)
        elif type(value) is bool and not is_typed:
            style = _changed(style, number_format=TRUE_OR_FALSE, align="right")
        elif style.number_format == "General" and not (style.runs or is_typed):
            if is_live and not style.align:
                self.live.add(place)
                style = _changed(style, number_format=ANY_SIZE, shrinks=True)
            elif isinstance(value, int | float) and math.isfinite(value):
                style = _changed(style, number_format=number_format(value))
        if self._is_first and column == 2 and not style.runs:
            return _changed(style, align="right")  # words among the figures of a first sheet
        return self._set_off(place, style)

    def _first_under(self, row: int, column: int) -> Any:
        """The first cell of a header's column that is not blank."""
        while (row := row + 1, column) in self.values:
            if (value := self.values[row, column]) not in (None, "") and value == value:
                return value
        return None

    def _set_off(self, place: Place, style: Style) -> Style:
        """Text keeps clear of a number to its left."""
        is_inside = isinstance(self.values[place], str) and (place[0], place[1] - 1) in self.values
        return _changed(style, align="left", indent=1) if is_inside and not style.align else style

    def _widen(self, place: Place, style: Style) -> None:
        column, value = place[1], self.values[place]
        if style.lines:
            width: float = _VALUE_WIDTH
        elif isinstance(value, str) and not isinstance(value, Formula):
            most = _TEXT_WIDTH
            if self._is_first:
                most = _LABEL_WIDTH if column == 1 else _VALUE_WIDTH
            if (width := _text_width(value, style) + 3) > 2 * most:
                self._lists.add(column)
            width = min(width, most)
            if style is HEADER:
                width = min(width, max(_longest_word(value, style) + 3, _HEADER_WIDTH, width / 3))
        elif type(value) is bool:
            width = _NUMBER_WIDTH
        elif isinstance(value, dt.date):
            width = _DATE_WIDTH
        else:
            digits = len(self.styles[place].number_format.rpartition(";")[2])
            width = 0 if value is None else max(_NUMBER_WIDTH, digits + 2)
        self.widths[column] = max(self.widths.get(column, PLAIN_WIDTH), math.ceil(width))

    def _fit_room(self, area: CellRange) -> None:
        for column in range(area.left, area.right + 1):
            cells = [self.values.get((row, column)) for row in range(area.top + 1, area.bottom)]
            texts = {cell for cell in cells if isinstance(cell, str) and cell}
            widest = max((1.3 * _text_width(text, BODY) + 3 for text in texts), default=0)
            words = isinstance(self._first_under(area.top, column), str) and texts != {"inf"}
            least = _NAME_WIDTH if words else _NUMBER_WIDTH
            is_outer = column == area.left or (column == area.right and widest > PLAIN_WIDTH)
            least = _LONG_NAME_WIDTH if words and is_outer else least
            is_last = column == area.right and self.values.get((area.top, column))
            if is_last and self._first_under(area.top, column) is None:
                least = _LONG_NAME_WIDTH  # for notes, of which the sample has none
            self._note_list(column, texts)
            self.widths[column] = max(self.widths[column], least, min(widest // 1, _TEXT_WIDTH))
            style = Style(number_format=ANY_SIZE, shrinks=True)
            indented = words and column > area.left
            self.columns[column] = replace(style, align="left", indent=1) if indented else style

    def _fit_input(self) -> None:
        """A name that is too long shrinks. Only lists wrap, as LibreOffice does not make a row
        higher for text that a script has put there."""
        names, columns = self._sheet.name_columns, range(1, self.edge + 1)
        for column in range(1, self.edge + _SPARE_COLUMNS):
            least = _LONG_NAME_WIDTH if column in names else _DATE_WIDTH
            self.widths[column] = max(self.widths.get(column, 0), least)
        for column in names:
            self._note_list(column, (cell for (_, at), cell in self.values.items() if at == column))
        self._widen_lists()
        self._narrow(dict.fromkeys(names, _NAME_WIDTH))
        for column in columns:
            style = _changed(INPUT, wrap=column in self._lists, shrinks=column not in self._lists)
            is_set_off = column > 1 and isinstance(self._first_under(1, column), str)
            self.columns[column] = _changed(style, align="left", indent=1) if is_set_off else style
        for place in (place for place in self.styles if place[0] == 1):  # may be an area's name
            self.styles[place] = _changed(self.styles[place], shrinks=True)
        for place in (place for place in self.styles if place[0] > 1):
            like = self.columns[place[1]]
            self.styles[place] = _changed(self.styles[place], wrap=like.wrap, shrinks=like.shrinks)

    def _note_list(self, column: int, cells: Iterable[Any]) -> None:
        if len({cell for cell in cells if isinstance(cell, str) and _IN_LIST.search(cell)}) > 1:
            self._lists.add(column)

    def _widen_lists(self) -> None:
        """They take the width that a page has to spare."""
        spare = _LANDSCAPE_WIDTH - self.width(1, self.edge)
        for column in self._lists if spare > 0 else ():
            self.widths[column] = min(self.widths[column] + spare // len(self._lists), _LIST_WIDTH)

    def _fit_page(self, running: set[Place]) -> None:
        """A sheet that is too wide closes up."""
        self._widen_lists()
        if self.width(1, self.edge) > _WIDEST:
            least = dict.fromkeys(self.widths, 0.0)
            for place, (_, style) in self._sheet.cells.items():
                if style is HEADER:
                    self.styles[place] = _changed(self.styles[place], size=_SMALL_HEADER)
                if place not in running:
                    least[place[1]] = max(least[place[1]], self._least_width(place, style))
            for column in self.columns:
                own = min(self.widths[column] // 2, _HEADER_WIDTH)
                own = _LONG_NAME_WIDTH if column in self._lists else own
                least[column] = max(least[column], own, _LEAST_LIVE_WIDTH)
            self._narrow({column: width for column, width in least.items() if width})

    def _least_width(self, place: Place, style: Style) -> float:
        value, shown = self.values[place], self.styles[place]
        if style is HEADER:
            return _longest_word(str(value or ""), shown) + 1.5 + shown.indent
        if place in self.live or isinstance(value, Formula):
            return _LEAST_LIVE_WIDTH
        if isinstance(value, str):
            return min(_text_width(value, shown) + 3, _NAME_WIDTH + 10 * (place[1] in self._lists))
        if isinstance(value, dt.date):
            return _DATE_WIDTH
        if isinstance(value, int | float) and type(value) is not bool:
            return max(len(shown.number_format), len(f"{abs(value):,.0f}"), 5) + (value < 0) + 1
        return 0 if value is None else _LEAST_LIVE_WIDTH

    def _narrow(self, least: dict[int, float]) -> None:
        """Each of these columns by the same share of what it can give up, until the sheet fits."""
        slack = {c: max(self.widths[c] - math.ceil(width), 0) for c, width in least.items()}
        if (excess := self.width(1, self.edge) - _WIDEST) > 0 and any(slack.values()):
            share = min(1, excess / sum(slack.values()))
            self.widths |= {c: self.widths[c] - int(share * each) for c, each in slack.items()}

    def _run_on(self, running: list[Place]) -> None:
        """Long text runs over the next columns to one edge, and so widens no table."""
        usual = _FIRST_WIDTH if self._is_first else _PAGE_WIDTH
        running = [place for place in running if place not in self.spans]
        for start in sorted({column for _, column in running}, reverse=True):
            wanted = (self._sheet.text_width or usual) if start == 1 else _LEAST_RUN
            if self.width(start, self.edge) < wanted:
                self.edge += self.edge in self.widths or not self.widths
                self.widths[self.edge] = 0
                self.widths[self.edge] = max(wanted - self.width(start, self.edge), 1)
        for row, column in running:
            last = column
            while last < self.edge and (row, last + 1) not in self.values:
                last += 1
            self.spans |= {(row, column): last} if last > column else {}

    def _fit_text(self, place: Place) -> None:
        (row, column), style, value = place, self.styles[place], self.values[place]
        width = self.width(column, self.spans.get(place, column)) - 1 - 1.3 * style.indent
        # Other languages need about a third more room for text that is not there yet.
        lines = style.lines + style.lines // 3 * (self._sheet.language != ENGLISH)
        if isinstance(value, str) and not isinstance(value, Formula):
            lines = max(lines, _lines(value, style, width))
            while _height(lines, style) > _TALLEST_ROW and style.size > _SMALLEST_TYPE:
                lines = _lines(value, style := _changed(style, size=style.size - 1), width)
        if lines > 1 or style.size > BODY.size:
            self.styles[place] = _changed(style, wrap=True, shrinks=False)
            height = max(self.heights.get(row, 0), _height(lines, style))
            self.heights[row] = min(height, _TALLEST_ROW)


@cache
def _changed(style: Style, **changes: Any) -> Style:
    return replace(style, **changes)


@lru_cache(4096)
def _text_width(text: str, style: Style) -> float:
    return sum(map(letter_width, text)) * style.size / BODY.size * (1.05 if style.bold else 1)


def _height(lines: int, style: Style) -> float:
    return 0.75 * math.ceil(lines * style.size * 20 / 11) + 3 + 6 * style.padded


def _longest_word(text: str, style: Style) -> float:
    return max((_text_width(word, style) for word in text.split()), default=0)


def _lines(text: str, style: Style, width: float) -> int:
    if "\n" not in text and _text_width(text, style) <= width:
        return 1
    lines, space = 0, _text_width(" ", style)
    for paragraph in text.split("\n"):
        lines, used = lines + 1, -space
        for length in (_text_width(word, style) for word in paragraph.split(" ")):
            used += space + length
            if used > width:
                lines += (used > length + space / 2) + int(length // width)
                used = length % width
    return lines
