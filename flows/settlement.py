"""Hourly prices and loss settlement (17.2)."""

from datetime import date, timedelta
from pathlib import Path

from prefect import flow

from lbmp.engine.day import Day
from lbmp.engine.due import read_progress, real_time_due, settlement_due
from lbmp.engine.session import DayRequest
from lbmp.errors import LbmpError
from lbmp.flows.deployed_run import Market, name_run
from lbmp.flows.graph import finish, settle
from lbmp.flows.real_time import dispatch_day
from lbmp.market.clock import day_bounds
from lbmp.tasks.artifacts import publish_day
from lbmp.tasks.day_file import inputs


@flow(name="settlement", flow_run_name="settlement", persist_result=False)
def settlement(
    case: Path | None = None,
    day: date | None = None,
    store: Path | None = None,
    tariff: str | None = None,
    force: list[str] | None = None,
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
            dispatch_day(market, each, midnight, tariff, None)
        elif not read_progress(market.store, each).day_ahead:
            if day:
                raise LbmpError(f"The day-ahead market of {day} has not been posted; run it first")
            market.log(f"{each} was skipped, so it has nothing to settle")
            continue
        # It prices nothing, so it must not wait for actual load.
        request = DayRequest(market.case, each, market.store, "DA", tariff, force=tuple(force or ()))
        with Day(request, market.log) as opened:
            finish(opened, settle(opened, inputs(opened)))
        publish_day(market.store, each)
