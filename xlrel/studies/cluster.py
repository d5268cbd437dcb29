"""Sample batches and scenarios on a Dask cluster."""

import logging
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from typing import Any

from xlrel import __version__
from xlrel.errors import InputError
from xlrel.workers import Done, Item, Progress, Shared, Workers, in_order

MOST_WORKERS = 256
SECONDS_TO_CONNECT = 30

_LOOPBACK = "127.0.0.1"
# Ctrl-C reaches every process of a terminal. The workers leave it to the one that started them.
_IGNORE_CTRL_C = "import signal\nsignal.signal(signal.SIGINT, signal.SIG_IGN)\n"


class ClusterWorkers(Workers):
    """The workers of a `distributed.Client`. Work that is lost with a worker is done again."""

    def __init__(self, client: Any, progress: Progress | None = None) -> None:
        super().__init__(1, progress)
        self.client = client

    def map(
        self,
        job: Callable[[Shared, Item], Done],
        shared: Shared,
        items: Iterable[Item],
        threaded: bool = True,
    ) -> Generator[Done, None, None]:
        from distributed import KilledWorker

        # As a task's result, and not scattered, it can be made again if its worker is lost.
        common = self.client.submit(_Parcel(shared), pure=False)

        def submit(item: Item) -> Any:
            return self.client.submit(_run, job, common, _Parcel(item), pure=False)

        try:
            yield from in_order(submit, items, 3 * max(sum(self.client.nthreads().values()), 1))
        except KilledWorker:
            raise InputError(
                "The cluster's workers keep dying on this study. Give them more memory."
            ) from None
        except (OSError, CancelledError):
            raise InputError(
                "The connection to the cluster was lost. Run the study again."
            ) from None


class _Parcel:
    """Keeps Dask from looking for tasks inside a value. Calling it gives the value."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __call__(self) -> Any:
        return self.value


def _run(job: Callable[[Any, Any], Any], shared: Any, item: _Parcel) -> Any:
    return job(shared, item())


def _check_versions(client: Any) -> None:
    # A local function is sent whole, so it also runs where xlrel is missing.
    def version() -> str:
        try:
            return str(__import__("xlrel").__version__)
        except ImportError:
            return "none"

    if others := {client.run_on_scheduler(version), *client.run(version).values()} - {__version__}:
        raise InputError(
            f"The scheduler and all workers need xlrel {__version__}, but some have "
            f"{' or '.join(sorted(others))}. Install the same on each."
        )


@contextmanager
def cluster_workers(
    count: int = 0, scheduler: str = "", progress: Progress | None = None
) -> Iterator[ClusterWorkers]:
    """`count` new processes that only this machine can reach, or those of a running scheduler."""
    if bool(count) == bool(scheduler):
        raise InputError("Give --workers to start a cluster or --scheduler to use one, not both.")
    try:
        import dask
        from distributed import Client
        from distributed.comm import get_address_host_port
    except ImportError:
        raise InputError(
            'A cluster needs Dask. Install it with: pip install "dask[distributed]"'
        ) from None
    with ExitStack() as stack:
        stack.enter_context(
            dask.config.set({"distributed.admin.large-graph-warning-threshold": "2GB"})
        )
        address = scheduler or stack.enter_context(local_cluster(count)).scheduler_address
        try:
            get_address_host_port(address)  # a client with a bad address hangs as it closes
            client = stack.enter_context(
                Client(address, timeout=SECONDS_TO_CONNECT, set_as_default=False)
            )
            client.wait_for_workers(1, timeout=SECONDS_TO_CONNECT)
        except TimeoutError:
            raise InputError(f"The scheduler at {address} has no workers. Start some.") from None
        except (OSError, ValueError) as error:
            raise InputError(f"There is no Dask scheduler at {address}: {error}") from None
        _check_versions(client)
        yield ClusterWorkers(client, progress)


def local_cluster(count: int) -> Any:
    """A cluster of one-thread processes, bound to loopback and with no dashboard."""
    from distributed import LocalCluster

    if not 1 <= count <= MOST_WORKERS:
        raise InputError(
            f"--workers: give a number from 1 to {MOST_WORKERS}. For more, use --scheduler."
        )
    # Even with no dashboard the scheduler serves a few pages, by default on every interface.
    pages = {"dashboard": False, "dashboard_address": f"{_LOOPBACK}:0"}
    return LocalCluster(
        n_workers=count,
        threads_per_worker=1,
        host=_LOOPBACK,
        dashboard_address=None,
        scheduler_kwargs=pages,
        silence_logs=logging.CRITICAL,
        memory_limit=0,
        preload=[_IGNORE_CTRL_C],
    )
