"""Write a synthetic case of New York's size, for the day 2019-07-17.

python benchmarks/new_york_size.py CASE [--scale 1] [--seed 0]

At scale 1 it has 2,000 buses, about 2,800 branches, 700 resources and 1,000 contingencies.
"""

import argparse
from collections import Counter
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl
from synthetic.merit_order import dispatch, injections
from synthetic.network import build_network
from synthetic.plants import build_units
from synthetic.ratings import rate

from lbmp.importers.case_writer import write_case
from lbmp.importers.demo import fleet, grid, trade, weather
from lbmp.importers.demo.fleet import Unit
from lbmp.importers.demo.weather import FIVE_MINUTE, HOURLY, series

DAY = weather.DAY
CONTINGENCIES = 1000
TIGHT_BRANCHES = 60
OTHER_MERIT_ORDERS = 6
DOWNSTATE_DISCOUNT = 0.6


def write_new_york_size(case: Path, scale: float = 1.0, seed: int = 0) -> dict[str, int]:
    """Write the case, the same for the same arguments, and return the rows in each table."""
    draw, peaks = np.random.default_rng(seed), Counter[str]()
    for bus in grid.BUSES:
        peaks[bus.zone] += round(bus.load_weight * scale)
    buses, branches = build_network(draw, scale)
    share = pl.col("load_weight") / pl.col("load_weight").sum().over("zone")
    buses = buses.with_columns((share * pl.col("zone").replace_strict(dict(peaks))).round(2))
    units = build_units(draw, buses, scale)
    border = _border(buses, scale)

    supply = [*units, *_imports(border)]
    outputs = [dispatch(supply, prices, peaks.total()) for prices in _merit_orders(draw, buses, supply)]
    days = [injections(buses, supply, output_mw) for output_mw in outputs]
    counts = {"contingencies": round(CONTINGENCIES * scale), "tight": round(TIGHT_BRANCHES * scale)}
    opening = [
        replace(unit, initial_mw=min(unit.max_mw, max(round(float(mw), 1), unit.min_mw)) if mw else 0.0)
        for unit, mw in zip(units, outputs[0][: len(units), 0], strict=True)
    ]
    tables = {
        "buses": buses.drop("backbone"),
        **rate(buses["bus"].to_list(), branches, days, **counts),
        **fleet.tables(opening),
        **border,
        **_loads(peaks),
        **_weather(units),
        "reserve_requirements": pl.DataFrame(grid.REQUIREMENTS).with_columns(pl.col("mw") * scale),
    }
    reference_bus = buses.filter(zone="MHK VL", backbone=True)["bus"][0]
    settings = {"name": "Synthetic, of New York's size", "timezone": weather.TIMEZONE, "reference_bus": reference_bus}
    write_case(case, settings, tables)
    return {name: table.height for name, table in tables.items()}


def _merit_orders(draw: np.random.Generator, buses: pl.DataFrame, supply: list[Unit]) -> list[np.ndarray]:
    """Prices as offered, then favouring the units near the load, then shuffled as commitment might shuffle them."""
    prices = np.array([unit.price for unit in supply])
    downstate = set(buses.filter(pl.col("zone").is_in(weather.DOWNSTATE))["bus"])
    nearby = prices * [DOWNSTATE_DISCOUNT if unit.bus in downstate else 1 for unit in supply]
    return [prices, nearby, *(prices * draw.lognormal(0, 0.35, len(prices)) for _ in range(OTHER_MERIT_ORDERS))]


def _border(buses: pl.DataFrame, scale: float) -> dict[str, pl.DataFrame]:
    """The demo's proxies and transactions, each on the backbone of the same zone."""
    last = dict(buses.filter("backbone").select("zone", "bus").iter_rows())
    demo, moved = trade.tables(), {bus.bus: last[bus.zone] for bus in grid.BUSES}
    limits = pl.col("import_limit_mw", "export_limit_mw") * scale
    return {
        "proxy_buses": demo["proxy_buses"].with_columns(pl.col("bus").replace_strict(moved), limits),
        "transactions": demo["transactions"].with_columns(pl.col("mw") * scale),
    }


def _imports(border: dict[str, pl.DataFrame]) -> list[Unit]:
    offers = border["transactions"].filter(side="import").join(border["proxy_buses"], "proxy", maintain_order="left")
    rows = offers.select("transaction", "bus", pl.min_horizontal("mw", "import_limit_mw"), "price").iter_rows()
    return [Unit(name, bus, fleet.Technology(), mw, price) for name, bus, mw, price in rows]


def _loads(peaks: Counter[str]) -> dict[str, pl.DataFrame]:
    bids, forecasts, actuals = [], [], []
    for zone, peak_mw in peaks.items():
        bids.append(series(weather.forecast_load, weather.BID_SHARE * peak_mw, HOURLY, lse=f"{zone} LSE", zone=zone))
        forecasts.append(series(weather.forecast_load, peak_mw, HOURLY, zone=zone))
        actuals.append(series(partial(weather.actual_load, zone), peak_mw, FIVE_MINUTE, lse=f"{zone} LSE", zone=zone))
    return {"load_bids": pl.concat(bids), "load_forecast": pl.concat(forecasts), "load_actual": pl.concat(actuals)}


def _weather(units: list[Unit]) -> dict[str, pl.DataFrame]:
    shapes = {
        fleet.WIND: (weather.forecast_wind, weather.actual_wind),
        fleet.SOLAR: (weather.forecast_sun, weather.actual_sun),
    }
    available, scheduled = [], []
    for unit in units:
        if unit.technology in shapes:
            forecast, actual = shapes[unit.technology]
            available.append(series(forecast, unit.max_mw, HOURLY, resource=unit.name, market="DA"))
            available.append(series(actual, unit.max_mw, FIVE_MINUTE, resource=unit.name, market="RT"))
        elif unit.technology is fleet.RUN_OF_RIVER:
            scheduled.append(series(weather.river, unit.max_mw, HOURLY, resource=unit.name))
    return {"availability": pl.concat(available), "self_schedules": pl.concat(scheduled)}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("case", type=Path)
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies the buses, resources and load")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    if options.scale < 0.1:
        parser.error("--scale must be at least 0.1")
    for name, rows in write_new_york_size(options.case, options.scale, options.seed).items():
        print(f"{name}: {rows:,}")
