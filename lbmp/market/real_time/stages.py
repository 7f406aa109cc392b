"""Real time as stages: one for each hour, or for each part of an hour that is run live."""

from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta
from functools import partial

import numpy as np

from lbmp.market.clock import HOUR, Periods, day_bounds, instant, local, seconds
from lbmp.market.inputs.day import MarketDay, select_known
from lbmp.market.inputs.selection import cut
from lbmp.market.real_time.rtd import Dispatched, rtd
from lbmp.market.real_time.state import HANDOFF, State, read_state, record_state
from lbmp.market.real_time.timeline import Run, runs
from lbmp.market.results.notices import shortage_notices
from lbmp.market.results.proxies import ProxyPrices, record_proxy_prices
from lbmp.market.results.report import Report, Sheet
from lbmp.market.results.schedules import record_closing_state, record_schedules
from lbmp.market.stage import Context, MarketStage, Outcome, Tables

_LOOK_AHEAD = timedelta(hours=3)
_FORESEEN_IN_EITHER_MARKET = ("availability", "load_bids", "load_forecast")
_OBSERVED = ("load_actual", "unscheduled_flows", "tie_flows")


def real_time_stages(
    context: Context, tables: Tables, until: datetime | None = None, cuts: Iterable[datetime] = ()
) -> list[MarketStage]:
    start, end = map(seconds, day_bounds(context.day, context.settings.timezone))
    stops = {*range(start, end, HOUR), *map(seconds, cuts)}
    windows: list[list[Run]] = []
    for run in runs(start, end):
        if until is not None and run.end > seconds(until):
            break
        if not windows or any(windows[-1][-1].start < stop <= run.start for stop in stops):
            windows.append([])
        windows[-1].append(run)
    stages: list[MarketStage] = []
    for window in windows:
        opens = local(window[0].start, context.settings.timezone)
        name = f"rt_{opens:%H%M}" + f"{opens:%S}" * (opens.second > 0) + "_2" * opens.fold
        before = stages[-1].name if stages else None
        needs = {"pass_2": ("cleared_units",)} | ({before: HANDOFF} if before else {})
        bounds = instant(window[0].start), instant(window[-1].end)
        stages.append(
            MarketStage(name, partial(_select, context, *bounds), partial(_compute, window, before), needs, bounds)
        )
    return stages


def _select(context: Context, start: datetime, end: datetime, snapshot: Tables) -> Tables:
    """Forecasts as far as the look-ahead goes, but nothing observed later than the window."""
    opens, closes = day_bounds(context.day, context.settings.timezone)
    horizon = min(end + _LOOK_AHEAD, closes)
    selected = select_known(context, snapshot, "RT", start, horizon)
    selected |= {name: cut(snapshot[name], start, horizon) for name in _FORESEEN_IN_EITHER_MARKET}
    selected |= {name: cut(snapshot[name], start, end) for name in _OBSERVED}
    if start == opens and "opening_state" in snapshot and len(rows := cut(snapshot["opening_state"], start, end, "RT")):
        selected["opening_state"] = rows
    return selected


def _compute(
    window: list[Run], before: str | None, context: Context, tables: Tables, earlier: Mapping[str, Tables]
) -> Outcome:
    closes = seconds(day_bounds(context.day, context.settings.timezone)[1])
    span = window[0].start, min(window[-1].end + int(_LOOK_AHEAD.total_seconds()), closes)
    day = MarketDay(context, tables, "RT", span)
    state = read_state(day, earlier[before]) if before else State.opening(day.fleet.opening_state())
    committed = day.fleet.series(earlier["pass_2"]["cleared_units"], "online")
    report = Report(day)
    for run in window:
        done = rtd(day, run, state, committed.at(run.points.starts) > 0)
        _record(report, run, done)
        state = done.state
    record_state(report, state)
    record_closing_state(report, state.units)
    results = report.tables()
    notices = shortage_notices(results, context.settings, "physical")
    return Outcome(results, solver_status="optimal", notices=tuple(notices))


def _record(report: Report, run: Run, done: Dispatched) -> None:
    binding = np.arange(len(run.points)) == 0
    for name, solution in (("physical", done.physical), ("pricing", done.pricing)):
        sheet = Sheet(report, solution, name, binding, cut_at=run.end)
        sheet.schedules()
    sheet.bus_prices(done.pricing.problem.locations.load_weight)
    sheet.reserve_prices()
    record_proxy_prices(sheet, ProxyPrices.of(done.pricing))
    physical = done.physical
    mw, upper_mw = physical.mw[:1], physical.problem.units.max_mw[:1]
    record_schedules(
        report, Periods.of(run.start, run.end), mw, mw, upper_mw, physical.bid_mw[:1], report.day.loads.actual
    )
