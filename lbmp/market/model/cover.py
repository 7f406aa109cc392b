"""Enough capacity must be online for load and reserves.

The other rows imply this, but stated in the commitment variables alone it gives branch and bound knapsack cuts.
"""

import numpy as np

from lbmp.market.model.balance import Balance
from lbmp.market.model.commitment import Status
from lbmp.market.model.problem import Problem
from lbmp.market.model.program import Program
from lbmp.market.model.reserves import ReserveBlock
from lbmp.market.network.locations import NOWHERE

_SLACK_MW = 1e-3  # so that the row never takes a share of the price


def add_cover(program: Program, problem: Problem, status: Status, reserves: ReserveBlock, balance: Balance) -> None:
    units, bids, periods = problem.units, problem.bids, np.arange(len(problem.periods))
    given_mw = np.sum(units.max_mw * units.may_run * ~status.open, axis=1)
    given_mw += bids.upper_mw @ (bids.sink == NOWHERE)
    needed_mw = -balance.fixed_mw.sum(axis=1) - given_mw - _SLACK_MW
    terms = [(status.on, units.max_mw * status.open), (balance.unserved, np.ones(1)), (balance.losses, -np.ones(1))]
    if len(problem.reserves.counts):
        # The requirement that leaves most for online units to hold.
        counts = problem.reserves.counts[:, problem.locations.zone_of_bus[units.bus]]
        offline_mw = np.einsum("tup,rup->tr", problem.reserves.offline_mw, counts)
        online_mw = problem.reserves.step_mw.sum(axis=-1) - offline_mw
        largest = online_mw.argmax(axis=1)
        needed_mw += online_mw[periods, largest].clip(min=0)
        terms.append((reserves.shortage[periods, largest], np.ones(1)))
    program.constrain(needed_mw > 0, needed_mw, np.inf, *terms)
