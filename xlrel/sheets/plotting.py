"""From a plot to a chart: its curves, the lines across it, and the rules of probability paper."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import cycle
from typing import Any

from xlrel.language import phrase
from xlrel.sheets.blocks import Line, Plot, Plotted, Text
from xlrel.sheets.layout import ALARM, AXIS, PALETTE, Chart, Curve, SheetRange
from xlrel.sheets.terms import SHEET, Term, term

_PERCENTS = (0.0001, 0.001, 0.01, 0.1, 1, 2, 5, 10, 20, 50, 70, 90, 99, 99.99)
# The axis of heights shows only spaces, which keep room for the labels of the rules.
_MARGIN = ";".join(['"' + "\u00a0" * 12 + '"'] * 2)
# A curve that ends on a rule, but for rounding, needs no rule beyond.
_ON_A_RULE = 1e-9
_BLANK, _SWATCH = "\u00a0", "\u25a0\u00a0"
_MARKERS = ("circle", "square", "diamond", "triangle")
_LEVEL_COLOURS = (ALARM, "548235", "595959")


class ChartData(ABC):
    """Where a chart finds its cells. Those that no table has go on a hidden sheet."""

    @abstractmethod
    def points(self, x: Plotted, y: Plotted) -> tuple[SheetRange, SheetRange]:
        """The `where` of either holds for both."""

    @abstractmethod
    def bars(self, labels: SheetRange, values: SheetRange) -> tuple[SheetRange, SheetRange]:
        """With labels that fit a line. Else a program leaves out every other one, or the bars."""

    @abstractmethod
    def column(self, terms: Sequence[Term]) -> SheetRange:
        """Cells of their own for these terms. One that has no value is blank."""

    @abstractmethod
    def stepped(self, x: SheetRange, y: SheetRange) -> tuple[SheetRange, SheetRange]:
        """Each point twice, so that y holds until the next x."""

    @abstractmethod
    def ends(self, columns: Sequence[SheetRange], positive: bool) -> tuple[Term, Term]:
        """The least and the greatest of their numbers, or of those that are `positive`."""

    def never_negative(self, columns: Sequence[SheetRange]) -> bool:
        """Of cells that can change, it is not known."""
        return False

    @abstractmethod
    def fixed(self, option: Any) -> Any:
        """For a place that takes no formula. None if it is a term whose value can change."""

    @abstractmethod
    def may_hold(self, condition: Term) -> bool:
        """Whether it holds, or can come to."""

    @abstractmethod
    def text(self, words: str | Term) -> str | SheetRange:
        """The words, or the cell that has them."""


def chart_of(plot: Plot, data: ChartData) -> Chart:
    options = {name: data.fixed(value) for name, value in plot.options.items()}
    options["y_format"] = options.get("y_format") or (
        "0E+00" if options.get("log_y") else "General"
    )
    curves = list(_curves(plot.lines, data, options.get("kind", "xy") != "xy"))
    if options.get("kind", "xy") != "xy" and data.never_negative([curve.y for curve in curves]):
        # A program may start the axis near the shortest bar, which makes much of a little.
        options.setdefault("y_range", (None if options.get("log_y") else 0, None))
    # LibreOffice does not keep a title in step with a cell.
    x_title, y_title = (data.fixed(title) or "" for title in (plot.x_title, plot.y_title))
    chart = Chart(plot.name, x_title, y_title, curves, **options)
    if not plot.levels and not plot.paper:
        return chart
    ends = data.ends([curve.x for curve in curves], chart.log_x)
    ends = _round_ends(*ends, chart.log_x) if plot.paper else ends
    data.column(ends)
    low, high = data.ends([curve.y for curve in curves], positive=False)

    def across(name: Text, height: Term, wanted: Term, colour: str) -> list[Curve]:
        """While it is not wanted it has no length and no name, as a chart cannot lose a curve."""
        if not data.may_hold(wanted):
            return []
        x = data.column([ends[0], SHEET.IF(wanted, ends[1], ends[0])])
        y = data.column([SHEET.IF(wanted, height, low)] * 2)
        return [Curve(data.text(SHEET.IF(wanted, name, _BLANK)), x, y, colour)]

    for level, colour in zip(plot.levels, cycle(_LEVEL_COLOURS)):
        data.column([height := term(level.value)])
        drawn = across(level.name, height, SHEET.ISNUMBER(height), colour)
        curves += [replace(each, dashed=True) for each in drawn]
    if not plot.paper:
        return chart
    ruled = [each for each in _rules(plot.paper, low, high, data) if data.may_hold(each[2])]
    rules = [replace(curve, is_rule=True) for each in ruled for curve in across(*each, AXIS)]
    if any(isinstance(curve.name, SheetRange) for curve in curves):
        curves += _keys(plot.lines, curves, ends[1], (low, high), data)
    known = [data.fixed(each) for each in (low, high, *(height for _, height, _ in ruled))]
    known = [each for each in known if each is not None]
    return replace(
        chart,
        curves=[*rules, *curves],
        y_format=_MARGIN,
        x_range=options.get("x_range") or tuple(map(data.fixed, ends)),
        y_range=(min(known, default=None), max(known, default=None)),
    )


def _curves(lines: Sequence[Line], data: ChartData, are_bars: bool) -> Iterator[Curve]:
    """Points differ in shape too, for a printer with no colours."""
    markers = cycle(_MARKERS)
    for line, colour in zip(lines, cycle(PALETTE)):
        x, y = data.points(line.x, line.y)
        x, y = data.bars(x, y) if are_bars else (x, y)
        x, y = data.stepped(x, y) if line.steps else (x, y)
        marker = next(markers) if line.points else ""
        yield Curve(data.text(line.name), x, y, line.colour or colour, marker, line.dashed)


def _keys(
    lines: Sequence[Line],
    curves: Sequence[Curve],
    right: Term,
    heights: tuple[Term, Term],
    data: ChartData,
) -> list[Curve]:
    """In place of a legend, which would keep a swatch for each line that has no name at present."""
    named = [(term(a.name), b) for a, b in zip(lines, curves, strict=False) if b.name]
    (low, high), x = heights, data.column([right])
    return [
        Curve(
            data.text(SHEET.IF(name.equals(_BLANK), _BLANK, _SWATCH & name)),
            x,
            data.column([high - (high - low) * place / len(named)]),
            curve.colour,
            is_key=True,
        )
        for place, (name, curve) in enumerate(named)
    ]


def _round_ends(low: Term, high: Term, log: bool) -> tuple[Term, Term]:
    if log:
        return 10 ** SHEET.INT(SHEET.LOG10(low)), 10 ** (SHEET.INT(SHEET.LOG10(high)) + 1)
    step = 10 ** SHEET.INT(SHEET.LOG10(high - low))
    return step * SHEET.INT(low / step), step * (SHEET.INT(high / step) + 1)


def _rules(
    height_of: Callable[[float], Term | float], low: Term, high: Term, data: ChartData
) -> Iterator[tuple[str, Term, Term]]:
    """Each percentage with its height, and whether it is among the curves or just beyond them."""
    heights = [term(height_of(percent / 100)) for percent in _PERCENTS]
    data.column(heights)
    below, above = [heights[0], *heights[:-1]], [*heights[1:], heights[-1]]
    for percent, height, lower, higher in zip(_PERCENTS, heights, below, above, strict=True):
        wanted = higher.exceeds(low + _ON_A_RULE) * high.exceeds(lower + _ON_A_RULE)
        yield phrase("{percent:g}%", percent=percent), height, wanted
