"""Running market days."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from lbmp.api.arguments import DayLike, PathLike, Progress, as_day, as_path, as_store
from lbmp.api.reports import demo_report, report
from lbmp.choices import check_market
from lbmp.errors import InputError

if TYPE_CHECKING:
    from lbmp.engine.dry_run import PlannedStage
    from lbmp.store.status import DayStatus
    from lbmp.store.summary import DaySummary

DEMO_CASE = "lbmp-demo"
RECENT_DAYS = 14


def run(
    case: PathLike,
    day: DayLike,
    *,
    store: PathLike | None = None,
    market: Literal["DA", "RT"] | None = None,
    tariff: str | None = None,
    reason: str | None = None,
    until: str | datetime | None = None,
    force: str | Sequence[str] = (),
    independent: bool = False,
    progress: Progress | None = None,
) -> DaySummary:
    """Run a market day into the store, skipping the stages already done, and summarise it.

    `market="DA"` stops after the day-ahead market. A run that would change a posted price needs a `reason`.
    `until`, as `HH:MM` or an instant, runs real time only that far. `force` names stages to run afresh.
    An `independent` day ignores the state of the day before.
    `progress` is called with a line of text as the stages go by.
    """
    case_path, market_day, store_path = as_path(case), as_day(day), as_store(store)
    check_market(market)

    from lbmp.runtime.launch import run_day
    from lbmp.store.summary import summarise

    run_day(
        case_path,
        market_day,
        store_path,
        market=market,
        tariff=tariff,
        reason=reason,
        until=_as_until(until, case_path, market_day),
        force=_as_names(force),
        independent=independent,
        progress=progress,
    )
    return summarise(store_path, market_day)


def dry_run(
    case: PathLike,
    day: DayLike,
    *,
    store: PathLike | None = None,
    market: Literal["DA", "RT"] | None = None,
    tariff: str | None = None,
    reason: str | None = None,
    until: str | datetime | None = None,
    force: str | Sequence[str] = (),
    independent: bool = False,
    progress: Progress | None = None,
) -> tuple[PlannedStage, ...]:
    """What `run` would do with each stage, and which input changed. Nothing is computed or written."""
    from lbmp.engine.dry_run import preview
    from lbmp.engine.held_day import hold_day
    from lbmp.engine.session import DayRequest

    case_path, market_day = as_path(case), as_day(day)
    stop, forced = _as_until(until, case_path, market_day), _as_names(force)
    request = DayRequest(case_path, market_day, as_store(store), market, tariff, reason, stop, forced, independent)
    with hold_day(request, progress, read_only=True) as session:
        return preview(session)


def status(day: DayLike | None = None, *, store: PathLike | None = None, every_day: bool = False) -> list[DayStatus]:
    """Where one day stands, or the store's latest two weeks, or every day. A day missed between others is listed."""
    from lbmp.store.attention import with_attention
    from lbmp.store.incidents import ScheduleRecord
    from lbmp.store.status import stored_days, survey

    store_path, only = as_store(store), None if day is None else as_day(day)
    incidents = ScheduleRecord(store_path).incidents()
    stored = sorted({*stored_days(store_path), *(each.day for each in incidents)})
    if not stored:
        raise InputError(f"{store_path}: no market day is stored here. Run `lbmp run`, or name a store with --store.")
    days = [stored[0] + timedelta(days=count) for count in range((stored[-1] - stored[0]).days + 1)]
    shown = [only] if only else days if every_day else days[-RECENT_DAYS:]
    return [with_attention(store_path, each, incidents) for each in survey(store_path, shown)]


def _as_until(until: str | datetime | None, case: Path, day: date) -> datetime | None:
    from lbmp.engine.until import parse_until

    return parse_until(until, case, day) if isinstance(until, str) else until


def _as_names(names: str | Sequence[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)


def demo(
    case: PathLike = DEMO_CASE,
    *,
    store: PathLike | None = None,
    reason: str | None = None,
    progress: Progress | None = None,
) -> DaySummary:
    """Write the synthetic New York case to the folder `case`, run its day, and write its report in the store."""
    from lbmp.importers.demo import write_demo

    store_path = as_store(store)
    summary = run(case, write_demo(as_path(case)), store=store_path, reason=reason, progress=progress)
    report(summary.day, demo_report(store_path, summary.day), store=store_path)
    return summary
