"""Scarcity pricing rules A and B (2010 text, 16.1.1, 16.1.1.2 and 16.1.1.3)."""

from dataclasses import dataclass

import numpy as np

from lbmp.market.arrays import NON_ZERO_MW, Flags, Floats
from lbmp.market.clock import Periods
from lbmp.market.inputs.columns import numbers, texts
from lbmp.market.inputs.day import MarketDay
from lbmp.market.inputs.series import InForce
from lbmp.market.model.available import available_reserves
from lbmp.market.model.problem import NONSYNC_10, PRODUCTS, RESERVE_30
from lbmp.market.model.solution import Solution
from lbmp.market.results.applied import SCARCITY_A, SCARCITY_B, AppliedRule
from lbmp.market.results.scarcity import Repriced


@dataclass(frozen=True)
class _Need:
    """Demand response that was called and needed in a region."""

    price: float
    detail: str


class ScarcityRules:
    def __init__(self, day: MarketDay, last_price: float) -> None:
        self._day, self._last_price, system = day, last_price, day.system
        rows = day.tables["demand_response_calls"]
        self._called_mw = InForce.of(rows, np.arange(len(rows)), len(rows), day.span).total().otherwise(0)
        self._zone, self._is_special = system.zone_at(rows), texts(rows, "program") == "scr"
        self._offer = numbers(rows, "price", last_price)
        listed = {name.upper(): name for name in day.tables["reserve_regions"]["region"]}
        self._east, self._zone_j = (system.zones_in(listed.get(name, name)) for name in ("EAST", "NYC"))

    def apply(
        self, interval: Periods, physical: Solution, pricing: Solution
    ) -> tuple[Repriced | None, tuple[AppliedRule, ...]]:
        """The pricing pass with its first point repriced, by the rule that the table of 16.1.1 picks, if any."""
        if not len(self._zone) or not (called_mw := self._called_mw.mean(interval)[0]).any():
            return None, ()
        if need := self._need(self._day.system.internal_zones, RESERVE_30, called_mw, physical):
            return self._rule_a(pricing, need.price), (AppliedRule(SCARCITY_A, f"Scarcity rule A: {need.detail}"),)
        if need := self._need(self._east, NONSYNC_10, called_mw, physical):
            detail = f"Scarcity rule B, east of Central-East: {need.detail}"
            return self._rule_b(pricing, need.price), (AppliedRule(SCARCITY_B, detail),)
        return None, ()

    def _need(self, zones: Flags, product: int, called_mw: Floats, physical: Solution) -> _Need | None:
        """Needed: but for the Expected Load Reduction, Available Reserves would have been under the requirement."""
        market, called_mw = self._day.reserves, called_mw * zones[self._zone]
        is_theirs = (market.product == PRODUCTS[product]) & (market.counts[:, :, product] == zones).all(axis=1)
        required_mw = physical.problem.reserves.step_mw[0, is_theirs].sum(axis=-1).max(initial=0)
        available_mw = available_reserves(physical, product) @ zones[self._day.fleet.zone]
        short_mw = required_mw - (available_mw - called_mw.sum())
        if not (called_mw.any() and required_mw and short_mw > NON_ZERO_MW):
            return None
        order = np.argsort(self._offer, kind="stable")
        covers = (called_mw * self._is_special)[order].cumsum() >= short_mw - NON_ZERO_MW / 2
        price = self._offer[order][covers.argmax()] if covers.any() else self._last_price
        return _Need(
            price,
            f"{available_mw:,.1f} MW of reserves less {called_mw.sum():,.1f} MW of load reduction fall {short_mw:,.1f} "
            f"MW short of the {required_mw:,.1f} MW required, which prices zone J at ${price:,.2f} or more.",
        )

    def _rule_a(self, pricing: Solution, price: float) -> Repriced:
        """One uncongested price, scaled to deliver `price` to zone J, wherever it beats the dispatch's own."""
        factor, reference = pricing.delivery_factor[0], price / self._in_zone_j(pricing, pricing.delivery_factor[0])
        return Repriced.of(pricing, max(reference, pricing.energy_price[0]), reference * factor, reference * factor)

    def _rule_b(self, pricing: Solution, price: float) -> Repriced:
        """One congestion component for the East that brings zone J to `price`. The reference bus counts as West."""
        system, reference, losses = self._day.system, pricing.energy_price[0], pricing.loss_component[0]
        congestion = price - reference - self._in_zone_j(pricing, losses)
        in_zones = np.where(self._east[system.zone_of_bus], reference + losses + congestion, pricing.lbmp[0])
        at_buses = np.where(np.arange(len(losses)) == system.grid.reference, pricing.lbmp[0], in_zones)
        return Repriced.of(pricing, reference, at_buses, in_zones)

    def _in_zone_j(self, pricing: Solution, by_bus: Floats) -> float:
        """A case with no zone J takes the East's load instead, or failing that all of it."""
        problem, zone_of_bus = pricing.problem, self._day.system.zone_of_bus
        weight = problem.locations.load_weight[0] * np.maximum(problem.load_mw[0], NON_ZERO_MW)[zone_of_bus]
        for zones in (self._zone_j, self._east, self._day.system.internal_zones):
            if (inside := weight * zones[zone_of_bus]).any():
                return float(inside @ by_bus / inside.sum())
        return float(by_bus[self._day.system.grid.reference])
