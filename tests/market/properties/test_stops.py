"""Where load is as bid and a fast unit can follow it, every slow unit stops when day-ahead stopped it."""

from dataclasses import replace
from datetime import timedelta

import polars as pl
from random_markets import run_draw, run_real_time
from random_markets.sketch import MIDNIGHT
from random_markets.trials import holds_on_draws

SURPRISES = [
    "actual_load",
    "real_time_forecasts",
    "forecasts",
    "meters",
    "forced_outages",
    "operator_events",
    "derates",
]


def test_a_slow_unit_stops_when_day_ahead_stopped_it():
    wanted = ["a stop", "a stop that takes over an hour to prepare"]
    holds_on_draws(_check, (0, 1), meeting=wanted, without=SURPRISES, including=["slow_units", "commitment_bids"])


def _check(draw):
    draw = _with_followers(_with_slow_units_running(draw))
    run = run_draw(draw)
    stops = {unit["resource"]: stop for unit in draw.rows("resources") if (stop := _reachable_stop(run, unit))}
    if not stops:
        return
    run = run_real_time(run, f"{max(minutes for minutes, _ in stops.values()) // 60:02}:10")
    for name, (minutes, descent_minutes) in stops.items():
        rows, stop = run.rows("dispatch", "physical", resource=name), MIDNIGHT + timedelta(minutes=minutes)
        off = rows.filter(~pl.col("online"))["interval_start"].min()
        assert off == stop, f"{name} stops at {off}, but day-ahead stopped it at {stop}"
        assert rows.filter(interval_start=off)["mw"].item() == 0
        yield "a stop"
        if descent_minutes > 60:
            yield "a stop that takes over an hour to prepare"


def _with_slow_units_running(draw):
    """The slow units open online and are worth running until their commitment bids turn dear."""

    def opened(unit):
        if not unit["resource"].startswith("STEAM"):
            return unit
        mw = min(unit["max_mw"], unit["min_mw"] + 50 * _down_rate(unit))
        return unit | {"initial_mw": mw, "initial_hours": 12, "min_gen_cost": 1}

    return replace(draw, tables=draw.tables | {"resources": [opened(unit) for unit in draw.rows("resources")]})


def _down_rate(unit):
    return unit["ramp_down_mw_per_min"] or unit["ramp_mw_per_min"]


def _with_followers(draw):
    """At each bus, a unit that can take over any output and any reserve at once. It is dear, so that real time would
    rather keep the slow units high."""
    followers = {f"FOLLOW_{row['bus']}": row["bus"] for row in draw.rows("buses") if not row.get("external")}
    return draw.with_rows(
        resources=[{"resource": name, "bus": bus, "max_mw": 900} for name, bus in followers.items()],
        offers=[{"resource": name, "up_to_mw": 900, "price": 140 + at} for at, name in enumerate(followers)],
        reserve_offers=[
            {"resource": name, "product": product, "max_mw": 300, "price": 10 + at}
            for at, name in enumerate(followers)
            for product in ("regulation", "spin_10")
        ],
    )


def _reachable_stop(run, unit):
    """The minute of a slow unit's stop in the first two hours, and the minutes that it needs to come down from its top.

    Day-ahead lets a unit stop from an hour's ramp and real time from five minutes', so not every stop can be reached.
    """
    if not unit["resource"].startswith("STEAM"):
        return None
    online = run.hours_online(unit["resource"], "pass_2")
    hour = next((hour for hour in range(3) if hour not in online), 0)
    rate = _down_rate(unit)
    last_mw = max(unit["min_mw"], unit["shutdown_limit_mw"] or 5 * rate)
    if not hour or unit["initial_mw"] - rate * 60 * hour > last_mw:
        return None
    return 60 * hour, (unit["max_mw"] - last_mw) / rate
