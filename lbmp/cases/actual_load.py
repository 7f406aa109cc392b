"""Which series of actual load a day must have, and how far they go. A missing one would be priced as zero."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime

import polars as pl

from lbmp.files.intervals import END, START
from lbmp.files.problems import Problems
from lbmp.market.stage import Tables

Series = tuple[str, str]
_KEY = ["lse", "zone"]


@dataclass(frozen=True)
class Gap:
    """The first time at which these series have no actual load."""

    at: datetime
    series: tuple[Series, ...]


def series_in(rows: pl.DataFrame) -> set[Series]:
    return set(rows.select(_KEY).unique().rows())


def check_bidders_are_metered(tables: Tables, until: datetime, problems: Problems) -> None:
    """Where the case has actual load, it must have some for whoever bids a fixed load."""
    if tables["load_actual"].height:
        lacking = _bidders(tables, until).join(tables["load_actual"], _KEY, "anti", maintain_order="left")
        is_renamed = pl.col("zone").is_in(_zones_metered_under_other_names(tables))
        cause = "{lse!r} bids load in zone {zone!r} but has none there in load_actual"
        problems.warn(lacking.filter(is_renamed), cause)
        problems.refuse(lacking.remove(is_renamed), cause + "; give its rows, with 0 if it takes nothing")


def first_gap(tables: Tables, had: Collection[Series], since: datetime, until: datetime) -> Gap | None:
    """Over the series that the day has, that it `had`, and that its bids lead it to expect."""
    bidders = _bidders(tables, until).remove(pl.col("zone").is_in(_zones_metered_under_other_names(tables)))
    reach = dict.fromkeys(sorted({*had, *series_in(bidders), *series_in(tables["load_actual"])}), since)
    rows = tables["load_actual"].filter(END.gt(since), START.lt(until)).sort(START)
    for lse, zone, start, end in rows.select(*_KEY, START, END).iter_rows():
        if start <= reach[lse, zone]:
            reach[lse, zone] = end
    at = min(reach.values(), default=until)
    return Gap(at, tuple(series for series, end in reach.items() if end == at)) if at < until else None


def _bidders(tables: Tables, until: datetime) -> pl.DataFrame:
    fixed = tables["load_bids"].filter(pl.col("price").is_null(), pl.col("mw") != 0, START.lt(until))
    return fixed.unique(_KEY, keep="first", maintain_order=True)


def _zones_metered_under_other_names(tables: Tables) -> list[str]:
    """Such a zone's actual load is given as a whole, and not by bidder."""
    metered = tables["load_actual"].select(_KEY).unique()
    by_bidder = metered.join(tables["load_bids"], _KEY, "semi")
    return metered.join(by_bidder, "zone", "anti")["zone"].to_list()
