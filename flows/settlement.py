"""Hourly prices and loss settlement (17.2)."""

from datetime import date
from pathlib import Path

from prefect import flow

from lbmp.tasks.session import DayRequest, open_day
from lbmp.tasks.stages import run_stage


@flow(name="settlement", flow_run_name="settlement {day}", persist_result=False)
def settlement(case: Path, day: date, store: Path, tariff: str | None = None) -> None:
    """Settle whatever the day has posted."""
    # It reads nothing of the case but its settings, so it must not wait for actual load.
    with open_day(DayRequest(case, day, store, "DA", tariff)) as session:
        session.require_day_ahead()
        for stage in session.settlement():
            run_stage(stage.name)
