"""What RTC and RTD know when they run: the bids, the day-ahead results, and what has been observed so far."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from lbmp.market.arrays import Flags, Floats, filled
from lbmp.market.clock import Periods, day_bounds, seconds
from lbmp.market.inputs.columns import distinct, numbers
from lbmp.market.inputs.day import MarketDay
from lbmp.market.inputs.series import InForce, Series
from lbmp.market.model.problem import Problem, Units
from lbmp.market.real_time.midnight import Observations, Outlook, carried_tables
from lbmp.market.real_time.plan import Plan
from lbmp.market.real_time.rest_of_day import to_the_days_end
from lbmp.market.real_time.scarcity import Calls
from lbmp.market.real_time.state import State
from lbmp.market.real_time.stops import as_planned, descending, next_stops
from lbmp.market.real_time.storage_levels import StorageLevels
from lbmp.market.real_time.timeline import INTERVAL, QUARTER
from lbmp.market.results.reading import by_period, periods_of
from lbmp.market.stage import Tables

DAY_AHEAD = {"pass_2": ("cleared_units",), "pass_5": ("cleared_units", "proxy_prices")}


class Conditions:
    def __init__(self, day: MarketDay, day_ahead: Mapping[str, Tables]) -> None:
        self.day, fleet, tables = day, day.fleet, day.tables
        self.opens, self.closes = map(seconds, day_bounds(day.context.day, day.settings.timezone))
        self._last_night = Observations.read(day, carried_tables(tables).get("last_observations"))
        self.ten_minute = fleet.iso_committed & (fleet.start_minutes <= 10)
        self.fast = fleet.iso_committed & (fleet.start_minutes <= 30)
        self.slow = fleet.iso_committed & ~self.fast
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
        later = partial(to_the_days_end, day, self.closes)
        day_ahead_on = Series(self._committed.times, self._committed.values * self.slow)
        self._due_on = day_ahead_on, later("self_schedules", None), later("reliability_commitments", None)
        self.storage: StorageLevels | None = None
        if len(fleet.storage.unit):
            path = (cleared("pass_5", name) for name in ("stored_mwh", "mw", "lbmp"))
            self.storage = StorageLevels(day, self._meters, later("availability", "charge_mw"), *path)

    def metered_mw(self, when: int) -> Floats:
        """NaN where there is no reading. Those from before the day come from the day before's last window."""
        if when > self.opens:
            return self._meters.at(when - 1)
        return self._last_night.meter_mw if when == self.opens else self._last_night.earlier_meter_mw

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

    def descending(self, units: Units, periods: Periods, state: State, plan: Plan | None = None) -> Units:
        """Committed units, brought down for their stops. A fast one's stop is that of RTC's `plan`, if it has one."""
        fleet, due_on = self.day.fleet, [*self._due_on]
        if plan:
            due_on.append(as_planned(Series(plan.periods.edges, plan.online * self.fast), self._committed))
        may_stop = self.slow | (fleet.mode == "self_flexible") | (self.fast & bool(plan))
        stop_at = next_stops(periods, due_on, state.instructed_until_at)
        return descending(fleet, units, periods, np.where(may_stop, stop_at, np.inf))

    def forecast_mw(self, periods: Periods, latest: Periods) -> Floats:
        return self.day.loads.real_time_forecast(periods, self._load_error_mw(latest))

    def problem(self, periods: Periods, units: Units, load_mw: Floats, plan: Plan, latest: Periods) -> Problem:
        """The market as bid, with expected flows that start from those of the `latest` interval."""
        day = self.day
        problem = day.problem(periods, units, load_mw, binding_periods=1)
        if len(day.expected_flows.kind):
            flows = day.expected_flows.real_time(periods, self._flow_error_mw(latest, plan))
            problem = replace(problem, expected_flows=flows)
        if day.tariff.scarcity_reserve:
            problem = replace(problem, reserves=self.calls.with_scarcity_reserve(problem.reserves, periods))
        return replace(problem, storage=self.storage.aims(periods)) if self.storage else problem

    def last_observations(self, posted_at: int, plan: Plan) -> Observations:
        """What the next day needs of this one, whose last run posted at that time."""
        latest = Periods.of(self.closes - INTERVAL, self.closes)
        meters = self.metered_mw(self.closes), self.metered_mw(max(posted_at, self.closes - INTERVAL))
        return Observations(*meters, self._load_error_mw(latest), self._flow_error_mw(latest, plan))

    def outlook(self, midnight: int, until: int) -> Outlook:
        committed = self._committed.at(np.arange(midnight, until, QUARTER))[:, self.slow] > 0
        return Outlook.of(self.day, midnight, until, committed)

    def _load_error_mw(self, latest: Periods) -> Floats:
        loads = self.day.loads
        if latest.edges[-1] <= self.opens:
            return filled(self._last_night.load_error_mw, 0)
        return np.asarray(loads.actual.by_zone(latest)[0] - loads.day_ahead_forecast(latest)[0])

    def _flow_error_mw(self, latest: Periods, plan: Plan) -> Floats:
        if latest.edges[-1] <= self.opens:
            return filled(self._last_night.flow_error_mw, 0)
        return self.day.expected_flows.error_mw(latest, plan.mean(plan.bidder_mw, latest)[0] @ self.day.book.imports)
