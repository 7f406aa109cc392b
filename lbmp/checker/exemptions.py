"""Units and intervals exempt from ramp and run-time checks."""

import numpy as np

from lbmp.checker.arrays import Flags
from lbmp.checker.stored import Market


def exempt(market: Market) -> Flags:
    """Interval by resource: where the move into the interval, or a start or stop in it, is not the dispatch's choice.

    A run or a rest that begins in such an interval need not last its minimum time either.
    """
    return np.zeros((len(market.timeline), len(market.fleet.names)), dtype=bool)
