"""What one day-ahead pass leaves in tables for the next."""

from dataclasses import dataclass

import numpy as np

from lbmp.market.arrays import Flags, Floats
from lbmp.market.clock import Periods
from lbmp.market.inputs.day import MarketDay
from lbmp.market.mitigation import zone_lbmp_by_unit
from lbmp.market.model.problem import Hints
from lbmp.market.model.solution import Solution
from lbmp.market.results.reading import HINTS, by_period, read_hints, record_hints
from lbmp.market.results.recorder import everywhere
from lbmp.market.results.report import Report
from lbmp.market.stage import Tables

CLEARED = ("cleared_units", "cleared_bids", "cleared_shortages", *HINTS)


@dataclass(frozen=True)
class Cleared:
    """What a later pass knows of an earlier one."""

    online: Flags
    mw: Floats
    stored_mwh: Floats
    bid_mw: Floats
    unit_lbmp: Floats
    zone_lbmp: Floats
    """By unit."""
    bid_lbmp: Floats
    shortfall_mw: Floats
    reserve_shortage_mw: Floats
    hints: Hints


def record_cleared(report: Report, solution: Solution) -> None:
    """Unrounded, unlike the tables that people read."""
    day, periods, lbmp = report.day, solution.problem.periods, solution.location_lbmp
    when = {"interval_start": periods.starts[:, None], "interval_end": periods.ends[:, None]}
    report.add(
        "cleared_units",
        everywhere(*solution.mw.shape),
        **when,
        resource=day.fleet.names,
        online=solution.online,
        mw=solution.mw,
        stored_mwh=solution.stored_mwh,
        lbmp=lbmp[:, day.fleet.bus],
        zone_lbmp=zone_lbmp_by_unit(day, solution),
    )
    steps = np.arange(len(day.book.bidder))
    prices = lbmp[:, solution.problem.bids.source]
    report.add("cleared_bids", everywhere(*prices.shape), **when, step=steps, mw=solution.bid_mw, lbmp=prices)
    short_mw = np.column_stack([solution.shortfall_mw, solution.reserve_shortage_mw])
    report.add("cleared_shortages", everywhere(*short_mw.shape), **when, step=np.arange(short_mw.shape[1]), mw=short_mw)
    record_hints(report, day.system.grid, periods, solution.hints)


def read_cleared(day: MarketDay, periods: Periods, tables: Tables) -> Cleared:
    online, mw, stored_mwh, unit_lbmp, zone_lbmp = (
        by_period(tables["cleared_units"], periods, "resource", day.fleet.names, column)
        for column in ("online", "mw", "stored_mwh", "lbmp", "zone_lbmp")
    )
    steps = np.arange(len(day.book.bidder)).astype(object)
    bid_mw, bid_lbmp = (by_period(tables["cleared_bids"], periods, "step", steps, column) for column in ("mw", "lbmp"))
    steps = np.arange(1 + len(day.reserves.requirements)).astype(object)
    short_mw = by_period(tables["cleared_shortages"], periods, "step", steps, "mw")
    _, hints = read_hints(tables, day.system.grid)
    return Cleared(
        online > 0, mw, stored_mwh, bid_mw, unit_lbmp, zone_lbmp, bid_lbmp, short_mw[:, 0], short_mw[:, 1:], hints
    )
