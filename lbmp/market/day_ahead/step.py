"""A day-ahead stage under way: the market that it reads, and the tables that it returns."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from functools import cached_property
from zoneinfo import ZoneInfo

import numpy as np

from lbmp.market.arrays import Flags, Floats, Ints
from lbmp.market.clock import HOUR, Periods, day_bounds, seconds
from lbmp.market.day_ahead.handoff import CLEARED, Cleared, read_cleared, record_cleared
from lbmp.market.day_ahead.long_start import RELIABILITY_FORECAST, Orders, under_orders
from lbmp.market.inputs.day import MarketDay, select_known
from lbmp.market.inputs.selection import cut
from lbmp.market.mitigation import conduct_test
from lbmp.market.model.problem import Problem
from lbmp.market.model.solution import Solution
from lbmp.market.model.solve import Commitment
from lbmp.market.results.applied import AppliedRule
from lbmp.market.results.notices import shortage_notices
from lbmp.market.results.proxies import ProxyPrices, record_proxy_constraints, record_proxy_prices
from lbmp.market.results.reading import by_period
from lbmp.market.results.report import Report, Sheet
from lbmp.market.stage import Context, Outcome, Tables

_OWN_TABLES = ("availability", "load_bids", "load_forecast", "virtual_bids", "opening_state")


def select(context: Context, snapshot: Tables) -> Tables:
    start, end = _horizon(context)
    selected = select_known(context, snapshot, "DA", start, end)
    selected |= {name: cut(snapshot[name], start, end, "DA") for name in _OWN_TABLES if name in snapshot}
    return {name: rows for name, rows in selected.items() if name != "opening_state" or len(rows)}


def _horizon(context: Context) -> tuple[datetime, datetime]:
    start, end = day_bounds(context.day, context.settings.timezone)
    return start, end + timedelta(hours=context.settings.look_ahead_hours)


def _unproven_notice(starts: Ints, timezone: str) -> str:
    hours = ", ".join(f"{datetime.fromtimestamp(start, ZoneInfo(timezone)):%H:%M}" for start in starts.tolist())
    return f"the commitment is not proven best around the shortage at {hours}, so a cheaper one may avoid its price"


class Step:
    def __init__(self, name: str, context: Context, tables: Tables, earlier: Mapping[str, Tables]) -> None:
        start, end = map(seconds, _horizon(context))
        ahead = context.settings.look_ahead_hours
        # Past the last fixed load there is no data, so each series holds its last value.
        covered = tables["load_bids"]["interval_end"].max()
        data_end = max(end - ahead * HOUR, seconds(covered) if isinstance(covered, datetime) else 0)
        self.name, self.earlier = name, earlier
        self.day = day = MarketDay(context, tables, "DA", (start, data_end))
        self.periods = periods = Periods(np.append(np.arange(start, end, HOUR), end))
        units = day.fleet.units(periods, day.fleet.opening_state())
        self.orders: Orders | None = None
        if RELIABILITY_FORECAST in earlier:
            self.orders = Orders.read(earlier[RELIABILITY_FORECAST]["start_orders"], day.fleet.names)
            units = under_orders(day.fleet, units, periods, self.orders)
        self.as_offered = day.problem(periods, units, day.loads.bid.by_zone(periods), len(periods) - ahead)
        self.conduct = conduct_test(day, periods, units)
        self.report = Report(day)
        self.notices: list[str] = []
        self.applied: list[AppliedRule] = []

    @cached_property
    def mitigations(self) -> tuple[Flags, tuple[Floats, Floats]]:
        """Where Pass 1 mitigated each unit, and its zone's LBMP there as offered and as mitigated."""
        rows = self.earlier["pass_1c"]["mitigations"] if "pass_1c" in self.earlier else None
        as_offered, as_mitigated = (
            np.full(self.conduct.min_gen_cost.shape, np.nan)
            if rows is None
            else by_period(rows, self.periods, "resource", self.day.fleet.names, column)
            for column in ("lbmp_as_offered", "lbmp_as_mitigated")
        )
        return ~np.isnan(as_offered), (as_offered, as_mitigated)

    @property
    def bid_load(self) -> Problem:
        """The market with offers as Pass 1 mitigated them."""
        return self.as_offered.with_units(self.conduct.mitigated(self.mitigations[0]))

    def cleared(self, stage: str) -> Cleared:
        return read_cleared(self.day, self.periods, self.earlier[stage])

    def outcome(self, commitment: Commitment | None, solution: Solution, *, tells_of_shortage: bool = False) -> Outcome:
        settings = self.day.settings
        sheet = Sheet(self.report, solution, self.name, np.arange(len(self.periods)) < self.as_offered.binding_periods)
        sheet.schedules()
        sheet.bus_prices()
        sheet.rules(*self.applied)
        sheet.reserve_prices()
        record_proxy_prices(sheet, ProxyPrices.of(solution))
        record_proxy_constraints(sheet)
        record_cleared(self.report, solution)
        results = self.report.tables()
        notices = self.notices + (shortage_notices(results, settings, self.name) if tells_of_shortage else [])
        if commitment is None:
            return Outcome(results, solution.cost, solution.cost, "optimal", tuple(notices))
        if commitment.gap > settings.mip_gap + 1e-6:
            notices.append(f"commitment stopped at its node limit with a gap of {commitment.gap:.2%}")
        if commitment.unproven:
            notices.append(_unproven_notice(self.periods.starts[list(commitment.unproven)], settings.timezone))
        status = "optimal" if commitment.gap < 1e-6 else f"gap {commitment.gap:.3%}"
        return Outcome(results, commitment.cost, commitment.bound, status, tuple(notices))

    def same_as(self, stage: str, why: str) -> Outcome:
        """A step that would solve what an earlier one has solved hands that one's result on."""
        tables = {**self.report.tables(), **{name: self.earlier[stage][name] for name in CLEARED}}
        return Outcome(tables, solver_status=why, notices=tuple(self.notices))
