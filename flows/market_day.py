"""A whole market day."""

from datetime import date
from pathlib import Path

from prefect import flow

from lbmp.engine.held_day import open_day
from lbmp.engine.session import DayRequest
from lbmp.flows.artifacts import publish_day
from lbmp.flows.steps import whole_day


@flow(name="market-day", flow_run_name="market day {day}", persist_result=False)
def market_day(
    case: Path, day: date, store: Path, market: str | None = None, tariff: str | None = None, reason: str | None = None
) -> None:
    """Day-ahead, real time (unless `market` is DA) and settlement, on one snapshot and under one lock."""
    with open_day(DayRequest(case, day, store, market, tariff, reason)) as session:
        whole_day(session)
    publish_day(store, day)
