"""The seven-day check of capacity, which orders long-start units for days two to seven (2001 text, IV)."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import polars as pl
import scipy  # its optimiser is loaded on first use

from lbmp.errors import SolverError
from lbmp.market.arrays import Flags, Floats
from lbmp.market.clock import HOUR, MINUTE, Periods, day_bounds, local, seconds
from lbmp.market.day_ahead import step
from lbmp.market.day_ahead.long_start import (
    NOTICE,
    RELIABILITY_FORECAST,
    WEEK_TABLES,
    Orders,
    has_long_start_units,
    is_long_start,
    ready_at,
    week_end,
)
from lbmp.market.inputs.day import MarketDay
from lbmp.market.inputs.selection import cut
from lbmp.market.results.recorder import Recorder
from lbmp.market.stage import Context, MarketStage, Outcome, Tables
from lbmp.market.tariffs import tariff_in_force
from lbmp.market.threads import one_thread
from lbmp.stage_kind import Kind

_SHORT_MW = 0.01
_NODES = 2000
_LEAST_COST = 0.01  # $: so that no unit is ordered merely because it is free


def looks_days_ahead(context: Context, resources: pl.DataFrame) -> bool:
    return tariff_in_force(context.settings).reliability_days > 1 and has_long_start_units(resources)


def reliability_forecast_stage(context: Context) -> MarketStage:
    return MarketStage(RELIABILITY_FORECAST, Kind.DAY_AHEAD, partial(_select, context), _compute)


def _select(context: Context, snapshot: Tables) -> Tables:
    start, end = day_bounds(context.day, context.settings.timezone)[0], week_end(context)
    return {**step.select(context, snapshot), **{name: cut(snapshot[name], start, end, "DA") for name in WEEK_TABLES}}


@one_thread()
def _compute(context: Context, tables: Tables, earlier: Mapping[str, Tables]) -> Outcome:
    (opens, closes), end = map(seconds, day_bounds(context.day, context.settings.timezone)), seconds(week_end(context))
    day = MarketDay(context, tables, "DA", (opens, end))
    today, week = (Periods(np.append(np.arange(a, b, HOUR), b)) for a, b in ((opens, closes), (closes, end)))
    fleet, standing, long_start = day.fleet, _standing_orders(day, opens), is_long_start(day.fleet)
    units = fleet.units(today, fleet.opening_state())
    ready, under_way = ready_at(fleet, units.initial, opens, standing), units.initial.online | ~np.isnan(standing.start)

    capacity_mw = fleet.capacity_mw(week) * (week.starts[:, None] >= ready)
    certain = ~long_start | standing.cover(week)
    lacking_mw = _required_mw(day, week) - _import_mw(day, week) - (capacity_mw * certain).sum(axis=1)
    needed = _least_cost(
        lacking_mw,
        capacity_mw * ~certain,
        units.startup_cost[..., -1].max(axis=0) * ~under_way,
        units.curves.cost_at_minimum(units.min_mw).max(axis=0),
        context.settings.energy_shortage_cost,
    )
    # Tomorrow's market can still order a unit for a later hour. One that may run today may stop as late as midnight.
    waits_from = np.where(under_way | (ready < closes), closes, closes - NOTICE) + fleet.start_minutes * MINUTE
    urgent = needed & (week.starts[:, None] < waits_from)
    first = np.fmin(standing.start, np.fmin.reduce(np.where(urgent, week.starts[:, None], np.nan)))
    last = np.fmax(standing.end, np.fmax.reduce(np.where(urgent, week.ends[:, None], np.nan)))
    orders = Orders(np.where(units.initial.online, np.minimum(first, opens), first), last)

    recorder = Recorder()
    orders.record(recorder, fleet.names)
    short_mw = lacking_mw - (capacity_mw * needed).sum(axis=1)
    return Outcome(recorder.tables(), notices=(_coverage(day, today, week), *_notices(day, week, orders, short_mw)))


def _standing_orders(day: MarketDay, opens: int) -> Orders:
    """Those of earlier days that have yet to run out."""
    times = np.full((2, len(day.fleet.names)), np.nan)
    if (state := day.tables.get("opening_state")) is not None:
        rows = state.rename({"ordered_from_at": "interval_start", "ordered_until_at": "interval_end"})
        carried = Orders.read(rows, day.fleet.names)
        times = np.where((carried.end > opens) & is_long_start(day.fleet), [carried.start, carried.end], np.nan)
    return Orders(times[0], times[1])


def _required_mw(day: MarketDay, week: Periods) -> Floats:
    """Forecast load, regulation and reserves. Requirements nest, so the largest of each holds the others."""
    required = day.reserves.reserves(week, np.ones((len(week), 1), dtype=bool)).step_mw.sum(axis=-1)
    regulation = day.reserves.product == "regulation"
    held_mw = required[:, regulation].max(axis=1, initial=0) + required[:, ~regulation].max(axis=1, initial=0)
    return np.asarray(day.loads.day_ahead_forecast(week).sum(axis=1) + held_mw)


def _import_mw(day: MarketDay, week: Periods) -> Floats:
    """What is offered at each proxy bus, within its import limit."""
    book = day.book
    offered_mw = book.by_bidder(book.bids(week).upper_mw * book.steps_of("import")) @ book.imports
    limit_mw = day.borders.limits(week).import_limit_mw[:, : len(day.system.proxies)]
    return np.asarray(np.minimum(offered_mw, limit_mw).sum(axis=1))


def _least_cost(lacking_mw: Floats, capacity_mw: Floats, start: Floats, hourly: Floats, penalty: float) -> Flags:
    """Hour by unit: which to have online, at the least cost of starts, minimum generation and shortage."""
    needed = np.zeros(capacity_mw.shape, dtype=bool)
    hour, unit = np.nonzero((lacking_mw[:, None] > _SHORT_MW) & (capacity_mw > 0))
    if not len(hour):
        return needed
    # The variables: each of those pairs online, each unit started, each hour's shortage.
    sparse, pair, (hours, units) = scipy.sparse, np.arange(len(hour)), capacity_mw.shape
    supplies = sparse.coo_array((capacity_mw[hour, unit], (hour, pair)), shape=(hours, len(pair)))
    starts = sparse.coo_array((np.ones(len(pair)), (pair, unit)), shape=(len(pair), units))
    rows = sparse.block_array([[supplies, None, sparse.eye_array(hours)], [-sparse.eye_array(len(pair)), starts, None]])
    binary = np.arange(rows.shape[1]) < len(pair) + units
    found = scipy.optimize.milp(
        np.concatenate([np.maximum(hourly[unit], _LEAST_COST), start, np.full(hours, penalty)]),
        constraints=scipy.optimize.LinearConstraint(rows, np.append(lacking_mw, np.zeros(len(pair)))),
        integrality=binary,
        bounds=scipy.optimize.Bounds(0, np.where(binary, 1, np.inf)),
        options={"node_limit": _NODES},
    )
    if found.x is None:
        raise SolverError(f"HiGHS found no commitment of long-start units: {found.message}")
    needed[hour, unit] = found.x[: len(pair)] > 0.5
    return needed


def _coverage(day: MarketDay, today: Periods, week: Periods) -> str:
    """A day counts if, in every hour, it has load in each zone that has load throughout the market day."""
    zones = (day.loads.day_ahead_forecast(today) != 0).all(axis=0)
    loaded = day.loads.day_ahead_forecast(week) != 0
    complete = loaded[:, zones].all(axis=1) & loaded.any(axis=1)
    dates = np.array([local(start, day.settings.timezone).toordinal() for start in week.starts])
    days = len(set(dates))
    return f"the reliability forecast had load for {days - len(set(dates[~complete]))} of the next {days} days"


def _notices(day: MarketDay, week: Periods, orders: Orders, short_mw: Floats) -> list[str]:
    def when(instant: float) -> str:
        return f"{local(int(instant), day.settings.timezone):%Y-%m-%d %H:%M}"

    notices = [
        f"{name} is ordered online for reliability from {when(start)} to {when(end)}"
        for name, start, end in zip(day.fleet.names, orders.start, orders.end, strict=True)
        if not np.isnan(start)
    ]
    if (short := short_mw > _SHORT_MW).any():
        notices.append(
            f"forecast load and reserves exceed capacity by up to {short_mw.max():,.1f} MW, "
            f"first at {when(week.starts[short][0])}"
        )
    return notices
