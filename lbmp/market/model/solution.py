"""A dispatch with its prices, read from a settled model."""

from dataclasses import dataclass

import numpy as np

from lbmp.market.arrays import Flags, Floats
from lbmp.market.model import objective
from lbmp.market.model.interchange import proxy_shares
from lbmp.market.model.model import Model
from lbmp.market.model.problem import Hints, Problem
from lbmp.market.model.reach import Reach
from lbmp.market.model.transmission import BindingConstraint, remembered

EFFECTS = ("reserve", "ramp", "storage")


@dataclass(frozen=True)
class Solution:
    problem: Problem
    cost: float
    limits: Reach
    mw: Floats
    bid_mw: Floats
    reserve_mw: Floats
    stored_mwh: Floats
    unserved_mw: Floats
    excess_mw: Floats
    losses_mw: Floats
    injection_mw: Floats
    energy_price: Floats
    delivery_factor: Floats
    congestion: Floats
    """The Congestion Component by bus: minus the sum of shift factor x shadow price (17.1.1)."""
    constraints: list[BindingConstraint]
    reserve_shortage_mw: Floats
    requirement_price: Floats
    transfer_price: Floats
    ramp_in_price: Floats
    """These two are by group of proxies: what the limit adds to their price, so negative when it holds imports.

    A ramp limit is that of the change into the period.
    """
    effects: dict[str, Floats]
    """By unit: what each of EFFECTS adds to the cost of its next MW."""

    @property
    def online(self) -> Flags:
        return self.problem.units.must_run

    @property
    def loss_component(self) -> Floats:
        """(DF - 1) x the reference price (17.1.1)."""
        return (self.delivery_factor - 1) * self.energy_price[:, None]

    @property
    def lbmp(self) -> Floats:
        return self.energy_price[:, None] + self.loss_component + self.congestion

    @property
    def zone_lbmp(self) -> Floats:
        return self.problem.locations.by_zone(self.lbmp)

    @property
    def ramp_out_price(self) -> Floats:
        """One more MW now also eases, or tightens, the change into the next period."""
        weight = objective.weights(self.problem.periods)[:, None]
        duals = self.ramp_in_price * weight
        return np.vstack([-duals[1:], np.zeros_like(duals[:1])]) / weight

    @property
    def interchange_ramp_price(self) -> Floats:
        return self.ramp_in_price + self.ramp_out_price

    @property
    def proxy_network_congestion(self) -> Floats:
        return self.congestion @ self.problem.locations.proxy_spread.T

    @property
    def proxy_congestion(self) -> Floats:
        """The congestion at each proxy that comes from Proxy Generator Bus Constraints."""
        return (self.transfer_price + self.interchange_ramp_price) @ self.problem.interchange.members

    @property
    def location_lbmp(self) -> Floats:
        prices = self.problem.locations.at_locations(self.lbmp)
        prices[:, -1 - self.proxy_congestion.shape[1] : -1] += self.proxy_congestion
        return prices

    @property
    def net_import_mw(self) -> Floats:
        return self.bid_mw @ proxy_shares(self.problem).T

    @property
    def shortfall_mw(self) -> Floats:
        """By period: unserved energy and overloads, raised limits included."""
        total = self.unserved_mw.copy()
        for each in self.constraints:
            total[each.period] += each.shortage_mw + each.relaxed_mw
        return total

    @property
    def hints(self) -> Hints:
        return Hints(self.injection_mw, remembered(self.constraints), self.online)


def read_solution(model: Model) -> Solution:
    problem, program, balance = model.problem, model.program, model.balance
    values, weight = program.values, objective.weights(problem.periods)[:, None]
    constraints = model.transmission.binding(model.flow)
    congestion = np.zeros_like(model.injection_mw)
    for each in constraints:
        congestion[each.period] -= each.shift_factor * each.shadow_price
    stored = np.full(model.output.shape, np.nan)
    stored[:, problem.storage.unit] = values[model.storage.stored]
    return Solution(
        problem=problem,
        cost=model.cost,
        limits=model.limits,
        mw=values[model.output],
        bid_mw=values[model.bids.schedule],
        reserve_mw=values[model.reserves.online] + values[model.reserves.offline],
        stored_mwh=stored,
        unserved_mw=values[balance.unserved],
        excess_mw=values[balance.excess],
        losses_mw=values[balance.losses],
        injection_mw=model.injection_mw,
        energy_price=model.energy_price,
        delivery_factor=model.losses.delivery_factors(),
        congestion=congestion,
        constraints=constraints,
        reserve_shortage_mw=values[model.reserves.shortage].sum(axis=-1),
        requirement_price=np.maximum(program.duals(model.reserves.requirements) / weight, 0),
        transfer_price=program.duals(model.bids.transfer_limits) / weight,
        ramp_in_price=program.duals(model.bids.ramp_limits) / weight,
        effects={name: program.opportunity_cost(name)[model.output] / weight for name in EFFECTS},
    )
