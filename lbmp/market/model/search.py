"""The mixed-integer search, guided by the linear relaxation.

Handed a whole commitment problem, HiGHS is slow to find good answers. The relaxation is tight, so the search dives
from it, and calls on branch and bound, over more and more of the problem, only until the gap is proven.
"""

from dataclasses import dataclass, replace

import numpy as np

from lbmp.errors import SolverError
from lbmp.market.arrays import Flags, Floats, Ints
from lbmp.market.model import objective
from lbmp.market.model.branching import branch_and_bound
from lbmp.market.model.model import Model
from lbmp.market.model.problem import Problem
from lbmp.market.model.shortages import neighbourhood, next_to_search, shortage_prices

SMALL = 250
"""With no more binaries than this, the search goes for the optimum whatever the gap."""
_NEAR_NODES, _SHORT_NODES, _WHOLE_NODES = 50, 200, 2000
_PROOF_NODES = 25
_OPTIMAL_GAP = 1e-6
_MOST_MENDS = 8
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


def decide(model: Model, variables: Ints, aim: Aim, size: Ints | int = 1, start: Floats | None = None) -> Decision:
    """Choose variables (period by unit) that move in steps of 1/`size`, and leave the model settled with them fixed."""
    model.settle(roughly=True)
    search = _Search(model, variables, size, aim)
    relaxed, undecided = search.counts(), search.upper > search.lower
    if not _fractional(relaxed).any():
        short = _periods(shortage_prices(model) > 0) if aim.mends_shortages else ()
        return Decision(relaxed.round() / size, model.cost, min(search.bound, model.cost), aim, short)
    last = None if start is None else np.clip((start * size).round(), search.lower, search.upper)
    if not (last is not None and aim.carries_on and search.carry_on(relaxed, last)):
        search.dive()
        if last is not None and not aim.carries_on:
            search.consider(last)
    if aim.carries_on and search.best is not None and search.decision().gap > aim.gap:
        search.branch(undecided, aim.gap, _PROOF_NODES, only_proves=True)
    wanted = aim.gap / 2 if aim.polish else aim.gap
    if undecided.sum() > SMALL and search.best is not None and search.decision().gap > wanted:
        changes = np.abs(np.diff(relaxed, axis=0, prepend=relaxed[:1])) > _INTEGRAL
        near = _around(_fractional(relaxed), 2) | _around(changes, 1) | (np.abs(search.best - relaxed) > _INTEGRAL)
        search.branch(undecided & near, aim.gap / 8, _NEAR_NODES)
    if search.best is None or search.decision().gap > aim.gap:
        search.branch(undecided, aim.gap, _affordable(model, _WHOLE_NODES))
    search.restore()
    return _mended(model, search, undecided) if aim.mends_shortages else search.decision()


def _mended(model: Model, search: "_Search", undecided: Flags) -> Decision:
    """Search around the shortages, dearest first, so that the gap does not decide a price."""
    searched, proven = np.zeros((2, len(undecided)), dtype=bool)
    for _ in range(_MOST_MENDS):
        prices, decision = shortage_prices(model) * ~searched, search.decision()
        if not prices.any() or decision.gap <= _OPTIMAL_GAP:
            break
        chosen = next_to_search(prices)
        free = undecided & neighbourhood(model, chosen, decision.values)
        searched |= chosen
        proven[chosen] = not free.any() or search.branch(free, _OPTIMAL_GAP, _affordable(model, _SHORT_NODES))
        search.restore()
    short, decision = shortage_prices(model) > 0, search.decision()
    return replace(decision, short=_periods(short), unproven=_periods(short & ~proven & (decision.gap > _OPTIMAL_GAP)))


def _periods(where: Flags) -> tuple[int, ...]:
    return tuple(np.flatnonzero(where).tolist())


def _affordable(model: Model, nodes: int) -> int:
    return int(min(nodes, _WORK // model.program.highs.getNumNz() + 1))


def _around(where: Flags, periods: int) -> Flags:
    padded = np.pad(where, ((periods, periods), (0, 0)))
    return np.asarray(np.lib.stride_tricks.sliding_window_view(padded, 2 * periods + 1, axis=0).any(axis=-1))


class _Search:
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
        while (fractional := _fractional(counts := self._settled_if_whole())).any():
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

    def branch(self, free: Flags, gap: float, nodes: int, *, only_proves: bool = False) -> bool:
        """Branch and bound over the free variables, again if its answer meets limits or losses that it had not seen.

        True if it proves the gap among them.
        """
        scale, whole = self._scale, (free == (self.upper > self.lower)).all()
        base = self._aim.base(self.bound)
        settled = self.lower if self.best is None else self.best
        bounds = np.where(free, self.lower, settled), np.where(free, self.upper, settled)
        unseen = _UNSEEN_IF_SMALL if gap < _OPTIMAL_GAP else max(gap / 10, _UNSEEN)
        for _ in range(_REPEATS):
            values, bound = branch_and_bound(
                self._program,
                self._variables,
                self._size,
                bounds,
                gap=gap * base * scale,
                nodes=nodes,
                start=self.best,
                only_proves=only_proves,
            )
            if values is None:
                return False
            if whole and self._aim.wider_bound is None:
                self.bound = max(self.bound, bound / scale)
            promised = float(self._program.cost @ values) / scale
            cost = self.consider((values[self._variables] * self._size).round())
            if cost - promised <= unseen * base + 0.01:
                return promised - bound / scale <= gap * base + 0.01
        return False

    def _settled_if_whole(self) -> Floats:
        """A dive that seems to be over may have overloaded a line that it did not hold, and must then go on."""
        if not _fractional(self.counts()).any():
            self._model.settle(roughly=True)
        return self.counts()

    def _relaxed_cost(self, lower: Floats, upper: Floats) -> float:
        self._program.bound(self._variables, lower / self._size, upper / self._size)
        return self._program.objective if self._program.try_solve() else np.inf


def _fractional(values: Floats) -> Flags:
    return np.abs(values - values.round()) >= _INTEGRAL
