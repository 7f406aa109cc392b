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


def timed(rows, **schema):
    """Each row is its start, its end, and a value for each column of `schema`."""
    times = dict.fromkeys(("interval_start", "interval_end"), pl.Datetime("us", "UTC"))
    return pl.DataFrame([(at(start), at(end), *rest) for start, end, *rest in rows], times | schema, orient="row")


def bilaterals(*rows):
    names = ("party", "supplier", "source_kind", "source", "buyer", "sink_kind", "sink")
    return timed(rows, mw=pl.Float64, **dict.fromkeys(names, pl.String))


def meters(billed=(), read=()):
    return {
        "billing_meters": timed(billed, mw=pl.Float64, resource=pl.String, lse=pl.String, zone=pl.String),
        "meter_readings": timed(read, mw=pl.Float64, resource=pl.String),
    }
