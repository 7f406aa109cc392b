"""What the settlement stages all take from the two markets."""

from collections.abc import Mapping

import polars as pl

from lbmp.market.clock import day_hours
from lbmp.market.stage import Context, Tables
from lbmp.sql.evaluation import evaluate

Earlier = Mapping[str, Tables]
METERS = ("billing_meters", "meter_readings")


def priced_time(context: Context, earlier: Earlier) -> Tables:
    prices = pl.concat(tables["prices"] for tables in earlier.values() if "prices" in tables)
    hours = day_hours(context.day, context.settings.timezone)
    return {"prices": prices, "spans": evaluate("settlement/spans", {"prices": prices, "hours": hours})}


def both_markets(earlier: Earlier, name: str) -> pl.DataFrame:
    """Each stage's rows with their market. A real-time stage posts its own prices, and a day-ahead pass has none."""
    frames = (
        tables[name].with_columns(market=pl.lit(tables["prices"]["market"][0] if "prices" in tables else "DA"))
        for tables in earlier.values()
        if name in tables
    )
    return pl.concat(frames, how="diagonal")
