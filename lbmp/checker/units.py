"""Output limits and ramps."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from lbmp.checker.arrays import ROUNDING_MW, Flags, Floats, Gap, holds, numbers, places
from lbmp.checker.exemptions import disturbed, exempt, metered_ex_post
from lbmp.checker.history import History
from lbmp.checker.stored import Pass

_LEAST_RAMP_MINUTES = 5


def operating_range(run: Pass) -> tuple[Floats, Floats]:
    """The least and most that each unit could produce if online. Real time may call on an emergency limit."""
    fleet, ceiling = run.fleet, run.fleet.ceiling_mw
    if run.market.real_time:
        emergency = fleet.derated(numbers(fleet.rows, "emergency_max_mw", fleet.max_mw))
        ceiling = np.where(ceiling >= fleet.max_mw - ROUNDING_MW, np.maximum(ceiling, emergency), ceiling)
    # A unit that RTD has started is instructed to be online, so only pricing may take it below its minimum.
    started = History(run).was_on & (run is run.market.physical)
    return np.where(run.flexible & ~started, 0, fleet.floor_mw), ceiling


def limits(run: Pass) -> Iterator[Gap]:
    fleet, running = run.fleet, run.online | (run.flexible & run.market.real_time)
    floor, ceiling = operating_range(run)
    market, scheduled = run.market, fleet.scheduled_mw()
    if market.real_time and market.terms.fixed_wind_follows_forecast:
        follows = fleet.self_fixed & holds(fleet.rows, pl.col("kind") == "wind")
        forecast = fleet.at_starts(market.inputs["availability"].drop("market"))
        scheduled = np.where(follows & forecast, fleet.ceiling_mw, scheduled)
    # In real time a fixed generator gets only as near its schedule as its response rate allows.
    lags = fleet.self_fixed & (np.minimum(fleet.ramp_up, fleet.ramp_down) < np.inf) & run.market.real_time
    floor = np.where(fleet.self_committed & ~(run.flexible | lags | fleet.bids_its_schedule), scheduled, floor)
    ceiling = np.where(fleet.self_fixed & ~lags, scheduled, ceiling)
    cut = disturbed(market)[:, None] | metered_ex_post(run)
    floor = np.where(cut, np.minimum(fleet.min_mw, 0), floor)
    ceiling = np.where(cut, np.maximum(ceiling, fleet.max_mw), ceiling)
    above = run.mw - np.minimum(ceiling * running, run.by_unit("upper_mw"))
    below = np.maximum(floor * running, run.by_unit("lower_mw")) - run.mw
    yield Gap("MW above its limit", fleet.names, above, ROUNDING_MW)
    yield Gap("MW below its limit", fleet.names, below, ROUNDING_MW)
    is_bid = fleet.bids_its_schedule & (fleet.self_fixed | (fleet.ramp_down == np.inf))
    forced = np.where(is_bid, run.by_unit("lower_mw") - fleet.floor_mw, 0)
    yield Gap("MW forced in, whatever the floor price", fleet.names, forced, ROUNDING_MW)


def ramps(run: Pass) -> Iterator[Gap]:
    """A limit outranks a ramp, so a move that ends on the limit that forced it may be of any size."""
    market, fleet, opening = run.market, run.fleet, run.fleet.opening
    actual = market.physical if market.real_time else run
    was_on = np.vstack([holds(opening, pl.col("online")), actual.online[:-1]])
    before = _last_base_points(run)
    lowest, highest = before.min(axis=0), np.maximum(before.max(axis=0), fleet.floor_mw)
    checked = fleet.ramped & ~run.flexible & ~exempt(market, metered=True)
    minutes = np.maximum(60 * run.timeline.hours, _LEAST_RAMP_MINUTES)[:, None]
    up, down = fleet.ramp_up * minutes, fleet.ramp_down * minutes
    floor = np.where(fleet.self_committed, fleet.scheduled_mw(), fleet.floor_mw)
    raised, derated = run.mw <= floor + ROUNDING_MW, run.mw >= fleet.ceiling_mw - ROUNDING_MW

    def gap(what: str, where: Flags, mw: Floats) -> Gap:
        return Gap(what, fleet.names, np.where(checked & where, mw, 0), ROUNDING_MW)

    known = was_on & ~np.isnan(lowest)
    yield gap("MW beyond its ramp up", known & run.online & ~raised, run.mw - highest - up)
    yield gap("MW beyond its ramp down", known & run.online & ~derated, lowest - run.mw - down)
    if not market.real_time:
        start, stop = numbers(fleet.rows, "startup_limit_mw", up), numbers(fleet.rows, "shutdown_limit_mw", down)
        yield gap("MW above its start-up limit", ~was_on & run.online & ~raised, run.mw - start)
        stops = known & ~run.online & fleet.available & ~fleet.self_committed
        yield gap("MW above its shut-down limit", stops, lowest - np.maximum(stop, fleet.min_mw))


def _last_base_points(run: Pass) -> Floats:
    """Each output from which a unit may move. Real-time pricing has that of any of the last run's passes."""
    market, fleet, opening_mw = run.market, run.fleet, numbers(run.fleet.opening, "mw")
    if not market.real_time or run is market.physical:
        return np.array([np.vstack([opening_mw, run.mw[:-1]])])
    rows = (
        market.results["dispatch"].filter(pass_name="hybrid", location_kind="bus").filter(pl.col("kind") != "dc_line")
    )
    hybrid_mw = run.timeline.table(rows, places(rows["resource"], fleet.names), len(fleet.names), numbers(rows, "mw"))
    physical = np.vstack([opening_mw, market.physical.mw[:-1]])
    others = np.array([np.vstack([fleet.carried("pricing_base_point_mw"), mw[:-1]]) for mw in (run.mw, hybrid_mw)])
    return np.array([physical, *np.where(np.isnan(others), physical, others)])
