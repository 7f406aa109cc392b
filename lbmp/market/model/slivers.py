"""A shortage too slight to be told from none sets no price.

A transaction at the margin of RTC leaves RTD exactly enough supply, or exactly enough room, for the same load. Rounding
and the error in the losses must not then decide between an offer and a shortage cost.
"""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from lbmp.market.arrays import Ints
from lbmp.market.model.balance import FURTHER_MW, INCREMENT_MW
from lbmp.market.model.program import Program

SLIVER_MW = 2 * FURTHER_MW
"""The largest where there are no losses."""

_ROOM_MW = 2 * INCREMENT_MW
_MOST_HOLDS = 3


class Slivers:
    def __init__(self, program: Program, most_mw: float) -> None:
        self._program, self._most_mw = program, most_mw
        self._holds = Counter[int]()

    def overlook(self, shortages: Iterable[Ints]) -> bool:
        """Hold each sliver that sets a price a little above its size, so that an offer does. True if there was one.

        Each of `shortages` has the steps of one shortage along its last axis.
        """
        program, found = self._program, False
        marginal = program.marginal()
        for steps in shortages:
            mw = program.values[steps]
            slight = (mw.sum(axis=-1, keepdims=True) < self._most_mw) & (mw + _ROOM_MW < program.upper[steps])
            slivers = np.unique(steps[slight & marginal[steps]])
            slivers = slivers[[self._holds[each] < _MOST_HOLDS for each in slivers.tolist()]]
            if len(slivers):
                self._holds.update(slivers.tolist())
                program.bound(slivers, program.values[slivers] + _ROOM_MW, program.upper[slivers])
                found = True
        return found
