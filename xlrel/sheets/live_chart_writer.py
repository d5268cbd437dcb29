"""A chart as XlsxWriter writes it, with the values that it draws saved in it."""

import re
from collections.abc import Callable
from typing import Any

from xlrel.language import translated
from xlrel.sheets.layout import AXIS, BAR_LABEL_SIZE, GRID, PAPER_STEP, Chart, Curve, SheetRange
from xlrel.sheets.marks import corners
from xlrel.tables.grid import is_number
from xlrel.tables.sheet_xml import writable

_GRID = {"color": f"#{GRID}", "width": 0.5}
_BESIDE_KEYS = {"x": 0.14, "y": 0.14, "width": 0.64, "height": 0.69}


class ChartWriter:
    """`read` gives the values of some cells."""

    def __init__(
        self, workbook: Any, language: str, read: Callable[[SheetRange], list[Any]]
    ) -> None:
        self._workbook, self._language, self._read = workbook, language, read

    def native(self, chart: Chart) -> Any:
        xy = chart.kind == "xy"
        kind = {"type": "scatter", "subtype": "straight"} if xy else {"type": chart.kind}
        drawn = self._workbook.add_chart(kind)
        for curve in chart.curves:
            drawn.add_series(self._name(curve.name) | self._cells(curve, xy) | _look(curve, xy))
        legend = {"position": "bottom", "delete_series": chart.unlisted}
        drawn.set_legend(legend if chart.has_legend else {"none": True})
        x = self._axis(chart.x_title, chart.log_x, chart.x_range, chart.x_format)
        y = self._axis(chart.y_title, chart.log_y, chart.y_range, chart.y_format)
        grid = {"visible": True, "line": _GRID}
        if chart.is_paper:
            x |= {"major_gridlines": grid, "minor_gridlines": grid | {"visible": chart.log_x}}
            y |= {"major_tick_mark": "none", "major_unit": PAPER_STEP}
        else:
            y |= {"major_gridlines": grid}
        if chart.has_keys:
            drawn.set_plotarea({"layout": _BESIDE_KEYS})
        if not xy:
            x |= {"major_tick_mark": "none", "num_font": {"size": BAR_LABEL_SIZE}}
        if chart.kind == "bar":
            x["num_font"]["rotation"] = 0  # or LibreOffice leaves out labels that touch
            x, y = y, x | {"reverse": True, "crossing": "max", "interval_unit": 1}
        drawn.set_x_axis(x)
        drawn.set_y_axis(y)
        drawn.set_title(self._name(chart.title) | {"name_font": {"size": 12}})
        drawn.set_chartarea({"border": _GRID})
        drawn.set_size(dict(zip(("width", "height"), chart.pixels, strict=True)))
        return drawn

    def _name(self, text: str | SheetRange) -> dict[str, Any]:
        if isinstance(text, SheetRange):
            return {"name": _reference(text)[:3]}
        # XlsxWriter takes a name such as Pump!A1 for a reference, unless something is put between.
        words = writable(translated(text, self._language))
        return {"name": re.sub(r"!(?=\$?[A-Z]+\$?\d)", "!\u2060", words)} if words else {}

    def _cells(self, curve: Curve, xy: bool) -> dict[str, Any]:
        def numbers(cells: SheetRange) -> list[Any]:
            return [f"{c:.16g}" if is_number(c) and c == c else None for c in self._read(cells)]

        cells = {"categories": _reference(curve.x), "values": _reference(curve.y)}
        labels = numbers(curve.x) if xy else None
        return cells | {"categories_data": labels, "values_data": numbers(curve.y)}

    def _axis(
        self, title: str, log: bool, ends: tuple[float | None, ...], form: str
    ) -> dict[str, Any]:
        return self._name(title) | {
            "name_font": {"bold": False},
            "log_base": 10 if log else None,
            "min": ends[0],
            "max": ends[1],
            "num_format": form,
            "crossing": "min",
            "line": {"color": f"#{AXIS}"},
            "major_gridlines": {"visible": False},
        }


def _reference(cells: SheetRange) -> list[Any]:
    return [cells.sheet, *corners(cells.area)]


def _look(curve: Curve, xy: bool) -> dict[str, Any]:
    colour = {"color": f"#{curve.colour}"}
    if not xy:
        return {"fill": colour, "gap": 50}
    if curve.is_key:
        font = colour | {"size": BAR_LABEL_SIZE, "bold": True}
        key = {"series_name": True, "position": "right", "font": font}
        return {"line": {"none": True}, "data_labels": key}
    if curve.marker:
        marker = {"type": curve.marker, "size": 5, "fill": colour, "border": colour}
        return {"line": {"none": True}, "marker": marker}
    line = colour | {"width": curve.thickness, "dash_type": "dash" if curve.dashed else "solid"}
    first = {"series_name": True, "position": "left", "custom": [None, {"delete": True}]}
    return {"line": line, "data_labels": first if curve.is_rule else None}
