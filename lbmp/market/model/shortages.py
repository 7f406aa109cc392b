"""Where a commitment is short, and which decisions could mend that.

A shortage of a few MW can cost less than the gap and still set the price for a whole system.
"""

import numpy as np

from lbmp.market.arrays import Flags, Floats
from lbmp.market.model import objective
from lbmp.market.model.model import Model

_SHORT_MW = 1e-4
_MOST_PERIODS = 3


def shortage_prices(model: Model) -> Floats:
    """By period: the dearest reserve, regulation, transmission or energy shortage that a binding period runs into."""
    program, periods = model.program, np.arange(len(model.problem.periods))
    system = np.column_stack(
        [
            model.balance.unserved,
            model.balance.excess,
            model.reserves.shortage.reshape(len(periods), -1),
            model.bids.overruns.reshape(len(periods), -1),
        ]
    )
    cost = np.where(program.values > _SHORT_MW, program.cost, 0)
    dearest = cost[system].max(axis=1)
    for limit, steps in model.transmission.shortage.items():
        dearest[limit.period] = max(dearest[limit.period], cost[steps].max())
    return np.asarray(dearest / objective.weights(model.problem.periods) * (periods < model.problem.binding_periods))


def next_to_search(prices: Floats) -> Flags:
    """The period with the dearest shortage, and the next few while they are short too."""
    after = np.arange(len(prices)) - prices.argmax()
    return np.asarray((after >= 0) & (after < _MOST_PERIODS) & np.logical_and.accumulate((prices > 0) | (after < 0)))


def neighbourhood(model: Model, short: Flags, shares: Floats) -> Flags:
    """Period by decision: those within a period of the shortage, and those that a minimum time ties to them.

    A unit that is idle in a short period may also run for its minimum run time, or through its minimum down time, on
    either side. A running one that could be in the way of a surplus may likewise stop.
    """
    units, periods, values = model.problem.units, model.problem.periods, model.program.values
    distance = np.abs(np.subtract.outer(np.arange(len(short)), np.flatnonzero(short))).min(axis=1)[:, None]
    free = np.tile(distance <= 1, shares.shape[1])
    on = shares[:, : len(units.bus)]
    idle, running = on < 1, on > 0
    tied = distance * periods.hours.min() < np.maximum(units.min_run_hours, units.min_down_hours)
    overloads = [steps for limit, steps in model.transmission.shortage.items() if short[limit.period]]
    surplus = (values[np.concatenate([model.balance.excess[short], *overloads])] > _SHORT_MW).any()
    movable = (idle & idle[short].any(axis=0)) | (surplus & running & running[short].any(axis=0))
    free[:, : len(units.bus)] |= tied & movable
    return free
