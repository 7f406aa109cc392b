"""One side of a comparison: a day of a store, as it stands or as it stood at an earlier revision."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import polars as pl

from lbmp.errors import InputError
from lbmp.market.clock import day_hours
from lbmp.sql import read_sql
from lbmp.sql.evaluation import evaluate
from lbmp.stage_kind import Kind
from lbmp.store.query import open_one_day
from lbmp.store.stage_names import stored_kind

_FOREVER = 2**63 - 1
_HOURLY = ("market", "location", "ptid", "interval_start", "lbmp", "losses", "congestion")


@dataclass(frozen=True)
class Run:
    """`read` and `made` give each table's content hash; `read` is the stage's own part of the snapshot."""

    kind: Kind
    settings: Mapping[str, object]
    code_version: str
    opens: int | None
    read: Mapping[str, str]
    made: Mapping[str, str]


@dataclass(frozen=True)
class Side:
    """An imported day has no `runs` and no `money`."""

    timezone: str
    hourly: pl.DataFrame
    money: pl.DataFrame
    runs: Mapping[str, Run]


def count_revisions(store: Path, day: date) -> int:
    """The day's first posting is revision 1, and each restatement adds one."""
    with open_one_day(store, day) as connection:
        return len(connection.execute(read_sql("compare/restatements")).fetchall()) + 1


def read_side(store: Path, day: date, kind: str, revision: int | None) -> Side:
    with open_one_day(store, day) as connection:
        ends = [*(time for (time,) in connection.execute(read_sql("compare/restatements")).fetchall()), _FOREVER]
        if revision is not None and not 1 <= revision <= len(ends):
            raise InputError(f"{store}: {day} has no revision {revision}; its first is 1 and its latest {len(ends)}.")
        standing = {"before": ends[(revision or len(ends)) - 1]}
        [(timezone,)] = connection.execute("SELECT current_setting('TimeZone')").fetchall()
        rows = connection.execute(read_sql("compare/runs"), standing).fetchall()
        prices = connection.sql(read_sql("compare/prices"), params={**standing, "kind": kind}).pl()
        money = connection.sql(read_sql("compare/money"), params={"runs": [row[0] for row in rows]}).pl()
    runs = {
        stage: Run(stored_kind(stage_kind, stage), json.loads(settings), version, opens, dict(read), dict(made))
        for _, stage, stage_kind, settings, version, opens, read, made in rows
    }
    prices = prices.with_columns(pl.selectors.datetime().dt.convert_time_zone("UTC"))
    return Side(timezone, _hourly(prices, day_hours(day, timezone)), money, runs)


def _hourly(prices: pl.DataFrame, hours: pl.DataFrame) -> pl.DataFrame:
    """An imported hourly file counts only where the intervals do not cover the hour."""
    intervals = prices.filter(is_hourly_file=False)
    weighted = evaluate("audit/weighted_hours", {"prices": intervals, "hours": hours})
    parts = intervals.filter(market="DA"), weighted, prices.filter(is_hourly_file=True)
    hourly = pl.concat([part.select(_HOURLY) for part in parts], how="vertical_relaxed")
    return hourly.unique(["market", "location", "interval_start"], keep="first", maintain_order=True)
