"""Hourly prices and loss settlement (17.2)."""

from datetime import date, timedelta
from pathlib import Path

from prefect import flow

from lbmp.engine.day import Day
from lbmp.engine.due import is_posted, settlement_due
from lbmp.engine.session import DayRequest
from lbmp.errors import LbmpError, NotReadyError
from lbmp.flows.deployed_run import Market, name_run
from lbmp.flows.graph import settlement_alone
from lbmp.flows.real_time import dispatch_due_days
from lbmp.flows.scheduled_run import scheduled_run
from lbmp.market.clock import day_bounds
from lbmp.stage_kind import Kind
from lbmp.tasks.artifacts import publish_day


@flow(name="settlement", flow_run_name="settlement", persist_result=False, timeout_seconds=2 * 3600)
def settlement(
    case: Path | None = None,
    day: date | None = None,
    store: Path | None = None,
    tariff: str | None = None,
    force: list[str] | None = None,
) -> None:
    """Settle what `day` has posted. With no day: finish and settle each day that ended by the scheduled time."""
    if day:
        _settle_by_hand(Market.find(case, store), day, tariff, tuple(force or ()))
        return
    with scheduled_run(Kind.SETTLEMENT, case, store, tariff) as run:
        market, last = run.market, run.watch.due.date() - timedelta(days=1)
        name_run(f"settlement {last}")
        days = sorted({*settlement_due(market.store, last, market.timezone), *run.watch.owed(Kind.SETTLEMENT)})
        if days:
            dispatch_due_days(run, market.local(day_bounds(last, market.timezone)[1]))
        for each in days:
            if is_posted(market.store, each):
                run.attempt(Kind.SETTLEMENT, each, _settle_whole_day, force=force)
            else:
                market.log(f"{each} was skipped, so it has nothing to settle")
        run.raise_for(*days)


def _settle_whole_day(day: Day) -> None:
    """What is posted is settled at once, and the rest stays owed."""
    settlement_alone(day)
    engine = day.session.engine
    midnight = day_bounds(engine.context.day, engine.context.settings.timezone)[1]
    if not any(run.window_end == midnight for run in engine.ledger.real_time()):
        raise NotReadyError("real time is not posted to midnight")


def _settle_by_hand(market: Market, day: date, tariff: str | None, force: tuple[str, ...]) -> None:
    name_run(f"settlement {day}")
    if not is_posted(market.store, day):
        raise LbmpError(f"The day-ahead market of {day} has not been posted; run it first")
    # It prices nothing, so it needs no actual load, and keeps all that is posted.
    with Day(
        DayRequest(market.case, day, market.store, "DA", tariff, force=force, scheduled=True), market.log
    ) as opened:
        settlement_alone(opened)
    publish_day(market.store, day)
