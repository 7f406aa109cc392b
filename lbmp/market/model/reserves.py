"""Regulation and operating reserves, co-optimised with energy against demand curves (17.1)."""

from dataclasses import dataclass

import numpy as np

from lbmp.market.arrays import Flags, Floats, Ints
from lbmp.market.model import objective
from lbmp.market.model.commitment import Status, hold_to_zero_while_resting, resting
from lbmp.market.model.energy import limit_while_on
from lbmp.market.model.problem import PRODUCTS, REGULATION, RESERVE_30, Problem
from lbmp.market.model.program import Program
from lbmp.market.model.reach import Reach

_BREADTH_MW, _SOONER_MW, _TIED_PERIODS = 8e-6, 2e-7, 26
"""Together under the increment on the load, so that an LBMP is still the cost of the next MW."""


@dataclass(frozen=True)
class ReserveBlock:
    online: Ints
    offline: Ints
    shortage: Ints
    requirements: Ints


def startable_mw(problem: Problem, path: Flags) -> Floats:
    """Period by unit by product: the offline offers of the units that may be off and free to start.

    Where the commitment is open, only the rest that a unit opens in is certain.
    """
    units, offered_mw = problem.units, problem.reserves.offline_mw
    if not offered_mw.any():
        return offered_mw
    certain = np.where(units.undecided, units.initial.online, path)
    return offered_mw * ~(units.must_run | resting(units, problem.periods, certain))[..., None]


def add_reserves(
    program: Program, problem: Problem, status: Status, limits: Reach, output: Ints, *, are_required: bool = True
) -> ReserveBlock:
    """Unless they `are_required`, only each unit's own limits are added."""
    units, reserves = problem.units, problem.reserves
    weight = objective.weights(problem.periods)[:, None, None]
    counts = reserves.counts[:, problem.locations.zone_of_bus[units.bus]]
    required = reserves.step_mw.sum(axis=-1)
    wanted = ((required > 0) @ counts.reshape(len(counts), units.bus.size * len(PRODUCTS))).reshape(
        reserves.price.shape
    )
    cost = (reserves.price + objective.tie_break(len(units.bus))[:, None]) * weight
    online_mw = reserves.online_mw * (wanted & units.may_run[..., None])
    offline_mw = startable_mw(problem, limits.path) * wanted
    online, offline = program.variables(0, online_mw, cost), program.variables(0, offline_mw, cost)
    shortage = program.variables(0, reserves.step_mw, reserves.step_price * weight)

    offering = online_mw.any(axis=-1)
    if problem.settings.reserves_share_ramp:
        top = units.max_mw[..., None]
        terms = (output[..., None], 1), (online[:, :, None, :], 1)
        limit_while_on(program, problem, status, limits, offering[..., None], top, top, *terms, family="reserve")
    else:
        program.constrain(offering, -np.inf, 0, (output, 1), (online, 1), (status.on, -units.max_mw), family="reserve")
    regulating = online_mw[..., REGULATION] > 0
    terms = (output, 1), (online[..., REGULATION], -1)
    program.constrain(regulating, 0, np.inf, *terms, (status.on, -units.min_mw), family="reserve")
    # One ramp serves all the products of its time or less.
    for grades, ramp_mw in ((slice(RESERVE_30), reserves.ten_minute_mw), (slice(None), reserves.half_hour_mw)):
        limited = online_mw[..., grades].sum(axis=-1) > ramp_mw
        program.constrain(limited, -np.inf, 0, (online[..., grades], 1), (status.on, -np.minimum(ramp_mw, 1e7)))
    room = np.minimum(np.minimum(units.max_mw, reserves.offline_half_hour_mw), offline_mw.sum(axis=-1))
    program.constrain(room > 0, -np.inf, room, (offline, 1), (status.on, room))
    hold_to_zero_while_resting(program, problem, status, limits.path, offline, room)
    if status.open.any():
        tighter = status.open[:, None] & (online_mw > 0) & (online_mw < (units.max_mw - units.min_mw)[..., None])
        program.constrain(tighter, -np.inf, 0, (online, 1), (status.on[..., None], -online_mw))

    offered = (online_mw + offline_mw).any(axis=0)
    share = counts[:, offered]
    providers = (online[:, None, offered], share), (offline[:, None, offered], share)
    # Where a requirement ends exactly on an offer, its last MW sets the price. Of two, the narrower takes that price.
    # Of two periods that one store or ramp serves, the later takes it.
    breadth = reserves.counts.mean(axis=(1, 2))
    sooner = np.maximum(_TIED_PERIODS - np.arange(len(required)), 1)[:, None]
    wanted_mw = required - _BREADTH_MW * breadth - _SOONER_MW * sooner
    asked = (required > 0) & are_required
    requirements = program.constrain(asked, wanted_mw, np.inf, (shortage, 1), *providers, keep=True)
    return ReserveBlock(online, offline, shortage, requirements)
