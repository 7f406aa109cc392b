"""What real time must know beyond its look-ahead: when units are due to stop, and when stores can charge."""

from datetime import datetime

import polars as pl

from lbmp.market.inputs.columns import positions
from lbmp.market.inputs.day import MarketDay
from lbmp.market.inputs.selection import cut
from lbmp.market.inputs.series import InForce, Series, for_market
from lbmp.market.stage import Tables

_LATER = "later_"
_WHOSE = {
    "availability": pl.col("kind") == "storage",
    "self_schedules": pl.col("bid_mode") == "self_flexible",
    "reliability_commitments": pl.lit(True),
}


def select_later(snapshot: Tables, horizon: datetime, closes: datetime) -> Tables:
    """Those rows, from the look-ahead's end to the day's."""
    selected = {}
    for name, whose in _WHOSE.items():
        if horizon < closes and len(rows := snapshot[name]):
            rows = rows.join(snapshot["resources"].filter(whose), "resource", "semi")
            selected[_LATER + name] = cut(rows, horizon, closes, "RT")
    return selected


def to_the_days_end(day: MarketDay, closes: int, table: str, column: str | None) -> Series:
    """By unit. Past the look-ahead it is right only for the units whose later rows were selected."""
    rows = for_market(pl.concat(day.tables[name] for name in (table, _LATER + table) if name in day.tables), "RT")
    units, span = day.fleet.names, (day.span[0], max(day.span[1], closes))
    return InForce.of(rows, positions(rows["resource"], units), len(units), span).total(column)
