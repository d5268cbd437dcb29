"""A real cluster on this machine gives the digits of one process."""

import ctypes
import os
import sys

import pytest

from tests.support import command, save_workbook, sheet_rows
from xlrel.adequacy.fleet import Fleet
from xlrel.adequacy.load import HourlyLoad
from xlrel.adequacy.simulation.run import Plan, simulate
from xlrel.adequacy.simulation.system import Store, System
from xlrel.studies.cluster import cluster_workers, local_cluster
from xlrel.studies.study import run_study
from xlrel.subjects.adequacy.studies import synthetic_system
from xlrel.workers import Workers

if sys.platform == "win32" and hasattr(ctypes.windll.ntdll, "wine_get_version"):
    reason = "On Windows Dask waits for the clock to stand still, and Wine's is too fine for that."
    pytest.skip(reason, allow_module_level=True)
pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")

LOAD = [100 + 3 * (hour % 24) for hour in range(48)]
BOOK = {
    "Units": [["Capacity", "FOR", "Count", "MTTR"], [50, 0.1, 4, 6]],
    "Load": [[load] for load in LOAD],
    "Storage": [[20, 60]],
    "Settings": [["Years", 2500], ["Credit index", "none"]],
    "Scenarios": [[f"Load {n}", "scale", "Load", None, None, 1 + n / 20] for n in range(1, 4)],
}


@pytest.fixture(scope="module")
def cluster():
    with local_cluster(2) as started:
        yield started


@pytest.fixture
def book(tmp_path):
    header = ["Scenario", "Change", "Table", "Row", "Column", "Value"]
    return save_workbook(tmp_path / "a.xlsx", BOOK | {"Scenarios": [header, *BOOK["Scenarios"]]})


def results(book, *options):
    done = command("study", book, *options)
    assert done.status == 0, done.err
    return sheet_rows(book.with_name("a-results.xlsx"), "Comparison")


def test_a_local_cluster_listens_on_loopback_only(cluster):
    processes = [psutil.Process(), *(psutil.Process(each.pid) for each in cluster.workers.values())]
    listening = [
        c for p in processes for c in p.net_connections() if c.status == psutil.CONN_LISTEN
    ]
    assert len(listening) >= 3
    assert {each.laddr.ip for each in listening} == {"127.0.0.1"}


def test_a_study_on_a_running_or_a_new_cluster_has_the_digits_of_one_process(cluster, book):
    alone = results(book)
    assert results(book, "--scheduler", cluster.scheduler_address) == alone
    assert results(book, "--workers", 1) == alone


def test_the_planning_study_has_the_same_digits_on_a_cluster(cluster, tmp_path):
    tables = synthetic_system.three_areas(1) | synthetic_system.RESOURCES
    sheets = {schema.name: rows[:193] for schema, rows in tables.items()}
    values = {"Weather years": 2, "Years": 600, "Load scale": 1.25, "Forecast error": 0.02}
    values |= {"Target LOLE days": 0.1, "Area rule": "own load first", "Credit index": "EENS"}
    book = save_workbook(tmp_path / "a.xlsx", sheets | {"Settings": values.items()})
    with cluster_workers(scheduler=cluster.scheduler_address) as workers:
        spread, alone = (run_study(book, each).reports[0] for each in (workers, Workers(1)))
    assert spread.figures == alone.figures
    tables = [{each.name: each.rows for each in report.details} for report in (spread, alone)]
    assert tables[0] == tables[1]
    assert tables[0]["Capacity credit"][1][3] > 0


def test_the_loss_of_a_worker_changes_no_digit(cluster):
    system = System.of(Fleet.of(50, 0.1, 4, 6), HourlyLoad.of(LOAD), [Store(20, 60)])
    plan, killed = Plan(60_000), []

    def kill_one(_, done, total):
        if done == 5000:
            victim = psutil.Process(next(iter(workers.client.run(os.getpid).values())))
            victim.kill()
            killed.append(victim.pid)

    with cluster_workers(scheduler=cluster.scheduler_address, progress=kill_one) as workers:
        spread = simulate(system, plan, workers)
        assert killed[0] not in workers.client.run(os.getpid).values()
    alone = simulate(system, plan, Workers(1))
    assert (spread.eens(), spread.cvar(0.99)) == (alone.eens(), alone.cvar(0.99))


def test_both_options_at_once_are_refused(cluster, book):
    done = command("study", book, "--workers", 1, "--scheduler", cluster.scheduler_address)
    assert done.status == 1
    assert "not both" in done.err


def test_without_dask_the_message_says_how_to_install_it(book, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "pip install" in command("study", book, "--workers", 2).err
