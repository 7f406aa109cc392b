"""Hourly prices and loss settlement (17.2)."""

from datetime import date, timedelta
from pathlib import Path

from prefect import flow

from lbmp.engine.due import read_progress, real_time_due, settlement_due
from lbmp.engine.held_day import open_day
from lbmp.engine.session import DayRequest
from lbmp.flows.artifacts import publish_day
from lbmp.flows.real_time import dispatch_day
from lbmp.flows.scheduled import Market, name_run
from lbmp.flows.steps import settle
from lbmp.market.clock import day_bounds


@flow(name="settlement", flow_run_name="settlement", persist_result=False)
def settlement(
    case: Path | None = None, day: date | None = None, store: Path | None = None, tariff: str | None = None
) -> None:
    """Settle what `day` has posted. With no day: finish and settle each day that ended by the scheduled time."""
    market = Market.find(case, store)
    last = day or market.scheduled_time().date() - timedelta(days=1)
    name_run(f"settlement {last}")
    midnight = market.local(day_bounds(last, market.timezone)[1])
    days = [day] if day else settlement_due(market.store, last, market.timezone)
    unfinished = real_time_due(market.store, midnight) if days and not day else []
    for each in sorted({*days, *unfinished}):
        if each in unfinished:
            dispatch_day(market, each, None, tariff, None)
        elif not day and not read_progress(market.store, each).day_ahead:
            market.log(f"{each} was skipped, so it has nothing to settle")
            continue
        # It reads nothing of the case but its settings, so it must not wait for actual load.
        with open_day(DayRequest(market.case, each, market.store, "DA", tariff), market.log) as session:
            settle(session)
        publish_day(market.store, each)
