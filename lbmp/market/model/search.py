"""The mixed-integer search, guided by the linear relaxation.

Handed a whole commitment problem, HiGHS is slow to find good answers. The relaxation is tight, so the search dives
from it, and calls on branch and bound, over more and more of the problem, only until the gap is proven.
"""

from dataclasses import replace

import numpy as np

from lbmp.market.arrays import Flags, Floats, Ints
from lbmp.market.model.aim import OPTIMAL_GAP, SMALL, Aim, Decision
from lbmp.market.model.branching import Style
from lbmp.market.model.model import Model
from lbmp.market.model.moves import NEAR_NODES, Search, affordable, is_fractional
from lbmp.market.model.shortages import neighbourhood, next_to_search, shortage_prices

_PROOF_NODES, _SHORT_NODES, _WHOLE_NODES = 25, 200, 2000
_MOST_MENDS = 8
_BEYOND_CUTS = 2
"""An answer this many gaps above the relaxation needs improving: no better bound would prove it."""


def decide(model: Model, variables: Ints, aim: Aim, size: Ints | int = 1, start: Floats | None = None) -> Decision:
    """Choose variables (period by unit) that move in steps of 1/`size`, and leave the model settled with them fixed."""
    model.settle(roughly=True)
    search = Search(model, variables, size, aim)
    relaxed, undecided = search.counts(), search.upper > search.lower
    if not is_fractional(relaxed).any():
        short = _periods(shortage_prices(model) > 0) if aim.mends_shortages else ()
        return Decision(relaxed.round() / size, model.cost, min(search.bound, model.cost), aim, short)
    last = None if start is None else np.clip((start * size).round(), search.lower, search.upper)
    if not (last is not None and aim.carries_on and search.carry_on(relaxed, last)):
        search.dive()
        if last is not None and not aim.carries_on:
            search.consider(last)
    if aim.carries_on and search.exceeds(aim.gap):
        search.branch(undecided, aim.gap, _PROOF_NODES, Style.PROOF)
    if undecided.sum() > SMALL and search.exceeds(aim.gap / 2 if aim.polish else aim.gap):
        search.branch(undecided & search.near(relaxed), aim.gap / 8, NEAR_NODES, Style.NEAR, repeats=1)
        if not aim.carries_on and search.exceeds(_BEYOND_CUTS * aim.gap):
            search.choose_large_first()
        if not aim.carries_on and search.exceeds(aim.gap):
            search.branch(undecided, aim.gap, _PROOF_NODES, Style.BOUND, repeats=1)
    if search.best is None or search.exceeds(aim.gap):
        search.branch(undecided, aim.gap, affordable(model, _WHOLE_NODES))
    search.restore()
    return _mended(model, search, undecided) if aim.mends_shortages else search.decision()


def _mended(model: Model, search: Search, undecided: Flags) -> Decision:
    """Search around the shortages, dearest first, so that the gap does not decide a price."""
    searched, proven = np.zeros((2, len(undecided)), dtype=bool)
    for _ in range(_MOST_MENDS):
        prices, decision = shortage_prices(model) * ~searched, search.decision()
        if not prices.any() or decision.gap <= OPTIMAL_GAP:
            break
        chosen = next_to_search(prices)
        free = undecided & neighbourhood(model, chosen, decision.values)
        searched |= chosen
        proven[chosen] = not free.any() or search.branch(free, OPTIMAL_GAP, affordable(model, _SHORT_NODES))
        search.restore()
    short, decision = shortage_prices(model) > 0, search.decision()
    return replace(decision, short=_periods(short), unproven=_periods(short & ~proven & (decision.gap > OPTIMAL_GAP)))


def _periods(where: Flags) -> tuple[int, ...]:
    return tuple(np.flatnonzero(where).tolist())
