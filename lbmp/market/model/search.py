"""The mixed-integer search, guided by the linear relaxation.

Handed a whole commitment problem, HiGHS is slow to find good answers. The relaxation is tight, so the search dives
from it, and calls on branch and bound, over more and more of the problem, only until the gap is proven.
"""

from dataclasses import dataclass

import numpy as np

from lbmp.errors import SolverError
from lbmp.market.arrays import Flags, Floats, Ints
from lbmp.market.model import objective
from lbmp.market.model.model import Model

_SMALL = 250
"""With no more binaries than this, the search goes for the optimum whatever the gap."""
_NEAR_NODES, _WHOLE_NODES = 200, 2000
_INTEGRAL = 1e-6
_REPEATS = 3


@dataclass(frozen=True)
class Decision:
    values: Floats
    """The binaries, in the shape they were given in."""
    cost: float
    bound: float

    @property
    def gap(self) -> float:
        return max(self.cost - self.bound, 0) / max(abs(self.cost), 1)


def decide(model: Model, binaries: Ints, start: Floats | None = None) -> Decision:
    """Choose the binaries (period by unit), and leave the model settled with them fixed."""
    model.settle(roughly=True)
    search = _Search(model, binaries)
    relaxed, undecided = model.program.values[binaries], search.upper > search.lower
    if not _fractional(relaxed).any():
        return Decision(relaxed.round(), model.cost, model.cost)
    small = undecided.sum() <= _SMALL
    target = 1e-7 if small else model.problem.settings.mip_gap
    search.dive()
    if start is not None:
        search.consider(np.clip(start, search.lower, search.upper))
    if not small and search.best is not None and search.decision().gap > target:
        search.branch(undecided & (np.abs(search.best - relaxed) > _INTEGRAL), target / 5, _NEAR_NODES)
    if search.best is None or search.decision().gap > target:
        search.branch(undecided, target, _WHOLE_NODES)
    decision = search.decision()
    search.consider(decision.values)
    return decision


class _Search:
    def __init__(self, model: Model, binaries: Ints) -> None:
        self._model, self._program, self._binaries = model, model.program, binaries
        self.lower, self.upper = self._program.lower[binaries], self._program.upper[binaries]
        self.best: Floats | None = None
        self._fixed: Floats | None = None
        self._cost, self._bound = np.inf, model.cost

    def decision(self) -> Decision:
        if self.best is None:
            raise SolverError("HiGHS found no commitment")
        return Decision(self.best, self._cost, min(self._bound, self._cost))

    def consider(self, values: Floats) -> float:
        """Cost an answer with the losses and limits that it really meets, and keep it if it is the best."""
        if self._fixed is None or not np.array_equal(values, self._fixed):
            self._fixed = None
            if self._relaxed_cost(values, values) == np.inf:
                return np.inf
            self._model.settle(roughly=True)
            self._fixed = values
        if self._model.cost < self._cost:
            self.best, self._cost = values, self._model.cost
        return self._model.cost

    def dive(self) -> None:
        """Round up the largest fractions and solve again, until none is left. A small one is also tried at zero."""
        lower, upper = self.lower, self.upper
        while (fractional := _fractional(values := self._program.values[self._binaries])).any():
            share = np.where(fractional, values, 0)
            chosen = share >= min(share.max(), 0.9) - _INTEGRAL
            if share.max() < 0.9:
                chosen &= np.arange(share.shape[1]) == share.max(axis=0).argmax()
            up, down = (np.where(chosen, 1.0, lower), upper), (lower, np.where(chosen, 0.0, upper))
            without = self._relaxed_cost(*down) if share.max() < 0.5 else np.inf
            lower, upper = up
            if (cost := self._relaxed_cost(*up)) == np.inf or without < cost:
                lower, upper = down
                if self._relaxed_cost(*down) == np.inf:
                    return
        self.consider(values.round())

    def branch(self, free: Flags, gap: float, nodes: int) -> None:
        """Branch and bound over the free binaries, again if its answer meets limits or losses that it had not seen."""
        scale, whole = objective.scale(self._model.problem.periods), (free == (self.upper > self.lower)).all()
        settled = self.lower if self.best is None else self.best
        lower, upper = np.where(free, self.lower, settled), np.where(free, self.upper, settled)
        for _ in range(_REPEATS):
            values, bound = self._program.search(self._binaries, lower, upper, gap=gap, nodes=nodes, start=self.best)
            if values is None:
                return
            if whole:
                self._bound = max(self._bound, bound / scale)
            promised = float(self._program.cost @ values) / scale
            if self.consider(values[self._binaries].round()) - promised <= max(gap / 10, 1e-4) * abs(promised) + 0.01:
                return

    def _relaxed_cost(self, lower: Floats, upper: Floats) -> float:
        self._program.bound(self._binaries, lower, upper)
        return self._program.objective if self._program.try_solve() else np.inf


def _fractional(values: Floats) -> Flags:
    return np.abs(values - values.round()) >= _INTEGRAL
