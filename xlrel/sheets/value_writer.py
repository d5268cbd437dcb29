"""Writing a workbook of values with openpyxl."""

import io
from copy import copy
from typing import Any

import openpyxl
from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, OneCellAnchor
from openpyxl.drawing.xdr import XDRPositiveSize2D
from openpyxl.formatting.rule import ColorScaleRule
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.page import PageMargins
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.table import Table, TableColumn

from xlrel import __version__
from xlrel.language import translated
from xlrel.sheets.drawings.drawingml import with_pictures
from xlrel.sheets.layout import HEAT, RULE, Book, Rule, Sheet, Style
from xlrel.sheets.long_table_writer import cell_value, with_long_tables
from xlrel.sheets.pages import FOOTER, FOOTER_MARGIN, INSET, MARGINS, Pages
from xlrel.sheets.sizes import Sizes
from xlrel.sheets.value_chart_writer import native_chart
from xlrel.tables.package import column_letters
from xlrel.tables.sheet_xml import writable

_PER_PIXEL = 9525


def write_values(book: Book) -> bytes:
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.worksheets[0])
    workbook.properties.title = writable(translated(book.title, book.language))
    workbook.properties.creator = f"xlrel {__version__}"
    for sheet in sorted(book.sheets, key=lambda sheet: sheet.hidden):
        workbook.create_sheet(sheet.name).sheet_state = "hidden" if sheet.hidden else "visible"
    pages_of = {page.title: page for page in workbook.worksheets}
    pictures = {}
    for sheet in book.sheets:
        page, sizes = pages_of[sheet.name], Sizes(sheet)
        _fill(page, sheet, sizes)
        _shape(page, sheet, pages := Pages(sheet, sizes))
        pictures[sheet.name] = pages.pictures
        for row, column, chart in pages.charts:
            drawn = native_chart(workbook, chart, book.language)
            corner = AnchorMarker(column - 1, 0, row - 1, INSET * _PER_PIXEL)
            size = XDRPositiveSize2D(*(side * _PER_PIXEL for side in chart.pixels))
            drawn.anchor = OneCellAnchor(corner, size)
            page.add_chart(drawn)
    buffer = io.BytesIO()
    workbook.save(buffer)
    long = {pages_of[sheet.name]: sheet.long_table for sheet in book.sheets if sheet.long_table}
    return with_long_tables(with_pictures(buffer.getvalue(), pictures, book.language), long)


def _fill(page: Any, sheet: Sheet, sizes: Sizes) -> None:
    styled: dict[Style, Any] = {}

    def put(row: int, column: int, value: Any, style: Style) -> None:
        cell = page.cell(row, column)
        cell.value = cell_value(value)
        if isinstance(cell.value, str):
            cell.data_type = "s"
        if style not in styled:
            _apply(cell, style)
            styled[style] = cell._style
        cell._style = copy(styled[style])

    for place, value in sizes.values.items():
        put(*place, value, sizes.styles[place])
    for (row, column), last in sizes.spans.items():
        page.merge_cells(None, row, column, row, last)
    for column, style in sizes.columns.items():
        _apply(page.column_dimensions[column_letters(column)], style)
    for block in sheet.tables:
        area = block.area
        headers = (page.cell(area.top, c).value for c in range(area.left, area.right + 1))
        columns = [TableColumn(id=i, name=str(name)) for i, name in enumerate(headers, 1)]
        page.add_table(Table(displayName=block.table, ref=area.address(), tableColumns=columns))
    for rule in sheet.rules:
        page.add_data_validation(_validation(rule, sheet.language))
    for area in sheet.heat_maps:
        scale = ColorScaleRule("min", None, HEAT[0], None, None, None, "max", None, HEAT[1])  # type: ignore[no-untyped-call]
        page.conditional_formatting.add(area.address(), scale)


def _shape(page: Any, sheet: Sheet, pages: Pages) -> None:
    for column, width in pages.widths.items():
        # Here a width includes the 5 pixels at its edges.
        page.column_dimensions[column_letters(column)].width = round(width + 5 / 7, 2)
    for row, height in pages.heights.items():
        page.row_dimensions[row].height = height
    page.sheet_view.showGridLines = False
    page.freeze_panes = f"A{sheet.frozen_rows + 1}"
    page.sheet_properties.pageSetUpPr.fitToPage = True
    page.page_setup.orientation = "landscape" if pages.landscape else "portrait"
    page.page_setup.fitToHeight = 0
    side, end = MARGINS
    page.page_margins = PageMargins(side, side, end, end, footer=FOOTER_MARGIN)
    page.oddFooter.left.text, page.oddFooter.right.text = FOOTER
    for row in pages.breaks:
        page.row_breaks.append(Break(row - 1))
    if sheet.frozen_rows:
        page.print_title_rows = f"{sheet.frozen_rows}:{sheet.frozen_rows}"
    if pages.area and not sheet.hidden:
        page.print_area = pages.area.address()


def _apply(cell: Any, style: Style) -> None:
    cell.font = Font(name="Calibri", size=style.size, bold=style.bold, color=f"FF{style.colour}")
    cell.alignment = Alignment(
        style.align or None,
        "center" if style.padded else "top",
        wrap_text=style.wrap,
        indent=style.indent,
    )
    cell.number_format = style.number_format
    if style.fill:
        cell.fill = PatternFill("solid", fgColor=f"FF{style.fill}")
    if style.ruled:
        cell.border = Border(bottom=Side("hair", color=f"FF{RULE}"))


def _validation(rule: Rule, language: str) -> DataValidation:
    message = translated(rule.message, language)[:255]
    check = DataValidation(allow_blank=True, showErrorMessage=True, error=message)
    check.errorStyle = "warning" if rule.only_warns else None
    if rule.words:
        words = ",".join(translated(word, language) for word in rule.words)
        check.type, check.formula1 = "list", f'"{words}"'
    else:
        check.type = "whole" if rule.bounds and rule.bounds.whole else "decimal"
        check.formula1, check.formula2 = (f"{limit:.15G}" for limit in rule.limits)
    check.add(rule.area.address())
    return check
