"""The real-time market (17.1.2)."""

from datetime import UTC, date, datetime
from pathlib import Path

from prefect import flow

from lbmp.engine.due import read_progress, real_time_due
from lbmp.engine.held_day import open_day
from lbmp.engine.session import DayRequest
from lbmp.flows.artifacts import publish_day
from lbmp.flows.scheduled import Market, name_run
from lbmp.flows.steps import clear_day_ahead, dispatch_real_time
from lbmp.market.clock import day_bounds


@flow(name="real-time", flow_run_name="real-time", persist_result=False)
def real_time(
    case: Path | None = None,
    day: date | None = None,
    store: Path | None = None,
    tariff: str | None = None,
    reason: str | None = None,
    until: datetime | None = None,
) -> None:
    """Dispatch and post `day`, up to `until` if given. With no day: all that is due by the scheduled time."""
    market = Market.find(case, store)
    if day:
        name_run(f"real-time {day}" + (f" to {market.local(until):%H:%M %Z}" if until else ""))
        days = [day]
    else:
        until = market.local(until) if until else market.scheduled_time()
        name_run(f"real-time {until:%Y-%m-%d to %H:%M %Z}")
        days = real_time_due(market.store, until)
    for each in days:
        dispatch_day(market, each, until, tariff, reason)
        publish_day(market.store, each)


def dispatch_day(market: Market, day: date, until: datetime | None, tariff: str | None, reason: str | None) -> None:
    """Clears the day-ahead market first if its run was missed."""
    _, end = day_bounds(day, market.timezone)
    until = market.local(until).astimezone(UTC) if until else end
    request = DayRequest(market.case, day, market.store, None, tariff, reason, until=until if until < end else None)
    with open_day(request, market.log) as session:
        if not read_progress(market.store, day).day_ahead:
            clear_day_ahead(session)
        dispatch_real_time(session)
