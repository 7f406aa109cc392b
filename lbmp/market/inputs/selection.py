"""Cutting a day's snapshot down to what one stage may read."""

from datetime import datetime

import polars as pl

from lbmp.market.inputs.series import names_a_market

_INTERVAL = ("interval_start", "interval_end")
_PROVENANCE = ("source_file", "source_row")


def cut(rows: pl.DataFrame, start: datetime, end: datetime, market: str | None = None) -> pl.DataFrame:
    """The rows of one market within a window, in a form that does not depend on the file's layout."""
    columns = [name for name in rows.columns if name not in _PROVENANCE]
    rows = rows[columns]
    if rows.is_empty():
        return rows
    query = rows.lazy()
    if market and names_a_market(rows):
        query = query.filter(pl.col("market").fill_null(market) == market)
    if "interval_start" in columns and any(rows[name].null_count() < len(rows) for name in _INTERVAL):
        overlaps = (pl.col("interval_start") < end) & (pl.col("interval_end") > start)
        query = query.filter(overlaps.fill_null(True)).with_columns(pl.col(_INTERVAL).clip(start, end))
    return query.sort(columns).collect(engine="in-memory")
