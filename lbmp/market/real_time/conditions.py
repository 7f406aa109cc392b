"""What RTC and RTD know when they run: the bids, the day-ahead results, and what has been observed so far."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from lbmp.market.arrays import Flags, Floats, filled
from lbmp.market.clock import HOUR, Periods, day_bounds, seconds
from lbmp.market.inputs.columns import distinct, numbers
from lbmp.market.inputs.day import MarketDay
from lbmp.market.inputs.series import InForce, Series
from lbmp.market.model.problem import Problem, Storage, Units
from lbmp.market.real_time.plan import Plan
from lbmp.market.real_time.scarcity import Calls
from lbmp.market.real_time.state import State
from lbmp.market.results.reading import by_period, periods_of
from lbmp.market.stage import Tables

DAY_AHEAD = {"pass_2": ("cleared_units",), "pass_5": ("cleared_units", "proxy_prices")}


class Conditions:
    def __init__(self, day: MarketDay, day_ahead: Mapping[str, Tables]) -> None:
        self.day, fleet, tables = day, day.fleet, day.tables
        self.opens = seconds(day_bounds(day.context.day, day.settings.timezone)[0])
        self.ten_minute = fleet.iso_committed & (fleet.start_minutes <= 10)
        self.fast = fleet.iso_committed & (fleet.start_minutes <= 30)
        self.iso_fixed = (fleet.mode == "iso_fixed") & ~fleet.fixed_block
        self.emergency_max_mw = numbers(fleet.rows, "emergency_max_mw", fleet.max_mw)
        self.calls = Calls(day)
        self._meters = fleet.series(tables["meter_readings"])
        self._forced_mw = fleet.series(tables["forced_outages"].fill_null(0))
        regions, region = distinct(tables["emergency_limits"], "region")
        self._emergency = InForce.of(tables["emergency_limits"], region, len(regions), day.span).total(None)
        inside = [day.system.zones_in(name)[fleet.zone] for name in regions["region"]]
        self._in_region = np.array(inside, dtype=bool).reshape(len(regions), len(fleet.names))

        def cleared(stage: str, column: str) -> Series:
            rows = day_ahead[stage]["cleared_units"]
            hours = periods_of(rows)
            return Series(hours.edges, by_period(rows, hours, "resource", fleet.names, column))

        self._committed = cleared("pass_2", "online")
        if len(fleet.storage.unit):
            self._stored_mwh, self._output_mw, self._lbmp = (
                cleared("pass_5", name) for name in ("stored_mwh", "mw", "lbmp")
            )

    def metered_mw(self, when: int) -> Floats:
        """NaN where there is no reading. The day before's readings are not part of this day."""
        return self._meters.at(when - 1) if when > self.opens else np.nan * self.emergency_max_mw

    def committed_day_ahead(self, periods: Periods) -> Flags:
        return self._committed.at(periods.starts) > 0

    def instructed(self, periods: Periods, state: State) -> Flags:
        return np.asarray(self.day.fleet.instructed(periods) | (periods.starts[:, None] < state.instructed_until_at))

    def units(self, periods: Periods, state: State, now: int) -> Units:
        """The units as they offer themselves, up to UOL_N or UOL_E. An outage is taken to last."""
        fleet, forced_mw = self.day.fleet, self._forced_mw.at(now)
        in_emergency = (self._emergency.at(now) > 0) @ self._in_region
        limit_mw = np.fmin(np.where(in_emergency, self.emergency_max_mw, fleet.max_mw), forced_mw)
        units = fleet.units(periods, state.units, limit_mw)
        may_run = units.may_run & ~(state.tripped | (forced_mw == 0))
        return replace(units, may_run=may_run, must_run=may_run & (units.must_run | self.instructed(periods, state)))

    def forecast_mw(self, periods: Periods, latest: Periods | None) -> Floats:
        loads = self.day.loads
        error_mw = loads.actual.by_zone(latest)[0] - loads.day_ahead_forecast(latest)[0] if latest else np.zeros(1)
        return loads.real_time_forecast(periods, error_mw)

    def problem(self, periods: Periods, units: Units, load_mw: Floats, plan: Plan, latest: Periods | None) -> Problem:
        """The market as bid, with expected flows that start from those of the `latest` interval."""
        day = self.day
        problem = day.problem(periods, units, load_mw, binding_periods=1)
        if latest and len(day.expected_flows.kind):
            net_import_mw = plan.mean(plan.bidder_mw, latest)[0] @ day.book.imports
            problem = replace(problem, expected_flows=day.expected_flows.real_time(periods, latest, net_import_mw))
        if day.tariff.scarcity_reserve:
            problem = replace(problem, reserves=self.calls.with_scarcity_reserve(problem.reserves, periods))
        return replace(problem, storage=self._storage(int(periods.edges[-1])))

    def _storage(self, end: int) -> Storage:
        """A short horizon would empty every store. Each MWh below the day-ahead path costs the most that buying it
        back could at day-ahead prices."""
        storage = self.day.fleet.storage
        if not len(storage.unit):
            return storage
        times = self._lbmp.times
        hour = min(int(np.searchsorted(times, end)) - 1, len(times) - 2)
        mw, to_go = self._output_mw.values[hour, storage.unit], max(times[hour + 1] - end, 0) / HOUR
        released_mwh = np.where(mw > 0, mw / storage.discharge_efficiency, mw * storage.charge_efficiency) * to_go
        final_mwh = filled(self._stored_mwh.values[hour, storage.unit] + released_mwh, 0)
        value = self._lbmp.values[hour:, storage.unit].max(axis=0).clip(min=0) / storage.charge_efficiency
        return replace(storage, final_mwh=final_mwh.clip(0, storage.max_mwh), final_value=value + 0.01)
