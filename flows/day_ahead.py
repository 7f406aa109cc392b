"""The day-ahead market (17.1.3)."""

from datetime import date, timedelta
from pathlib import Path

from prefect import flow

from lbmp.engine.day import Day
from lbmp.engine.due import day_ahead_due, is_posted
from lbmp.engine.session import DayRequest
from lbmp.flows.deployed_run import Market, name_run
from lbmp.flows.graph import whole_day
from lbmp.flows.scheduled_run import ScheduledRun, scheduled_run
from lbmp.stage_kind import Kind
from lbmp.tasks.artifacts import publish_day


@flow(name="day-ahead", flow_run_name="day-ahead", persist_result=False, timeout_seconds=3 * 3600)
def day_ahead(
    case: Path | None = None,
    day: date | None = None,
    store: Path | None = None,
    tariff: str | None = None,
    reason: str | None = None,
    force: list[str] | None = None,
) -> None:
    """Clear, post and settle `day`. With no day: each day missed, then the day after the scheduled time."""
    if day or reason:
        market = Market.find(case, store)
        last = day or market.scheduled_time().date() + timedelta(days=1)
        name_run(f"day-ahead {last}")
        for each in [day] if day else day_ahead_due(market.store, last):
            request = DayRequest(market.case, each, market.store, "DA", tariff, reason, force=tuple(force or ()))
            with Day(request, market.log) as opened:
                whole_day(opened)
            publish_day(market.store, each)
        return
    with scheduled_run(Kind.DAY_AHEAD, case, store, tariff) as run:
        last = run.watch.due.date() + timedelta(days=1)
        name_run(f"day-ahead {last}")
        clear_due_days(run, last, force)
        run.raise_for(run.watch.due.date(), last)


def clear_due_days(run: ScheduledRun, last: date, force: list[str] | None = None) -> None:
    """A day that has passed stops no other. Tomorrow waits for today, whose schedule it opens from."""
    today, owed = run.watch.due.date(), [day for day in run.watch.owed(Kind.DAY_AHEAD) if day <= last]
    for day in sorted({*owed, *day_ahead_due(run.market.store, last)}):
        is_done = run.attempt(Kind.DAY_AHEAD, day, whole_day, force=force)
        if not is_done and today <= day < last and not is_posted(run.market.store, day):
            run.put_off(last, f"it opens from {day}, which is not posted")
            return
