"""The day-ahead market (17.1.3)."""

from datetime import date, timedelta
from pathlib import Path

from prefect import flow

from lbmp.engine.due import day_ahead_due
from lbmp.engine.held_day import open_day
from lbmp.engine.session import DayRequest
from lbmp.flows.artifacts import publish_day
from lbmp.flows.scheduled import Market, name_run
from lbmp.flows.steps import clear_day_ahead, settle


@flow(name="day-ahead", flow_run_name="day-ahead", persist_result=False)
def day_ahead(
    case: Path | None = None,
    day: date | None = None,
    store: Path | None = None,
    tariff: str | None = None,
    reason: str | None = None,
) -> None:
    """Clear and post `day`. With no day: each day missed, then the day after the scheduled time."""
    market = Market.find(case, store)
    last = day or market.scheduled_time().date() + timedelta(days=1)
    name_run(f"day-ahead {last}")
    for each in [day] if day else day_ahead_due(market.store, last):
        with open_day(DayRequest(market.case, each, market.store, "DA", tariff, reason), market.log) as session:
            clear_day_ahead(session)
            settle(session)
        publish_day(market.store, each)
