"""Giving every timed row a start and an end in UTC."""

from datetime import timedelta
from typing import Literal
from zoneinfo import ZoneInfo

import polars as pl

from lbmp.contracts.inputs.schema import INSTANT, Table
from lbmp.files.cells import text
from lbmp.files.problems import Problems
from lbmp.files.repeated_hour import place_repeated_hour
from lbmp.files.stamps import FIRST_YEAR, LAST_YEAR, parse_stamp

START, END = pl.col("interval_start"), pl.col("interval_end")
_HOUR = timedelta(hours=1)
_WALL = pl.Datetime("us")


def is_time_zone(name: str) -> bool:
    """Python knows some names, such as `localtime`, that polars does not."""
    try:
        ZoneInfo(name)
        pl.Series(dtype=pl.Datetime).dt.replace_time_zone(name)
    except (KeyError, ValueError, OSError, pl.exceptions.PolarsError):
        return False
    return True


def is_instant(dtype: pl.DataType) -> bool:
    return isinstance(dtype, pl.Datetime) and dtype.time_zone is not None


def as_instant(name: str) -> pl.Expr:
    return pl.col(name).dt.convert_time_zone("UTC").dt.cast_time_unit("us")


def is_out_of_range(name: str) -> pl.Expr:
    year = pl.col(name).dt.year().is_between(FIRST_YEAR, LAST_YEAR).fill_null(False)
    return pl.col(name).is_not_null() & ~year


def resolve_times(table: Table, rows: pl.DataFrame, problems: Problems) -> pl.DataFrame:
    """Resolve the interval of rows that carry `_series`, `_market` and `_step`. Faulty rows are left out."""
    count, zone = rows.height, problems.timezone
    rows = _read_stamps(rows, "interval_start", problems)
    rows = _read_stamps(rows, "interval_end", problems)
    no_start = START.is_null() & pl.col("_interval_start").is_null()
    if table.columns["interval_start"].optional:
        no_start &= END.is_not_null() | pl.col("_interval_end").is_not_null()
    rows = _without(rows, no_start, "interval_start is blank", problems)
    rows = _localise_ends(_localise_starts(rows, problems), problems)
    if table.series and table.series.instants:
        rows = rows.with_columns(END.fill_null(START + timedelta(seconds=1)))
    if rows.select((START.is_not_null() & END.is_null()).any()).item():
        rows = _end_by_regular_step(table, rows, zone, problems)
    cause = "interval_end {interval_end} is not after interval_start {interval_start}"
    rows = _without(rows, END.le(START), cause, problems)
    if rows.height < count:
        problems.damaged.add(table.name)
    return rows


def _without(rows: pl.DataFrame, fault: pl.Expr, cause: str, problems: Problems) -> pl.DataFrame:
    return rows.remove(fault) if problems.refuse(rows.filter(fault), cause) else rows


def _read_stamps(rows: pl.DataFrame, name: str, problems: Problems) -> pl.DataFrame:
    """Leave times with an offset in the column itself, and put clock readings in `_name`."""
    wall = f"_{name}"
    if rows.schema[name] in (pl.Datetime, pl.Date):
        cause = f"{name} is outside the years {FIRST_YEAR} to {LAST_YEAR}"
        rows = _without(rows, is_out_of_range(name), cause, problems)
    if is_instant(rows.schema[name]):
        return rows.with_columns(as_instant(name), pl.lit(None, _WALL).alias(wall))
    if rows.schema[name] in (pl.Datetime, pl.Date):
        return rows.with_columns(pl.lit(None, INSTANT).alias(name), pl.col(name).cast(_WALL).alias(wall))
    rows = rows.with_columns(_typed=text(name))
    typed = rows["_typed"].drop_nulls().unique()
    stamps = [parse_stamp(cell) for cell in typed]
    instants = pl.Series(name, [stamp if stamp and stamp.tzinfo else None for stamp in stamps], INSTANT)
    walls = pl.Series(wall, [stamp if stamp and not stamp.tzinfo else None for stamp in stamps], _WALL)
    rows = rows.drop(name).join(pl.DataFrame([typed, instants, walls]), "_typed", "left", maintain_order="left")
    unread = pl.col("_typed").is_not_null() & pl.col(name).is_null() & pl.col(wall).is_null()
    year_last = unread & pl.col("_typed").str.contains(r"^(\d\d?[.-]\d\d?[.-]|(1[3-9]|[23]\d)/\d\d?/)\d\d")
    cause = "may have its day first, which makes other dates ambiguous; write it like 2026-07-15 or 7/15/2026"
    rows = _without(rows, year_last, f"{name} {{_typed!r}} {cause}", problems)
    return _without(
        rows, unread, f"{name} {{_typed!r}} is not a time like 2026-07-15 14:00 or 7/15/2026 14:00", problems
    )


def _localise(wall: pl.Expr, zone: str, ambiguous: Literal["earliest", "latest"]) -> pl.Expr:
    return wall.dt.replace_time_zone(zone, ambiguous=ambiguous, non_existent="null").dt.convert_time_zone("UTC")


def _without_skipped(rows: pl.DataFrame, name: str, problems: Problems) -> pl.DataFrame:
    skipped = pl.col(f"_{name}").is_not_null() & pl.col(name).is_null()
    shown = rows.filter(skipped).with_columns(_typed=pl.col(f"_{name}").dt.to_string("%Y-%m-%d %H:%M"))
    cause = f"{name} {{_typed}} does not exist in {problems.timezone}: the clocks go forward over it"
    return rows.remove(skipped) if problems.refuse(shown, cause) else rows


def _localise_starts(rows: pl.DataFrame, problems: Problems) -> pl.DataFrame:
    wall, zone = pl.col("_interval_start"), problems.timezone
    rows = rows.with_columns(START.fill_null(_localise(wall, zone, "earliest")), _late=_localise(wall, zone, "latest"))
    rows = _without_skipped(rows, "interval_start", problems)
    return place_repeated_hour(rows, problems) if (rows["_late"] != rows["interval_start"]).any() else rows


def _localise_ends(rows: pl.DataFrame, problems: Problems) -> pl.DataFrame:
    """An end in the repeated hour is the first such time after the start; one may fall on the spring change itself."""
    wall, zone, tick = pl.col("_interval_end"), problems.timezone, timedelta(microseconds=1)
    early = _localise(wall, zone, "earliest").fill_null(_localise(wall - tick, zone, "earliest") + tick)
    end = pl.when(early > START).then(early).otherwise(_localise(wall, zone, "latest"))
    return _without_skipped(rows.with_columns(END.fill_null(end)), "interval_end", problems)


def _end_by_regular_step(table: Table, rows: pl.DataFrame, zone: str, problems: Problems) -> pl.DataFrame:
    """A series that covers the day has its commonest spacing as its step; one with holes, its shortest."""
    wall = START.dt.convert_time_zone(zone).dt.replace_time_zone(None)
    covers = pl.lit(bool(table.series and table.series.covers_day)) & pl.col("_step").first().is_null()

    def regular(times: pl.Expr) -> pl.Expr:
        spacings = times.drop_nulls().unique().sort().diff().drop_nulls()
        return pl.when(covers).then(spacings.mode().min()).otherwise(spacings.min())

    steps = rows.group_by("_series", "_market").agg(_length=regular(START), _wall_length=regular(wall))
    # A series of one row borrows the step of the others in its market, if they agree.
    lengths = pl.col("_length", "_wall_length")
    shared = pl.when(lengths.min() == lengths.max()).then(lengths.min()).over("_market")
    rows = rows.join(steps.with_columns(lengths.fill_null(shared)).drop("_market"), "_series", maintain_order="left")
    open_ended, long = START.is_not_null() & END.is_null(), pl.col("_length") > _HOUR
    sparse = rows.filter(open_ended & long & pl.col("_step").is_not_null()).unique("_series", maintain_order=True)
    hours = sparse.with_columns(_hours=pl.col("_length") / _HOUR)
    problems.warn(hours, "with no interval_end, each row of this series lasts its step of {_hours} hours")
    # Steps of several hours follow the clock, so that daily rows still end at midnight when it changes.
    by_clock = pl.when(long).then(_localise(wall + pl.col("_wall_length"), zone, "earliest"))
    rows = rows.with_columns(pl.coalesce(END, by_clock, START + pl.col("_length")))
    return _without(rows, open_ended, "interval_end is needed: a series with one start has no regular step", problems)
