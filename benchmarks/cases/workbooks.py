"""Templates after an edit, reading a long sheet, and recalculating many formulas."""

import io
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

from benchmarks.case import Case, Job, Side
from benchmarks.cases.adequacy import gen_adequacy, rts

TEMPLATES = sorted((Path(__file__).parents[2] / "workbooks" / "templates").glob("*.xlsx"))


def after_an_edit(path: Path, _: Path | None) -> Job:
    """Every call that the template makes, as if the edit had touched them all."""
    from xlrel.cells.function import CellFunction
    from xlrel.errors import InputError
    from xlrel.hosts.recalculation import Recalculation
    from xlrel.tables.package import Package

    with patch.object(CellFunction, "call", autospec=True, side_effect=CellFunction.call) as spy:
        Recalculation(Package(path.read_bytes(), path.name))
    # REL_WHY passes its arguments on as a tuple; it will make that call again by itself.
    calls = [call.args for call in spy.call_args_list if isinstance(call.args[1], list)]

    def job() -> list[float]:
        for function, arguments in calls:
            with suppress(InputError):  # a template may expect a refusal, and show a note for it
                function.call(arguments)
        return []

    return job


def studies(count: int, data: Path | None) -> Job:
    study = gen_adequacy(rts(), data)

    def job() -> list[float]:
        for _ in range(count):
            study()
        return []

    return job


def workbook(rows: list[list[Any]]) -> bytes:
    import xlsxwriter

    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        sheet = book.add_worksheet("Load")
        for index, row in enumerate(rows):
            sheet.write_row(index, 0, row)
    return buffer.getvalue()


def reading(hours: int, _: Path | None) -> Job:
    from xlrel.hosts.recalculation import calculated
    from xlrel.subjects.adequacy.tables.load import read_load
    from xlrel.tables.package import Package
    from xlrel.tables.workbook import Workbook

    data = workbook([["Hour", "Load"], *([hour, 50 + hour % 24] for hour in range(hours))])
    return lambda: [read_load(Workbook(Package(data, "book"), calculated).sheet("Load")).energy]


def calculating(formulas: int, _: Path | None) -> Job:
    from xlrel.hosts.recalculation import Recalculation
    from xlrel.tables.package import Package

    data = workbook([[row, f"=REL_LOLP({{1E6,0.1}},A{row})"] for row in range(1, formulas + 1)])

    def job() -> list[float]:
        done = Recalculation(Package(data, "book"))
        done.values_copy()
        return [sum(rows[0][0] for rows in done.values["Load"].values())]

    return job


def yardstick(count: int) -> Side:
    return Side(
        f"{count} runs of gen_adequacy", partial(studies, count), "bench-adequacy", repeats=3
    )


CASES = [
    *(
        Case(
            f"Template {path.stem}, after an edit",
            Side("xlrel", partial(after_an_edit, path), repeats=3),
            [yardstick(100 if path.stem == "areas" else 20)],
            target=1,
        )
        for path in TEMPLATES
    ),
    *(
        Case(
            name,
            Side("xlrel", partial(job, size), repeats=2),
            expected=[size * each],
            most_seconds=most,
        )
        for name, job, size, each, most in (
            ("Reading 87,600 rows of a workbook", reading, 87_600, 61.5, 1),
            ("Reading 87,600 rows of a workbook ×10", reading, 876_000, 61.5, 0),
            ("Recalculating 2,000 formulas", calculating, 2000, 0.1, 0),
            ("Recalculating 2,000 formulas ×10", calculating, 20000, 0.1, 0),
        )
    ),
]
