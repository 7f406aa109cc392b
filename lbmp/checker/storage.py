"""State of charge."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from lbmp.checker.arrays import ROUNDING_MW, Floats, Gap, earlier, numbers, places
from lbmp.checker.stored import Market, Pass

STORED_MWH = 0.01


def released_mwh(run: Pass, mw: Floats) -> Floats:
    """Interval by storage unit: what an output takes from the store."""
    return _released_mw(run.market.inputs["storage"], mw) * run.timeline.hours[:, None]


def state_of_charge(run: Pass) -> Iterator[Gap]:
    """An output that is forced on a unit outranks the bounds of its store."""
    market, rows = run.market, run.market.inputs["storage"]
    names, unit = rows["resource"], places(rows["resource"], run.fleet.names)
    least, most = numbers(rows, "min_mwh", 0), numbers(rows, "capacity_mwh")
    mw, stored = run.mw[:, unit], run.by_unit("stored_mwh")[:, unit]
    opening = np.clip(numbers(run.fleet.opening, "stored_mwh")[unit], least, most)
    before = earlier(_as_metered(market) if market.real_time else stored, opening)
    error = np.abs(before - released_mwh(run, mw) - stored)
    yield Gap("MWh from what its output leaves", names, error, STORED_MWH)
    could_fall = mw > run.by_unit("lower_mw")[:, unit] + ROUNDING_MW
    could_rise = mw < run.by_unit("upper_mw")[:, unit] - ROUNDING_MW
    yield Gap("MWh below its least charge", names, (least - stored) * could_fall, STORED_MWH)
    yield Gap("MWh above its capacity", names, (stored - most) * could_rise, STORED_MWH)


def _as_metered(market: Market) -> Floats:
    """What each interval really left in each store. Where a meter is silent, the unit follows its base point."""
    rows, readings, physical = market.inputs["storage"], market.inputs["meter_readings"], market.physical
    unit = places(rows["resource"], market.fleet.names)
    readings = readings.join(rows, "resource")
    store, planned = places(readings["resource"], rows["resource"]), physical.by_unit("stored_mwh")[:, unit]
    share, read_mw = (
        market.served.profile(readings, store, len(rows), values).mean()
        for values in (np.ones(len(readings)), _released_mw(readings, numbers(readings, "mw")))
    )
    left = planned + share * released_mwh(physical, physical.mw[:, unit]) - read_mw * market.served.hours[:, None]
    return np.where(share > 0, left.clip(numbers(rows, "min_mwh", 0), numbers(rows, "capacity_mwh")), planned)


def _released_mw(rows: pl.DataFrame, mw: Floats) -> Floats:
    return np.where(mw > 0, mw / numbers(rows, "discharge_efficiency", 1), mw * numbers(rows, "charge_efficiency", 1))
