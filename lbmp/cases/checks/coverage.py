"""Gaps and overlaps in time."""

from collections.abc import Mapping
from datetime import date, datetime

import polars as pl

from lbmp.contracts.inputs import TABLES
from lbmp.contracts.inputs.schema import INSTANT, Series
from lbmp.files.intervals import END, START
from lbmp.files.problems import Problems
from lbmp.files.reader import Loaded, with_market
from lbmp.market.clock import day_bounds

_FROM, _TO = pl.col("_from"), pl.col("_to")


def check_overlaps(tables: Mapping[str, pl.DataFrame], problems: Problems) -> None:
    for name, rows in tables.items():
        series = TABLES[name].series
        if series and not series.may_overlap and rows.height and problems.intact(name, "timezone"):
            refuse_overlaps(_whole_rows(rows, series), series.by, problems)


def refuse_overlaps(rows: pl.DataFrame, by: tuple[str, ...], problems: Problems) -> None:
    overlapping = _in_order(rows.drop_nulls("interval_start"), by).filter(START.lt(pl.col("_reached")))
    problems.refuse(overlapping.sort("source_row"), f"overlap at {{interval_start}} in the rows for {_label(by)}")


def check_coverage(
    loaded: Mapping[str, Loaded], days: list[date], needed_until: Mapping[str, datetime], problems: Problems
) -> None:
    """Refuse gaps on the given days. A market in `needed_until` needs its rows only up to that time."""
    bounds = [(day, *day_bounds(day, problems.timezone)) for day in days]
    calendar = pl.DataFrame(bounds, {"_day": pl.Date, "_from": INSTANT, "_to": INSTANT}, orient="row")
    for name, table in loaded.items():
        series = TABLES[name].series
        if not series or not series.covers_day or not table.rows_in_file or not problems.intact(name):
            continue
        rows = _whole_rows(table.rows, series)
        markets = (rows if table.extents is None else table.extents)["market"].unique(maintain_order=True)
        for market in markets:
            cut = needed_until.get(market)
            needed = calendar if cut is None else calendar.with_columns(_TO.clip(upper_bound=cut)).filter(_FROM < _TO)
            here = pl.col("market").eq_missing(market)
            _refuse_gaps(rows.filter(here), series.by, needed, problems)
            if table.extents is not None and len(days) == 1 and needed.height:
                _check_absent_series(rows.filter(here), table.extents.filter(here), series.by, needed, problems)
    if problems.intact("availability", "resources"):
        _check_weather_forecasts(loaded["availability"].rows, loaded["resources"].rows, calendar, problems)


def _whole_rows(rows: pl.DataFrame, series: Series) -> pl.DataFrame:
    return with_market(rows.filter(pl.col(series.step).is_null()) if series.step else rows, series)


def _label(by: tuple[str, ...]) -> str:
    return ", ".join(f"{name} {{{name}!r}}" for name in by if name != "market")


def _in_order(rows: pl.DataFrame, by: tuple[str, ...]) -> pl.DataFrame:
    """Add `_reached`, the latest end among the series' earlier rows."""
    return rows.sort(START, "source_row").with_columns(_reached=END.cum_max().shift().over(by))


def _refuse_gaps(rows: pl.DataFrame, by: tuple[str, ...], needed: pl.DataFrame, problems: Problems) -> None:
    """Refuse holes within a series, and the rest of any day in which it begins or ends."""
    if rows.is_empty() or needed.is_empty():
        return
    rows = _in_order(rows.filter(START.lt(needed["_to"].max()), END.gt(needed["_from"].min())), by)
    midnight = START.dt.convert_time_zone(problems.timezone).dt.truncate("1d").dt.convert_time_zone("UTC")
    before = rows.with_columns(_opens=pl.col("_reached").fill_null(midnight), _closes=START)
    last = rows.filter(END.eq(END.max().over(by))).unique(by, keep="last", maintain_order=True)
    next_midnight = (
        END.dt.offset_by("-1us").dt.convert_time_zone(problems.timezone).dt.truncate("1d").dt.offset_by("1d")
    )
    after = last.with_columns(_opens=END, _closes=next_midnight.dt.convert_time_zone("UTC"))
    opens, closes = pl.col("_opens"), pl.col("_closes")
    gaps = (
        pl.concat([before.filter(opens < closes), after.filter(opens < closes)])
        .join_where(needed, opens < _TO, closes > _FROM)
        .group_by("source_file", "source_row", *by, "_opens")
        .agg(_begin=pl.max_horizontal(opens, _FROM).min(), _finish=pl.min_horizontal(closes, _TO).max())
        .sort("source_row", "_opens")
    )
    problems.refuse(gaps, f"gap from {{_begin}} to {{_finish}} in the rows for {_label(by)}")


def _check_absent_series(
    rows: pl.DataFrame, extents: pl.DataFrame, by: tuple[str, ...], needed: pl.DataFrame, problems: Problems
) -> None:
    day, start, end = needed.row(0)
    absent = extents.join(rows.filter(START.lt(end), END.gt(start)), by, "anti", maintain_order="left")
    span = "its rows run from {interval_start} to {interval_end}"
    if absent.height == extents.height:
        whole = extents.select(pl.col("source_file", "source_row", "market").first(), START.min(), END.max())
        problems.refuse(whole, f"the table has no {{market}} load for {day}, so the case does not cover it; {span}")
        return
    skips_day = START.lt(start) & END.gt(end)
    problems.refuse(absent.filter(skips_day), f"gap over all of {day} in the rows for {_label(by)}")
    problems.warn(absent.remove(skips_day), f"{_label(by)} has no load on {day}; {span}")


def _check_weather_forecasts(
    availability: pl.DataFrame, resources: pl.DataFrame, calendar: pl.DataFrame, problems: Problems
) -> None:
    """A hole in a wind or solar forecast would otherwise read as full output."""
    weather = resources.filter(pl.col("kind").is_in(["wind", "solar"]))
    if weather.is_empty() or calendar.is_empty():
        return
    forecasts = availability.join(weather, "resource", "semi").filter(
        pl.col("market").ne_missing("RT"), START.lt(calendar["_to"].max()), END.gt(calendar["_from"].min())
    )
    _refuse_gaps(forecasts, ("resource",), calendar, problems)
    cause = "{kind} resource {resource!r} has no day-ahead availability, so it may run at max_mw all day"
    problems.warn(weather.join(forecasts, "resource", "anti", maintain_order="left"), cause)
