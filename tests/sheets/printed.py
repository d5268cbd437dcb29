"""Where the pages of a saved sheet end, worked out from its file alone."""

import io
import re
import zipfile
from dataclasses import dataclass
from html import unescape
from itertools import accumulate

from openpyxl.utils import column_index_from_string, range_boundaries

PAPERS = {"A4": (8.27, 11.69), "Letter": (8.5, 11)}
EMU = 9525


def attributes(tag, xml):
    return [dict(re.findall(r'(\w+)="([^"]*)"', a)) for a in re.findall(rf"<{tag}\b([^>]*)>", xml)]


@dataclass
class Printed:
    """Lengths are in pixels. `filled` has the row and column of each cell that shows anything."""

    name: str
    xml: str
    drawing: str
    names: dict

    def __post_init__(self):
        cells = re.findall(r'<c r="([A-Z]+)(\d+)"[^>/]*>(?:<f[^<]*</f>)?<(?:v>[^<]|is>)', self.xml)
        self.filled = [(int(row), column_index_from_string(letters)) for letters, row in cells]
        area = self.names.get("Print_Area")
        ends = [max(each) for each in zip(*self.filled, strict=True)]
        self.bottom, self.right = range_boundaries(area)[:1:-1] if area else ends
        heights = {int(r["r"]): float(r.get("ht", 15)) for r in attributes("row", self.xml)}
        self.tops = [0, *accumulate(heights.get(r, 15) / 0.75 for r in range(1, self.bottom + 99))]
        widths = {
            column: 7 * float(each["width"])
            for each in attributes("col", self.xml)
            for column in range(int(each["min"]), int(each["max"]) + 1)
        }
        self.lefts = [0, *accumulate(widths.get(c, 64) for c in range(1, self.right + 99))]

    def scale_and_ends(self, paper):
        [setup], [margins] = attributes("pageSetup", self.xml), attributes("pageMargins", self.xml)
        across, down = sorted(paper, reverse=setup.get("orientation") == "landscape")
        across -= float(margins["left"]) + float(margins["right"])
        down -= float(margins["top"]) + float(margins["bottom"])
        scale = min(1, 96 * across / self.lefts[self.right])
        forced, ends = {int(each["id"]) for each in attributes("brk", self.xml)}, [0]
        for row in range(1, self.bottom):
            if row in forced or self.tops[row + 1] - ends[-1] > 96 * down / scale:
                ends.append(self.tops[row])
        return scale, [*ends[1:], self.tops[self.bottom]]

    def boxes(self):
        """The left, top, right and bottom of each chart and drawing."""
        for anchor in re.findall(
            r"CellAnchor\b[^>]*>(<(?:xdr:)?from>.*?)<(?:xdr:)?(?:graphicF|grpSp|sp\b)", self.drawing
        ):
            corners = []
            for numbers in re.findall(
                r"<(?:xdr:)?(?:from|to)>(.*?)</(?:xdr:)?(?:from|to)>", anchor
            ):
                column, across, row, down = map(int, re.findall(r">(\d+)<", numbers))
                corners += [self.lefts[column] + across / EMU, self.tops[row] + down / EMU]
            for size in attributes("(?:xdr:)?ext", anchor):
                corners += [corners[0] + int(size["cx"]) / EMU, corners[1] + int(size["cy"]) / EMU]
            yield corners


def printed_sheets(content):
    with zipfile.ZipFile(io.BytesIO(content)) as package:
        parts = {name: package.read(name).decode() for name in package.namelist()}
    book = parts["xl/workbook.xml"]
    for index, sheet in enumerate(attributes("sheet", book)):
        if sheet.get("state") != "hidden":
            links = parts.get(f"xl/worksheets/_rels/sheet{index + 1}.xml.rels", "")
            drawing = "".join(parts[f"xl/{part}"] for part in re.findall(r"drawings/[^\"]+", links))
            names = re.findall(rf'"_xlnm\.(\w+)" localSheetId="{index}"[^>]*>[^<]*!([^<]*)', book)
            xml = parts[f"xl/worksheets/sheet{index + 1}.xml"]
            yield Printed(unescape(sheet["name"]), xml, drawing, dict(names))


def assert_prints_whole(content, least_scale=0.45):
    """Gives the number of charts and drawings."""
    count = 0
    for sheet in printed_sheets(content):
        [setup], boxes = attributes("pageSetup", sheet.xml), list(sheet.boxes())
        assert 'fitToPage="1"' in sheet.xml, sheet.name
        assert (setup.get("fitToWidth", "1"), setup["fitToHeight"]) == ("1", "0"), sheet.name
        assert all(r <= sheet.bottom and c <= sheet.right for r, c in sheet.filled), sheet.name
        used = [sheet.tops[row] for row, _ in sheet.filled] + [box[3] for box in boxes]
        for paper in PAPERS.values():
            scale, ends = sheet.scale_and_ends(paper)
            assert scale >= least_scale, sheet.name
            for start, end in zip([0, *ends], ends, strict=False):
                assert any(start < each <= end for each in used), f"{sheet.name}: a blank page"
            for _, top, right, bottom in boxes:
                assert right <= sheet.lefts[sheet.right] + 1 and bottom <= ends[-1] + 1, sheet.name
                assert not any(top + 1 < end < bottom - 1 for end in ends), f"{sheet.name}: cut"
            if len(ends) > 1 and "<brk" not in sheet.xml:
                assert "Print_Titles" in sheet.names, sheet.name
        for index, one in enumerate(boxes):
            for other in boxes[:index]:
                assert any(one[i] >= other[i + 2] or other[i] >= one[i + 2] for i in (0, 1))
        count += len(boxes)
    return count
