"""Whole studies of 16 weather years, from the workbook to the result workbook."""

import datetime as dt
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.case import Case, Job, Side

YEARS = 16
Sheets = dict[str, list[Any]]


def three_areas() -> Sheets:
    from xlrel.subjects.adequacy.studies.synthetic_system import three_areas

    sheets = {schema.name: list(rows) for schema, rows in three_areas(YEARS).items()}
    return sheets | {"Settings": [["Setting", "Value"], ["Weather years", YEARS]]}


def one_area() -> Sheets:
    """The same system as one area, with dates."""
    sheets, start = three_areas(), dt.datetime(2001, 1, 1)
    hours = enumerate(zip(sheets["Area loads"][1:], sheets["Profiles"][1:], strict=True))
    rows = [[start + dt.timedelta(hours=n), sum(loads), *output] for n, (loads, output) in hours]
    return {"Units": sheets["Units"], "Load": [["Date", "Load", "Wind", "Solar"], *rows]}


def save(path: Path, sheets: Sheets) -> Path:
    import xlsxwriter

    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for index, row in enumerate(rows):
                sheet.write_row(index, 0, row)
    return path


def studying(sheets: Callable[[], Sheets], _: Path | None) -> Job:
    from xlrel.sheets.value_writer import write_values
    from xlrel.studies.study import run_study

    folder = tempfile.TemporaryDirectory()
    save(Path(folder.name, "years.xlsx"), sheets())

    def job() -> list[float]:
        write_values(run_study(Path(folder.name, "years.xlsx")).book())
        return []

    return job


CASES = [
    Case(
        f"A study of {YEARS} weather years, {name}",
        Side("xlrel", partial(studying, sheets), repeats=1),
        most_seconds=10,
    )
    for name, sheets in (("one area", one_area), ("three areas", three_areas))
]
