"""The Prefect tasks. The store decides what can be skipped, so Prefect caches nothing."""

import errno
from typing import Any

from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State
from prefect.runtime import flow_run, task_run

from lbmp.engine.held_day import active_session
from lbmp.engine.stage_runner import Caller

_TRANSIENT = {errno.EAGAIN, errno.EBUSY, errno.EINTR, errno.EIO, errno.ESTALE, errno.ETIMEDOUT, errno.ENFILE}


def is_transient(error: BaseException | None) -> bool:
    """Only a fault of the machine can pass by itself. Bad input, a solver's failure and a full disk would recur."""
    if error is None:
        return False
    return (isinstance(error, OSError) and error.errno in _TRANSIENT) or is_transient(error.__cause__)


def _should_retry(task: object, task_run: object, state: State[Any]) -> bool:
    return isinstance(state.data, BaseException) and is_transient(state.data)


_OPTIONS: dict[str, Any] = {
    "cache_policy": NO_CACHE,
    "persist_result": False,
    "retries": 2,
    "retry_delay_seconds": [1, 5],
    "retry_condition_fn": _should_retry,
}


@task(name="inputs", task_run_name="inputs", **_OPTIONS)
def store_inputs() -> None:
    """Freeze the case's tables and the opening state in the day file."""
    session = active_session()
    session.engine.store_snapshot(session.warnings, _caller())


@task(name="stage", task_run_name="{name}", **_OPTIONS)
def run_stage(name: str) -> None:
    """Compute, validate and commit one stage, unless it is up to date."""
    session = active_session()
    session.engine.run(session.stage(name), _caller())


def _caller() -> Caller:
    return Caller(flow_run.get_id(), task_run.get_id())
