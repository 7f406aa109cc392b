"""What an imported file changes in a series that a day already holds."""

from dataclasses import dataclass

import polars as pl


@dataclass(frozen=True)
class Series:
    """`key` names one run of intervals in `table`, such as a zone's day-ahead prices."""

    table: str
    key: tuple[str, ...]
    values: tuple[str, ...]


_PLACE, _PRICES = ("market", "location_kind", "location"), ("lbmp", "energy", "losses", "congestion")
SERIES = {
    "prices": Series("posting.revisions", _PLACE, _PRICES),
    "hourly": Series("posting.hourly_revisions", _PLACE, _PRICES),
    "reserves": Series("posting.reserve_revisions", ("market", "product", "location"), ("price",)),
    "loads": Series("posting.load_revisions", ("kind", "first_day", "location"), ("mw",)),
}


def changes(series: Series, stored: pl.DataFrame | None, offered: pl.DataFrame) -> pl.DataFrame:
    """The revisions to add: each offered row that is new or differs, and a withdrawal of each row that it displaces.

    A file speaks only for its own locations and the time that it covers, so a partial one withdraws nothing else.
    """
    if stored is None or stored.is_empty():
        return offered.with_columns(revision=pl.lit(1, pl.Int32))
    row_key = [*series.key, "interval_start"]
    latest = stored.sort("revision").unique(row_key, keep="last").select(*offered.columns, "revision")
    latest = latest.cast(offered.schema)
    compared = [*row_key, "interval_end", "ptid", *series.values]
    differing = offered.join(latest, compared, "anti", nulls_equal=True, maintain_order="left")
    differing = differing.join(latest.select(*row_key, "revision"), row_key, "left", maintain_order="left")
    covered = offered.group_by(series.key).agg(
        since=pl.col("interval_start").min(), until=pl.col("interval_end").max(), by=pl.col("source_file").first()
    )
    displaced = (
        latest.drop_nulls(series.values)
        .join(offered, row_key, "anti")
        .join(covered, series.key)
        .filter(pl.col("interval_start") < pl.col("until"), pl.col("interval_end") > pl.col("since"))
        .select(*row_key, "interval_end", "ptid", "revision", source_file="by")
        .sort(row_key)
    )
    return pl.concat([differing, displaced], how="diagonal").with_columns(pl.col("revision").fill_null(0) + 1)
