"""Cutting a day's snapshot down to what one stage may read."""

from datetime import datetime

import polars as pl

_PROVENANCE = ("source_file", "source_row")


def cut(rows: pl.DataFrame, start: datetime, end: datetime, market: str | None = None) -> pl.DataFrame:
    """The rows of one market within a window, in a form that does not depend on the file's layout."""
    rows = rows.drop(_PROVENANCE, strict=False)
    if rows.is_empty():
        return rows
    if market and "market" in rows.columns:
        rows = rows.filter(pl.col("market").fill_null(market) == market)
    if "interval_start" in rows.columns:
        overlaps = (pl.col("interval_start") < end) & (pl.col("interval_end") > start)
        rows = rows.filter(overlaps.fill_null(True)).with_columns(
            pl.col("interval_start", "interval_end").clip(start, end)
        )
    return rows.sort(rows.columns)
