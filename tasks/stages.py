"""The Prefect tasks. The store decides what can be skipped, so Prefect caches nothing."""

from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.runtime import flow_run, task_run

from lbmp.tasks.engine import Caller
from lbmp.tasks.session import active_session


@task(name="inputs", task_run_name="inputs", cache_policy=NO_CACHE, persist_result=False)
def store_inputs() -> None:
    """Freeze the case's tables and the opening state in the day file."""
    session = active_session()
    session.engine.store_snapshot(session.warnings, _caller())


@task(name="stage", task_run_name="{name}", cache_policy=NO_CACHE, persist_result=False)
def run_stage(name: str) -> None:
    """Compute, validate and commit one stage, unless it is up to date."""
    session = active_session()
    session.engine.run(session.stage(name), _caller())


def _caller() -> Caller:
    return Caller(flow_run.get_id(), task_run.get_id())
