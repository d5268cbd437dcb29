"""The parts of an .xlsx file: its sheets, its Excel tables, and where formulas are.

They are read here, and not by openpyxl, so that the file can be packed again with every other part
untouched: see `sheet_xml`.
"""

import io
import posixpath
import re
import zipfile
import zlib
from dataclasses import dataclass
from functools import cached_property
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from xlrel.errors import InputError, LimitError
from xlrel.language import phrase

MOST_UNPACKED_BYTES = 500_000_000
LAST_ROW, LAST_COLUMN = 2**20, 2**14

_OLE = b"\xd0\xcf\x11\xe0"
_LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_DATE_FORMATS = ("14", "15", "16", "17", "22")
_ADDRESS = re.compile(r"\$?([A-Z]{1,3})\$?(\d+)")
_ESCAPED = re.compile(r"_x([0-9A-Fa-f]{4})_")


@dataclass(frozen=True)
class CellRange:
    """A rectangle of a sheet, counted from 1, with both ends in it."""

    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def of(cls, reference: str) -> "CellRange":
        corners = [(int(row), column_number(col)) for col, row in _ADDRESS.findall(reference)]
        return cls(*corners[0], *corners[-1])

    def __contains__(self, cell: tuple[int, int]) -> bool:
        return self.top <= cell[0] <= self.bottom and self.left <= cell[1] <= self.right

    def __or__(self, other: "CellRange") -> "CellRange":
        """The least rectangle that holds both."""
        top, left = min(self.top, other.top), min(self.left, other.left)
        return CellRange(top, left, max(self.bottom, other.bottom), max(self.right, other.right))

    @property
    def shape(self) -> tuple[int, int]:
        return self.bottom - self.top + 1, self.right - self.left + 1

    @property
    def is_on_sheet(self) -> bool:
        return self.bottom <= LAST_ROW and self.right <= LAST_COLUMN

    def sized(self, height: int, width: int) -> "CellRange":
        return CellRange(self.top, self.left, self.top + height - 1, self.left + width - 1)

    def in_line_with(self, row: int, column: int) -> "CellRange | None":
        """The cell that a formula at that place takes, where it needs one value."""
        row = self.top if self.top == self.bottom else row
        column = self.left if self.left == self.right else column
        return CellRange(row, column, row, column) if (row, column) in self else None

    def meets(self, other: "CellRange") -> bool:
        rows = self.top <= other.bottom and other.top <= self.bottom
        return rows and self.left <= other.right and other.left <= self.right

    def address(self, sheet: str = "", fixed: bool = False) -> str:
        corners = [(self.top, self.left), (self.bottom, self.right)]
        mark = "$" * fixed
        cells = dict.fromkeys(f"{mark}{column_letters(c)}{mark}{r}" for r, c in corners)
        plain = re.fullmatch(r"[A-Za-z]{4,}", sheet) and sheet.upper() not in ("TRUE", "FALSE")
        title = sheet if plain else "'" + sheet.replace("'", "''") + "'"
        return (f"{title}!" if sheet else "") + ":".join(cells)


WHOLE_SHEET = CellRange(1, 1, LAST_ROW, LAST_COLUMN)


def unescaped(text: str) -> str:
    """A file spells a line break in a table's header, for one, as `_x000a_`."""
    return _ESCAPED.sub(lambda match: chr(int(match[1], 16)), text)


def shows_percent(number_format: str) -> bool:
    # A % sign in quotes or after a backslash is only decoration.
    return "%" in number_format and "%" in re.sub(r'"[^"]*"|\\.|_.', "", number_format)


def column_number(letters: str) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number


def column_letters(number: int) -> str:
    quotient, last = divmod(number - 1, 26)
    return (column_letters(quotient) if quotient else "") + chr(ord("A") + last)


@dataclass(frozen=True)
class ExcelTable:
    name: str
    sheet: str
    area: CellRange
    columns: tuple[str, ...]
    header_rows: int
    totals_rows: int
    is_filtered: bool = False


@dataclass(frozen=True)
class Doubt:
    """Why the calculated values in some cells may not be what a spreadsheet program shows."""

    text: str
    cells: tuple[tuple[str, CellRange], ...]


class Package:
    """An .xlsx file in memory. It has `doubts` only if its values were calculated here."""

    def __init__(self, data: bytes, label: str, doubts: tuple[Doubt, ...] = ()) -> None:
        self.data, self.label, self.doubts = data, label, doubts
        if data.startswith(_OLE):
            if "EncryptedPackage".encode("utf-16-le") in data:
                raise InputError(
                    phrase("{label}: it has a password. Save a copy without one.", label=label)
                )
            raise InputError(
                phrase("{label}: calc does not take an .xls file. Save it as .xlsx.", label=label)
            )
        try:
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                if sum(entry.file_size for entry in archive.infolist()) > MOST_UNPACKED_BYTES:
                    raise LimitError(
                        phrase(
                            "{label}: it unpacks to over {most} MB. Copy the input tables to a "
                            "workbook of their own.",
                            label=label,
                            most=MOST_UNPACKED_BYTES // 10**6,
                        )
                    )
                self.parts = {name: archive.read(name) for name in archive.namelist()}
        except (
            zipfile.BadZipFile,
            zlib.error,
            EOFError,
            RuntimeError,
            OSError,
            ValueError,
        ) as error:
            raise error if isinstance(error, LimitError) else self.damaged() from None
        main = [part for part in self.related("").values() if re.search(r"book\d*\.xml$", part)]
        if not main:
            raise InputError(
                phrase("{label}: this is not an .xlsx workbook. Save it as .xlsx.", label=label)
            )
        self.workbook_part = main[0]

    def damaged(self) -> InputError:
        return InputError(
            phrase(
                "{label}: the file is damaged, or is not an .xlsx workbook. If a spreadsheet "
                "program opens it, save it from there as .xlsx.",
                label=self.label,
            )
        )

    @cached_property
    def sheets(self) -> dict[str, str]:
        """The part of each worksheet, by its name."""
        related = self.related(self.workbook_part)
        named = {
            sheet.get("name", ""): related.get(value, "")
            for sheet in self._xml(self.workbook_part).iterfind(".//{*}sheet")
            for attribute, value in sheet.items()
            if attribute.endswith("}id")
        }
        if not all(part in self.parts for part in named.values()):
            raise self.damaged()
        return {name: part for name, part in named.items() if "chartsheet" not in part}

    @cached_property
    def tables(self) -> list[ExcelTable]:
        tables = []
        for sheet, part in self.sheets.items():
            for table in (self._xml(p) for p in self.related(part, "/table").values()):
                columns = table.iterfind(".//{*}tableColumn")
                try:
                    tables.append(
                        ExcelTable(
                            table.get("displayName", ""),
                            sheet,
                            CellRange.of(table.get("ref", "")),
                            tuple(unescaped(c.get("name", "")) for c in columns),
                            int(table.get("headerRowCount", 1)),
                            int(table.get("totalsRowCount", 0)),
                            table.find(".//{*}filterColumn/*") is not None,
                        )
                    )
                except (ValueError, IndexError):
                    raise self.damaged() from None
        return tables

    @cached_property
    def names(self) -> dict[tuple[str, str], str]:
        """What each defined name stands for, by its sheet (or "") and itself in lower case."""
        book = self._xml(self.workbook_part)
        titles = {str(i): s.get("name", "") for i, s in enumerate(book.iterfind(".//{*}sheet"))}
        return {
            (titles.get(name.get("localSheetId", ""), ""), name.get("name", "").casefold()): text
            for name in book.iterfind(".//{*}definedName")
            if (text := name.text)
        }

    @cached_property
    def settings(self) -> dict[str, str]:
        """The workbook's options, those of calculation among them. Truth is "1" or "0"."""
        book = self._xml(self.workbook_part)
        found = (*book.iterfind("{*}workbookPr"), *book.iterfind("{*}calcPr"))
        truth = {"true": "1", "false": "0"}
        return {name: truth.get(value, value) for each in found for name, value in each.items()}

    def is_stale(self, sheet: str) -> bool:
        """Whether the file says that the saved values of a sheet's formulas may be out of date."""
        option = self.settings.get
        return (
            # Programs that cannot calculate save 0 for every formula, and set this flag.
            option("fullCalcOnLoad") == "1"
            or option("calcCompleted") == "0"
            or (option("calcMode"), option("calcOnSave")) == ("manual", "0")
            or bool(re.search(rb'fullCalcOnLoad="(1|true)"', self.parts[self.sheets[sheet]]))
        )

    @cached_property
    def strings(self) -> list[str]:
        """The texts that cells hold by number."""
        return [
            "".join(t.text or "" for t in (*item.iterfind("{*}t"), *item.iterfind("{*}r/{*}t")))
            for part in self.related(self.workbook_part, "/sharedStrings").values()
            for item in self._xml(part).iterfind("{*}si")
        ]

    @cached_property
    def date_styles(self) -> set[str]:
        """The numbers of the cell styles that show a day, and not only a time or a duration."""
        found = set()
        for part in self.related(self.workbook_part, "/styles").values():
            styles = self._xml(part)
            codes = {
                each.get("numFmtId"): re.sub(r'"[^"]*"|\\.|\[.*?\]', "", each.get("formatCode", ""))
                for each in styles.iterfind("{*}numFmts/{*}numFmt")
            }
            for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
                key = style.get("numFmtId", "")
                if re.search("(?i)[dy]|mmm", codes.get(key, "d" * (key in _DATE_FORMATS))):
                    found.add(str(number))
        return found

    def doubts_about(self, sheet: str, area: CellRange) -> tuple[str, ...]:
        return tuple(
            doubt.text
            for doubt in self.doubts
            if any(name == sheet and area.meets(cells) for name, cells in doubt.cells)
        )

    def text(self, part: str) -> str:
        """As in XML, a line that was ended on Windows ends in a bare line feed."""
        data = self.parts[part]
        encoding = "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8"
        return data.decode(encoding, "replace").replace("\r\n", "\n")

    def has_formulas(self, sheet: str) -> bool:
        xml = self.parts[self.sheets[sheet]]
        # The first search starts with a rare letter, and so is many times quicker.
        return bool(re.search(rb"f(?<=[<:]f)", xml) and re.search(rb"<(\w+:)?f[ >/]", xml))

    def with_sheet(self, name: str, xml: str) -> dict[str, str | None]:
        """The changes that add a last sheet, as far as LibreOffice needs them."""
        folder, file = posixpath.split(self.workbook_part)
        listing = posixpath.join(folder, "_rels", f"{file}.rels")
        sheet = f'sheet name="{name}" sheetId="65000" xmlns:r="{_LINKS}" r:id="added"/>'
        link = f'Relationship Id="added" Type="{_LINKS}/worksheet" Target="added.xml"/>'
        book, links = self.text(self.workbook_part), self.text(listing)
        return {
            self.workbook_part: re.sub(r"</(\w+:|)sheets>", rf"<\1{sheet}\g<0>", book),
            listing: re.sub(r"</(\w+:|)Relationships>", rf"<\1{link}\g<0>", links),
            posixpath.join(folder, "added.xml"): xml,
        }

    def repacked(self, changes: dict[str, str | None]) -> bytes:
        """The file with some parts replaced or added, or for None removed."""
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
            for name, content in {**self.parts, **changes}.items():
                if content is not None:
                    archive.writestr(name, content)
        return buffer.getvalue()

    def _xml(self, part: str) -> Element:
        try:
            return fromstring(self.parts[part])
        except (KeyError, ParseError, DefusedXmlException, LookupError, ValueError):
            raise self.damaged() from None

    def related(self, part: str, kind: str = "") -> dict[str, str]:
        folder, name = posixpath.split(part)
        listing = posixpath.join(folder, "_rels", f"{name}.rels")
        return {
            link.get("Id", ""): posixpath.normpath(
                posixpath.join("/", folder, link.get("Target", ""))
            ).lstrip("/")
            for link in (self._xml(listing) if listing in self.parts else [])
            if link.get("Type", "").endswith(kind)
        }
