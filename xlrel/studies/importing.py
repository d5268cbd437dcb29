"""Turning other tools' files into study workbooks."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from xlrel.discovery import import_declared
from xlrel.errors import InputError
from xlrel.sheets.layout import Book, SheetRange
from xlrel.studies.settings import Setting, lay_out_settings
from xlrel.tables.schema import Schema


@dataclass(frozen=True)
class Options:
    """None is an option that was not given."""

    load_scale: float | None = None
    valves: Path | None = None
    more_files: Sequence[Path] | None = None


@dataclass(frozen=True)
class Imported:
    """`notes` say what was assumed or left out. They are printed, and head the workbook."""

    book: Book
    notes: Sequence[str]


Convert = Callable[[Path, Options], Imported]

_IMPORTERS: dict[str, tuple[Callable[[Path], bool], Convert, Sequence[str]]] = {}


def importer(
    what: str, recognises: Callable[[Path], bool], options: Sequence[str] = ()
) -> Callable[[Convert], Convert]:
    """`options` are the fields of `Options` that apply to it. Any other is refused."""

    def declare(convert: Convert) -> Convert:
        _IMPORTERS[what] = (recognises, convert, options)
        return convert

    return declare


def options_for(path: Path) -> Sequence[str] | None:
    """The fields of `Options` that apply to a source, or None if no importer knows it."""
    import_declared("importers")
    return next((taken for knows, _, taken in _IMPORTERS.values() if knows(path)), None)


def import_source(path: Path, options: Options) -> Imported:
    import_declared("importers")
    if not path.exists():
        raise InputError(f"{path}: there is no such file or folder.")
    for what, (recognises, convert, taken) in _IMPORTERS.items():
        if recognises(path):
            for name, value in vars(options).items():
                if value is not None and name not in taken:
                    flag = "--" + name.replace("_", "-")
                    option = "A second file" if name == "more_files" else flag
                    raise InputError(f"{option} does not apply to {what}. Leave it out.")
            return convert(path, options)
    raise InputError(f"{path}: this is not {' or '.join(sorted(_IMPORTERS))}.")


def start_book(
    title: str,
    notes: Sequence[str],
    settings: Sequence[Setting] = (),
    values: Mapping[str, Any] | None = None,
) -> Book:
    """Its first sheet has the notes, and under them any settings, with their `values` by name."""
    book = Book(title, of_values=True)
    about = book.sheet("About")
    about.title(title)
    for note in (*notes, "Change the shaded cells as you like, then run: xlrel study <this file>"):
        about.paragraph(note)
    if settings:
        about.gap()
        lay_out_settings(about, settings, values)
    return book


def add_input_sheet(
    book: Book, schema: Schema, rows: Sequence[Sequence[Any]], name: str = ""
) -> SheetRange:
    """A sheet that is one input table. It has no Excel table, whose range pasted data can miss."""
    return book.sheet(name or schema.label).whole_input(schema, rows)
