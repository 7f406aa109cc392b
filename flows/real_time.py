"""The real-time market (17.1.2)."""

from datetime import UTC, date, datetime
from pathlib import Path

from prefect import flow

from lbmp.engine.day import Day
from lbmp.engine.due import read_progress, real_time_due
from lbmp.engine.session import DayRequest
from lbmp.flows.deployed_run import Market, name_run
from lbmp.flows.graph import clear_day_ahead, dispatch_real_time, finish
from lbmp.tasks.artifacts import publish_day
from lbmp.tasks.day_file import inputs


@flow(name="real-time", flow_run_name="real-time", persist_result=False)
def real_time(
    case: Path | None = None,
    day: date | None = None,
    store: Path | None = None,
    tariff: str | None = None,
    reason: str | None = None,
    until: datetime | None = None,
    force: list[str] | None = None,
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
        dispatch_day(market, each, until, tariff, reason, tuple(force or ()))
        publish_day(market.store, each)


def dispatch_day(
    market: Market,
    day: date,
    until: datetime | None,
    tariff: str | None,
    reason: str | None,
    force: tuple[str, ...] = (),
) -> None:
    """Clears the day-ahead market first if its run was missed."""
    until = market.local(until).astimezone(UTC) if until else None
    request = DayRequest(market.case, day, market.store, None, tariff, reason, until, force)
    with Day(request, market.log) as opened:
        posted = inputs(opened)
        if not read_progress(market.store, day).day_ahead:
            posted = clear_day_ahead(opened, posted)
        finish(opened, dispatch_real_time(opened, posted))
