"""The named tables in a workbook, a CSV file or a folder of such files."""

import re
import zipfile
import zlib
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from xlrel.errors import InputError, LimitError
from xlrel.language import joined, phrase
from xlrel.tables.csv_file import CONTROL, decode, read_csv
from xlrel.tables.formats.saved import damaged
from xlrel.tables.grid import Grid
from xlrel.tables.package import MOST_UNPACKED_BYTES, CellRange, Package
from xlrel.tables.schema import SCHEMAS
from xlrel.tables.text import key, quoted, some
from xlrel.tables.workbook import Sheets

_TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xltx", ".xls", ".xlsb", ".ods", ".fods")

Calculate = Callable[[Package], Package]


@dataclass(frozen=True)
class Source:
    """A sheet, an Excel table or a file. `sheet` is the sheet that an Excel table is on."""

    name: str
    read: Callable[[], Grid]
    sheet: str = ""


def read_bytes(path: Path) -> bytes:
    try:
        if path.is_file() and path.stat().st_size > MOST_UNPACKED_BYTES:
            raise LimitError(
                phrase(
                    "{path}: the file is over {most} MB. "
                    "Copy the input tables to a workbook of their own.",
                    path=path,
                    most=MOST_UNPACKED_BYTES // 10**6,
                )
            )
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError(phrase("{path}: there is no such file.", path=path)) from None
    except OSError as error:
        raise InputError(
            phrase("{path}: it cannot be read ({strerror}).", path=path, strerror=error.strerror)
        ) from None


def read_csv_file(path: Path) -> Grid:
    return read_csv(read_bytes(path), path.name)


def find_sources(path: Path, calculate: Calculate) -> list[Source]:
    """Everything at `path` that may hold a table. Nothing is read until it is asked for."""
    if path.is_dir():
        return [Source(f.stem, partial(_read_file, f, calculate)) for f in input_files(path)]
    sources, book = _open(path, calculate)
    if book and _titled(path.stem) and not any(_titled(source.name) for source in sources):
        return [Source(path.stem, partial(_only_table, book, path))]
    return sources


def input_files(path: Path) -> list[Path]:
    """The files that a study of `path` may read."""
    if not path.is_dir():
        return [path]
    return [file for file, reason in _folder(path).items() if not reason]


def unread_files(path: Path, recognised: Collection[str] = ()) -> list[str]:
    """A note on the files of a study's folder that are none of its tables, if there are any."""
    by_reason: dict[str, list[str]] = {}
    for file, reason in _folder(path).items() if path.is_dir() else ():
        if reason or not (_titled(file.stem) or file.stem in recognised):
            by_reason.setdefault(reason or phrase("no table has such a name"), []).append(file.name)
    groups = [
        phrase("{files} ({reason})", files=some(names, 12), reason=reason)
        for reason, names in by_reason.items()
    ]
    return (
        [phrase("Files that were not read: {groups}.", groups=joined(groups, "; "))]
        if groups
        else []
    )


def _folder(path: Path) -> dict[Path, str]:
    """Each file, and why it cannot be a table. Hidden files and the locks of open ones are out."""
    try:
        # By name, as Windows would sort paths without regard to case, and other systems with it.
        listed = sorted(path.iterdir(), key=lambda file: file.name)
        files = [f for f in listed if not f.name.startswith((".", "~$"))]
    except OSError as error:
        raise InputError(
            phrase("{path}: it cannot be read ({strerror}).", path=path, strerror=error.strerror)
        ) from None
    texts = [file for file in files if file.suffix.lower() in _TEXT_SUFFIXES and file.is_file()]
    return {file: "" if file in texts else _why_not(file, texts) for file in files}


def _why_not(file: Path, texts: list[Path]) -> str:
    if file.is_dir():
        return "a folder"
    if file.suffix.lower() not in _WORKBOOK_SUFFIXES:
        return phrase("neither a CSV file nor a workbook, by its name")
    if file.stem.endswith(("-results", "-values")) or _is_ours(file):
        return phrase("written by xlrel")
    twins = [text.name for text in texts if _same_table(text.stem, file.stem)]
    return phrase("{twin} stands for the same table", twin=twins[0]) if twins else ""


def _same_table(name: str, other: str) -> bool:
    return key(name) == key(other) or bool(_titled(name) & _titled(other))


def _titled(name: str) -> set[str]:
    """The tables that a sheet or a file of this name may hold."""
    return {schema.name for schema in SCHEMAS.values() if key(name) in schema.titles}


def _is_ours(file: Path) -> bool:
    """Whether it is a template or a result, and not one sheet that a user has kept of it."""
    unreadable = suppress(zipfile.BadZipFile, zlib.error, KeyError, OSError, RuntimeError)
    with unreadable, zipfile.ZipFile(file) as archive, archive.open("docProps/core.xml") as about:
        sheets = [part for part in archive.namelist() if part.startswith("xl/worksheets/sheet")]
        return len(sheets) > 1 and b"creator>xlrel" in about.read(10_000)
    return False


def _open(path: Path, calculate: Calculate) -> tuple[list[Source], Sheets | None]:
    from xlrel.tables.formats.detection import open_workbook

    data = read_bytes(path)
    book = open_workbook(data, path.name, calculate)
    if book is None:
        if path.suffix.lower() in _WORKBOOK_SUFFIXES:
            _refuse_unless_text(data, path.name)
        return [Source(path.stem, partial(read_csv, data, path.name))], None
    tables = [Source(table.name, partial(book.table, table), table.sheet) for table in book.tables]
    return [*tables, *(Source(name, partial(book.sheet, name)) for name in book.names)], book


def _refuse_unless_text(data: bytes, label: str) -> None:
    """Many programs export text under the name of a workbook."""
    if not data.strip():
        raise InputError(
            phrase(
                "{label}: the file is empty, so it is damaged. Save or fetch it again.", label=label
            )
        )
    with suppress(InputError):
        if not CONTROL.search(decode(data, label)):
            return
    raise damaged(label)


def _read_file(file: Path, calculate: Calculate) -> Grid:
    sources, book = _open(file, calculate)
    return _only_table(book, file) if book else sources[0].read()


def _only_table(book: Sheets, file: Path) -> Grid:
    """The table that a workbook's name stands for."""
    wanted = _titled(file.stem)
    tables = [table for table in book.tables if _titled(table.name) & wanted]
    if len(tables) == 1:
        return book.table(tables[0])
    names = [name for name in book.names if _titled(name) & wanted] or book.filled()
    if len(names) > 1:
        raise InputError(
            phrase(
                "{file}: it has the sheets {names}. Name only the one to be read {stem}, or if "
                "none is, give the file another name.",
                file=file.name,
                names=some(names, 12),
                stem=quoted(file.stem),
            )
        )
    return book.sheet(names[0]) if names else Grid([])


def read_source(path: Path, name: str, calculate: Calculate) -> Grid:
    """One table of a file: a sheet, an Excel table or a range such as Sheet!A1:B9."""
    sources, book = (
        (find_sources(path, calculate), None) if path.is_dir() else _open(path, calculate)
    )
    sheets = [source for source in sources if not source.sheet]
    title, mark, cells = name.rpartition("!")
    ranged = bool(mark and re.fullmatch(r"(\$?[A-Z]{1,3}\$?[1-9]\d*:?){2}", cells.upper()))
    title = title.strip("'") if ranged else name
    found = [s for s in (sheets if ranged else sources) if s.name.casefold() == title.casefold()]
    if not name:
        # Old workbooks come with two blank sheets to spare.
        filled = book.filled() if book and len(sheets) > 1 and not book.tables else []
        found = [source for source in sheets if len(sheets) == 1 or [source.name] == filled]
    if not found:
        names = ", ".join(dict.fromkeys(source.name for source in sources))
        wrong = (
            phrase("there is no sheet or table {title}", title=quoted(title))
            if name
            else phrase("add # and a sheet's name")
        )
        raise InputError(
            phrase("{path}: {wrong}. It has {names}.", path=path, wrong=wrong, names=names)
        )
    if not ranged:
        return found[0].read()
    area = CellRange.of(cells.upper())
    if book:
        return book.sheet(found[0].name, area)
    return found[0].read().part(slice(area.top - 1, area.bottom), slice(area.left - 1, area.right))
