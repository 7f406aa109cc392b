"""Bringing units down in time for their stops, however far ahead that must begin."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lbmp.market.arrays import Floats
from lbmp.market.clock import MINUTE, Periods
from lbmp.market.inputs.fleet import Fleet
from lbmp.market.inputs.series import Series
from lbmp.market.model.problem import Units


def next_stops(periods: Periods, due_on: Sequence[Series], instructed_until_at: Floats) -> Floats:
    """Period by unit: the first time, from the period's end on, at which nothing has it online. Infinite if never."""
    ends = instructed_until_at[~np.isnan(instructed_until_at)].astype(np.int64)
    times = np.unique(np.concatenate([periods.ends, ends, *(each.times for each in due_on)]))
    is_due_on = np.any([times[:, None] < instructed_until_at, *(each.at(times) > 0 for each in due_on)], axis=0)
    off_at = np.where(is_due_on, np.inf, times[:, None])
    return np.minimum.accumulate(off_at[::-1], axis=0)[::-1][np.searchsorted(times, periods.ends)]


def as_planned(plan: Series, day_ahead: Series) -> Series:
    """Where RTC has each unit online. One that both have on to the plan's end then keeps its day-ahead commitment."""
    end = plan.times[-1]
    later = np.append(end, day_ahead.times[day_ahead.times > end])
    stays_on = np.where(day_ahead.at(end - 1) > 0, day_ahead.at(later), 1)
    times = np.concatenate([plan.times[:-1], later, later[-1:] + 1])
    return Series(times, np.vstack([plan.values, plan.values[-1] * stays_on]))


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
