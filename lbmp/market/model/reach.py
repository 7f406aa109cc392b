"""What each unit can reach, and the allowances that keep lawful input feasible.

A derate, an outage or an opening output above the limit can demand a move faster than the unit's ramp. The limit
wins: that one allowance grows by just what the move needs.
"""

from dataclasses import dataclass

import numpy as np

from lbmp.market.arrays import Flags, Floats, filled
from lbmp.market.model.problem import Units

_FAR = 1e7


@dataclass(frozen=True)
class Reach:
    path: Flags
    """A commitment that is always possible: each unit stays as it is until it is forced to change."""
    lower_mw: Floats
    upper_mw: Floats
    """Output limits: those reachable where the commitment is given, the unit's own where it is open."""
    initial_mw: Floats
    ramp_up_mw: Floats
    ramp_down_mw: Floats
    startup_limit_mw: Floats
    shutdown_limit_mw: Floats


def reach(units: Units) -> Reach:
    ceiling = np.minimum(units.max_mw, units.upper_mw)
    floor = np.minimum(np.maximum(units.min_mw, units.lower_mw), ceiling)
    up, down = np.minimum(units.ramp_up_mw, _FAR), np.minimum(units.ramp_down_mw, _FAR)
    start, stop = np.minimum(units.startup_limit_mw, _FAR), np.minimum(units.shutdown_limit_mw, _FAR)
    was_on = units.initial.online
    initial = np.where(was_on, np.maximum(units.initial.mw, units.min_mw[0]), 0)
    low, high = filled(initial, -_FAR), filled(initial, _FAR)
    path, lower, upper = np.empty_like(units.may_run), np.empty_like(floor), np.empty_like(floor)
    for t in range(len(floor)):
        on = path[t] = (was_on | units.must_run[t]) & units.may_run[t]
        stays = on & was_on
        up[t] = np.maximum(up[t], stays * (floor[t] - high))
        down[t] = np.maximum(down[t], stays * (low - ceiling[t]))
        start[t] = np.maximum(start[t], floor[t])
        stop[t] = np.maximum(stop[t], (was_on & ~on) * low)
        low = lower[t] = on * np.where(stays, np.maximum(floor[t], low - down[t]), floor[t])
        high = upper[t] = np.maximum(low, on * np.minimum(ceiling[t], np.where(stays, high + up[t], start[t])))
        was_on = on
    stopping = path[:-1] & ~path[1:]
    upper[:-1] = np.where(stopping, np.minimum(upper[:-1], stop[1:]), upper[:-1])
    open_ = units.undecided
    lower = np.where(open_, floor * units.must_run, lower)
    upper = np.where(open_, ceiling * units.may_run, upper)
    return Reach(path, lower, upper, initial, up, down, start, stop)
