"""Bids, and the Proxy Generator Bus Constraints on those that cross the border (17.1.6.1)."""

from dataclasses import dataclass

import numpy as np

from lbmp.market.arrays import Floats, Ints, filled
from lbmp.market.model import objective
from lbmp.market.model.problem import Problem
from lbmp.market.model.program import Program

_TIE_MW, _TIED_PERIODS = 3e-7, 26


@dataclass(frozen=True)
class BidBlock:
    schedule: Ints
    transfer_limits: Ints
    ramp_limits: Ints
    overruns: Ints


def proxy_shares(problem: Problem) -> Floats:
    """Proxy by bid: the net import at each proxy for one MW of each bid."""
    proxies = np.arange(-len(problem.locations.proxy_spread), 0)[:, None] + problem.locations.count - 1
    return np.asarray(1.0 * (problem.bids.source == proxies) - (problem.bids.sink == proxies))


def add_bids(program: Program, problem: Problem) -> BidBlock:
    bids, limits = problem.bids, problem.interchange
    weight = objective.weights(problem.periods)[:, None]
    # At an equal price a bid to sell goes after the units, and a bid to buy is served.
    order = objective.TIE_BREAK + objective.tie_break(len(bids.source))
    schedule = program.variables(bids.lower_mw, bids.upper_mw, (bids.price + order) * weight)
    before = np.roll(schedule, 1, axis=0)
    program.constrain(bids.held, 0, 0, (schedule, 1), (before, -1))

    shares = limits.members @ proxy_shares(problem)
    movable = program.is_free(schedule) @ (shares != 0).T
    if not movable.any():
        none = np.zeros(movable.shape, dtype=np.int64)
        return BidBlock(schedule, none, none, np.zeros((*movable.shape, 0), dtype=np.int64))
    # Schedules that are already fixed may break a limit, so each can be overrun at the shortage cost.
    # A firm one gives way to those schedules and no further.
    fixed_mw = np.clip(0, bids.lower_mw, bids.upper_mw) @ shares.T
    forced_mw = np.stack([-fixed_mw - limits.export_limit_mw, fixed_mw - limits.import_limit_mw], axis=-1)
    most_mw = np.full((*movable.shape, 4), 1e6)
    most_mw[..., :2] = np.where(limits.firm, np.maximum(forced_mw, 0), most_mw[..., :2])
    overruns = program.variables(0, most_mw, problem.shortage_cost.cap * weight[..., None])
    net, both_ways = (schedule[:, None, :], shares), np.array([1.0, -1.0])
    transfer = program.constrain(
        movable, -limits.export_limit_mw, limits.import_limit_mw, net, (overruns[..., :2], both_ways)
    )
    later = np.arange(len(schedule))[:, None] > 0
    initial = limits.members @ filled(limits.initial_mw, 0)
    known = later | ~np.isnan(limits.initial_mw).any()
    centre = np.where(later, 0, initial)
    # Where two ramp limits are reached together, either could take the price. The earlier is a little looser, so that
    # the later takes it, and what one RTC run fixes still fits the next.
    ramp_mw = limits.ramp_limit_mw + _TIE_MW * np.maximum(_TIED_PERIODS - np.arange(len(schedule)), 1)[:, None]
    ramp = program.constrain(
        known & (movable | (later & np.roll(movable, 1, axis=0))),
        centre - ramp_mw,
        centre + ramp_mw,
        *(net, (before[:, None, :], -shares * later[..., None]), (overruns[..., 2:], both_ways)),
    )
    return BidBlock(schedule, transfer, ramp, overruns)
