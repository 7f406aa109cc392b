"""One market's inputs, and one pass's results, laid out for the rules."""

from functools import cached_property

import numpy as np
import polars as pl

from lbmp.checker.arrays import Flags, Floats, Ints, Tables, holds, numbers, places, totals
from lbmp.checker.fleet import Fleet
from lbmp.checker.grid import Circuit, Grid
from lbmp.checker.outages import circuits
from lbmp.checker.terms import Terms
from lbmp.checker.timeline import Timeline

__all__ = ["Market", "Pass", "Terms"]

_RESOURCE_KINDS = ("dispatchable", "fixed_block", "wind", "solar", "storage", "demand_response")
_PASSES = {"DA": ("pass_6", "pass_5"), "RT": ("physical", "pricing")}


class Market:
    def __init__(self, market: str, terms: Terms, inputs: Tables, results: Tables) -> None:
        self.terms, self.inputs, self.results = terms, inputs, results
        self.real_time = market == "RT"
        self.served = timeline = Timeline(results["balance"], market)
        if self.real_time:
            timeline = timeline.as_dispatched(results["cam_runs"], inputs["operator_events"])
        self.timeline = timeline
        self.grid = grid = Grid(inputs, terms.reference_bus, terms.base_mva)
        self.fleet = Fleet(inputs, timeline, terms)
        self.proxies = inputs["proxy_buses"]["proxy"]
        rows = results["proxy_weights"].unique(["proxy", "bus"], maintain_order=True)
        at = places(rows["proxy"], self.proxies), places(rows["bus"], grid.buses)
        self.proxy_weights = totals((len(self.proxies), len(grid.buses)), *at, numbers(rows, "weight"))
        self.physical, self.pricing = (Pass(self, name) for name in _PASSES[market])

    @property
    def has_supplied_losses(self) -> bool:
        return self.terms.loss_matrix and not self.inputs["loss_coefficients"].is_empty()

    @cached_property
    def circuits(self) -> list[tuple[Circuit, Ints]]:
        return circuits(self.grid, self.timeline, self.inputs["outages"])

    @cached_property
    def load_weight(self) -> Floats:
        return self.pricing.by_bus("load_weight")

    @cached_property
    def load_mw(self) -> Floats:
        """Fixed load by bus."""
        rows, zones = self.inputs["load_bids"].filter(pl.col("price").is_null()), self.grid.zones
        if self.real_time and len(self.inputs["load_actual"]):
            rows = self.inputs["load_actual"]
        mw = self.served.profile(rows, places(rows["zone"], zones), len(zones), numbers(rows, "mw")).mean()
        return mw[:, self.grid.zone_of_bus] * self.pricing.by_bus("load_share")


class Pass:
    """Arrays are interval by item, and NaN where a row is missing."""

    def __init__(self, market: Market, name: str) -> None:
        self.market, self.name = market, name
        self.timeline, self.grid, self.fleet = market.timeline, market.grid, market.fleet
        dispatch, is_unit = self.rows("dispatch"), pl.col("kind").is_in(_RESOURCE_KINDS)
        self._units, self.bids = dispatch.filter(is_unit), dispatch.filter(~is_unit)
        self._unit = places(self._units["resource"], self.fleet.names)
        self.mw, self.online = self.by_unit("mw"), self.by_unit("online") > 0

    def rows(self, table: str) -> pl.DataFrame:
        return self.market.results[table].filter(pass_name=self.name)

    def by_unit(self, column: str) -> Floats:
        return self.timeline.table(self._units, self._unit, len(self.fleet.names), numbers(self._units, column))

    def by_bus(self, column: str) -> Floats:
        rows, buses = self.rows("bus_prices"), self.grid.buses
        return self.timeline.table(rows, places(rows["bus"], buses), len(buses), numbers(rows, column))

    def total(self, column: str) -> Floats:
        """A column of the balance table."""
        rows = self.rows("balance")
        return self.timeline.table(rows, np.zeros(len(rows), dtype=np.int64), 1, numbers(rows, column))

    @cached_property
    def flexible(self) -> Flags:
        """Where the pass dispatches a unit from zero, as far as the tariff lets it.

        Pricing may do so with Fixed Block Units. Real time may with ten-minute units, and its pricing with units that
        were instructed to be online.
        """
        market, fleet = self.market, self.fleet
        allowed = np.tile(fleet.fixed_block & (self is market.pricing), (len(self.timeline), 1))
        if market.real_time:
            instructed = fleet.called_by_operator | fleet.during(market.inputs["reliability_commitments"])
            allowed |= fleet.ten_minute | (instructed & (self is market.pricing))
        return allowed & (self.by_unit("flexible") > 0)

    def bid_ends(self, kind: str) -> tuple[Ints, Ints]:
        """Each bid's source and sink among the buses, zones or proxies; -1 where it is not of that kind."""
        names = {"bus": self.grid.buses, "zone": self.grid.zones, "proxy": self.market.proxies}[kind]
        here = holds(self.bids, pl.col("location_kind") == kind)
        source, sink = (np.where(here, places(self.bids[end], names), -1) for end in ("location", "sink"))
        return source, sink

    def bid_mw(self, kind: str, count: int) -> Floats:
        """The bids' net injection at each bus, zone or proxy."""
        shape, interval, mw = (len(self.timeline), count), self.timeline.of(self.bids), numbers(self.bids, "mw")
        source, sink = self.bid_ends(kind)
        return totals(shape, interval, source, mw) - totals(shape, interval, sink, mw)

    @cached_property
    def injection_mw(self) -> Floats:
        """Unserved energy is shed from the loads in proportion, and excess is taken from the units' minimums."""
        market, grid, load = self.market, self.grid, self.market.load_mw
        mw = self._at_buses(self.mw) - load + self.bid_mw("bus", len(grid.buses))
        mw += self.bid_mw("zone", len(grid.zones))[:, grid.zone_of_bus] * market.load_weight
        mw += self.bid_mw("proxy", len(market.proxies)) @ market.proxy_weights
        expected = self.rows("expected_flows")
        for end, sign in (("from_bus", 1), ("to_bus", -1)):
            at = self.timeline.of(expected), places(expected[end], grid.buses)
            mw += sign * totals((len(mw), len(grid.buses)), *at, numbers(expected, "mw"))
        shed = _shares(load, np.eye(1, len(grid.buses), grid.reference))
        spilt = _shares(self._at_buses(self.by_unit("lower_mw")), shed)
        return mw + self.total("unserved_mw") * shed - self.total("excess_mw") * spilt

    @cached_property
    def flow_mw(self) -> Floats:
        flow = np.empty((len(self.timeline), len(self.grid.branches)))
        for circuit, intervals in self.market.circuits:
            if self.market.has_supplied_losses:
                flow[intervals] = circuit.lossless_flows(self.injection_mw[intervals])
            else:
                flow[intervals] = circuit.flows(self.injection_mw[intervals], at_sender=self.market.terms.loss_matrix)
        return flow

    def _at_buses(self, unit_mw: Floats) -> Floats:
        interval, unit = np.indices(unit_mw.shape).reshape(2, -1)
        return totals((len(unit_mw), len(self.grid.buses)), interval, self.fleet.bus[unit], unit_mw.ravel())


def _shares(mw: Floats, otherwise: Floats) -> Floats:
    positive = np.maximum(mw, 0)
    total = positive.sum(axis=1, keepdims=True)
    return np.where(total > 0, positive / np.where(total > 0, total, 1), otherwise)
