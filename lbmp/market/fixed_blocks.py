"""Fixed Block Units that run although none of their energy is needed (2010 text, 16.1.1.1.2.3; 2001 text, I)."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lbmp.market.arrays import NON_ZERO_MW, Flags, Floats
from lbmp.market.inputs.fleet import Fleet
from lbmp.market.model.solution import Solution
from lbmp.market.model.solve import dispatch
from lbmp.market.results.applied import BLOCKED_ON, AppliedRule

_ROOM_MW = 0.01
_TRIES = 4


def with_unneeded_blocked_on(running: Flags, hybrid: Solution) -> Solution:
    """Dispatch again with each running block whose hybrid base point is zero blocked on.

    They back other units down, and the cheapest MW so displaced sets the price. A surplus is no unit's marginal cost,
    so where the others cannot back down far enough, the blocks take only the room that there is.
    """
    units = hybrid.problem.units
    blocked = running & units.is_flexible & (hybrid.mw < NON_ZERO_MW) & (units.upper_mw > 0)
    level_mw = units.upper_mw * blocked
    for _ in range(_TRIES if blocked.any() else 0):  # losses make the room a little more or less than the surplus
        priced = _dispatch_at(hybrid, blocked, level_mw)
        surplus_mw = priced.excess_mw - hybrid.excess_mw
        if surplus_mw.max() < NON_ZERO_MW / 10:
            return priced
        cut_mw = np.where(surplus_mw < NON_ZERO_MW / 10, 0, surplus_mw + _ROOM_MW)
        level_mw *= np.maximum(1 - cut_mw / np.maximum(level_mw.sum(axis=1), NON_ZERO_MW), 0)[:, None]
    return hybrid


def _dispatch_at(hybrid: Solution, blocked: Flags, level_mw: Floats) -> Solution:
    units = hybrid.problem.units
    whole = blocked & (level_mw == units.upper_mw)
    units = replace(
        units,
        is_flexible=units.is_flexible & ~whole,
        min_mw=np.where(whole, level_mw, units.min_mw),
        lower_mw=np.where(blocked, level_mw, units.lower_mw),
        upper_mw=np.where(blocked, level_mw, units.upper_mw),
    )
    return dispatch(hybrid.problem.with_units(units), hybrid.hints)


def blocked_on(fleet: Fleet, pricing: Solution, periods: int) -> Iterator[AppliedRule]:
    """The units that a pricing dispatch has blocked on, in its leading periods."""
    units = pricing.problem.units
    is_held = ~units.is_flexible | ((units.lower_mw == units.upper_mw) & (units.upper_mw > 0))
    blocked = (fleet.flexible_blocks & units.must_run & is_held)[:periods]
    for period in np.flatnonzero(blocked.any(axis=1)).tolist():
        detail = f"Blocked on, as none of their energy is needed: {', '.join(fleet.names[blocked[period]])}."
        yield AppliedRule(BLOCKED_ON, detail, period)
