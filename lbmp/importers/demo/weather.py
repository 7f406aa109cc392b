"""The demo's day as forecast and as it turns out: hotter downstate, with less wind and a cloudy afternoon."""

import math
from collections.abc import Callable, Iterator
from datetime import date, datetime, timedelta
from functools import partial
from zoneinfo import ZoneInfo

import polars as pl

from lbmp.importers.demo import fleet, grid

DAY = date(2019, 7, 17)
TIMEZONE = "America/New_York"
MIDNIGHT = datetime(DAY.year, DAY.month, DAY.day, tzinfo=ZoneInfo(TIMEZONE))
DOWNSTATE = ("DUNWOD", "N.Y.C.", "LONGIL")
BID_SHARE = 0.98  # LSEs leave a little load to real time, so Pass 2 has more to cover than Pass 1.
HOURLY, FIVE_MINUTE = 60, 5

# A share of peak load or of capacity, by hour of the day.
Shape = Callable[[float], float]


def _bump(hour: float, centre: float, width: float) -> float:
    return math.exp(-(((hour - centre) / width) ** 2))


def forecast_load(hour: float) -> float:
    return 0.6 + 0.39 * _bump(hour, 16.5, 5.5) + 0.1 * _bump(hour, 9.5, 3) + 0.05 * _bump(hour, -1, 2.5)


def actual_load(zone: str, hour: float) -> float:
    heat = 0.02 * _bump(hour, 17, 2) if zone in DOWNSTATE else 0.0
    return forecast_load(hour) * (0.995 + heat + 0.003 * math.sin(5 * hour))


def forecast_wind(hour: float) -> float:
    return 0.5 + 0.25 * math.cos(2 * math.pi * (hour - 2) / 24)


def actual_wind(hour: float) -> float:
    return forecast_wind(hour) * (1.05 - 0.5 * _bump(hour, 15, 3) + 0.05 * math.sin(3 * hour))


def forecast_sun(hour: float) -> float:
    return 0.85 * math.sin(math.pi * (hour - 6) / 14) ** 2 if 6 < hour < 20 else 0.0


def actual_sun(hour: float) -> float:
    return forecast_sun(hour) * (1 - 0.6 * _bump(hour, 14.5, 0.8))


def river(hour: float) -> float:
    return 0.6 + 0.3 * _bump(hour, 16, 4)


def tables() -> dict[str, pl.DataFrame]:
    bids, forecasts, actuals = [], [], []
    for zone in dict.fromkeys(bus.zone for bus in grid.BUSES):
        peak_mw, lse = sum(bus.load_weight for bus in grid.BUSES if bus.zone == zone), f"{zone} LSE"
        bids.append(series(forecast_load, BID_SHARE * peak_mw, HOURLY, lse=lse, zone=zone))
        forecasts.append(series(forecast_load, peak_mw, HOURLY, zone=zone))
        actuals.append(series(partial(actual_load, zone), peak_mw, FIVE_MINUTE, lse=lse, zone=zone))
    rivers = [unit for unit in fleet.UNITS if unit.technology is fleet.RUN_OF_RIVER]
    return {
        "load_bids": pl.concat(bids),
        "load_forecast": pl.concat(forecasts),
        "load_actual": pl.concat(actuals),
        "availability": pl.concat(_availability()),
        "self_schedules": pl.concat(series(river, unit.max_mw, HOURLY, resource=unit.name) for unit in rivers),
    }


def _availability() -> Iterator[pl.DataFrame]:
    shapes = {fleet.WIND: (forecast_wind, actual_wind), fleet.SOLAR: (forecast_sun, actual_sun)}
    for unit in fleet.UNITS:
        if unit.technology in shapes:
            forecast, actual = shapes[unit.technology]
            yield series(forecast, unit.max_mw, HOURLY, resource=unit.name, market="DA")
            yield series(actual, unit.max_mw, FIVE_MINUTE, resource=unit.name, market="RT")


def series(shape: Shape, scale_mw: float, minutes: int, **labels: str | float) -> pl.DataFrame:
    """The day in equal intervals, each at the value of its midpoint."""
    return pl.DataFrame(
        {
            "interval_start": MIDNIGHT + timedelta(minutes=start),
            "interval_end": MIDNIGHT + timedelta(minutes=start + minutes),
            **labels,
            "mw": round(scale_mw * shape((start + minutes / 2) / 60), 1),
        }
        for start in range(0, 24 * 60, minutes)
    ).with_columns(pl.col("interval_start", "interval_end").dt.convert_time_zone("UTC"))
