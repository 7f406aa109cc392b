"""The day-ahead market (17.1.3)."""

from datetime import date
from pathlib import Path

from prefect import flow

from lbmp.tasks.session import DayRequest, open_day
from lbmp.tasks.stages import run_stage, store_inputs


@flow(name="day-ahead", flow_run_name="day-ahead {day}", persist_result=False)
def day_ahead(case: Path, day: date, store: Path, tariff: str | None = None, reason: str | None = None) -> None:
    """Snapshot the case, run each pass and post the prices."""
    with open_day(DayRequest(case, day, store, "DA", tariff, reason)) as session:
        store_inputs()
        for stage in session.day_ahead:
            run_stage(stage.name)
