"""What every stage's task does. The store decides what can be skipped, so Prefect caches nothing."""

import errno
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

from prefect import Task, get_run_logger, task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State
from prefect.runtime import flow_run, task_run

from lbmp.engine.day import Day, Receipt
from lbmp.engine.stage_runner import Caller

_TRANSIENT = {errno.EAGAIN, errno.EBUSY, errno.EINTR, errno.EIO, errno.ESTALE, errno.ETIMEDOUT, errno.ENFILE}
_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def stage_task(function: Callable[_Arguments, _Result]) -> Task[_Arguments, _Result]:
    """A task named for its function, and so for its stage."""
    return task(
        task_run_name=function.__name__,
        cache_policy=NO_CACHE,
        persist_result=False,
        retries=2,
        retry_delay_seconds=[1, 5],
        retry_condition_fn=_should_retry,
    )(function)


def run(day: Day, stage: str, *receipts: Receipt) -> Receipt:
    return logged(day.run(stage, receipts, caller()))


def caller() -> Caller:
    return Caller(flow_run.get_id(), task_run.get_id())


def logged(receipt: Receipt) -> Receipt:
    logger, run = get_run_logger(), receipt.run
    solver = f"; solver: {run.solver_status}" if run.solver_status else ""
    logger.info("%s: run %d%s%s", run.stage, run.run_id, "" if receipt.is_new else ", unchanged", solver)
    if counts := [f"{name} {table.row_count:,}" for name, table in sorted(run.tables.items()) if table.row_count]:
        logger.info("rows: %s", ", ".join(counts))
    for notice in run.notices:
        logger.warning("%s", notice)
    return receipt


def is_transient(error: BaseException | None) -> bool:
    """Only a fault of the machine can pass by itself. Bad input, a solver's failure and a full disk would recur."""
    if error is None:
        return False
    return (isinstance(error, OSError) and error.errno in _TRANSIENT) or is_transient(error.__cause__)


def _should_retry(task: object, task_run: object, state: State[Any]) -> bool:
    return isinstance(state.data, BaseException) and is_transient(state.data)
