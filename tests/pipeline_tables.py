"""Small frames for the tests of the store and the SQL. Times are minutes after the day's start."""

from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import polars as pl

from lbmp.market.settings import Settings
from lbmp.market.stage import Context

DAY = date(2026, 7, 15)
MIDNIGHT = datetime(2026, 7, 15, tzinfo=UTC)
COMPONENTS = ("lbmp", "energy", "losses", "congestion")


def context(timezone="UTC"):
    return Context(DAY, Settings(name="test", timezone=timezone, reference_bus="A"))


def at(minutes):
    return MIDNIGHT + timedelta(minutes=minutes)


def interval(start, end):
    return {"interval_start": at(start), "interval_end": at(end)}


def price(market, start, end, energy, losses="0", congestion="0", location="A", kind="bus"):
    parts = [Decimal(part) for part in (energy, losses, congestion)]
    place = {"market": market, "location_kind": kind, "location": location, "ptid": None}
    return {**place, **interval(start, end), **dict(zip(COMPONENTS, [sum(parts), *parts], strict=True))}


def prices(*rows):
    return pl.DataFrame(rows, schema_overrides={"ptid": pl.Int64, **dict.fromkeys(COMPONENTS, pl.Decimal(18, 2))})


def text(frame, *columns):
    """Rows as strings, so that a test states each cent."""
    return [" ".join(map(str, row)) for row in frame.select(columns).rows()]
