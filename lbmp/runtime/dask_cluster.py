"""The Dask cluster of a backfill."""

import logging
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from distributed import Client, LocalCluster
from prefect_dask.task_runners import DaskTaskRunner

from lbmp.errors import InputError, LbmpError
from lbmp.runtime.prefect_server import bypass_proxies

_WAIT_SECONDS = 60
_THREAD_POOLS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "POLARS_MAX_THREADS")


@contextmanager
def dask_runner(workers: int | None, scheduler: str | None) -> Iterator[Any]:
    """A task runner on the scheduler given, or on a local cluster that lasts as long as the block."""
    if scheduler:
        _require_workers(scheduler)
        yield DaskTaskRunner(address=scheduler)
        return
    bypass_proxies()
    logging.getLogger("distributed").setLevel(logging.ERROR)
    with LocalCluster(  # type: ignore[no-untyped-call]
        n_workers=workers,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        # The scheduler has a health endpoint even with no dashboard.
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        # Dask has nothing of a day's to spill, so a limit could only pause or kill a solve.
        memory_limit=0,
        silence_logs=logging.CRITICAL,
        env={
            **dict.fromkeys(_THREAD_POOLS, "1"),
            # The summary gives each failure once.
            "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL",
        },
        preload=["lbmp.flows.backfill"],
    ) as cluster:
        yield DaskTaskRunner(address=cluster.scheduler_address)


@contextmanager
def store_marker(store: Path) -> Iterator[Path]:
    """A worker that cannot see this file would write its days to some other folder of the same name."""
    store.mkdir(parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile(dir=store, prefix=".backfill-") as file:
        yield Path(file.name)


def _require_workers(scheduler: str) -> None:
    """Dask would wait for ever."""
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)  # type: ignore[no-untyped-call]
    except ValueError as error:
        raise InputError(f"{scheduler!r} is not a Dask address, such as tcp://127.0.0.1:8786") from error
    except OSError as error:
        raise LbmpError(f"The Dask scheduler at {scheduler} does not answer") from error
    with client:
        try:
            client.wait_for_workers(1, timeout=_WAIT_SECONDS)
        except TimeoutError as error:
            raise LbmpError(f"The Dask scheduler at {scheduler} has had no worker for {_WAIT_SECONDS} s") from error
