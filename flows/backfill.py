"""Many days, in this process or on Dask."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from pathlib import Path

from prefect import flow, task
from prefect.cache_policies import NO_CACHE

from lbmp.engine.backfill_summary import BackfillSummary, DayOutcome
from lbmp.engine.chaining import carries_state
from lbmp.engine.code_version import code_version
from lbmp.engine.due import days_between
from lbmp.engine.held_day import open_day
from lbmp.engine.session import DayRequest
from lbmp.errors import InputError, LbmpError
from lbmp.flows import artifacts
from lbmp.flows.steps import clear_day_ahead, whole_day
from lbmp.runtime.prefect_server import keeps_history, prefect_server

Pending = Callable[[], DayOutcome]


class _DaysFailed(LbmpError):
    """Marks the flow run as failed."""


@dataclass(frozen=True)
class Job:
    """A day, or with `day_ahead_only` its first half. `marker` is a file that the worker must be able to see."""

    request: DayRequest
    version: str
    marker: Path | None
    day_ahead_only: bool = False


def run_backfill(
    request: DayRequest, last: date, workers: int | None, scheduler: str | None, progress: Callable[[str], None]
) -> BackfillSummary:
    """Run from the request's day to `last`. A day that fails is in the summary; it raises nothing."""
    days, on_dask = days_between(request.day, last), bool(workers or scheduler)
    if on_dask and not request.independent and not carries_state(request.case, request.day, last):
        request = replace(request, independent=True)
    order = _in_order if not on_dask else _at_once if request.independent else _chained
    outcomes: list[DayOutcome] = []

    @flow(name="backfill", flow_run_name=f"backfill {request.day} to {last}", persist_result=False)
    def backfill(marker: Path | None) -> None:
        """Run each day of a range."""
        for outcome in order([Job(replace(request, day=day), code_version(), marker) for day in days]):
            progress(f"{outcome.day}: {'failed' if outcome.error else 'done'}")
            outcomes.append(outcome)
        _conclude(BackfillSummary(request.store, request.independent, tuple(outcomes)))

    with ExitStack() as stack:
        marker = None
        if on_dask:
            from lbmp.runtime.dask_cluster import dask_runner, store_marker

            # A chain has work for two at a time.
            workers = workers and min(workers, len(days) if request.independent else 2)
            backfill = backfill.with_options(task_runner=stack.enter_context(dask_runner(workers, scheduler)))
            marker = stack.enter_context(store_marker(request.store))
        with prefect_server(), suppress(_DaysFailed):
            backfill(marker)
    return BackfillSummary(request.store, request.independent, tuple(outcomes))


def _conclude(summary: BackfillSummary) -> None:
    """Publish the summary, and fail the flow run if any day failed."""
    if keeps_history():
        rows = [(each.day, "failed" if each.error else "done", each.error) for each in summary.days]
        title = f"Backfill {summary.days[0].day} to {summary.days[-1].day}"
        artifacts.publish("backfill", title, artifacts.table(("day", "result", "error"), rows))
    if summary.failed:
        raise _DaysFailed(f"{len(summary.failed)} of {len(summary.days)} days failed")


def _in_order(jobs: Sequence[Job]) -> Iterator[DayOutcome]:
    return (_outcome(job, partial(run_day, job)) for job in jobs)


def _at_once(jobs: Sequence[Job]) -> Iterator[DayOutcome]:
    return (pending() for pending in [_submit(job) for job in jobs])


def _chained(jobs: Sequence[Job]) -> Iterator[DayOutcome]:
    """Each market opens from its own end state, so a day's real time can run beside the next day's day-ahead market.

    Both halves check the whole day's input, so a day fails exactly where it would in one process.
    """
    ahead = _submit(replace(jobs[0], day_ahead_only=True))
    for job, following in zip(jobs, [*jobs[1:], None], strict=True):
        outcome = ahead()
        if following:
            ahead = _submit(replace(following, day_ahead_only=True))
        yield outcome if outcome.error else _submit(job)()


def _submit(job: Job) -> Pending:
    return partial(_outcome, job, run_day.submit(job).result)


def _outcome(job: Job, result: Callable[[], object]) -> DayOutcome:
    try:
        result()
    except Exception as error:
        return DayOutcome(job.request.day, _describe(error), isinstance(error, InputError))
    return DayOutcome(job.request.day)


def _describe(error: Exception) -> str:
    return str(error) if isinstance(error, LbmpError) else f"{type(error).__name__}: {error}"


@task(name="day", task_run_name="day {job.request.day}", cache_policy=NO_CACHE, persist_result=False)
def run_day(job: Job) -> None:
    """Its body is one call, because Dask sends a task's code to the worker, where the installed code should run."""
    work(job)


def work(job: Job) -> None:
    """Raises only errors that survive the journey back from a worker."""
    if job.version != code_version():
        raise LbmpError(f"a worker runs lbmp {code_version()}, not {job.version}; install the same version everywhere")
    if job.marker and not job.marker.exists():
        raise LbmpError(f"a worker does not see the store {job.request.store}; all must share it at the same path")
    try:
        with open_day(job.request) as session:
            (clear_day_ahead if job.day_ahead_only else whole_day)(session)
        return
    except InputError as error:
        failure: LbmpError = InputError(error.problems)
    except Exception as error:
        failure = LbmpError(_describe(error))
    raise failure
