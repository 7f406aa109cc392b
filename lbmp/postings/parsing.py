"""One of NYISO's files as a frame, in the tariff's signs. Nothing here touches a store."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import polars as pl

from lbmp.errors import InputError
from lbmp.files.intervals import is_time_zone
from lbmp.files.problems import Problems
from lbmp.postings.clock import place_stamps, read_stamps
from lbmp.postings.columns import read_columns
from lbmp.postings.intervals import add_intervals, drop_duplicates
from lbmp.postings.layouts import EXTERNAL_ZONE_PTIDS, FORECAST, ZONE_PTIDS, Layout, choose_layout
from lbmp.postings.sources import Source, find_sources

NEW_YORK = "America/New_York"
_COMMON = ("location", "ptid", "interval_start", "interval_end", "day", "source_file", "source_row")
_ZONES = ZONE_PTIDS | EXTERNAL_ZONE_PTIDS


@dataclass(frozen=True)
class Posting:
    """A file's rows, each with `day, location, ptid, interval_start, interval_end, source_file, source_row`, and

    - in the series `prices` and `hourly`: `market, location_kind, lbmp, energy, losses, congestion`;
    - in `reserves`: `market, product, price`;
    - in `loads`: `kind, mw`, and `first_day`, which for a forecast is the first that its file covers.
    """

    source_file: str
    layout: Layout
    rows: pl.DataFrame


def read_postings(
    paths: Iterable[Path], warn: Callable[[str], None], *, timezone: str = NEW_YORK, market: str | None = None
) -> Iterator[Posting]:
    """Each file in these files, zips and folders, one at a time. The first that is faulty raises InputError."""
    if not is_time_zone(timezone):
        raise InputError(f"{timezone!r} is not a time zone; give a name such as {NEW_YORK}")
    for source in find_sources(paths, warn):
        problems = Problems(timezone)
        posting = _read(source, market, problems)
        for warning in problems.warnings:
            warn(warning)
        yield posting


def _read(source: Source, market: str | None, problems: Problems) -> Posting:
    fitting, rows = read_columns(source, problems)
    values = fitting[0].values_among(rows.columns)
    # NYISO's own files never state the kind. Ours do, and hold no advisory prices.
    may_look_ahead = rows["location_kind"].is_null().all()
    rows = read_stamps(_with_places(rows, source.name, problems), problems)
    is_hourly = rows.select((pl.col("wall").dt.truncate("1h") == pl.col("wall")).all()).item()
    layout = choose_layout(fitting, source.name, is_hourly, market)
    rows = place_stamps(rows, values, layout.stamps == "hour", problems)
    rows = add_intervals(drop_duplicates(rows, values, problems), layout, may_look_ahead, problems)
    _check_named_day(source.name, rows["day"].unique().sort().to_list(), problems)
    return Posting(source.name, layout, _shaped(rows, layout, values))


def _with_places(rows: pl.DataFrame, name: str, problems: Problems) -> pl.DataFrame:
    """Fill in `location_kind`, and add `place`, since a bus and a generator may share a name."""
    file = name.lower().rpartition("/")[2]
    is_zone = pl.col("location").is_in(list(_ZONES)) | pl.col("ptid").is_in(list(_ZONES.values()))
    if scope := re.search(r"(?:lbmp|realtime)_(zone|gen)", file):
        is_zone = pl.lit(scope[1] == "zone")
    kind = pl.when(is_zone).then(pl.lit("zone")).otherwise(pl.lit("generator"))
    rows = rows.with_columns(pl.col("location_kind").fill_null(kind))
    rows = rows.with_columns(place=pl.concat_str("location_kind", "location", separator=" "))
    named = rows.drop_nulls("ptid").unique(["place", "ptid"], keep="first", maintain_order=True)
    twice = named.with_columns(other=pl.col("ptid").first().over("place")).filter(pl.col("ptid") != pl.col("other"))
    problems.refuse(twice, "a duplicate name: {location} has both PTID {other} and PTID {ptid}")
    return rows


def _check_named_day(name: str, days: list[date], problems: Problems) -> None:
    """A spreadsheet set for day/month dates swaps the two when it saves the file."""
    match = re.match(r"(\d{4})(\d\d)(\d\d)\D", name.rpartition("/")[2])
    if not match:
        return
    year, month, day = map(int, match.groups())
    held = {(each.year, each.month, each.day) for each in days}
    if (year, month, day) in held:
        return
    if (year, day, month) in held:
        raise InputError(f"{name}: its stamps read as {days[0]}, with the day and month of its name swapped")
    problems.warnings.append(f"{name}: its stamps begin on {days[0]}, not on the day in its name")


def _shaped(rows: pl.DataFrame, layout: Layout, values: list[str]) -> pl.DataFrame:
    market = pl.lit(layout.market).alias("market")
    if layout.series in ("prices", "hourly"):
        lbmp, losses, congestion = pl.col("lbmp"), pl.col("losses"), -pl.col("congestion")
        prices = [lbmp, (lbmp - losses - congestion).alias("energy"), losses, congestion]
        return rows.select(market, "location_kind", *_COMMON, *map(_dollars, prices))
    if layout.series == "reserves":
        long = rows.unpivot(values, index=_COMMON, variable_name="product", value_name="price")
        return long.with_columns(market, _dollars(pl.col("price")))
    long = rows.unpivot(values, index=_COMMON, variable_name="kind", value_name="mw")
    if layout is not FORECAST:
        return long.with_columns(first_day="day")
    return long.with_columns(
        location="kind",
        ptid=pl.col("kind").replace_strict(ZONE_PTIDS, return_dtype=pl.Int64),
        kind=pl.lit("forecast"),
        first_day=pl.col("day").min(),
    )


def _dollars(cents: pl.Expr) -> pl.Expr:
    return (cents.cast(pl.Decimal(20, 2)) / 100).cast(pl.Decimal(18, 2))
