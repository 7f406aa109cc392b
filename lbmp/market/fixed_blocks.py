"""Fixed Block Units that run although none of their energy is needed (2010 text, 16.1.1.1.2.3; 2001 text, I)."""

from collections.abc import Iterator

import numpy as np

from lbmp.market.arrays import NON_ZERO_MW, Flags
from lbmp.market.inputs.fleet import Fleet
from lbmp.market.model.solution import Solution
from lbmp.market.results.applied import BLOCKED_ON, AppliedRule


def unneeded(running: Flags, hybrid: Solution) -> Flags:
    """Of the blocks that are running, those whose hybrid base point is zero.

    Blocked on, they back other units down, and the cheapest MW so displaced sets the price.
    """
    return running & hybrid.problem.units.is_flexible & (hybrid.mw < NON_ZERO_MW)


def blocked_on(fleet: Fleet, pricing: Solution, periods: int) -> Iterator[AppliedRule]:
    """The units that a pricing dispatch has blocked on, in its leading periods."""
    units = pricing.problem.units
    blocked = (fleet.fixed_block & ~fleet.self_fixed & units.must_run & ~units.is_flexible)[:periods]
    for period in np.flatnonzero(blocked.any(axis=1)).tolist():
        detail = f"Blocked on, as none of their energy is needed: {', '.join(fleet.names[blocked[period]])}."
        yield AppliedRule(BLOCKED_ON, detail, period)
