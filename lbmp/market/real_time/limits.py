"""Upper and lower dispatch limits at RTD's first point (17.1.2.1.2). The model carries them to later points."""

from dataclasses import replace

import numpy as np

from lbmp.market.arrays import TOLERANCE_MW, Flags, Floats
from lbmp.market.model.problem import Units


def reachable(units: Units, from_mw: Floats) -> tuple[Floats, Floats]:
    """The lowest and highest output within the first period; no limit where the starting point is unknown."""
    running = units.initial.online & ~np.isnan(from_mw)
    from_mw = np.maximum(from_mw, units.min_mw[0])
    lowest, highest = from_mw - units.ramp_down_mw[0], from_mw + units.ramp_up_mw[0]
    return np.where(running, lowest, -np.inf), np.where(running, highest, np.inf)


def limited(units: Units, lowest_mw: Floats, highest_mw: Floats) -> Units:
    """Hold the first point between two outputs, as far as the unit's own limits allow."""
    lower_mw, upper_mw = units.lower_mw.copy(), units.upper_mw.copy()
    lower_mw[0], upper_mw[0] = np.clip([lowest_mw, highest_mw], units.lower_mw[0], units.upper_mw[0])
    unknown = replace(units.initial, mw=np.full(len(lowest_mw), np.nan))
    return replace(units, lower_mw=lower_mw, upper_mw=upper_mw, initial=unknown)


def following(units: Units, planned: Flags, *, prepared: bool = True) -> Units:
    """Commit the units as planned. One that is too high to stop on time comes down at its ramp, then stops.

    Unless `prepared`, none is brought down ahead of its stop.
    """
    if not prepared:
        ahead = np.vstack([np.zeros_like(planned[:1]), planned[:-1]])
        units = replace(units, shutdown_limit_mw=np.where(ahead, np.inf, units.shutdown_limit_mw))
    online, upper_mw = planned.copy(), units.upper_mw.copy()
    was_on, lowest_mw = units.initial.online, np.nan_to_num(units.initial.mw)
    for t in range(len(online)):
        late = was_on & ~online[t] & units.may_run[t] & (lowest_mw > units.shutdown_limit_mw[t] + TOLERANCE_MW)
        lowest_mw = np.maximum(was_on * (lowest_mw - units.ramp_down_mw[t].clip(max=1e7)), units.min_mw[t])
        upper_mw[t] = np.where(
            late, np.minimum(upper_mw[t], np.maximum(lowest_mw, units.shutdown_limit_mw[t])), upper_mw[t]
        )
        was_on = online[t] = online[t] | late
    return replace(units, upper_mw=upper_mw).committed(online)
