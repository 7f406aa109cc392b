"""The day-ahead market (17.1.3)."""

from datetime import date, timedelta
from pathlib import Path

from prefect import flow

from lbmp.engine.day import Day
from lbmp.engine.due import day_ahead_due
from lbmp.engine.session import DayRequest
from lbmp.flows.deployed_run import Market, name_run
from lbmp.flows.graph import whole_day
from lbmp.tasks.artifacts import publish_day


@flow(name="day-ahead", flow_run_name="day-ahead", persist_result=False)
def day_ahead(
    case: Path | None = None,
    day: date | None = None,
    store: Path | None = None,
    tariff: str | None = None,
    reason: str | None = None,
    force: list[str] | None = None,
) -> None:
    """Clear, post and settle `day`. With no day: each day missed, then the day after the scheduled time."""
    market = Market.find(case, store)
    last = day or market.scheduled_time().date() + timedelta(days=1)
    name_run(f"day-ahead {last}")
    for each in [day] if day else day_ahead_due(market.store, last):
        request = DayRequest(market.case, each, market.store, "DA", tariff, reason, force=tuple(force or ()))
        with Day(request, market.log) as opened:
            whole_day(opened)
        publish_day(market.store, each)
