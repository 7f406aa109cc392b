"""The real-time market (17.1.2)."""

from datetime import UTC, date, datetime
from pathlib import Path

from prefect import flow

from lbmp.engine.day import Day
from lbmp.engine.due import day_of, real_time_due
from lbmp.engine.session import DayRequest
from lbmp.flows.day_ahead import clear_due_days
from lbmp.flows.deployed_run import Market, name_run
from lbmp.flows.graph import real_time_alone
from lbmp.flows.scheduled_run import ScheduledRun, scheduled_run
from lbmp.stage_kind import Kind
from lbmp.tasks.artifacts import publish_day


@flow(name="real-time", flow_run_name="real-time", persist_result=False, timeout_seconds=30 * 60)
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
    if reason or (day and not until):
        _dispatch_by_hand(Market.find(case, store), day, until, tariff, reason, tuple(force or ()))
        return
    with scheduled_run(Kind.REAL_TIME, case, store, tariff, until) as run:
        until = run.watch.due
        name_run(_name(day, until))
        if day:
            run.attempt(Kind.REAL_TIME, day, real_time_alone, until, force)
        else:
            dispatch_due_days(run, until, force)
            owed = run.watch.owed(Kind.DAY_AHEAD)
            if owed and not run.watch.record.is_working_on(Kind.DAY_AHEAD):
                clear_due_days(run, max(owed))
        run.raise_for(day or day_of(until))


def dispatch_due_days(run: ScheduledRun, until: datetime, force: list[str] | None = None) -> None:
    """In order, so that each opens from the one before. Days that the market has already left behind come last."""
    due = real_time_due(run.market.store, until)
    for day in due:
        run.attempt(Kind.REAL_TIME, day, real_time_alone, until, force)
    for day in run.watch.owed(Kind.REAL_TIME):
        if day not in due and day <= day_of(until):
            run.attempt(Kind.REAL_TIME, day, real_time_alone, until)


def _dispatch_by_hand(
    market: Market,
    day: date | None,
    until: datetime | None,
    tariff: str | None,
    reason: str | None,
    force: tuple[str, ...],
) -> None:
    stop = market.local(until) if until else None if day else market.scheduled_time()
    name_run(_name(day, stop))
    for each in [day] if day else real_time_due(market.store, stop or market.scheduled_time()):
        request = DayRequest(
            market.case, each, market.store, None, tariff, reason, stop and stop.astimezone(UTC), force
        )
        with Day(request, market.log) as opened:
            real_time_alone(opened)
        publish_day(market.store, each)


def _name(day: date | None, until: datetime | None) -> str:
    return f"real-time {day or f'{until:%Y-%m-%d}'}" + (f" to {until:%H:%M %Z}" if until else "")
