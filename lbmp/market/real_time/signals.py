"""Fixed Generators' base points, and the RTD Base Point Signals where they differ from physical base points."""

from dataclasses import replace

import numpy as np

from lbmp.market.arrays import Flags, Floats, filled
from lbmp.market.clock import MINUTE
from lbmp.market.inputs.columns import numbers
from lbmp.market.model.problem import Units
from lbmp.market.model.solution import Solution
from lbmp.market.real_time.conditions import Conditions
from lbmp.market.real_time.limits import Reading, toward
from lbmp.market.real_time.state import State
from lbmp.market.real_time.timeline import MAX_GEN_PICKUP, RESERVE_PICKUP, Run


def with_fixed_generators(known: Conditions, run: Run, units: Units, fixed: Flags, schedule_mw: Floats) -> Units:
    """Hold each at the output nearest its schedule that its meter and response rate allow (17.1.2.1.2.1.3)."""
    if not fixed.any():
        return units
    mw, last_mw = np.empty_like(schedule_mw), np.where(units.initial.online, units.initial.mw, 0)
    for t, seconds in enumerate(np.diff(run.points.edges)):
        nearest_mw = toward(known.day.fleet, last_mw, schedule_mw[t], seconds)
        last_mw = mw[t] = np.clip(nearest_mw, units.min_mw[t], units.max_mw[t]) * units.must_run[t]
    return replace(units, lower_mw=np.where(fixed, mw, units.lower_mw), upper_mw=np.where(fixed, mw, units.upper_mw))


def base_point_signals(
    known: Conditions, run: Run, state: State, reading: Reading, physical: Solution, fixed: Flags, schedule_mw: Floats
) -> Floats:
    """A Fixed Generator's signal follows its schedule whatever it does; the others' are their base points, unless the
    operator raises them in a pickup (17.1.2.1.3)."""
    fleet, seconds = known.day.fleet, run.points.edges[1] - run.start
    base_point_mw, online = physical.mw[0], physical.online[0]
    ramped_mw = np.maximum(toward(fleet, state.signal_mw, schedule_mw, seconds), physical.problem.units.min_mw[0])
    signal_mw = np.where(fixed & online, np.where(fleet.self_fixed, schedule_mw, ramped_mw), base_point_mw)
    if not (run.event and run.event.raise_signals):
        return signal_mw
    actual_mw = filled(filled(reading.mw, state.output_mw), base_point_mw)
    generating = online & (state.online | (base_point_mw > 0)) & (fleet.kind != "demand_response")
    if run.event.mode is RESERVE_PICKUP:
        return np.where(generating & ~fixed, np.maximum(base_point_mw, actual_mw), signal_mw)
    assert run.event.mode is MAX_GEN_PICKUP
    rate = numbers(fleet.rows, "emergency_ramp_mw_per_min", fleet.ramp_up)
    available_mw = physical.problem.units.max_mw[0]
    limit_mw = np.where(available_mw >= fleet.max_mw, known.emergency_max_mw, available_mw)
    raised_mw = np.maximum(np.minimum(limit_mw, actual_mw + rate * seconds / MINUTE), base_point_mw)
    return np.where(generating & known.day.system.zones_in(run.event.region)[fleet.zone], raised_mw, signal_mw)
