"""One run of the Real-Time Dispatch (17.1.2.1.2)."""

from dataclasses import dataclass, replace

import numpy as np

from lbmp.market.arrays import Flags
from lbmp.market.clock import HOUR, Periods
from lbmp.market.inputs.day import MarketDay
from lbmp.market.model.solution import Solution
from lbmp.market.model.solve import dispatch
from lbmp.market.real_time.limits import following, limited, reachable
from lbmp.market.real_time.state import State
from lbmp.market.real_time.timeline import Run


@dataclass(frozen=True)
class Dispatched:
    physical: Solution
    pricing: Solution
    state: State


def rtd(day: MarketDay, run: Run, state: State, committed: Flags) -> Dispatched:
    """The first pass sets physical base points; the second, with Fixed Block Units flexible, sets prices."""
    interval = Periods.of(run.start, run.end)
    actual_mw = day.loads.actual.by_zone(interval)[0]
    load_mw = day.loads.real_time_forecast(run.points, actual_mw - day.loads.day_ahead_forecast(interval)[0])
    load_mw[0] = actual_mw
    offered = day.fleet.units(run.points, state.units)
    planned = offered.must_run | (committed & offered.may_run)
    units = following(offered, planned)
    problem = day.problem(run.points, offered, load_mw, binding_periods=1)
    bids, lines = problem.bids, day.book.steps_of("dc_line")
    problem = replace(
        problem,
        bids=replace(bids, lower_mw=bids.lower_mw * lines, upper_mw=bids.upper_mw * lines),
        expected_flows=day.expected_flows.real_time(run.points, interval, np.zeros(len(day.system.proxies))),
    )

    lowest, highest = reachable(units, state.base_point_mw)
    physical = dispatch(problem.with_units(limited(units, lowest, highest)), state.hints_for(run.points))
    if physical.shortfall_mw.max() + physical.reserve_shortage_mw.max(initial=0) > 1e-3:
        # A stop on time is not worth a shortage.
        units = following(offered, planned, prepared=False)
        physical = dispatch(problem.with_units(limited(units, lowest, highest)), physical.hints)

    priced_lowest, priced_highest = reachable(units, state.pricing_base_point_mw)
    flexible = units.must_run & day.fleet.fixed_block
    widened = limited(units, np.minimum(lowest, priced_lowest), np.maximum(highest, priced_highest))
    first = physical.problem.units
    same = (
        not flexible.any() and (widened.lower_mw == first.lower_mw).all() and (widened.upper_mw == first.upper_mw).all()
    )
    pricing = physical if same else dispatch(problem.with_units(widened.flexible(flexible)), physical.hints)

    online, hours = physical.online[0], (run.end - run.start) / HOUR
    after = State(
        online=online,
        hours=np.where(online == state.online, state.hours, 0) + hours,
        stored_mwh=physical.stored_mwh[0],
        base_point_mw=physical.mw[0],
        pricing_base_point_mw=pricing.mw[0],
        hinted=run.points,
        hints=replace(physical.hints, online=None),
    )
    return Dispatched(physical, pricing, after)
