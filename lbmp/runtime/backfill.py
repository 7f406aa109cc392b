"""Start a backfill, on a Dask cluster if one is asked for."""

import _thread
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import replace
from datetime import date

from lbmp.engine.backfill_summary import BackfillSummary, DayOutcome
from lbmp.engine.chaining import carries_state
from lbmp.engine.due import days_between
from lbmp.engine.session import DayRequest
from lbmp.errors import LbmpError
from lbmp.flows.backfill import DaysFailed, backfill_flow
from lbmp.runtime.prefect_server import prefect_server


def run_backfill(
    request: DayRequest, last: date, workers: int | None, scheduler: str | None, progress: Callable[[str], None]
) -> BackfillSummary:
    """Run from the request's day to `last`. A day that fails is in the summary; it raises nothing."""
    on_dask = bool(workers or scheduler)
    if on_dask and not request.independent and not carries_state(request.case, request.day, last):
        request = replace(request, independent=True)
    requests = [replace(request, day=day) for day in days_between(request.day, last)]
    outcomes: list[DayOutcome] = []
    server_lost, is_on_main_thread = threading.Event(), threading.current_thread() is threading.main_thread()

    def report(outcome: DayOutcome) -> None:
        progress(f"{outcome.day}: {'failed' if outcome.error else 'done'}")
        outcomes.append(outcome)
        if server_lost.is_set():
            raise LbmpError(f"The backfill was stopped after {outcome.day}")

    def stop() -> None:
        """As Ctrl-C does. Where that is ignored or cannot reach this thread, the day under way ends first."""
        server_lost.set()
        if is_on_main_thread:
            _thread.interrupt_main()

    with ExitStack() as stack:
        marker = runner = None
        if on_dask:
            from lbmp.runtime.dask_cluster import dask_runner, store_marker

            # A chain has work for two at a time.
            workers = workers and min(workers, len(requests) if request.independent else 2)
            runner = stack.enter_context(dask_runner(workers, scheduler))
            marker = stack.enter_context(store_marker(request.store))
        with prefect_server(on_loss=stop) as keeps_history, suppress(DaysFailed):
            backfill = backfill_flow(requests, report, on_dask=on_dask, with_summary=keeps_history)
            (backfill.with_options(task_runner=runner) if runner else backfill)(marker)
    return BackfillSummary(request.store, request.independent, tuple(outcomes))
