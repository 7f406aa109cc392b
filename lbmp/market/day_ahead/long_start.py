"""Units that need more notice than the day-ahead market gives, and the orders that start them (2001 text, IV)."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np
import polars as pl

from lbmp.market.arrays import Flags, Floats, Names
from lbmp.market.clock import HOUR, MINUTE, Periods, day_bounds
from lbmp.market.inputs.columns import numbers, positions
from lbmp.market.inputs.fleet import Fleet
from lbmp.market.model.problem import Units, UnitState
from lbmp.market.results.recorder import Recorder
from lbmp.market.stage import Context
from lbmp.market.tariffs import tariff_in_force

RELIABILITY_FORECAST = "pass_0"
"""The stage before Pass 1."""
WEEK_TABLES = (
    "load_forecast",
    "load_bids",
    "availability",
    "reserve_requirements",
    "transactions",
    "interchange_limits",
)
"""What is read for the days after the market day."""
NOTICE = 13 * HOUR
"""Day-ahead schedules are taken to post at 11:00 on the day before."""


def week_end(context: Context) -> datetime:
    last = context.day + timedelta(days=tariff_in_force(context.settings).reliability_days - 1)
    return day_bounds(last, context.settings.timezone)[1]


def has_long_start_units(resources: pl.DataFrame) -> bool:
    return bool((resources["start_minutes"] * MINUTE > NOTICE).any())


def is_long_start(fleet: Fleet) -> Flags:
    return np.asarray(fleet.iso_committed & np.isfinite(fleet.start_minutes) & (fleet.start_minutes * MINUTE > NOTICE))


@dataclass(frozen=True)
class Orders:
    """By unit: the time for which it is ordered to be online; NaN if it has no order."""

    start: Floats
    end: Floats

    @classmethod
    def read(cls, rows: pl.DataFrame, resources: Names) -> "Orders":
        times = np.full((2, len(resources)), np.nan)
        rows = rows.filter(pl.col("resource").is_in(list(resources)))
        rows = rows.with_columns(pl.col("interval_start", "interval_end").dt.epoch("s"))
        times[:, positions(rows["resource"], resources)] = (
            numbers(rows, "interval_start"),
            numbers(rows, "interval_end"),
        )
        return cls(times[0], times[1])

    def record(self, recorder: Recorder, resources: Names) -> None:
        given = ~np.isnan(self.start)
        recorder.add("start_orders", given, resource=resources, interval_start=self.start, interval_end=self.end)

    def cover(self, periods: Periods) -> Flags:
        return np.asarray((periods.ends[:, None] > self.start) & (periods.starts[:, None] < self.end))


def ready_at(fleet: Fleet, initial: UnitState, opens: int, orders: Orders) -> Floats:
    """By unit: when it can first be online. With no order, its notice runs from the posting or from its last stop."""
    stopped = opens - initial.hours * HOUR
    unordered = np.maximum(opens - NOTICE, stopped) + fleet.start_minutes * MINUTE
    ready = np.maximum(np.fmin(unordered, orders.start), stopped + fleet.min_down_hours * HOUR)
    return np.where(is_long_start(fleet) & ~initial.online, ready, opens)


def under_orders(fleet: Fleet, units: Units, periods: Periods, orders: Orders) -> Units:
    """Hold each long-start unit off until it is ready, and on while its order lasts. An instruction outranks both."""
    ready = periods.starts[:, None] >= ready_at(fleet, units.initial, int(periods.edges[0]), orders)
    may_run = units.may_run & (ready | np.logical_or.accumulate(units.must_run))
    restart_hours = np.where(is_long_start(fleet), fleet.start_minutes / 60, 0)
    return replace(
        units,
        may_run=may_run,
        must_run=units.must_run | (may_run & orders.cover(periods)),
        min_down_hours=np.maximum(units.min_down_hours, restart_hours),
    )
