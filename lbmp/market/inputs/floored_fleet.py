"""Demand reduction that schedules itself, under the day-ahead floor price (2003 text)."""

from dataclasses import replace

import numpy as np
import polars as pl

from lbmp.market.arrays import Floats
from lbmp.market.clock import Periods
from lbmp.market.inputs.columns import flags, positions
from lbmp.market.inputs.first_blocks import with_first_blocks
from lbmp.market.inputs.fleet import Fleet
from lbmp.market.inputs.series import InForce, Span, for_market
from lbmp.market.inputs.system import System
from lbmp.market.model.problem import Units, UnitState
from lbmp.market.stage import Tables

_REDUCES = pl.col("kind") == "demand_response"


class FlooredFleet(Fleet):
    """A self-schedule or a must-run minimum takes any price, so it is a bid below the floor and is raised to it."""

    def __init__(self, tables: Tables, system: System, market: str, span: Span) -> None:
        assert system.tariff.demand_reduction
        self._floor_price = price = system.tariff.demand_reduction.floor_price
        super().__init__(_flexible_at(_fixed_at(tables, price), price, span), system, market, span)
        must_run = flags(self.rows, "must_run") & (self.min_mw > 0)
        self._takes_any_price = (self.kind == "demand_response") & (self.self_committed | must_run)
        self.notices += [
            f"{name} schedules its own demand reduction, which is taken as a bid at the ${price:g}/MWh floor"
            for name in self.names[self._takes_any_price]
        ]

    def units(self, periods: Periods, initial: UnitState, limit_mw: Floats | None = None) -> Units:
        units, bids = super().units(periods, initial, limit_mw), self._takes_any_price
        if not bids.any():
            return units
        min_gen_cost = np.where(bids, self._floor_price * units.min_mw, units.curves.min_gen_cost)
        may_stay_off = bids & (units.min_mw > 0) & ~self.instructed(periods)
        return replace(
            units,
            lower_mw=np.where(bids, units.min_mw, units.lower_mw),
            must_run=units.must_run & ~may_stay_off,
            curves=replace(units.curves, min_gen_cost=min_gen_cost),
            startup_cost=units.startup_cost * ~bids[:, None],
        )


def _fixed_at(tables: Tables, price: float) -> Tables:
    """All that a self_fixed reduction gives is its schedule, so its curve is one step from zero."""
    resources, is_fixed = tables["resources"], _REDUCES & pl.col("bid_mode").eq_missing("self_fixed")
    if (fixed := resources.filter(is_fixed)).is_empty():
        return tables
    others = tables["offers"].filter(~pl.col("resource").is_in(fixed["resource"].implode()))
    steps = fixed.select("resource", up_to_mw="max_mw", price=pl.lit(price, pl.Float64))
    return {
        **tables,
        "resources": resources.with_columns(min_mw=pl.when(is_fixed).then(0.0).otherwise("min_mw")),
        "offers": pl.concat([others, steps], how="diagonal"),
    }


def _flexible_at(tables: Tables, price: float, span: Span) -> Tables:
    """A self_flexible reduction keeps its own offer for what it could give beyond its schedule."""
    if (flexible := tables["resources"].filter(_REDUCES, bid_mode="self_flexible")).is_empty():
        return tables
    names = flexible["resource"].to_list()
    rows = for_market(tables["self_schedules"], "DA").filter(pl.col("resource").is_in(names)).with_columns(price=price)
    blocks = InForce.of(rows, positions(rows["resource"], names), len(names), span)
    return {**tables, "offers": with_first_blocks(tables["offers"], flexible, blocks, "DA", span)}
