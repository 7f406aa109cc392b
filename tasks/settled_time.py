"""What the settlement stages all take from the two markets."""

from collections.abc import Mapping
from datetime import timedelta

import polars as pl

from lbmp.market.clock import day_bounds
from lbmp.market.stage import Context, Tables
from lbmp.sql.evaluation import evaluate

Earlier = Mapping[str, Tables]
METERS = ("billing_meters", "meter_readings")


def priced_time(context: Context, earlier: Earlier) -> Tables:
    prices = pl.concat(tables["prices"] for tables in earlier.values() if "prices" in tables)
    # Counted from the day's start, since a zone's hours need not begin on UTC's.
    start, end = day_bounds(context.day, context.settings.timezone)
    edges = [*pl.datetime_range(start, end, timedelta(hours=1), closed="left", eager=True), end]
    hours = pl.DataFrame({"hour_start": edges[:-1], "hour_end": edges[1:]})
    return {"prices": prices, "spans": evaluate("settlement/spans", {"prices": prices, "hours": hours})}


def both_markets(earlier: Earlier, name: str) -> pl.DataFrame:
    frames = (
        tables[name].with_columns(market=pl.lit("RT" if stage.startswith("rt_") else "DA"))
        for stage, tables in earlier.items()
        if name in tables
    )
    return pl.concat(frames, how="diagonal")
