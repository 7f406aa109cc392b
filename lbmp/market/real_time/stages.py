"""Real time as stages: one for the runs that start in each hour, or for each part of them that is run live."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from functools import partial

import polars as pl

from lbmp.market.clock import HOUR, day_bounds, instant, local, seconds
from lbmp.market.inputs.day import MarketDay, select_known
from lbmp.market.inputs.selection import cut
from lbmp.market.inputs.series import Span
from lbmp.market.real_time.conditions import DAY_AHEAD
from lbmp.market.real_time.midnight import HANDOFF, carried_tables, opening_tables
from lbmp.market.real_time.operation import Operation
from lbmp.market.real_time.outlook import FORECASTS, known_until, with_next_day
from lbmp.market.real_time.rest_of_day import select_later
from lbmp.market.real_time.timeline import LOOK_AHEAD, QUARTER, Run, runs, split
from lbmp.market.results.notices import event_notices, shortage_notices
from lbmp.market.stage import Context, MarketStage, Outcome, Tables
from lbmp.market.tariffs import tariff_in_force
from lbmp.market.threads import one_thread
from lbmp.stage_kind import Kind

_OBSERVED = ("load_actual", "meter_readings", "forced_outages", "emergency_limits", "unscheduled_flows", "tie_flows")
_NO_ACTUAL_LOAD = "load_actual has no rows for this day, so real time takes the fixed load bids as the actual load"


def interval_ends(context: Context, tables: Tables) -> set[datetime]:
    """The times at which a run of the unbroken day ends."""
    return {instant(run.end) for run in _runs(context, tables)}


def real_time_stages(
    context: Context, tables: Tables, until: datetime | None = None, cuts: Iterable[datetime] = ()
) -> list[MarketStage]:
    start, closes = _bounds(context)
    data_end = seconds(known_until(tables, instant(closes)))
    stops = set(map(seconds, cuts))
    windows: list[list[Run]] = []
    for run in split(_runs(context, tables), stops):
        if until is not None and run.end > seconds(until):
            break
        if not windows or run.start in stops or (run.start - start) // HOUR > (windows[-1][0].start - start) // HOUR:
            windows.append([])
        windows[-1].append(run)
    stages: list[MarketStage] = []
    for window in windows:
        opens = local(window[0].start, context.settings.timezone)
        name = f"rt_{opens:%H%M}" + f"{opens:%S}" * (opens.second > 0) + "_2" * opens.fold
        before = stages[-1].name if stages else None
        needs = DAY_AHEAD | ({before: HANDOFF} if before else {})
        bounds = instant(window[0].start), instant(window[-1].end)
        span = _span(context, window, data_end)
        select, compute = partial(_select, context, window, span), partial(_compute, window, span, before)
        stages.append(MarketStage(name, Kind.REAL_TIME, select, compute, needs, bounds))
    return stages


def _runs(context: Context, tables: Tables) -> Iterator[Run]:
    points = tariff_in_force(context.settings).programs.dispatch_points
    return runs(*_bounds(context), tables["operator_events"], points)


def _bounds(context: Context) -> Span:
    start, end = day_bounds(context.day, context.settings.timezone)
    return seconds(start), seconds(end)


def _span(context: Context, window: list[Run], data_end: int) -> Span:
    """All that the hour's runs look at. Every part of an hour has the same span, and so the same model."""
    opens, _ = _bounds(context)
    hour = window[0].start - (window[0].start - opens) % HOUR
    return max(hour - QUARTER, opens), min(hour + HOUR - QUARTER + LOOK_AHEAD, data_end)


def _select(context: Context, window: list[Run], span: Span, snapshot: Tables) -> Tables:
    """Forecasts as far as the look-ahead goes, but nothing observed later than the window."""
    (start, horizon), (opens, closes), end = map(instant, span), map(instant, _bounds(context)), instant(window[-1].end)
    selected = select_known(context, snapshot, "RT", start, min(horizon, closes))
    selected |= {name: cut(snapshot[name], start, min(horizon, closes)) for name in FORECASTS}
    selected |= select_later(snapshot, horizon, closes)
    if horizon > closes:
        selected = with_next_day(selected, snapshot, closes, horizon)
    selected |= {name: cut(snapshot[name], start, end) for name in _OBSERVED}
    # The runs are planned from the whole table; this puts them in the fingerprint.
    planned = [f"{run.points.edges} {run.end} {run.event}" for run in window if run.event]
    selected["operator_events"] = pl.DataFrame({"run": planned}, {"run": pl.String})
    is_first = instant(window[0].start) == opens
    if is_first and "opening_state" in snapshot and len(rows := cut(snapshot["opening_state"], start, end, "RT")):
        selected["opening_state"] = rows
    carried = carried_tables(snapshot)
    if is_first:
        selected |= opening_tables(carried)
    elif window[0].start < seconds(opens) + QUARTER and "last_observations" in carried:
        selected |= opening_tables({"last_observations": carried["last_observations"]})
    return selected


@one_thread()
def _compute(
    window: list[Run], span: Span, before: str | None, context: Context, tables: Tables, earlier: Mapping[str, Tables]
) -> Outcome:
    day = MarketDay(context, tables, "RT", span)
    operation = Operation(day, earlier, earlier[before] if before else None)
    for run in window:
        operation.run(run)
    results = operation.tables(window[-1].end)
    notices = [*shortage_notices(results, context.settings, "physical"), *event_notices(results, context.settings)]
    notices += [_NO_ACTUAL_LOAD] * tables["load_actual"].is_empty()
    return Outcome(results, solver_status="optimal", notices=(*notices, *operation.notices.lines))
