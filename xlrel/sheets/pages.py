"""How a sheet prints: a page wide on A4 or Letter, with no chart cut in two.

Lengths are in pixels, 96 to the inch.
"""

import math

from xlrel.language import phrase
from xlrel.sheets.drawings.shapes import Picture
from xlrel.sheets.layout import BESIDE, BODY, HEADER, HEADING, Chart, Sheet, Style
from xlrel.sheets.sizes import PLAIN_WIDTH, ROW_HEIGHT, Sizes
from xlrel.tables.package import CellRange

#: In inches: at the sides, and at the top and bottom.
MARGINS = 0.4, 0.55
PAPERS = {"A4": (8.27, 11.69), "Letter": (8.5, 11.0)}
#: The sheet's name on the left, and the page on the right.
FOOTER, FOOTER_MARGIN = ("&A", "&P / &N"), 0.25

#: A chart starts this far into its row, or its border would print on the page before.
INSET = 3

_WIDEST_UPRIGHT, _GAP, _MOST_STRETCH = 900, 12, 90
# Programs and printers differ a little in how wide they make a column.
_SURE = 0.94
# The share of a page that may stay empty, for a section that would begin there to stay whole.
_LEFT_EMPTY = 0.65


def not_printed(row: int) -> str:
    return phrase("Rows past {row} do not print. Set a longer print area.", row=row)


class Pages:
    """`charts` and `pictures` have their rows and columns. `breaks` are the rows that start a page.

    `area` is what prints; it is None for an input, whose rows come and go. `widths` and `heights`
    are those of the sizes, with the columns that are added for charts and the rows that must keep.
    """

    def __init__(self, sheet: Sheet, sizes: Sizes) -> None:
        self._sheet = sheet
        self.widths, self.heights = dict(sizes.widths), dict(sizes.heights)
        right = self._make_room(sizes.edge)
        width = self._width(1, right)
        self.landscape = width > _WIDEST_UPRIGHT
        self._room = _SURE * min(self._room_on(paper, width) for paper in PAPERS.values())
        self._placed: list[tuple[int, int, Chart | Picture]] = []
        self.breaks: list[int] = []
        bottom = max((row for (row, _), cell in sizes.values.items() if cell != ""), default=1)
        bottom = max(bottom, self._place_charts(sizes.edge + 2, bottom))
        self.charts = [(r, c, each) for r, c, each in self._placed if isinstance(each, Chart)]
        self.pictures = [(r, c, each) for r, c, each in self._placed if isinstance(each, Picture)]
        if sheet.rooms:
            bottom = self._whole_pages(bottom)
        elif not sheet.frozen_rows:
            self._turn_to(bottom)
            # A height that is not the usual one is kept, where a program would choose its own.
            self.heights = dict.fromkeys(range(1, bottom + 1), ROW_HEIGHT + 0.01) | self.heights
        bottom = min(bottom, sheet.last_printed or bottom)
        self.area = None if sheet.sample else CellRange(1, 1, bottom, right)

    def _width(self, first: int, last: int) -> int:
        return sum(int(7 * self.widths.get(c, PLAIN_WIDTH) + 5.5) for c in range(first, last + 1))

    def _height(self, row: int) -> float:
        return self.heights.get(row, ROW_HEIGHT) / 0.75

    def _make_room(self, edge: int) -> int:
        """Gives the last column that prints."""
        charts = self._sheet.charts
        if beside := [chart.pixels[0] for _, column, chart in charts if column == BESIDE]:
            self.widths |= {edge + 1: 1.5, edge + 2: math.ceil(max(beside) / 7)}
            return edge + 2
        lacking = max((c.pixels[0] - self._width(left, edge) for _, left, c in charts), default=0)
        self.widths |= {edge + 1: math.ceil(lacking / 7)} if lacking > 0 else {}
        return edge + (lacking > 0)

    def _room_on(self, paper: tuple[float, float], width: int) -> float:
        """The height of the rows that fill a page, once the sheet is shrunk to its width."""
        sides = sorted(paper, reverse=self.landscape)
        across, down = (96 * (side - 2 * edge) for side, edge in zip(sides, MARGINS, strict=True))
        return down * max(1, width / across)

    def _reach(self, top: int, height: float) -> int:
        """The first row from `top` down that does not end within this height."""
        while (height := height - self._height(top)) >= 0:
            top += 1
        return top

    def _page_end(self) -> int:
        """The first row that this page has no room for. A heading stays with what it heads."""
        top = self.breaks[-1] if self.breaks else 1
        row = full = max(self._reach(top, self._room), top + 1)
        while (style := self._style(row - 1)).bold:
            row -= 1
            if style is not HEADER:
                break
        return row if row > top else full

    def _next_page(self) -> int:
        """The row that starts it: the heading of a section that would be cut, if it fits one."""
        top, end = self.breaks[-1] if self.breaks else 1, self._page_end()
        taken = (self._reach(row, INSET + each.pixels[1]) + 1 for row, _, each in self._placed)
        first = max([self._reach(top, (1 - _LEFT_EMPTY) * self._room), *taken])
        rows = range(end, first - 1, -1) if (end, 1) in self._sheet.cells else ()
        start = next((row for row in rows if self._style(row) is HEADING), end)
        rest = range(end + 1, self._reach(start, self._room) + 1)
        return start if any((row, 1) not in self._sheet.cells for row in rest) else end

    def _style(self, row: int) -> Style:
        return self._sheet.cells.get((row, 1), (None, BODY))[1]

    def _turn_to(self, row: int) -> None:
        while (start := self._next_page()) <= row:
            self.breaks.append(start)

    def _place_charts(self, beside: int, bottom: int) -> int:
        """Those beside the cells go one under another, and in pairs below the cells' `bottom`.

        Gives the last row that any covers.
        """
        last, room = 0, self._width(1, beside - 1)
        for row, column, chart in self._sheet.charts:
            top, left, before = self._placed[-1] if self._placed else (0, 0, chart)
            if column == BESIDE and left == 1 and before.pixels == chart.pixels:
                self._placed.append((top, beside, chart))
                continue
            row = max(row, last + 1)
            self._turn_to(row)
            if column == BESIDE and not self.breaks:
                self._stretch_first_page(row, chart.pixels[1] + _GAP)
            if self._reach(row, INSET + chart.pixels[1]) >= self._next_page() and row > 1:
                row = self._next_page() if column == BESIDE else row
                self.breaks += [row] * (row not in self.breaks)
            is_free = row > bottom and chart.pixels[0] <= room
            self._placed.append((row, column or (1 if is_free else beside), chart))
            last = self._reach(row, chart.pixels[1] + _GAP)
        return max((self._reach(r, INSET + c.pixels[1]) for r, _, c in self._placed), default=0)

    def _stretch_first_page(self, top: int, height: float) -> None:
        """Where the page ends early for a section's sake, and a chart lacks only a little room,
        the blank row before that section gives it."""
        blank = self._next_page() - 1
        lacking = height - sum(map(self._height, range(top, blank + 1)))
        fits = self._reach(top, height + _GAP) < self._page_end()
        if fits and 0 < lacking <= _MOST_STRETCH and (blank, 1) not in self._sheet.cells:
            self.heights[blank] = 0.75 * math.ceil(self._height(blank) + lacking)

    def _whole_pages(self, row: int) -> int:
        """Breaks pages under a header that each repeats. Gives the last row of this row's page."""
        start = self._reach(1, self._room)
        while start <= row:
            self.breaks.append(start)
            start = self._reach(start, self._room - self._height(self._sheet.frozen_rows))
        return start - 1
