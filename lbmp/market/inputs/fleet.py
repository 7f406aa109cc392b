"""The resources, in order of name."""

import numpy as np
import polars as pl

from lbmp.market.arrays import TOLERANCE_MW, Flags, Floats, filled
from lbmp.market.clock import MINUTE, Periods
from lbmp.market.inputs.bid_floor import with_bid_floor
from lbmp.market.inputs.columns import flags, given, numbers, positions, rows_where, texts
from lbmp.market.inputs.offers import Offers
from lbmp.market.inputs.series import InForce, Series, Span, for_market
from lbmp.market.inputs.system import System
from lbmp.market.model.problem import Storage, Units, UnitState
from lbmp.market.stage import Tables

LONG_ENOUGH_HOURS = 10_000.0
_LEGACY_WIND_YEAR, _LEGACY_WIND_MW = 2002, 12


class Fleet:
    def __init__(self, tables: Tables, system: System, market: str, span: Span) -> None:
        self.notices: list[str] = []
        if market == "DA" and system.tariff.demand_reduction:
            tables, self.notices = with_bid_floor(tables, system.tariff.demand_reduction.floor_price)
        self.rows = rows = tables["resources"].sort("resource")
        self._market, self._span = market, span
        self.names, self.kind = texts(rows, "resource"), texts(rows, "kind")
        self.party = np.where(given(rows, "owner"), texts(rows, "owner"), self.names)
        self.bus = system.bus_at(rows)
        self.zone = system.zone_of_bus[self.bus]
        self.mode = texts(rows, "bid_mode")
        self.fixed_block = self.kind == "fixed_block"
        self.intermittent = np.isin(self.kind, ["wind", "solar"])
        self.self_fixed = self.mode == "self_fixed"
        self.flexible_blocks = self.fixed_block & ~self.self_fixed
        """Those that a pass may treat as flexible. A self-scheduled one takes any price, and gives its schedule."""
        self.self_committed = self.self_fixed | (self.mode == "self_flexible")
        follows = market == "RT" and system.tariff.fixed_wind_follows_forecast
        self._follows_forecast = self.self_fixed & (self.kind == "wind") & follows
        self.max_mw = numbers(rows, "max_mw")
        self.min_mw = np.where(self.intermittent, 0, numbers(rows, "min_mw"))
        self.legacy_wind = (self.kind == "wind") & (self.max_mw <= _LEGACY_WIND_MW)
        self.legacy_wind &= numbers(rows, "in_service_year") < _LEGACY_WIND_YEAR

        self.ramp_up = np.where(self.intermittent, np.inf, numbers(rows, "ramp_mw_per_min", np.inf))
        self.ramp_down = np.where(self.intermittent, np.inf, numbers(rows, "ramp_down_mw_per_min", self.ramp_up))
        self._startup_limit_mw, self._shutdown_limit_mw = (
            numbers(rows, f"{e}_limit_mw") for e in ("startup", "shutdown")
        )
        self.start_minutes = numbers(rows, "start_minutes", np.inf)
        self.min_run_hours, self.min_down_hours = numbers(rows, "min_run_hours", 0), numbers(rows, "min_down_hours", 0)
        floor_mw = np.where(self.fixed_block, 0, self.min_mw)
        optional = self.self_fixed | ((self.min_mw == self.max_mw) & ~self.fixed_block)
        self.offers = Offers(tables, rows, market, span, floor_mw, optional)

        has_commitment = (self.min_mw > 0) | self.offers.costs_to_commit
        self.always_online = flags(rows, "must_run") | ~has_commitment | (self.kind == "storage") | self.intermittent
        self.iso_committed = ~self.always_online & ~self.self_committed
        availability = self._available(tables["availability"])
        self._availability = availability.total()
        charge = availability.total("charge_mw")
        self._charge_mw = Series(charge.times, np.fmin(charge.values, np.maximum(-self.min_mw, 0)))
        self.self_schedule = self.series(tables["self_schedules"])
        self._instructed = self.series(tables["reliability_commitments"], None).otherwise(0)
        self._storage_rows = tables["storage"].sort("resource")
        self.storage = _storage(self._storage_rows, self)
        self._opening = tables.get("opening_state")

    def series(self, rows: pl.DataFrame, column: str | None = "mw") -> Series:
        """A table of resources' rows, for this market."""
        rows = for_market(rows, self._market)
        return InForce.of(rows, positions(rows["resource"], self.names), len(self.names), self._span).total(column)

    def units(self, periods: Periods, initial: UnitState, limit_mw: Floats | None = None) -> Units:
        """The units as they offer themselves. `limit_mw` replaces the normal upper operating limit."""
        curves, limit_mw = self.offers.curves(periods), self.max_mw if limit_mw is None else limit_mw
        available = Series(self._availability.times, np.fmin(self._availability.values, limit_mw)).mean(periods)
        # A curve that reaches the normal limit carries its last price on to a higher one.
        curves.up_to_mw[..., -1] = np.where(curves.up_to_mw[..., -1] >= self.max_mw, np.inf, curves.up_to_mw[..., -1])
        offered = self.offers.offered.at(periods.starts) > 0
        max_mw = np.minimum(available, curves.up_to_mw[..., -1]) * offered
        np.minimum(curves.up_to_mw, np.maximum(self.max_mw, limit_mw)[:, None], out=curves.up_to_mw)
        min_mw = np.where(self.fixed_block, max_mw, self.min_mw)
        min_mw = np.where(self.kind == "storage", -self._charge_mw.mean(periods), min_mw) * offered
        min_mw = np.where(self.self_fixed, np.minimum(min_mw, 0), min_mw)
        needs_room = (self.min_mw > 0) & ~self.self_fixed
        may_run = (max_mw >= min_mw - TOLERANCE_MW) & ((max_mw > 0) | ~needs_room)

        scheduled = self.self_schedule.otherwise(0).mean(periods)
        may_run &= (self.mode != "self_flexible") | (scheduled != 0) | ~np.isnan(self.self_schedule.at(periods.starts))
        if self._follows_forecast.any():
            scheduled = np.where(self._follows_forecast, filled(self.wind_forecast(periods), scheduled), scheduled)
        scheduled = np.clip(scheduled, min_mw, np.maximum(min_mw, max_mw))
        lower_mw = np.where(self.self_committed, scheduled, np.where(self.legacy_wind, max_mw, min_mw))
        minutes = np.diff(periods.edges)[:, None] / MINUTE
        unramped = self.self_fixed | self.fixed_block
        ramp_up, ramp_down = (np.where(unramped, np.inf, rate) * minutes for rate in (self.ramp_up, self.ramp_down))
        # Real time stops a unit from its last five-minute base point, whatever the length of the period.
        last_step = ramp_down if self._market == "DA" else ramp_down / minutes * 5
        return Units(
            bus=self.bus,
            min_mw=min_mw,
            max_mw=np.maximum(max_mw, min_mw),
            lower_mw=lower_mw,
            upper_mw=np.where(self.self_fixed, scheduled, np.maximum(max_mw, min_mw)),
            must_run=may_run & (~self.iso_committed | self.instructed(periods)),
            may_run=may_run,
            curves=curves,
            ramp_up_mw=ramp_up,
            ramp_down_mw=ramp_down,
            startup_limit_mw=np.maximum(min_mw, filled(self._startup_limit_mw + 0 * minutes, ramp_up)),
            shutdown_limit_mw=np.maximum(self.min_mw, filled(self._shutdown_limit_mw + 0 * minutes, last_step)),
            min_run_hours=self.min_run_hours * self.iso_committed,
            min_down_hours=self.min_down_hours * self.iso_committed,
            startup_tier_hours=self.offers.tier_hours,
            startup_cost=self.offers.startup_cost(periods),
            initial=initial,
            is_flexible=np.zeros_like(may_run),
        )

    def from_rest_mw(self, minutes: int) -> Floats:
        """What each unit could give within this time of an order to start; nothing if it cannot start by then."""
        ramped_mw = np.fmax(np.maximum(self.min_mw, self.ramp_up * minutes), self._startup_limit_mw)
        can_start = self.iso_committed & (self.start_minutes <= minutes)
        return np.where(can_start, np.where(self.fixed_block, np.inf, ramped_mw), 0)

    def wind_forecast(self, periods: Periods) -> Floats:
        """The Wind Energy Forecast, whatever is offered; NaN for other units and where there is none."""
        known = (self.kind == "wind") & ~np.isnan(self._availability.at(periods.starts))
        capped = Series(self._availability.times, np.fmin(self._availability.values, self.max_mw))
        return np.where(known, capped.mean(periods), np.nan)

    def capacity_mw(self, periods: Periods) -> Floats:
        """What can be counted on before offers are in: no storage, and no wind or sun that is not forecast."""
        mw = self._availability.otherwise(np.where(self.intermittent, 0, self.max_mw))
        mw_by_period = Series(mw.times, np.minimum(mw.values, self.max_mw)).mean(periods)
        can_run = self.fixed_block | (mw_by_period >= self.min_mw - TOLERANCE_MW)
        return np.where(can_run & (self.kind != "storage"), mw_by_period, 0)

    def instructed(self, periods: Periods) -> Flags:
        """Where the ISO requires a unit to be online, for any part of the period."""
        return self._instructed.mean(periods) > 0

    def opening_state(self) -> UnitState:
        """The day before's end state in this market where the store has one; otherwise the case's."""
        mw, hours = numbers(self.rows, "initial_mw"), numbers(self.rows, "initial_hours", LONG_ENOUGH_HOURS)
        needs_no_start = self.always_online & ((self.min_mw <= 0) | np.isnan(mw))
        online = (
            (mw > 0)
            | flags(self.rows, "initially_online")
            | needs_no_start
            | self.self_fixed
            | (self.self_committed & np.isnan(mw))
        )
        stored, storage = np.full(len(mw), np.nan), self.storage
        stored[storage.unit] = numbers(self._storage_rows, "initial_mwh", storage.min_mwh)
        if self._opening is not None:
            rows = self._opening.filter(pl.col("market") == self._market, pl.col("resource").is_in(list(self.names)))
            at = positions(rows["resource"], self.names)
            online[at], hours[at], mw[at] = flags(rows, "online"), numbers(rows, "hours"), numbers(rows, "mw")
            stored[at] = numbers(rows, "stored_mwh", stored[at])
            stored[storage.unit] = np.clip(stored[storage.unit], storage.min_mwh, storage.max_mwh)
        return UnitState(online, hours, mw, stored)

    def _available(self, rows: pl.DataFrame) -> InForce:
        """In real time a day-ahead wind or solar forecast stands wherever there is no later one."""
        unit, market = positions(rows["resource"], self.names), texts(rows, "market")
        rank = np.where(market == self._market, 2, ~given(rows, "market")).astype(np.int64)
        kept = (rank > 0) | (self.intermittent[unit] & (market == "DA"))
        return InForce.of(rows_where(rows, kept), unit[kept], len(self.names), self._span, rank[kept])


def _storage(rows: pl.DataFrame, fleet: Fleet) -> Storage:
    return Storage(
        unit=positions(rows["resource"], fleet.names),
        min_mwh=numbers(rows, "min_mwh", 0),
        max_mwh=numbers(rows, "capacity_mwh"),
        charge_efficiency=numbers(rows, "charge_efficiency", 1),
        discharge_efficiency=numbers(rows, "discharge_efficiency", 1),
        final_mwh=numbers(rows, "final_mwh", 0),
        final_value=np.zeros(len(rows)),
    )
