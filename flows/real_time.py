"""The real-time market (17.1.2)."""

from datetime import date
from pathlib import Path

from prefect import flow

from lbmp.tasks.session import DayRequest, open_day
from lbmp.tasks.stages import run_stage, store_inputs


@flow(name="real-time", flow_run_name="real-time {day}", persist_result=False)
def real_time(case: Path, day: date, store: Path, tariff: str | None = None, reason: str | None = None) -> None:
    """Dispatch and post each hour in turn, on the posted day-ahead market."""
    with open_day(DayRequest(case, day, store, None, tariff, reason)) as session:
        session.require_day_ahead()
        if not session.engine.has_stored_snapshot:
            store_inputs()
        for stage in session.real_time:
            run_stage(stage.name)
