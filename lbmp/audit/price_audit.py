"""Checking posted prices against each other, with no need of the bids behind them."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import polars as pl

from lbmp.errors import InputError
from lbmp.sql.evaluation import evaluate
from lbmp.store.posted_days import DayRange, PostedDay, absent_days, by_cause, chosen_days, day_runs, read_day

_INSTANT, _PRICE = pl.Datetime("us", "UTC"), pl.Decimal(18, 2)
_EXCEPTIONS = pl.Schema(
    {
        "day": pl.Date(),
        **dict.fromkeys(["check", "market", "series", "location_kind", "location"], pl.String()),
        **dict.fromkeys(["interval_start", "interval_end"], _INSTANT),
        **dict.fromkeys(["found", "expected"], _PRICE),
        **dict.fromkeys(["detail", "source_file"], pl.String()),
        "source_row": pl.Int64(),
    }
)
_RTD_INTERVAL = timedelta(minutes=5)
_HOUR_KEY = ("location_kind", "location", "interval_start")


@dataclass(frozen=True)
class PriceAudit:
    """`exceptions` has a row for each fault. `unchecked` says what the store lacked the prices to check."""

    days: tuple[date, ...]
    prices: int
    exceptions: pl.DataFrame
    unchecked: tuple[str, ...]

    @property
    def passed(self) -> bool:
        return self.exceptions.is_empty()


def audit_store(store: Path, days: DayRange) -> PriceAudit:
    chosen = chosen_days(store, days)
    found, notices, prices, timezone = [], [], 0, "UTC"
    for day in chosen:
        posted = read_day(store, day)
        exceptions, unchecked = audit_day(posted)
        found.append(exceptions)
        notices += [(day, cause) for cause in unchecked]
        if count := posted.prices.height + posted.hourly.height:
            prices, timezone = prices + count, posted.timezone
    if not prices:
        raise InputError(f"{store}: there are no prices to audit from {chosen[0]} to {chosen[-1]}")
    absent = absent_days(chosen, days)
    if days:
        found += [_absence(first, last) for first, last in day_runs(absent)]
    else:
        # Nobody asked for these days, and a store may well hold only March and July.
        notices += [(day, "not in the store") for day in absent]
    exceptions = pl.concat(found).sort("day", "market", "interval_start", pl.exclude("day", "market", "interval_start"))
    local = exceptions.with_columns(pl.selectors.datetime().dt.convert_time_zone(timezone))
    return PriceAudit(tuple(chosen), prices, local, by_cause(notices))


def audit_day(day: PostedDay) -> tuple[pl.DataFrame, list[str]]:
    """One day's exceptions, and what could not be checked."""
    series = pl.col("market").replace({"DA": "day_ahead", "RT": "interval"})
    published = pl.concat([day.prices.with_columns(series=series), day.hourly.with_columns(series=pl.lit("hourly"))])
    if published.is_empty():
        return _EXCEPTIONS.to_frame(), ["no prices are posted"]
    tables = {
        "published": published,
        "hours": day.hours,
        "hourly": day.hourly,
        "external_zones": day.external_zones,
        "ruled_proxies": day.ruled_proxies,
        "weighted": evaluate("audit/weighted_hours", {"prices": day.prices, "hours": day.hours}),
        "pairs": evaluate("audit/proxy_pairs", {"published": published, "external_zones": day.external_zones}),
    }
    found = [evaluate(f"audit/{check}", tables) for check in ("energy", "hourly", "gaps", "external_zones")]
    exceptions = pl.concat([_EXCEPTIONS.to_frame(), *found], how="diagonal_relaxed").with_columns(day=day.day)
    return exceptions.cast(_EXCEPTIONS), list(_unchecked(day, published, tables["weighted"], tables["pairs"]))


def _unchecked(day: PostedDay, published: pl.DataFrame, weighted: pl.DataFrame, pairs: pl.DataFrame) -> Iterator[str]:
    held = set(published["series"].unique())
    if "day_ahead" not in held:
        yield "day-ahead: there are no prices"
    if held == {"day_ahead"}:
        yield "real time: there are no prices"
    elif "hourly" not in held:
        yield "hourly against five-minute: there are no published hourly prices"
    elif "interval" not in held:
        yield "hourly against five-minute: there are no five-minute prices"
    elif weighted.select(_HOUR_KEY).sort(_HOUR_KEY).rows() != day.hourly.select(_HOUR_KEY).sort(_HOUR_KEY).rows():
        yield "hourly against five-minute: some locations or hours have only one of the two in full"
    by_series = published.group_by("series").agg(locations=pl.struct("location_kind", "location").n_unique())
    if (by_series["locations"] < 2).any():
        yield "one energy price: a series has only one location"
    if unpaired := sorted(set(pairs.filter(pl.col("proxy").is_null())["zone"])):
        yield f"external zones against their proxies: a series has {', '.join(unpaired)} without the proxy bus"
    elif pairs.is_empty():
        yield "external zones against their proxies: no external zone is priced, or none is known as one"
    long = pl.col("interval_end") - pl.col("interval_start") > _RTD_INTERVAL
    if not published.filter(long, series="interval", source="imported").is_empty():
        yield "gaps: some real-time intervals exceed five minutes, which a lost stamp would also cause"


def _absence(first: date, last: date) -> pl.DataFrame:
    detail = "the store lacks this day" if first == last else f"the store lacks every day from this one to {last}"
    return pl.DataFrame([{"day": first, "check": "gap", "detail": detail}], schema=_EXCEPTIONS)
