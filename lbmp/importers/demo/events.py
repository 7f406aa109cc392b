"""What goes wrong on the demo's day: a large unit trips, and the operator calls a reserve pickup."""

from datetime import timedelta

import polars as pl

from lbmp.importers.demo.weather import MIDNIGHT

TRIP = MIDNIGHT + timedelta(hours=11, minutes=12, seconds=20)


def tables() -> dict[str, pl.DataFrame]:
    trip = {"interval_start": TRIP, "interval_end": TRIP + timedelta(hours=2), "resource": "BAYSIDE_CC_2"}
    pickup = {"interval_start": TRIP, "interval_end": TRIP + timedelta(minutes=10), "mode": "reserve_pickup"}
    return {"forced_outages": pl.DataFrame([trip]), "operator_events": pl.DataFrame([pickup | {"raise_signals": True}])}
