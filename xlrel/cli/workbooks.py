"""The commands that read and write workbooks."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from xlrel.cli.app import app, complain, say, say_table, say_wrapped
from xlrel.errors import InputError
from xlrel.files import check_output, write_whole

Output = Annotated[Path | None, typer.Option("--output", "-o", help="The workbook to write.")]


def output_path(source: Path, output: Path | None, ending: str, suffix: str = ".xlsx") -> Path:
    """The path given, or else one beside the source."""
    beside = source if source.name not in ("", "..") else source.resolve()
    path = output or beside.with_name(f"{beside.stem}{ending}{suffix}")
    check_output(path, [source])
    if path.suffix.lower() != suffix:
        raise InputError(f"{path}: the output is a workbook, so its name must end in {suffix}.")
    return path


class Engine(StrEnum):
    BUILT_IN = "built-in"
    LIBREOFFICE = "libreoffice"


@app.command()
def calc(
    book: Annotated[Path, typer.Argument(help="A workbook.")],
    output: Output = None,
    engine: Annotated[
        Engine, typer.Option(case_sensitive=False, help="What calculates the formulas.")
    ] = Engine.BUILT_IN,
) -> None:
    """Recalculate formulas into a copy that holds values, and list the cells that fail."""
    from xlrel.hosts.libreoffice.calculation import office_engine
    from xlrel.hosts.recalculation import Recalculation
    from xlrel.hosts.recalculation.values import UNTESTED
    from xlrel.tables.package import Package
    from xlrel.tables.sources import read_bytes

    output = output_path(book, output, "-values", ".xlsm" if book.suffix == ".xlsm" else ".xlsx")
    package = Package(read_bytes(book), book.name)
    if engine is Engine.LIBREOFFICE:
        with office_engine() as office:
            done = Recalculation(package, office)
    else:
        done = Recalculation(package)
    write_whole(output, done.values_copy())
    kept = f", and kept the saved values of {done.kept_count}" if done.kept_count else ""
    count = done.formula_count - done.kept_count
    say(f"Calculated {count} formulas{kept}; {len(done.failures)} failed. Wrote {output}")
    for note in done.notes:
        say_wrapped(note)
    for warning in done.warnings:
        complain(f"Warning: {warning}")
    if engine is Engine.BUILT_IN and any(UNTESTED in warning for warning in done.warnings):
        complain(
            "Check those cells, or add --engine libreoffice to have LibreOffice calculate them."
        )
    for failure in done.failures:
        complain(f"{failure.cell}: {failure.error} {failure.reason}")
    if done.failures:
        raise typer.Exit(1)


@app.command()
def new(
    template: Annotated[str | None, typer.Argument(help="Left out, they are listed.")] = None,
    file: Annotated[Path | None, typer.Argument(help="Where to write it.")] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace a file that is there.")] = False,
    language: Annotated[str, typer.Option(help="The language of a template: en or ru.")] = "en",
) -> None:
    """List the templates and worked examples, or write one."""
    from xlrel.studies.catalogue import catalogue, find_workbook
    from xlrel.studies.settings import language_named

    language = language_named(language)

    if template is None:
        say_table([[each.name, each.summary] for each in catalogue()])
        return
    chosen = find_workbook(template)
    file = file or Path(f"{chosen.name}.xlsx")
    write_new(file if file.suffix else file.with_suffix(".xlsx"), chosen.content(language), force)


@app.command("import")
def import_(
    source: Annotated[Path, typer.Argument(help="A file or folder of another tool.")],
    more_files: Annotated[
        list[Path] | None, typer.Argument(help="Open-PSA: further files of the same model.")
    ] = None,
    output: Output = None,
    load_scale: Annotated[
        float | None, typer.Option(min=0, help="RTS-GMLC and PRAS: a factor on the load.")
    ] = None,
    valves: Annotated[
        Path | None, typer.Option(help="EPANET: a table of isolation valves, by link and node.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace a file that is there.")] = False,
) -> None:
    """Turn another tool's files into a study workbook."""
    from xlrel.sheets.value_writer import write_values
    from xlrel.studies.importing import Options, import_source

    output = output_path(source, output or Path(f"{source.resolve().stem}.xlsx"), "")
    check_output(output, [*filter(None, [valves]), *(more_files or ())])
    imported = import_source(source, Options(load_scale, valves, more_files or None))
    write_new(output, write_values(imported.book), force)
    for note in imported.notes:
        say_wrapped(note)


def write_new(path: Path, content: bytes, force: bool) -> None:
    """People fill these workbooks in, so one that is there may hold their work."""
    if path.is_file() and path.stat().st_size and not force:
        raise InputError(f"{path}: the file is there already. Give another name, or add --force.")
    write_whole(path, content)
    say(f"Wrote {path}")
