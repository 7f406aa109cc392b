"""Output limits, ramps, minimum run and down times, and state of charge."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from lbmp.checker.arrays import ROUNDING_MW, Flags, Floats, Gap, holds, numbers, places
from lbmp.checker.exemptions import disturbed, exempt, metered_ex_post
from lbmp.checker.stored import Pass

_LEAST_RAMP_MINUTES = 5
_STORED_MWH = 0.01
_SECOND = 1 / 3600


def operating_range(run: Pass) -> tuple[Floats, Floats]:
    """The least and most that each unit could produce if online. Real time may call on an emergency limit."""
    fleet, ceiling = run.fleet, run.fleet.ceiling_mw
    if run.market.real_time:
        emergency = fleet.derated(numbers(fleet.rows, "emergency_max_mw", fleet.max_mw))
        ceiling = np.where(ceiling >= fleet.max_mw - ROUNDING_MW, np.maximum(ceiling, emergency), ceiling)
    return np.where(run.flexible, 0, fleet.floor_mw), ceiling


def limits(run: Pass) -> Iterator[Gap]:
    fleet, running = run.fleet, run.online | run.flexible
    floor, ceiling = operating_range(run)
    market, scheduled = run.market, fleet.scheduled_mw()
    if market.real_time and market.terms.fixed_wind_follows_forecast:
        follows = fleet.self_fixed & holds(fleet.rows, pl.col("kind") == "wind")
        scheduled = np.where(follows & fleet.during(market.inputs["availability"]), fleet.ceiling_mw, scheduled)
    # In real time a fixed generator gets only as near its schedule as its response rate allows.
    lags = fleet.self_fixed & (np.minimum(fleet.ramp_up, fleet.ramp_down) < np.inf) & run.market.real_time
    floor = np.where(fleet.self_committed & ~run.flexible & ~lags, scheduled, floor)
    ceiling = np.where(fleet.self_fixed & ~lags, scheduled, ceiling)
    cut = disturbed(market)[:, None] | metered_ex_post(run)
    floor = np.where(cut, np.minimum(fleet.min_mw, 0), floor)
    ceiling = np.where(cut, np.maximum(ceiling, fleet.max_mw), ceiling)
    above = run.mw - np.minimum(ceiling * running, run.by_unit("upper_mw"))
    below = np.maximum(floor * running, run.by_unit("lower_mw")) - run.mw
    yield Gap("MW above its limit", fleet.names, above, ROUNDING_MW)
    yield Gap("MW below its limit", fleet.names, below, ROUNDING_MW)


def ramps(run: Pass) -> Iterator[Gap]:
    """A limit outranks a ramp, so a move that ends on the limit that forced it may be of any size."""
    market, fleet, opening = run.market, run.fleet, run.fleet.opening
    # Real-time pricing may move from its own last base point or from the physical one.
    actual = market.physical if market.real_time else run
    was_on = np.vstack([holds(opening, pl.col("online")), actual.online[:-1]])
    earlier = np.array([np.vstack([numbers(opening, "mw"), each.mw[:-1]]) for each in (run, actual)])
    lowest, highest = earlier.min(axis=0), np.maximum(earlier.max(axis=0), fleet.floor_mw)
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


def run_times(run: Pass) -> Iterator[Gap]:
    """Minimum times bind the market's own choices. They give way to an outage and to a reliability commitment.

    Real time answers only for the runs and rests that it chose, not for following the day-ahead commitment.
    """
    market, fleet, opening = run.market, run.fleet, run.fleet.opening
    if market.real_time and run is market.pricing:
        return
    was_on = np.vstack([holds(opening, pl.col("online")), run.online[:-1]])
    changes = run.online != was_on
    # The interval in which the state that each interval inherits began; -1 if that was before the day.
    latest = np.maximum.accumulate(np.where(changes, np.arange(len(changes))[:, None], -1))
    began = np.vstack([np.full_like(latest[:1], -1), latest[:-1]])
    clock = np.concatenate([[0], run.timeline.hours.cumsum()])
    lasted = clock[:-1, None] - np.where(began < 0, -numbers(opening, "hours"), clock[began])

    def as_it_began(flags: Flags) -> Flags:
        return np.take_along_axis(flags, np.maximum(began, 0), axis=0) & (began >= 0)

    excused = exempt(market)
    instructed = np.logical_or.accumulate(fleet.during(market.inputs["reliability_commitments"]))
    chosen = changes & ~fleet.always_online & ~fleet.self_committed & ~instructed & ~excused & ~as_it_began(excused)
    stops, starts = chosen & was_on & fleet.available, chosen & ~was_on & ~as_it_began(~fleet.available)
    if market.real_time:
        planned = fleet.during(market.results["cleared_units"].filter("online"))
        stops, starts = stops & (began >= 0) & ~as_it_began(planned), starts & ~planned
    for what, where in (("run", stops), ("down", starts)):
        short = numbers(fleet.rows, f"min_{what}_hours", 0) - lasted
        yield Gap(f"hours short of its minimum {what} time", fleet.names, np.where(where, short, 0), _SECOND)


def storage(run: Pass) -> Iterator[Gap]:
    """An output that is forced on a unit outranks the bounds of its store."""
    market, rows = run.market, run.market.inputs["storage"]
    names, unit = rows["resource"], places(rows["resource"], run.fleet.names)
    least, most = numbers(rows, "min_mwh", 0), numbers(rows, "capacity_mwh")
    mw, stored = run.mw[:, unit], run.by_unit("stored_mwh")[:, unit]
    opening = np.clip(numbers(run.fleet.opening, "stored_mwh")[unit], least, most)
    before = np.vstack([opening, (market.physical if market.real_time else run).by_unit("stored_mwh")[:-1, unit]])
    drawn = np.where(mw > 0, mw / numbers(rows, "discharge_efficiency", 1), mw * numbers(rows, "charge_efficiency", 1))
    error = np.abs(before - drawn * run.timeline.hours[:, None] - stored)
    yield Gap("MWh from what its output leaves", names, error, _STORED_MWH)
    could_fall = mw > run.by_unit("lower_mw")[:, unit] + ROUNDING_MW
    could_rise = mw < run.by_unit("upper_mw")[:, unit] - ROUNDING_MW
    yield Gap("MWh below its least charge", names, (least - stored) * could_fall, _STORED_MWH)
    yield Gap("MWh above its capacity", names, (stored - most) * could_rise, _STORED_MWH)
