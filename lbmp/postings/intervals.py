"""From instants to intervals that cover their day without gap or overlap."""

from collections.abc import Sequence
from datetime import timedelta

import polars as pl

from lbmp.files.problems import Problems
from lbmp.postings.layouts import Layout

LONGEST_INTERVAL = timedelta(seconds=900)
_RTD_INTERVAL = timedelta(minutes=5)
_HOUR = timedelta(hours=1)
_AT, _START, _END = pl.col("at"), pl.col("interval_start"), pl.col("interval_end")


def drop_duplicates(rows: pl.DataFrame, values: Sequence[str], problems: Problems) -> pl.DataFrame:
    """A row that repeats another counts once. Two that disagree are an overlap."""
    distinct = rows.unique(["place", "at", *values], keep="first", maintain_order=True)
    if repeats := rows.height - distinct.height:
        problems.warnings.append(f"{rows['source_file'][0]}: {repeats:,} duplicate rows count once")
    numbered = distinct.with_columns(first_row=pl.col("source_row").first().over("place", "at"))
    cause = "an overlap: {location} at {at} is also in row {first_row}, with other values"
    problems.refuse(numbered.filter(pl.col("source_row") != pl.col("first_row")), cause)
    problems.raise_errors()
    return distinct


def add_intervals(rows: pl.DataFrame, layout: Layout, may_look_ahead: bool, problems: Problems) -> pl.DataFrame:
    """Add `day`, `interval_start` and `interval_end`. Every location of a day must have all of that day's stamps."""
    stamps = _stamps(rows, layout, problems.timezone)
    if layout.stamps == "hour":
        off = (_AT - pl.col("day_start")).dt.total_seconds() % 3600 != 0
        problems.refuse(stamps.filter(off), f"{{at}} is not on the hour, as the stamps of {layout.title} are")
        problems.raise_errors()
    if layout.stamps == "end" and may_look_ahead:
        stamps = _without_look_ahead(stamps, problems)
    _refuse_gaps(stamps, layout, problems)
    rows = rows.join(stamps.select("at", "day", _START, _END), "at", maintain_order="left")
    _refuse_missing_rows(rows, stamps, problems)
    spans = stamps.group_by("day", maintain_order=True).agg(
        pl.col("source_file", "source_row", "day_start", "day_end").last(), _START.first(), _END.last()
    )
    partial = spans.filter((pl.col("day_start") < _START) | (pl.col("day_end") > _END))
    problems.warn(partial, "{day} is unfinished: it has only {interval_start} to {interval_end}")
    return rows


def _stamps(rows: pl.DataFrame, layout: Layout, timezone: str) -> pl.DataFrame:
    def midnight(days_on: int) -> pl.Expr:
        wall = (pl.col("day") + timedelta(days=days_on)).cast(pl.Datetime("us"))
        local = wall.dt.replace_time_zone(timezone, ambiguous="earliest", non_existent="null")
        return local.dt.convert_time_zone("UTC")

    # A stamp that ends an interval at midnight belongs to the day before.
    within = _AT - timedelta(microseconds=layout.stamps == "end")
    stamps = (
        rows.group_by("at")
        .agg(pl.col("source_file", "source_row").first())
        .sort("at")
        .with_columns(day=within.dt.convert_time_zone(timezone).dt.date())
        .with_columns(day_start=midnight(0).fill_null(midnight(-1) + 24 * _HOUR))
        .with_columns(day_end=midnight(1).fill_null(pl.col("day_start") + 24 * _HOUR))
    )
    if layout.stamps == "end":
        return stamps.with_columns(
            interval_start=_AT.shift().over("day").fill_null(pl.col("day_start")), interval_end=_AT
        )
    if layout.stamps == "hour":
        return stamps.with_columns(interval_start=_AT, interval_end=_AT + _HOUR)
    last_end = pl.min_horizontal(_AT + _RTD_INTERVAL, "day_end")
    return stamps.with_columns(interval_start=_AT, interval_end=_AT.shift(-1).over("day").fill_null(last_end))


def _without_look_ahead(stamps: pl.DataFrame, problems: Problems) -> pl.DataFrame:
    """A file fetched during its day ends in advisory prices, one to each quarter-hour."""
    length, in_tail = _END - _START, pl.col("in_tail")
    is_coarse = length.is_between(2 * _RTD_INTERVAL, LONGEST_INTERVAL) & (_AT.dt.epoch("s") % 900 == 0)
    marked = stamps.with_columns(in_tail=is_coarse.cast(pl.Int8).cum_min(reverse=True).over("day") == 1)
    marked = marked.with_columns(runs_on=(in_tail.shift(-1) & (_START.shift(-1) == _END)).fill_null(False))
    quarters = (in_tail & (length == LONGEST_INTERVAL)).sum().over("day")
    # One long interval that ends a day is a slow dispatch, unless the look-ahead runs on past midnight.
    ends_day = ((pl.col("day_end") == _AT) & ~pl.col("runs_on")).any().over("day")
    is_slow_dispatch = ends_day & (in_tail.sum().over("day") <= 1)
    marked = marked.with_columns(advisory=in_tail & ~is_slow_dispatch & (quarters > 0))
    tails = marked.filter("advisory").unique("day", keep="first", maintain_order=True)
    cause = "the rows after {interval_start} are 15-minute look-ahead prices, which are not imported"
    if marked["advisory"].all():
        problems.refuse(tails, cause)
        problems.raise_errors()
    problems.warn(tails, cause)
    return marked.remove("advisory")


def _refuse_gaps(stamps: pl.DataFrame, layout: Layout, problems: Problems) -> None:
    if layout.stamps == "hour":
        gaps = stamps.with_columns(since=_END.shift().over("day")).filter(pl.col("since") < _START)
        problems.refuse(gaps, "a gap: nothing from {since} to {interval_start}")
    else:
        cause = f"no interval lasts over {LONGEST_INTERVAL.seconds} seconds"
        gaps = stamps.filter(_END - _START > LONGEST_INTERVAL)
        problems.refuse(gaps, f"a gap: no stamp between {{interval_start}} and {{interval_end}}, and {cause}")
    problems.raise_errors()


def _refuse_missing_rows(rows: pl.DataFrame, stamps: pl.DataFrame, problems: Problems) -> None:
    """Otherwise a location's next price would be stretched over the interval that it lacks."""
    expected = stamps.group_by("day").agg(expected=pl.len())
    counts = rows.group_by("day", "place", maintain_order=True).agg(pl.col("location").first(), found=pl.len())
    short = counts.join(expected, "day", maintain_order="left").filter(pl.col("found") < pl.col("expected"))
    for day, place, location in short.select("day", "place", "location").head(10).iter_rows():
        missing = stamps.filter(day=day).join(rows.filter(place=place), "at", "anti", maintain_order="left")
        cause = "a gap: {location} has no row for {interval_start} to {interval_end}, as other locations do here"
        problems.refuse(missing.head(1).with_columns(location=pl.lit(location)), cause)
    problems.raise_errors()
