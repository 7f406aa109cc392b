"""What real time sees past midnight: the next day's first hours, where the case has them.

Without them every series holds its last value.
"""

from datetime import datetime, timedelta

import polars as pl

from lbmp.market.clock import day_bounds
from lbmp.market.inputs.day import STANDING_TABLES
from lbmp.market.inputs.selection import cut
from lbmp.market.real_time.timeline import LOOK_AHEAD, QUARTER
from lbmp.market.stage import Context, Tables

FORECASTS = ("availability", "load_bids", "load_forecast", "demand_response_calls")
FORESEEN = (*STANDING_TABLES, *FORECASTS)
NEXT_DAY = "next_day_"
REACH = timedelta(seconds=LOOK_AHEAD - QUARTER)
"""How far past midnight the day's last RTC run looks."""

_START, _END = pl.col("interval_start"), pl.col("interval_end")


def next_day_tables(context: Context, tables: Tables) -> dict[str, pl.DataFrame]:
    """The timed rows within reach after midnight, as far as load, offers and weather forecasts all go on."""
    midnight = day_bounds(context.day, context.settings.timezone)[1]
    until = min([midnight + REACH, *_data_ends(tables, midnight)])
    timed = (name for name in FORESEEN if "interval_start" in tables[name].columns and until > midnight)
    rows = {name: tables[name].filter(midnight < _END, until > _START) for name in timed if len(tables[name])}
    clipped = pl.col("interval_start", "interval_end").clip(midnight, until)
    return {NEXT_DAY + name: each.with_columns(clipped) for name, each in rows.items() if len(each)}


def _data_ends(tables: Tables, midnight: datetime) -> list[datetime]:
    """A series that real time cannot do without, and that is under way at midnight, is known only to its last row."""
    weather = tables["resources"].filter(pl.col("kind").is_in(["wind", "solar"]))
    forecasts = tables["availability"].join(weather, "resource", "semi").group_by("resource").agg(_END.max())
    offers = tables["offers"].filter(pl.col("market").ne_missing("DA"))
    always_offered = offers.filter(_START.is_null())
    last_offer = offers.join(always_offered, "resource", "anti").select(_END.max())
    last_bid = tables["load_bids"].filter(pl.col("price").is_null()).select(_END.max().fill_null(midnight))
    ends = pl.concat(rows["interval_end"] for rows in (forecasts, last_offer)).drop_nulls()
    return [max(last_bid.item(), midnight), *ends.filter(ends >= midnight)]


def known_until(snapshot: Tables, midnight: datetime) -> datetime:
    """The end of what the day's snapshot holds for real time."""
    rows = snapshot.get(NEXT_DAY + "load_bids")
    end = None if rows is None else rows["interval_end"].max()
    return end if isinstance(end, datetime) else midnight


def with_next_day(selected: Tables, snapshot: Tables, midnight: datetime, horizon: datetime) -> dict[str, pl.DataFrame]:
    """Tables that were cut at midnight, carried on to a later horizon."""
    longer = dict(selected)
    for name in (name for name in FORESEEN if NEXT_DAY + name in snapshot):
        later = cut(snapshot[NEXT_DAY + name], midnight, horizon, None if name in FORECASTS else "RT")
        longer[name] = pl.concat([selected[name], later], how="diagonal")
    return longer
