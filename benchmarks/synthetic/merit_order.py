"""Rough dispatches with no network and no commitment, from which a case's ratings and opening state are drawn."""

import numpy as np
import polars as pl

from lbmp.importers.demo import fleet, weather
from lbmp.importers.demo.fleet import Unit
from lbmp.market.arrays import Floats
from synthetic.ratings import LOSS_SHARE

HOURS = np.arange(24) + 0.5
SHAPES = {fleet.WIND: weather.forecast_wind, fleet.SOLAR: weather.forecast_sun, fleet.RUN_OF_RIVER: weather.river}
LOAD_SHAPE = np.array([weather.forecast_load(hour) for hour in HOURS])


def dispatch(units: list[Unit], prices: Floats, peak_mw: float) -> Floats:
    """Each unit's output by hour, cheapest first. Storage stands idle."""
    shares = [[SHAPES.get(unit.technology, lambda _: 1.0)(hour) for hour in HOURS] for unit in units]
    sizes = [0.0 if unit.technology is fleet.BATTERY else unit.max_mw for unit in units]
    order = np.argsort(prices, kind="stable")
    available = (np.array(shares) * np.array(sizes)[:, None])[order]
    cheaper = available.cumsum(axis=0) - available
    return np.asarray(np.clip(peak_mw * (1 + LOSS_SHARE) * LOAD_SHAPE - cheaper, 0, available)[np.argsort(order)])


def injections(buses: pl.DataFrame, units: list[Unit], output_mw: Floats) -> Floats:
    """Net injection by bus and hour. Load is scaled to the output, and so includes losses."""
    weights = buses["load_weight"].to_numpy()
    net_mw = -np.outer(weights / weights.sum(), output_mw.sum(axis=0))
    index = {bus: number for number, bus in enumerate(buses["bus"])}
    np.add.at(net_mw, [index[unit.bus] for unit in units], output_mw)
    return net_mw
