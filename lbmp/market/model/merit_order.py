"""A first guess at a commitment's dispatch, from the offers alone."""

import numpy as np

from lbmp.market.arrays import Floats
from lbmp.market.model.problem import Problem
from lbmp.market.network.locations import NOWHERE


def merit_order_mw(problem: Problem) -> Floats:
    """What the units and then the bids inject with no network, ramps or starts, and open units flexible from zero."""
    units, bids = problem.units, problem.bids
    units = units.flexible(units.may_run & ~units.must_run & (units.min_mw > 0))
    lowest_mw = units.lower_mw * units.may_run
    steps_mw = units.curves.widths(lowest_mw, units.upper_mw * units.may_run)
    supplies = bids.sink == NOWHERE
    periods = len(lowest_mw)
    width_mw = np.hstack([steps_mw.reshape(periods, -1), (bids.upper_mw - bids.lower_mw) * supplies])
    price = np.hstack([units.curves.price.reshape(periods, -1), bids.price])
    needed_mw = problem.load_mw.sum(axis=1) - lowest_mw.sum(axis=1) - bids.lower_mw @ supplies

    order = np.argsort(price, axis=1, kind="stable")
    stacked_mw = np.take_along_axis(width_mw, order, axis=1)
    taken_mw = np.empty_like(width_mw)
    below_mw = stacked_mw.cumsum(axis=1) - stacked_mw
    np.put_along_axis(taken_mw, order, np.clip(needed_mw[:, None] - below_mw, 0, stacked_mw), axis=1)
    by_step, by_bid = np.split(taken_mw, [steps_mw[0].size], axis=1)
    return np.hstack([lowest_mw + by_step.reshape(steps_mw.shape).sum(axis=-1), (bids.lower_mw + by_bid) * supplies])
