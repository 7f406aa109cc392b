"""What one day-ahead pass leaves in tables for the next."""

import numpy as np

from lbmp.market.clock import Periods
from lbmp.market.day_ahead.passes import Cleared
from lbmp.market.inputs.day import MarketDay
from lbmp.market.model.solution import Solution
from lbmp.market.results.reading import HINTS, by_period, read_hints, record_hints
from lbmp.market.results.recorder import everywhere
from lbmp.market.results.report import Report
from lbmp.market.stage import Tables

CLEARED = ("cleared_units", "cleared_bids", *HINTS)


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
    )
    steps = np.arange(len(day.book.bidder))
    prices = lbmp[:, solution.problem.bids.source]
    report.add("cleared_bids", everywhere(*prices.shape), **when, step=steps, mw=solution.bid_mw, lbmp=prices)
    record_hints(report, day.system.grid, periods, solution.hints)


def read_cleared(day: MarketDay, periods: Periods, tables: Tables) -> Cleared:
    online, mw, stored_mwh, unit_lbmp = (
        by_period(tables["cleared_units"], periods, "resource", day.fleet.names, column)
        for column in ("online", "mw", "stored_mwh", "lbmp")
    )
    steps = np.arange(len(day.book.bidder)).astype(object)
    bid_mw, bid_lbmp = (by_period(tables["cleared_bids"], periods, "step", steps, column) for column in ("mw", "lbmp"))
    _, hints = read_hints(tables, day.system.grid)
    return Cleared(online > 0, mw, stored_mwh, bid_mw, unit_lbmp, bid_lbmp, hints)
