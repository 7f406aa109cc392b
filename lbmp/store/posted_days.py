"""Each day's posted prices, computed or imported, read one day at a time so that a year needs a day's memory."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property
from itertools import groupby
from pathlib import Path

import polars as pl

from lbmp.errors import InputError
from lbmp.market.clock import day_hours
from lbmp.sql import read_sql
from lbmp.store.query import day_files, open_one_day

DayRange = tuple[date, date] | None
_INSTANT = pl.Datetime("us", "UTC")
_RULED = pl.Schema(
    {"proxy": pl.String(), "interval_start": _INSTANT, "interval_end": _INSTANT, "energy": pl.Decimal(18, 2)}
)


@dataclass(frozen=True)
class PostedDay:
    """Times are in UTC. `hourly` is the hourly real-time prices as published: ours, or those of NYISO's own files."""

    day: date
    timezone: str
    prices: pl.DataFrame
    hourly: pl.DataFrame
    external_zones: pl.DataFrame
    """A computed day's `zone` and `proxy` pairs."""
    overgeneration_share: float | None = None
    ruled_proxies: pl.DataFrame = field(default_factory=_RULED.to_frame)
    """The energy component of each real-time proxy price that a pricing rule chose."""

    @cached_property
    def hours(self) -> pl.DataFrame:
        return day_hours(self.day, self.timezone)


def chosen_days(store: Path, days: DayRange) -> list[date]:
    """The store's days in the range, or all of them. There is at least one."""
    held = list(day_files(store))
    if not held:
        state = "the store holds no market days" if store.is_dir() else "there is no store folder here"
        raise InputError(f"{store}: {state}. Run `lbmp import nyiso` or `lbmp run` first, or name one with --store.")
    first, last = days or (held[0], held[-1])
    if chosen := [day for day in held if first <= day <= last]:
        return chosen
    asked = first if first == last else f"day from {first} to {last}"
    raise InputError(f"{store}: the store has no {asked}; its first day is {held[0]} and its last {held[-1]}.")


def absent_days(chosen: list[date], days: DayRange) -> list[date]:
    """The days that the store lacks in the range, or between its first day and its last."""
    first, last = days or (chosen[0], chosen[-1])
    return sorted({first + timedelta(days=offset) for offset in range((last - first).days + 1)} - set(chosen))


def day_runs(days: Iterable[date]) -> Iterator[tuple[date, date]]:
    """The first and last of each run of consecutive days."""
    for _, group in groupby(enumerate(sorted(set(days))), lambda pair: pair[1].toordinal() - pair[0]):
        run = [day for _, day in group]
        yield run[0], run[-1]


def describe_days(days: Iterable[date]) -> str:
    return ", ".join(str(first) if first == last else f"{first} to {last}" for first, last in day_runs(days))


def by_cause(notices: Iterable[tuple[date, str]]) -> tuple[str, ...]:
    """Say each thing once, with the days of which it is true."""
    days: dict[str, list[date]] = {}
    for day, cause in notices:
        days.setdefault(cause, []).append(day)
    return tuple(f"{describe_days(when)}: {cause}" for cause, when in days.items())


def read_day(store: Path, day: date) -> PostedDay:
    with open_one_day(store, day) as connection:

        def frame(query: str) -> pl.DataFrame:
            rows: pl.DataFrame = connection.sql(read_sql(f"audit/{query}")).pl()
            return rows.with_columns(pl.selectors.datetime().dt.convert_time_zone("UTC"))

        timezone, share, has_proxies, has_proxy_prices = frame("settings").row(0)
        pairs = frame("case_proxies") if has_proxies else pl.DataFrame(schema={"zone": pl.String, "proxy": pl.String})
        ruled = frame("ruled_proxies") if has_proxy_prices else _RULED.to_frame()
        return PostedDay(day, timezone, frame("prices"), frame("published_hours"), pairs, share, ruled)
