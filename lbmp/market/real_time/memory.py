"""Where a program's last solve ended, which is where its next one starts."""

from dataclasses import dataclass, field

import numpy as np

from lbmp.market.clock import Periods
from lbmp.market.model.problem import Hints
from lbmp.market.model.solution import Solution


@dataclass(frozen=True)
class Memory:
    periods: Periods = field(default_factory=lambda: Periods.of(0))
    hints: Hints = field(default_factory=Hints)

    @classmethod
    def of(cls, solution: Solution) -> "Memory":
        return cls(solution.problem.periods, Hints(solution.injection_mw, solution.hints.constraints))

    def hints_for(self, periods: Periods) -> Hints:
        """The last injections, at the points nearest to these."""
        if self.hints.injection_mw is None or not len(self.hints.injection_mw):
            return Hints()
        nearest = np.minimum(np.searchsorted(self.periods.ends, periods.ends), len(self.periods) - 1)
        return Hints(self.hints.injection_mw[nearest], self.hints.constraints)
