"""Bringing units down in time for the stops that real time does not decide, however far ahead that must begin."""

from dataclasses import replace

import numpy as np

from lbmp.market.arrays import Floats
from lbmp.market.clock import MINUTE, Periods
from lbmp.market.inputs.fleet import Fleet
from lbmp.market.inputs.series import Series
from lbmp.market.model.problem import Units


def next_stops(fleet: Fleet, day_ahead: Series, instructed_until_at: Floats, periods: Periods) -> Floats:
    """Period by unit: the first time, from the period's end on, at which it is due to be off. Infinite if never."""
    instructed, scheduled = fleet.instructions, fleet.self_schedule
    ends = instructed_until_at[~np.isnan(instructed_until_at)].astype(np.int64)
    times = np.unique(np.concatenate([periods.ends, day_ahead.times, instructed.times, scheduled.times, ends]))
    is_due_on = np.where(fleet.mode == "self_flexible", ~np.isnan(scheduled.at(times)), day_ahead.at(times) > 0)
    is_due_on |= (instructed.at(times) > 0) | (times[:, None] < instructed_until_at)
    off_at = np.where(is_due_on, np.inf, times[:, None])
    return np.minimum.accumulate(off_at[::-1], axis=0)[::-1][np.searchsorted(times, periods.ends)]


def descending(fleet: Fleet, units: Units, periods: Periods, stop_at: Floats) -> Units:
    """Cap each committed unit at the output from which its ramp still reaches its shut-down limit by its stop.

    One that is already higher comes down as fast as it can.
    """
    slowed = np.isfinite(stop_at) & np.isfinite(units.ramp_down_mw) & units.must_run
    if not slowed.any():
        return units
    per_second = np.where(slowed.any(axis=0), fleet.ramp_down, 0) / MINUTE
    to_go = np.where(slowed, stop_at - periods.ends[:, None], 0)
    running = np.logical_and.accumulate(units.must_run) & units.initial.online
    lowest_mw = running * (np.nan_to_num(units.initial.mw) - per_second * (periods.ends - periods.edges[0])[:, None])
    cap_mw = np.maximum(units.shutdown_limit_mw + per_second * to_go, np.maximum(lowest_mw, units.lower_mw))
    return replace(units, upper_mw=np.where(slowed, np.minimum(units.upper_mw, cap_mw), units.upper_mw))
