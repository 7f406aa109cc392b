"""What a search must prove, and what it found."""

from dataclasses import dataclass

import numpy as np

from lbmp.market.arrays import Floats
from lbmp.market.model.problem import Problem

SMALL = 250
"""With no more binaries than this, the search goes for the optimum whatever the gap."""
OPTIMAL_GAP = 1e-6


@dataclass(frozen=True)
class Aim:
    gap: float
    """The relative gap to prove."""
    polish: bool = False
    """Whether to look for a cheaper answer nearby even when that gap is proven."""
    least_base: float = 1.0
    bid_value: float = 0.0
    """What bids to buy are worth in full. The objective is net of it, which must not loosen the gap."""
    mends_shortages: bool = False
    """Whether to search to optimality around each period that is short."""
    carries_on: bool = False
    """Whether the start is the answer to almost the same problem, and worth trying before any search."""
    wider_bound: float | None = None
    """Where the model holds units that the problem leaves open: the problem's bound, which no search here can raise."""

    @classmethod
    def of(cls, problem: Problem, binaries: int) -> "Aim":
        if binaries <= SMALL:
            return cls(1e-7)
        settings, bids = problem.settings, problem.bids
        bid_value = -float(problem.periods.hours @ np.sum(bids.price * np.minimum(bids.lower_mw, 0), axis=1))
        return cls(
            settings.mip_gap, settings.mip_polish, problem.least_gap_base, bid_value, carries_on=problem.rolls_on
        )

    def base(self, cost: float) -> float:
        """The dollars of which the gap is a share."""
        return max(abs(cost + self.bid_value), self.least_base)


@dataclass(frozen=True)
class Decision:
    values: Floats
    """The variables, in the shape they were given in."""
    cost: float
    bound: float
    aim: Aim
    short: tuple[int, ...] = ()
    unproven: tuple[int, ...] = ()
    """The periods that are short, and those of them around which it is not proven best, if the aim asks."""

    @property
    def gap(self) -> float:
        return max(self.cost - self.bound, 0) / self.aim.base(self.cost)
