"""Every limit is stated, and is passed by a process whose memory and processor time are capped."""

import importlib
import os
import pkgutil
import re
import subprocess
import sys

import pytest

from tests.limits.jobs import PAGE, ROOT, stated_rows

SUBJECTS = ["files", "adequacy", "areas", "simulation", "life", "systems", "pipelines"]

# These choose between methods with the same answer, or thin what a sheet shows and say so there.
UNSTATED = {
    "adequacy.outage_table.MOST_SCATTERED_STATES",
    "adequacy.simulation.states.MOST_ROWS_BY_SETS",
    "cells.cache.MOST_ENTRIES",
    "probability.lattice.MOST_DECIMALS",
    "probability.row_sums.MOST_LATTICE_PRODUCTS",
    "studies.live_account.MOST_COLUMNS",
    "subjects.life.studies.plots.MOST_LINES",
    "subjects.life.studies.plots.MOST_PLOTTED",
}


def test_the_limits_are_those_in_force():
    rows = stated_rows()
    assert len(rows) == PAGE.count("MOST_")
    for row in rows:
        in_force = pkgutil.resolve_name(f"xlrel.{row.constant}")
        assert in_force == float(row.figure.replace(",", "")), row.constant


def test_every_limit_in_the_source_has_a_row():
    source = ROOT / "xlrel"
    declared = {
        ".".join([*path.relative_to(source).with_suffix("").parts, name])
        for path in source.rglob("*.py")
        for name in re.findall(r"^(?:\w+, )*(MOST_\w+) = (?!range)", path.read_text("utf-8"), re.M)
    }
    assert declared - UNSTATED == {row.constant for row in stated_rows()}
    assert declared >= UNSTATED


def test_every_row_has_a_job():
    jobs = [
        (section, constant)
        for subject in SUBJECTS
        for section, own in importlib.import_module(f"tests.limits.{subject}").JOBS.items()
        for constant in own
    ]
    assert sorted(jobs) == sorted((row.section, row.constant) for row in stated_rows())


@pytest.mark.workbooks
@pytest.mark.parametrize("subject", SUBJECTS)
def test_past_each_limit_is_a_refusal_with_its_way_out_or_the_stated_fallback(subject):
    pytest.importorskip("resource", reason="Windows cannot cap a process in this way.")
    done = subprocess.run(
        [sys.executable, "-m", "tests.limits", subject],
        cwd=ROOT,
        env=os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
