"""The moves that a search can make, and the best answer and bound that they have found."""

import numpy as np

from lbmp.errors import SolverError
from lbmp.market.arrays import Flags, Floats, Ints
from lbmp.market.model import objective
from lbmp.market.model.aim import OPTIMAL_GAP, Aim, Decision
from lbmp.market.model.branching import Style, branch_and_bound
from lbmp.market.model.model import Model
from lbmp.market.model.shortages import shortage_prices

NEAR_NODES, _LARGE_NODES = 50, 200
_WORK = 20_000_000
"""Nodes times matrix entries: a larger problem gets fewer nodes."""
_INTEGRAL = 1e-6
_REPEATS = 3
_UNSEEN, _UNSEEN_IF_SMALL = 1e-4, 1e-5
"""The share of the cost that an answer's losses and limits may add before the search is repeated with them."""
_SLIGHT = 0.2
_CLOSE = 4
_CAREFUL_STEPS = 50
_UNITS_PER_STEP = 100


class Search:
    """It works in counts: each variable times its size."""

    def __init__(self, model: Model, variables: Ints, size: Ints | int, aim: Aim) -> None:
        self._aim, self._scale = aim, objective.scale(model.problem.periods)
        self._model, self._program, self._variables = model, model.program, variables
        self._size = size * np.ones(variables.shape)
        self.lower, self.upper = self._program.lower[variables] * size, self._program.upper[variables] * size
        self.best: Floats | None = None
        self._cost_of_one = np.abs(self._program.cost[variables]) / self._size
        self._fixed: Floats | None = None
        self._cost, self.bound = np.inf, model.cost if aim.wider_bound is None else aim.wider_bound

    def counts(self) -> Floats:
        return self._program.values[self._variables] * self._size

    def decision(self) -> Decision:
        if self.best is None:
            raise SolverError("HiGHS found no commitment")
        return Decision(self.best / self._size, self._cost, min(self.bound, self._cost), self._aim)

    def exceeds(self, gap: float) -> bool:
        """Whether there is an answer, and it is not yet proven within this gap."""
        return self.best is not None and self.decision().gap > gap

    def near(self, relaxed: Floats) -> Flags:
        """Around where the relaxation is undecided or changes, and where the best answer leaves it."""
        changes = np.abs(np.diff(relaxed, axis=0, prepend=relaxed[:1])) > _INTEGRAL
        differs = np.abs(self.decision().values * self._size - relaxed) > _INTEGRAL
        return _around(is_fractional(relaxed), 2) | _around(changes, 1) | differs

    def consider(self, counts: Floats) -> float:
        """Cost an answer with the losses and limits that it really meets, and keep it if it is the best."""
        if self._fixed is None or not np.array_equal(counts, self._fixed):
            self._fixed = None
            if self._relaxed_cost(counts, counts) == np.inf:
                return np.inf
            self._model.settle(roughly=True)
            self._fixed = counts
        if self._model.cost < self._cost:
            self.best, self._cost = counts, self._model.cost
        return self._model.cost

    def carry_on(self, relaxed: Floats, last: Floats) -> bool:
        """Try the last answer where the relaxation is undecided. True if it is close and leaves nothing short.

        A dive would then do no better. Otherwise the relaxation is solved again, ready for one.
        """
        self.consider(np.clip(last, np.floor(relaxed + _INTEGRAL), np.ceil(relaxed - _INTEGRAL)))
        if self.best is None or self.decision().gap > self._aim.gap:
            self.consider(last)
        if self.best is not None and self.decision().gap <= _CLOSE * self._aim.gap:
            self.restore()
            if not shortage_prices(self._model).any():
                return True
        self._fixed = None
        self._relaxed_cost(self.lower, self.upper)
        return False

    def restore(self) -> None:
        """Leave the model settled at the best answer."""
        self.consider((self.decision().values * self._size).round())

    def dive(self) -> None:
        """Round up the largest fractions and solve again, until none is left. A small one is also tried at zero.

        Where the fractions stand for next to nothing of the gap, they are all rounded up at once. A long dive takes
        more and more units in a step.
        """
        lower, upper, steps = self.lower, self.upper, 0
        least_width = 1 + int((upper > lower).any(axis=0).sum()) // _UNITS_PER_STEP
        slight = _SLIGHT * self._aim.gap * self._aim.base(self.bound) * self._scale
        while (fractional := is_fractional(counts := self._settled_if_whole())).any():
            share = np.where(fractional, counts % 1, 0)
            is_slight = np.sum(fractional * (1 - share) * self._cost_of_one) < slight
            steps += 1
            width = len(share[0]) if is_slight else least_width + max(steps - _CAREFUL_STEPS, 0) // 4
            if is_slight:
                chosen = fractional
            elif share.max() >= 0.9 and width == 1:
                chosen = share >= 0.9 - _INTEGRAL
            else:
                largest = share.max(axis=0)
                leading = np.isin(np.arange(len(largest)), np.argsort(-largest, kind="stable")[:width])
                chosen = fractional & ((share >= 0.9) | (leading & (share >= largest - _INTEGRAL)))
            up, down = (np.where(chosen, np.ceil(counts), lower), upper), (lower, np.where(chosen, counts // 1, upper))
            without = self._relaxed_cost(*down) if share.max() < 0.5 and width == 1 else np.inf
            lower, upper = up
            if (cost := self._relaxed_cost(*up)) == np.inf or without < cost:
                lower, upper = down
                if self._relaxed_cost(*down) == np.inf:
                    return
        self.consider(counts.round())

    def branch(
        self, free: Flags, gap: float, nodes: int, style: Style = Style.FULL, *, repeats: int = _REPEATS
    ) -> bool:
        """Branch and bound over the free variables, again if its answer meets limits or losses that it had not seen.

        True if it proves the gap among them.
        """
        scale, whole = self._scale, (free == (self.upper > self.lower)).all()
        base = self._aim.base(self.bound)
        settled = self.lower if self.best is None else self.best
        bounds = np.where(free, self.lower, settled), np.where(free, self.upper, settled)
        unseen = _UNSEEN_IF_SMALL if gap < OPTIMAL_GAP else max(gap / 10, _UNSEEN)
        for _ in range(repeats):
            values, bound = branch_and_bound(
                self._program,
                self._variables,
                self._size,
                bounds,
                gap=gap * base * scale,
                nodes=nodes,
                start=self.best,
                style=style,
            )
            if values is None:
                return False
            if whole:
                self._raise_bound(bound)
            promised = float(self._program.cost @ values) / scale
            cost = self.consider((values[self._variables] * self._size).round())
            if cost - promised <= unseen * base + 0.01:
                return promised - bound / scale <= gap * base + 0.01
            if gap > OPTIMAL_GAP and not self.exceeds(self._aim.gap):
                break
        return False

    def choose_large_first(self) -> None:
        """Choose the units that are dear to run while the rest may be fractions, and then the rest.

        Which of several large units runs is a choice that no search near one answer reopens.
        """
        dearest = np.where(self.upper > self.lower, self._cost_of_one, 0).max(axis=0)
        large, gap = dearest >= dearest.max() / 2, self._aim.gap
        counts = self._relax_and_choose(large, (self.lower, self.upper), gap / 4, _LARGE_NODES, self.best)
        if counts is None:
            return
        bounds = np.where(large, counts, self.lower), np.where(large, counts, self.upper)
        for _ in range(_REPEATS):
            if (counts := self._relax_and_choose(np.ones_like(large), bounds, gap / 8, NEAR_NODES)) is None:
                return
            if self.consider(counts) > self._cost or not self.exceeds(gap):
                return

    def _relax_and_choose(
        self, chosen: Flags, bounds: tuple[Floats, Floats], gap: float, nodes: int, start: Floats | None = None
    ) -> Floats | None:
        """Branch and bound in which only the chosen units must be whole."""
        self._fixed, (lower, upper) = None, bounds
        if self._relaxed_cost(lower, upper) == np.inf:
            return None
        self._model.settle(roughly=True)
        values, bound = branch_and_bound(
            self._program,
            self._variables[:, chosen],
            self._size[:, chosen],
            (lower[:, chosen], upper[:, chosen]),
            gap=gap * self._aim.base(self.bound) * self._scale,
            nodes=affordable(self._model, nodes),
            start=None if start is None else start[:, chosen],
            style=Style.NEAR,
        )
        if np.array_equal(bounds, (self.lower, self.upper)):
            self._raise_bound(bound)
        return None if values is None else (values[self._variables] * self._size).round()

    def _raise_bound(self, bound: float) -> None:
        if self._aim.wider_bound is None:
            self.bound = max(self.bound, bound / self._scale)

    def _settled_if_whole(self) -> Floats:
        """A dive that seems to be over may have overloaded a line that it did not hold, and must then go on."""
        if not is_fractional(self.counts()).any():
            self._model.settle(roughly=True)
        return self.counts()

    def _relaxed_cost(self, lower: Floats, upper: Floats) -> float:
        self._program.bound(self._variables, lower / self._size, upper / self._size)
        return self._program.objective if self._program.try_solve() else np.inf


def is_fractional(values: Floats) -> Flags:
    return np.abs(values - values.round()) >= _INTEGRAL


def affordable(model: Model, nodes: int) -> int:
    return int(min(nodes, _WORK // model.program.highs.getNumNz() + 1))


def _around(where: Flags, periods: int) -> Flags:
    padded = np.pad(where, ((periods, periods), (0, 0)))
    return np.asarray(np.lib.stride_tricks.sliding_window_view(padded, 2 * periods + 1, axis=0).any(axis=-1))
