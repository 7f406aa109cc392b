"""A whole market day."""

from datetime import date
from pathlib import Path

from prefect import flow

from lbmp.flows.day_ahead import day_ahead
from lbmp.flows.real_time import real_time
from lbmp.flows.settlement import settlement
from lbmp.tasks.session import DayRequest, open_day


@flow(name="market-day", flow_run_name="market day {day}", persist_result=False)
def market_day(
    case: Path, day: date, store: Path, market: str | None = None, tariff: str | None = None, reason: str | None = None
) -> None:
    """Day-ahead, real time (unless `market` is DA) and settlement, on one snapshot and under one lock."""
    with open_day(DayRequest(case, day, store, market, tariff, reason)):
        day_ahead(case, day, store, tariff, reason)
        if market != "DA":
            real_time(case, day, store, tariff, reason)
        settlement(case, day, store, tariff)
