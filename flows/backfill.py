"""Many days, in this process or on Dask."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from prefect import Flow, flow, task
from prefect.cache_policies import NO_CACHE

from lbmp.engine.backfill_summary import DayOutcome
from lbmp.engine.code_version import code_version
from lbmp.engine.day import Day
from lbmp.engine.session import DayRequest
from lbmp.errors import InputError, LbmpError
from lbmp.flows.graph import clear_day_ahead, finish, whole_day
from lbmp.tasks import artifacts
from lbmp.tasks.day_file import inputs

Pending = Callable[[], DayOutcome]


class DaysFailed(LbmpError):
    """Marks the flow run as failed."""


@dataclass(frozen=True)
class Job:
    """A day, or with `day_ahead_only` its first half. `marker` is a file that the worker must be able to see."""

    request: DayRequest
    version: str
    marker: Path | None
    day_ahead_only: bool = False


class _Reporter:
    """Prefect sends the flow to each worker, closure and all. The callback stays here: it may hold a lock or a file."""

    def __init__(self, report: Callable[[DayOutcome], None]) -> None:
        self.report = report

    def __getstate__(self) -> None:
        return None


def backfill_flow(
    requests: Sequence[DayRequest], report: Callable[[DayOutcome], None], *, on_dask: bool, with_summary: bool
) -> Flow[[Path | None], None]:
    """It reports each day as it ends, and raises `DaysFailed` at last if any failed."""
    order = _in_order if not on_dask else _at_once if requests[0].independent else _chained
    title, reporter = f"{requests[0].day} to {requests[-1].day}", _Reporter(report)

    @flow(name="backfill", flow_run_name=f"backfill {title}", persist_result=False)
    def backfill(marker: Path | None) -> None:
        """Run each day of a range."""
        rows = []
        for outcome in order([Job(replace(each, on_one_core=on_dask), code_version(), marker) for each in requests]):
            reporter.report(outcome)
            rows.append((outcome.day, "failed" if outcome.error else "done", outcome.error))
        if with_summary:
            artifacts.publish("backfill", f"Backfill {title}", artifacts.table(("day", "result", "error"), rows))
        if failed := sum(error is not None for *_, error in rows):
            raise DaysFailed(f"{failed} of {len(rows)} days failed")

    return backfill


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
        with Day(job.request) as day:
            if job.day_ahead_only:
                finish(day, clear_day_ahead(day, inputs(day)))
            else:
                whole_day(day)
        return
    except InputError as error:
        failure: LbmpError = InputError(error.problems)
    except Exception as error:
        failure = LbmpError(_describe(error))
    raise failure
