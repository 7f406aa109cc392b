"""The day-ahead passes as stages: each reads tables, runs its pass and returns tables."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial

import numpy as np

from lbmp.market.clock import HOUR, Periods, day_bounds, seconds
from lbmp.market.day_ahead import passes
from lbmp.market.day_ahead.handoff import CLEARED, Cleared, read_cleared, record_cleared
from lbmp.market.inputs.day import MarketDay
from lbmp.market.inputs.selection import cut
from lbmp.market.model.problem import Hints, Problem, UnitState
from lbmp.market.model.solution import Solution
from lbmp.market.model.solve import Commitment
from lbmp.market.results.notices import shortage_notices
from lbmp.market.results.proxies import ProxyPrices, record_proxy_constraints, record_proxy_prices
from lbmp.market.results.report import Report, Sheet
from lbmp.market.results.schedules import record_closing_state, record_schedules
from lbmp.market.stage import Context, MarketStage, Outcome, Tables

_READS = (
    *("buses", "branches", "contingencies", "outages", "bus_loads", "proxy_buses"),
    *("resources", "offers", "availability", "startup_costs", "self_schedules", "storage", "opening_state"),
    *("load_bids", "load_forecast", "virtual_bids", "transactions"),
    *("reserve_offers", "reserve_requirements", "reserve_regions"),
)


@dataclass(frozen=True)
class _Step:
    """A stage under way. `earlier` holds the passes that it needs, in order."""

    day: MarketDay
    bid_load: Problem
    earlier: list[Cleared]
    report: Report


_Result = tuple[Commitment | None, Solution]


def day_ahead_stages(context: Context, tables: Tables) -> list[MarketStage]:
    first = "pass_1a"
    steps: list[tuple[str, tuple[str, ...], Callable[[_Step], _Result]]] = [
        ("pass_1a", (), lambda step: passes.pass_1(step.day, step.bid_load, Hints())),
        ("pass_2", (first,), lambda step: passes.pass_2(step.day, step.bid_load, *step.earlier)),
        ("pass_4", (first, "pass_2"), lambda step: (None, passes.pass_4(step.day, step.bid_load, *step.earlier))),
        ("pass_5", (first, "pass_2"), lambda step: (None, passes.pass_5(step.day, step.bid_load, *step.earlier))),
        ("pass_6", (first, "pass_2", "pass_5"), _final_schedules),
    ]
    return [
        MarketStage(name, partial(_select, context), partial(_compute, name, needs, run), dict.fromkeys(needs, CLEARED))
        for name, needs, run in steps
    ]


def _horizon(context: Context) -> tuple[datetime, datetime]:
    start, end = day_bounds(context.day, context.settings.timezone)
    return start, end + timedelta(hours=context.settings.look_ahead_hours)


def _select(context: Context, snapshot: Tables) -> Tables:
    selected = {name: cut(snapshot[name], *_horizon(context), "DA") for name in _READS if name in snapshot}
    return {name: rows for name, rows in selected.items() if name != "opening_state" or len(rows)}


def _compute(
    name: str,
    needs: tuple[str, ...],
    run: Callable[[_Step], _Result],
    context: Context,
    tables: Tables,
    earlier: Mapping[str, Tables],
) -> Outcome:
    start, end = map(seconds, _horizon(context))
    # Past the last fixed load there is no data, so each series holds its last value.
    covered = tables["load_bids"]["interval_end"].max()
    data_end = max(
        end - context.settings.look_ahead_hours * HOUR, seconds(covered) if isinstance(covered, datetime) else 0
    )
    day = MarketDay(context, tables, "DA", (start, data_end))
    periods = Periods(np.append(np.arange(start, end, HOUR), end))
    units = day.fleet.units(periods, day.fleet.opening_state())
    bid_load = day.problem(
        periods, units, day.loads.bid.by_zone(periods), len(periods) - context.settings.look_ahead_hours
    )
    report = Report(day)
    commitment, solution = run(
        _Step(day, bid_load, [read_cleared(day, periods, earlier[each]) for each in needs], report)
    )

    sheet = Sheet(report, solution, name, np.arange(len(periods)) < bid_load.binding_periods)
    sheet.schedules()
    sheet.bus_prices(solution.problem.locations.load_weight)
    sheet.reserve_prices()
    record_proxy_prices(sheet, ProxyPrices.of(solution))
    record_proxy_constraints(sheet)
    record_cleared(report, solution)
    results = report.tables()
    notices = shortage_notices(results, context.settings, name) if name in ("pass_4", "pass_5") else []
    if commitment is None:
        return Outcome(results, solution.cost, solution.cost, "optimal", tuple(notices))
    if commitment.gap > context.settings.mip_gap + 1e-6:
        notices.append(f"commitment stopped at its node limit with a gap of {commitment.gap:.2%}")
    status = "optimal" if commitment.gap < 1e-6 else f"gap {commitment.gap:.3%}"
    return Outcome(results, commitment.cost, commitment.bound, status, tuple(notices))


def _final_schedules(step: _Step) -> _Result:
    """Fixed Block Units take Pass 6's schedules and everything else Pass 5's, though they need not sum to load."""
    day, fifth, hours = step.day, step.earlier[-1], step.bid_load.binding_periods
    sixth = passes.pass_6(day, step.bid_load, *step.earlier)
    mw, periods = np.where(day.fleet.fixed_block, sixth.mw, fifth.mw)[:hours], step.bid_load.periods
    upper_mw = step.bid_load.units.max_mw[:hours]
    record_schedules(
        step.report, Periods(periods.edges[: hours + 1]), mw, mw, upper_mw, fifth.bid_mw[:hours], day.loads.bid
    )
    initial, online = step.bid_load.units.initial, sixth.online[:hours]
    unchanged = np.logical_and.accumulate((np.vstack([initial.online, online]) == online[-1])[::-1])[::-1]
    in_state = periods.hours[:hours] @ unchanged[1:] + initial.hours * unchanged[0]
    record_closing_state(step.report, UnitState(online[-1], in_state, mw[-1], fifth.stored_mwh[hours - 1]))
    return None, sixth
