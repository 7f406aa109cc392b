"""Upper and lower dispatch limits at RTD's first point (17.1.2.1.2). The model carries them to later points."""

from dataclasses import dataclass, replace

import numpy as np

from lbmp.market.arrays import TOLERANCE_MW, Flags, Floats, filled
from lbmp.market.clock import MINUTE
from lbmp.market.inputs.fleet import Fleet
from lbmp.market.model.problem import Units
from lbmp.market.real_time.state import State

_FAR = 1e7


@dataclass(frozen=True)
class Reading:
    """Each unit's metered output when the run was initialised, `lead` seconds before it posts. NaN is no reading."""

    mw: Floats
    lead: int


def toward(fleet: Fleet, from_mw: Floats, target_mw: Floats, seconds: float) -> Floats:
    """How near its response rate brings each unit to a target. One at an unknown output reaches it."""
    down, up = (np.minimum(rate, _FAR) * seconds / MINUTE for rate in (fleet.ramp_down, fleet.ramp_up))
    return filled(np.clip(target_mw, from_mw - down, from_mw + up), target_mw)


def as_metered(fleet: Fleet, state: State, reading: Reading) -> State:
    """Start each unit from the feasible output closest to its last base point (17.1.2.1.2.1.1).

    One that cannot run at zero, yet reads zero after two base points above it, has tripped. It stays out until its
    meter shows it running.
    """
    metered = ~np.isnan(reading.mw)
    if not metered.any():
        return state
    expected = (fleet.min_mw > 0) & ~fleet.self_fixed & (state.base_point_mw > 0) & (state.earlier_base_point_mw > 0)
    tripped = np.where(metered, (reading.mw <= 0) & (state.tripped | expected), state.tripped)
    feasible_mw = toward(fleet, reading.mw, filled(state.base_point_mw, reading.mw), reading.lead)
    return replace(state, tripped=tripped, output_mw=np.where(metered & state.online, feasible_mw, state.output_mw))


def pricing_limits(
    units: Units, state: State, reading: Reading, first_pass: tuple[Floats, Floats]
) -> tuple[Floats, Floats]:
    """The wider of the first pass's limits and what the last pricing base point reaches (17.1.2.1.2.2.1).

    That reach shrinks by as much as the unit was short of, or over, the base point that it should have met.
    """
    over_mw = filled(reading.mw - state.earlier_base_point_mw, 0)
    lowest, highest = reachable(units, state.pricing_base_point_mw)
    lowest = np.maximum(lowest, units.min_mw[0]) + np.maximum(over_mw, 0)
    highest = np.minimum(highest, units.max_mw[0]) - np.maximum(-over_mw, 0)
    return np.minimum(first_pass[0], lowest), np.maximum(first_pass[1], highest)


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
