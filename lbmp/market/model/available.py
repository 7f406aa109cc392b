"""Available Reserves (2010 text, 16.1.1.2.1): what a dispatch leaves the units able to deliver, awarded or not."""

import numpy as np

from lbmp.market.arrays import Floats
from lbmp.market.model.problem import REGULATION, RESERVE_30
from lbmp.market.model.reserves import startable_mw
from lbmp.market.model.solution import Solution
from lbmp.market.model.storage import SUSTAINED_HOURS


def available_reserves(solution: Solution, product: int) -> Floats:
    """By unit, in the first period: all that it offers of this grade or better, under the limits that bind an award."""
    problem, mw = solution.problem, solution.mw[0]
    units, reserves, storage = problem.units, problem.reserves, problem.storage
    regulation_mw = solution.reserve_mw[0, :, REGULATION]
    quick_mw = reserves.online_mw[0, :, REGULATION + 1 : min(product + 1, RESERVE_30)].sum(axis=-1)
    online_mw = np.minimum(quick_mw, reserves.ten_minute_mw[0] - regulation_mw)
    if product == RESERVE_30:
        online_mw = online_mw + reserves.online_mw[0, :, RESERVE_30]
    online_mw = np.minimum(online_mw, reserves.half_hour_mw[0] - regulation_mw)
    offline_mw = startable_mw(problem, solution.online)[0, :, : product + 1].sum(axis=-1)
    offered_mw = np.where(solution.online[0], online_mw, np.minimum(offline_mw, reserves.offline_half_hour_mw[0]))

    room_mw = units.max_mw[0] - mw - regulation_mw
    net_mw, spare_mwh = mw[storage.unit], units.initial.stored_mwh[storage.unit] - storage.min_mwh
    spare_mwh = spare_mwh * storage.discharge_efficiency - np.maximum(net_mw, 0) * problem.periods.hours[0]
    room_mw[storage.unit] = np.minimum(room_mw[storage.unit], spare_mwh / SUSTAINED_HOURS - np.minimum(net_mw, 0))
    return np.asarray(np.maximum(np.minimum(room_mw, offered_mw), 0))
