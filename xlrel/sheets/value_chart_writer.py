"""A chart as openpyxl writes it."""

from typing import Any

from openpyxl.chart import BarChart, Reference, ScatterChart, Series
from openpyxl.chart.axis import ChartLines
from openpyxl.chart.data_source import NumFmt
from openpyxl.chart.label import DataLabel, DataLabelList
from openpyxl.chart.legend import LegendEntry
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.text import CharacterProperties, Paragraph, ParagraphProperties

from xlrel.language import translated
from xlrel.sheets.layout import AXIS, BAR_LABEL_SIZE, GRID, Chart, Curve, SheetRange
from xlrel.tables.sheet_xml import writable

_PER_POINT = 12700
_LABELS = ("showLegendKey", "showVal", "showCatName", "showSerName", "showPercent")


def native_chart(workbook: Any, chart: Chart, language: str) -> Any:
    def cells(block: SheetRange) -> Reference:
        area = block.area
        return Reference(workbook[block.sheet], area.left, area.top, area.right, area.bottom)

    def words(text: str | SheetRange) -> str:
        return writable(translated(str(text), language))

    xy = chart.kind == "xy"
    drawn: Any = ScatterChart(scatterStyle="lineMarker") if xy else BarChart()
    for curve in chart.curves:
        name = words(curve.name).replace('"', "\u201d")  # at which LibreOffice would end it
        series: Any = Series(cells(curve.y), cells(curve.x) if xy else None, title=name)
        drawn.series.append(series)
        if xy:
            _stroke(series, curve)
        else:
            series.graphicalProperties.solidFill, series.invertIfNegative = curve.colour, False
    if not xy:
        drawn.type, drawn.gapWidth = ("bar" if chart.kind == "bar" else "col"), 50
        drawn.set_categories(cells(chart.curves[0].x))
    if chart.kind == "bar":
        drawn.x_axis.scaling.orientation, drawn.y_axis.crosses = "maxMin", "max"
        drawn.x_axis.tickLblSkip = 1
    else:
        drawn.x_axis.crosses = drawn.y_axis.crosses = "min"
    _titled(drawn, words(chart.title), 12)
    for axis, title, log, limits, form in (
        (drawn.x_axis, chart.x_title, chart.log_x, chart.x_range, chart.x_format),
        (drawn.y_axis, chart.y_title, chart.log_y, chart.y_range, chart.y_format),
    ):
        _titled(axis, words(title), 10)
        axis.delete, axis.majorGridlines, axis.spPr = False, None, _line(AXIS)
        axis.numFmt, axis.majorTickMark = NumFmt(form, sourceLinked=False), "out"
        axis.scaling.logBase = 10 if log else None
        axis.scaling.min, axis.scaling.max = limits
    if not xy:
        font = ParagraphProperties(defRPr=CharacterProperties(sz=100 * BAR_LABEL_SIZE))
        drawn.x_axis.majorTickMark, drawn.x_axis.txPr = None, RichText(p=[Paragraph(font)])
        # Unless they are set level, LibreOffice leaves out labels that touch.
        drawn.x_axis.txPr.bodyPr.rot = 0 if chart.kind == "bar" else None
    _rule(drawn, chart)
    drawn.legend.position = "b"
    drawn.legend.legendEntry = [LegendEntry(index, delete=True) for index in chart.unlisted]
    drawn.legend = drawn.legend if chart.has_legend else None
    drawn.varyColors = drawn.roundedCorners = False
    drawn.graphical_properties = _line(GRID)
    return drawn


def _line(colour: str, points: float = 0.5, dash: str | None = None) -> GraphicalProperties:
    line = LineProperties(solidFill=colour, w=round(points * _PER_POINT), prstDash=dash)  # type: ignore[arg-type]
    return GraphicalProperties(ln=line)


def _stroke(series: Any, curve: Curve) -> None:
    series.smooth = False
    series.marker.symbol = curve.marker or "none"
    if curve.marker:
        series.marker.size, series.marker.spPr = 5, _line(curve.colour)
        series.marker.spPr.solidFill = curve.colour
        series.spPr = GraphicalProperties(ln=LineProperties(noFill=True))
    else:
        series.spPr = _line(curve.colour, curve.thickness, "dash" if curve.dashed else None)
    if curve.is_rule:
        none: dict[str, Any] = dict.fromkeys(_LABELS, False)
        first = DataLabel(0, dLblPos="l", **(none | {"showSerName": True}))
        series.dLbls = DataLabelList([first], **none)


def _rule(drawn: Any, chart: Chart) -> None:
    if not chart.is_paper:
        drawn.y_axis.majorGridlines = ChartLines(_line(GRID))
        return
    drawn.x_axis.majorGridlines = ChartLines(_line(GRID))
    drawn.x_axis.minorGridlines = ChartLines(_line(GRID)) if chart.log_x else None
    drawn.y_axis.majorTickMark = None


def _titled(part: Any, text: str, size: int) -> None:
    if text:
        part.title = text
        part.title.overlay = False
        font = CharacterProperties(sz=100 * size, b=size > 10)
        part.title.tx.rich.p[0].pPr = ParagraphProperties(defRPr=font)
