"""What a worker does. A process imports this once, runs nothing, and is forked for each new worker."""

import gc
from datetime import date, datetime
from pathlib import Path
from typing import Any

from lbmp.runtime.large_imports import collector_paused


def _build_schemas(base: type) -> None:
    for model in base.__subclasses__():
        model.to_schema()
        _build_schemas(model)


with collector_paused():
    from pandera.polars import DataFrameModel
    from prefect import get_client
    from prefect.flow_engine import run_flow
    from prefect.flows import load_flow_from_entrypoint
    from prefect.states import Pending, Scheduled

    import lbmp
    import lbmp.audit.verification
    import lbmp.flows.schedules
    from lbmp.contracts.suites import load_great_expectations

    load_great_expectations()
    _build_schemas(DataFrameModel)
gc.freeze()


def deployed(entrypoint: str, due: datetime, parameters: dict[str, Any]) -> str | None:
    """Run a flow as one that was scheduled for `due`. Returns its error."""
    flow = load_flow_from_entrypoint(entrypoint)
    with get_client(sync_client=True) as client:
        run = client.create_flow_run(
            flow, parameters=flow.serialize_parameters(parameters), state=Scheduled(scheduled_time=due)
        )
        client.set_flow_run_state(run.id, Pending(), force=True)
        run = client.read_flow_run(run.id)
    state: Any = run_flow(flow, flow_run=run, parameters=parameters, return_type="state")
    return None if state.is_completed() else str(state.message)


def undisturbed(case: Path, day: date, store: Path, until: datetime | None) -> None:
    lbmp.run(case, day, store=store, until=until)


def verify(day: date, store: Path) -> tuple[str, ...]:
    return lbmp.verify(day, store=store).problems
