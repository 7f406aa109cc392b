"""The load that NYISO posted, and its neighbours' prices."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from lbmp.errors import InputError
from lbmp.postings.parsing import read_postings

INTERVAL = ("interval_start", "interval_end")
LOSS_SHARE = 0.025
"""Of posted forecast and actual load, which include the losses that the market adds for itself."""
_CERTAIN = 1000.0


@dataclass(frozen=True)
class Postings:
    """The months for which a folder has bid load."""

    folder: Path
    warn: Callable[[str], None]

    def read(self, kind: str) -> pl.DataFrame:
        months = {path.name[:6] for path in self._files("zonalBidLoad")}
        if not (files := [path for path in self._files(kind) if path.name[:6] in months]):
            wanted = f" for {', '.join(sorted(months))}" if months else ""
            raise InputError(f"{self.folder}: none of NYISO's files named YYYYMMDD{kind} is here{wanted}")
        return pl.concat(posting.rows for posting in read_postings(files, self.warn))

    def _files(self, kind: str) -> list[Path]:
        pattern = re.compile(rf"\d{{8}}{kind}(_csv\.zip|\.csv)", re.IGNORECASE)
        return sorted(path for path in self.folder.rglob("*") if pattern.fullmatch(path.name))


def load_tables(postings: Postings) -> dict[str, pl.DataFrame]:
    """Price-capped and virtual bids are posted as cleared and without prices, so they are bid to clear again."""
    bids, forecast, actual = (_latest(postings.read(kind)) for kind in ("zonalBidLoad", "isolf", "pal"))
    if actual["mw"].null_count():
        postings.warn("Where actual load is blank, the zone's reading before it stands.")
        actual = actual.sort("interval_start").with_columns(pl.col("mw").forward_fill().over("zone"))
    bids, kind, delivered = bids.filter(pl.col("mw") != 0), pl.col("kind"), pl.col("mw") * (1 - LOSS_SHARE)
    fixed = bids.filter(kind.is_in(["energy_bid", "bilateral"])).group_by(*INTERVAL, "zone").agg(pl.col("mw").sum())
    capped = bids.filter(kind="price_cap").select(*INTERVAL, "zone", "mw", price=_CERTAIN)
    virtual = bids.filter(kind.str.starts_with("virtual_")).select(
        *INTERVAL,
        "zone",
        trader=pl.lit("VIRTUAL"),
        side=kind.str.strip_prefix("virtual_"),
        mw=pl.col("mw").abs(),
        price=pl.when(kind == "virtual_load").then(_CERTAIN).otherwise(0.0),
    )
    day_ahead = forecast.filter(pl.col("day").is_in(bids["day"].implode())).with_columns(market=pl.lit("DA"))
    # NYISO's short-term forecast is not posted. An hourly one drops by a step each night hour while the load does
    # not, and RTC would then leave RTD short.
    real_time = actual.with_columns(market=pl.lit("RT"))
    tables = {
        "load_bids": pl.concat([fixed, capped], how="diagonal").with_columns(lse=pl.lit("LOAD")),
        "virtual_bids": virtual,
        "load_forecast": pl.concat(
            rows.select(*INTERVAL, "zone", "market", mw=delivered) for rows in (day_ahead, real_time)
        ),
        "load_actual": actual.select(*INTERVAL, "zone", lse=pl.lit("LOAD"), mw=delivered),
    }
    return {name: rows.with_columns(pl.col("mw").round(2)).sort(rows.columns) for name, rows in tables.items()}


def hourly_mean(rows: pl.DataFrame, column: str, *keys: str) -> pl.DataFrame:
    """Weighted by time, with each row in the hour in which it starts."""
    seconds = (pl.col("interval_end") - pl.col("interval_start")).dt.total_seconds()
    hours = rows.group_by(*keys, hour=pl.col("interval_start").dt.truncate("1h"))
    return hours.agg(((pl.col(column) * seconds).sum() / seconds.sum()).alias(column)).rename(
        {"hour": "interval_start"}
    )


def _latest(rows: pl.DataFrame) -> pl.DataFrame:
    """A forecast covers six days; the one that begins on a day is the one that its day-ahead market used."""
    rows = rows.sort("first_day").unique(["kind", "location", "interval_start"], keep="last")
    return rows.rename({"location": "zone"})
