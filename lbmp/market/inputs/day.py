"""One market's view of a day."""

from dataclasses import replace

import numpy as np

from lbmp.market.arrays import Floats
from lbmp.market.clock import Periods
from lbmp.market.inputs.bids import BidBook
from lbmp.market.inputs.borders import Borders
from lbmp.market.inputs.fleet import Fleet
from lbmp.market.inputs.loads import Loads
from lbmp.market.inputs.reserves import ReserveMarket
from lbmp.market.inputs.series import Span
from lbmp.market.inputs.system import System
from lbmp.market.model.problem import Problem, ReliabilityRules, Units
from lbmp.market.stage import Context, Tables
from lbmp.market.tariffs import TARIFFS


class MarketDay:
    """The inputs that one stage may read, which cover `span`."""

    def __init__(self, context: Context, tables: Tables, market: str, span: Span) -> None:
        self.context, self.tables, self.market, self.span = context, tables, market, span
        self.settings = context.settings
        self.tariff = TARIFFS[self.settings.tariff]
        self.system = System(self.settings, tables, span)
        self.fleet = Fleet(tables, self.system, market, span)
        self.loads = Loads(tables, self.system, span)
        self.book = BidBook(tables, self.system, market, span)
        self.reserves = ReserveMarket(tables, self.system, self.fleet, market, span)
        self.borders = Borders(self.system)

    def problem(self, periods: Periods, units: Units, load_mw: Floats, binding_periods: int) -> Problem:
        """The market as bid. A pass then changes what its paragraph says."""
        storage = self.fleet.storage
        return Problem(
            periods=periods,
            settings=self.settings,
            shortage_cost=self.tariff.shortage_cost,
            network=self.system.network(periods),
            locations=self.system.locations(periods),
            load_mw=load_mw,
            expected_flows_mw=np.zeros((len(periods), len(self.system.buses))),
            units=units,
            bids=self.book.bids(periods),
            reserves=self.reserves.reserves(periods, units.may_run),
            storage=replace(storage, final_value=storage.final_value + self.settings.offer_limit),
            interchange=self.borders.limits,
            reliability=ReliabilityRules(np.zeros((0, len(units.bus))), np.zeros((len(periods), 0))),
            binding_periods=binding_periods,
        )
