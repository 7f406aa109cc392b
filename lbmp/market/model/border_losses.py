"""The part of an external bus's loss factor that no function of the injections has for its slope (2010 text, 16.1.6.5).

Tangents with the tariff's tie-weighted factors would cut one another off, and the iteration would swing for ever. So
they keep the true slope, and the difference is one linear term, which is zero at the latest dispatch.
"""

import numpy as np

from lbmp.market.arrays import Flags, Floats
from lbmp.market.model.balance import Balance
from lbmp.market.model.program import Program
from lbmp.market.network.topology import PowerFlow


class BorderLosses:
    def __init__(self, program: Program, balance: Balance, *, is_needed: bool) -> None:
        self._program, self._balance, self._is_needed = program, balance, is_needed
        self.slope = np.zeros_like(balance.fixed_mw)
        self._row = np.zeros(len(self.slope), dtype=np.int64)
        bounds = program.lower[balance.losses], program.upper[balance.losses]
        self.rest = program.variables(*bounds) if is_needed else balance.losses
        """The losses without that term."""

    def anchor(self, which: Flags, injection_mw: Floats, flow: PowerFlow) -> None:
        if not (self._is_needed and which.any()):
            return
        balance, periods = self._balance, np.flatnonzero(which)
        if len(old := self._row[which & (self._row > 0)]):
            self._program.bound_rows(old, -np.inf, np.inf)
        slope = self.slope[which] = (1 - flow.delivery_factor - flow.marginal_losses)[which]
        offset = np.sum(slope * (balance.fixed_mw - injection_mw)[which], axis=1)
        self._row[which] = self._program.constrain(
            np.ones(len(periods), dtype=bool),
            offset,
            offset,
            (balance.losses[periods], 1),
            (self.rest[periods], -1),
            (balance.injectors[periods], -balance.coefficients(slope, periods)),
            keep=True,
        )
