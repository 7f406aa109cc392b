"""One market's view of a day."""

from dataclasses import replace
from datetime import datetime

import polars as pl

from lbmp.market.arrays import Floats
from lbmp.market.clock import Periods
from lbmp.market.inputs.bids import BidBook
from lbmp.market.inputs.bilaterals import Bilaterals
from lbmp.market.inputs.borders import Borders
from lbmp.market.inputs.decremental_bids import with_decremental_bids
from lbmp.market.inputs.expected_flows import ExpectedFlows, select_history
from lbmp.market.inputs.fleet import Fleet
from lbmp.market.inputs.floored_fleet import FlooredFleet
from lbmp.market.inputs.loads import Loads
from lbmp.market.inputs.offers import select_committed
from lbmp.market.inputs.reliability import LocalReliability
from lbmp.market.inputs.reserves import ReserveMarket
from lbmp.market.inputs.selection import cut
from lbmp.market.inputs.series import Span
from lbmp.market.inputs.system import System
from lbmp.market.model.problem import Problem, Units
from lbmp.market.stage import Context, Tables

STANDING_TABLES = (
    *("buses", "branches", "contingencies", "outages", "interfaces", "interface_limits", "dc_lines", "dc_schedules"),
    *("resources", "offers", "startup_costs", "commitment_bids", "self_schedules", "storage", "bus_loads"),
    *("proxy_buses", "transactions", "interchange_limits", "wheels", "bilaterals", "ties", "tie_elections"),
    *("reserve_offers", "reserve_requirements", "reserve_regions", "loss_coefficients"),
    *("reliability_commitments", "reliability_units", "reliability_rules", "constrained_areas"),
)
"""What both markets know ahead of time, each from its own rows."""


def select_known(
    context: Context, snapshot: Tables, market: str, start: datetime, end: datetime
) -> dict[str, pl.DataFrame]:
    """The standing tables within a window, with what is drawn from outside it."""
    standing = {name: cut(snapshot[name], start, end, market) for name in STANDING_TABLES}
    return {**standing, **select_history(context, snapshot), **select_committed(snapshot)}


class MarketDay:
    """The inputs that one stage may read, which cover `span`."""

    def __init__(self, context: Context, tables: Tables, market: str, span: Span) -> None:
        self.context, self.tables, self.market, self.span = context, tables, market, span
        self.settings = context.settings
        self.system = System(self.settings, tables, market, span)
        self.tariff = self.system.tariff
        as_bid = with_decremental_bids(tables, market, span) if self.tariff.decremental_bids else tables
        has_floor = market == "DA" and self.tariff.demand_reduction is not None
        self.fleet = (FlooredFleet if has_floor else Fleet)(as_bid, self.system, market, span)
        self.loads = Loads(tables, self.system, span)
        self.book = BidBook(tables, self.system, market, span, self.settings.offer_limit)
        self.bilaterals = Bilaterals(tables, self.fleet, self.book, market, span)
        self.reserves = ReserveMarket(tables, self.system, self.fleet, market, span, self.settings.reserves_share_ramp)
        self.borders = Borders(tables, self.system, market, span)
        self.expected_flows = ExpectedFlows(context, tables, self.system, span)
        self.reliability = LocalReliability(tables, self.fleet, span)

    def problem(self, periods: Periods, units: Units, load_mw: Floats, binding_periods: int) -> Problem:
        """The market as bid. A pass then changes what its paragraph says."""
        storage, bids = self.fleet.storage, self.book.bids(periods)
        firm_mw = self.book.bilateral_imports(bids) if self.tariff.firm_for_bilaterals else None
        return Problem(
            periods=periods,
            settings=self.settings,
            shortage_cost=self.tariff.shortage_cost,
            network=self.system.network(periods),
            locations=self.system.locations(periods),
            load_mw=load_mw,
            expected_flows=self.expected_flows.day_ahead(periods),
            units=units,
            bids=bids,
            reserves=self.reserves.reserves(periods, units.may_run),
            storage=replace(storage, final_value=storage.final_value + self.settings.offer_limit),
            interchange=self.borders.limits(periods, firm_mw),
            reliability=self.reliability.rules(periods),
            binding_periods=binding_periods,
        )
