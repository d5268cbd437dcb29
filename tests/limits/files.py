"""Past the limits of files, ranges and hosts."""

import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from tests.limits.jobs import Fallback, Refusal, commanded
from tests.subjects.adequacy import pras_files
from tests.support import near, save_workbook
from xlrel import InputError, call
from xlrel.cells.cache import CACHE, MOST_BYTES
from xlrel.cells.registry import functions
from xlrel.hosts.checks import import_check
from xlrel.hosts.libreoffice import package

UNIT = [[1, 0.1]]
TITLED = [*([f"Note {'x' * n}", None] for n in range(61)), ["FOR", "Capacity"], [0.1, 100]]


def doubling(count, rate):
    """Units whose outages all differ."""
    return [[2**n, rate] for n in range(count)]


def study_of_a_file_that_unpacks_to(size):
    with TemporaryDirectory() as folder:
        with zipfile.ZipFile(path := Path(folder, "big.xlsx"), "w") as book:
            book.writestr("xl/workbook.xml", "")
            book.infolist()[0].file_size = size
        commanded("study", path)


def import_of_a_pras_file(numbers):
    import h5py

    with TemporaryDirectory() as folder:
        steps, path = 10**6, Path(folder, "big.pras")
        loads = {f"R{n}": [1] for n in range(numbers // steps)}
        with h5py.File(pras_files.write(path, loads, {"timestep_count": steps}), "a") as file:
            del file["regions/load"]
            file["regions"].create_dataset("load", (steps, len(loads)), "i8", chunks=True)
        commanded("import", path, "-o", path.with_suffix(".xlsx"))


def entries_kept_after_each_large_table():
    counts = []
    for number in range(1, 11):
        call("REL_LOLP", doubling(21, number / 100), 2**20)
        counts.append(len(CACHE))
    return np.diff(counts), CACHE.bytes


def places_and_a_range_of_more():
    (series,) = (each for each in functions() if each.name == "REL_SERIES")
    return len(package._arguments(series)), call("REL_SERIES", [0.99] * 51)


def checked_import():
    if not (found := import_check("json")).holds:
        raise InputError(found.remedy)


def drawings_of_a_tree():
    gates = [[f"G{n}", "or", f"E{n}, G{n + 1}"] for n in range(30)]
    events = [*([f"E{n}", 0.1] for n in range(30)), ["G30", 0.1]]
    tables = {"Gates": [["Name", "Type", "Inputs"], *gates], "Events": [["Name", "Q"], *events]}
    with TemporaryDirectory() as folder:
        out = Path(folder, "out.xlsx")
        commanded("study", save_workbook(Path(folder, "tree.xlsx"), tables), "-o", out)
        with zipfile.ZipFile(out) as book:
            return b"".join(book.read(name) for name in book.namelist() if "drawing" in name)


JOBS = {
    "Files, ranges and hosts": {
        "tables.grid.MOST_CELLS": Refusal(
            "over 20,000,000 cells", "Select only the table",
            lambda: call("REL_LOLE", UNIT, [[0.0] * 16384] * 1221),
        ),
        "tables.package.MOST_UNPACKED_BYTES": Refusal(
            "unpacks to over 500 MB", "Copy the input tables to a workbook of their own",
            lambda: study_of_a_file_that_unpacks_to(500_000_001),
        ),
        "subjects.adequacy.importers.pras.system_file.MOST_NUMBERS": Refusal(
            "too large to import", "Save a shorter period or fewer units",
            lambda: import_of_a_pras_file(101_000_000),
        ),
        "tables.headers.MOST_TITLE_ROWS": Refusal(
            "row 62: this seems to be the header", "Select only the table",
            lambda: call("REL_LOLP", TITLED, 50),
            instead=lambda: call("REL_LOLP", TITLED[-2:], 50),
        ),
        "tables.signs.MOST_REPEATED_ROWS": Refusal(
            "over 10,000", "Merge like ones",
            lambda: call("REL_SIMULATE", UNIT, 1, 0, [["Power", "Energy", "Count"], [1, 1, 10001]]),
        ),
        "cells.function.MOST_SWEEP_CELLS": Refusal(
            "100,000 cells", "Use fewer cells",
            lambda: call("REL_DEMONSTRATED", np.ones(100_001), 0.9),
        ),
        "cells.function.MOST_SWEEP_SECONDS": Refusal(
            "The range takes over", "Use fewer cells",
            lambda: call("REL_DEMONSTRATED", [10, 20], 0.9),
            lowered=0,
        ),
        "cells.output.MOST_ROWS": Refusal(
            "more than a sheet", "a coarser one",
            lambda: call("REL_OUTAGE_TABLE", doubling(21, 0.5), 1),
            instead=lambda: call("REL_OUTAGE_TABLE", doubling(21, 0.5), 1000),
        ),
        "cells.options.MOST_PIECES": Refusal(
            "too large to pass by name", "in its own place",
            lambda: call("REL_OPTIONS", "profiles", [["x" * 30_000]] * 550),
        ),
        "cells.cache.MOST_BYTES": Fallback(
            entries_kept_after_each_large_table,
            lambda found: found[0].min() <= 0 < found[1] <= MOST_BYTES,
        ),
        "hosts.libreoffice.package.MOST_REPEATS": Fallback(
            places_and_a_range_of_more, lambda found: list(found) == near([50, 0.99**51])
        ),
        "hosts.checks.MOST_SECONDS": Refusal(
            "timed out", "try again", checked_import, lowered=0
        ),
        "sheets.drawings.pages.MOST_PAGES": Fallback(
            drawings_of_a_tree,
            lambda found, usual: b"not drawn" in found and b"not drawn" not in usual,
            lowered=1,
        ),
    }
}  # fmt: skip
