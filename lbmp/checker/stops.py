"""Real time's starts and stops, against the day-ahead commitment and the units' shut-down limits."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from lbmp.checker.arrays import ROUNDING_MW, Flags, Floats, Gap, earlier, holds, numbers, places
from lbmp.checker.exemptions import exempt
from lbmp.checker.history import History, may_have_tripped
from lbmp.checker.stored import Pass

_LAST_STEP_MINUTES = 5


class _Descent:
    """Interval by resource, in the physical pass."""

    def __init__(self, run: Pass) -> None:
        market, fleet = run.market, run.fleet
        self.was_on = History(run).was_on
        self.before_mw: Floats = earlier(run.mw, numbers(fleet.opening, "mw"))
        self.rate = np.where(fleet.fixed_block, np.inf, fleet.ramp_down)
        limit_mw = numbers(fleet.rows, "shutdown_limit_mw", _LAST_STEP_MINUTES * self.rate)
        self.shutdown_mw = np.maximum(fleet.min_mw, limit_mw)
        self.fastest_mw = np.maximum(self.before_mw - self.rate * 60 * run.timeline.hours[:, None], fleet.floor_mw)
        """As low as its ramp can take it."""
        self.planned = fleet.at_starts(market.results["cleared_units"].filter("online"))
        self.due_on = self.planned | fleet.during(market.inputs["reliability_commitments"]) | fleet.called_by_operator
        self.slow = fleet.iso_committed & ~fleet.fast
        self.in_hand: Flags = fleet.available & ~exempt(market, metered=True) & ~may_have_tripped(market)
        """It can run, and it moves from its last base point."""
        self.follows = self.in_hand & ~holds(fleet.rows, pl.col("bid_mode") == "iso_fixed") & ~np.isnan(self.before_mw)


def as_scheduled(run: Pass) -> Iterator[Gap]:
    """A slow unit runs when day-ahead committed it. Past that it stays on only while it comes down at its ramp."""
    if not run.market.real_time or run is not run.market.physical:
        return
    fleet, unit = run.fleet, _Descent(run)
    missing = unit.slow & unit.planned & ~run.online & fleet.available & ~exempt(run.market)
    yield Gap(
        "start short of its day-ahead commitment", fleet.names, 1.0 * (missing & ~may_have_tripped(run.market)), 0
    )
    late = unit.slow & run.online & ~unit.due_on
    free_to_stop = ~unit.was_on | (unit.in_hand & (unit.before_mw < unit.shutdown_mw - ROUNDING_MW))
    yield Gap("MW when it is due to be off", fleet.names, run.mw * (late & free_to_stop), ROUNDING_MW)
    over = run.mw - np.maximum(unit.fastest_mw, unit.shutdown_mw)
    yield Gap("MW too high after its stop was due", fleet.names, np.where(late & unit.follows, over, 0), ROUNDING_MW)
    stops = fleet.iso_committed & unit.was_on & ~run.online & unit.in_hand & (unit.before_mw > unit.shutdown_mw)
    over = np.where(stops, unit.before_mw - unit.shutdown_mw, 0)
    yield Gap("MW above its shut-down limit", fleet.names, over, ROUNDING_MW)


def in_time(run: Pass) -> Iterator[Gap]:
    """A slow unit keeps low enough to stop when due, or comes down as fast as it can, unless load would be shed."""
    if not run.market.real_time or run is not run.market.physical:
        return
    unit, edges = _Descent(run), run.timeline.edges
    # The day-ahead commitment is known to the end of the day, however far real time has come.
    off = run.market.results["cleared_units"].filter(~pl.col("online"))
    stop_at = run.timeline.next_start(off, places(off["resource"], run.fleet.names), len(run.fleet.names))
    instructed = run.fleet.names.is_in(run.market.inputs["reliability_commitments"]["resource"].implode()).to_numpy()
    stopping = unit.slow & unit.planned & unit.was_on & unit.follows & ~instructed & ~run.fleet.called_by_operator
    stopping &= np.isfinite(stop_at) & np.isfinite(unit.rate)
    path_mw = np.maximum(unit.shutdown_mw + unit.rate * (stop_at - edges[1:, None]) / 60, unit.fastest_mw)
    over = np.where(stopping, run.mw - path_mw, 0).clip(min=0)
    room_mw = ((run.by_unit("upper_mw") - run.mw) * ~stopping).sum(axis=1, keepdims=True)
    is_needed = (over.sum(axis=1, keepdims=True) > room_mw + ROUNDING_MW) | (run.total("unserved_mw") > 0)
    yield Gap("MW too high to stop on time", run.fleet.names, np.where(is_needed, 0, over), ROUNDING_MW)
