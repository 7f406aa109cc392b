"""Telling the two autumn hours of the same name apart by file order."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import datetime

import polars as pl

from lbmp.files.problems import Problems


@dataclass(frozen=True)
class _Row:
    number: int
    start: datetime
    end: datetime | None
    step: float | None


def place_repeated_hour(rows: pl.DataFrame, problems: Problems) -> pl.DataFrame:
    """Move rows of the second hour from `interval_start`, the first reading of their clock time, to `_late`."""
    start, wall, number = pl.col("interval_start"), pl.col("_interval_start"), pl.col("source_row")
    repeated = (pl.col("_late") != start).fill_null(False)
    plain = start.filter(~repeated).drop_nulls()
    habits = rows.group_by("_series").agg(
        _newest_first=(plain.n_unique() > 1) & (plain.diff().dt.total_seconds() <= 0).all(),
        _depth=pl.when(plain.unique_counts().n_unique() == 1).then(plain.unique_counts().first()),
    )
    late: list[int] = []
    twinned: list[int] = []
    unclear: list[int] = []
    for group in (
        rows.filter(repeated).join(habits, "_series").with_columns(_day=wall.dt.date()).partition_by("_series", "_day")
    ):
        ordered = group.sort(number, descending=group["_newest_first"][0])
        series = [_Row(*row) for row in ordered.select(number, wall, "_interval_end", "_step").iter_rows()]
        second = _second_hour(series, group["_depth"][0])
        if second is None:
            unclear.append(series[0].number)
            continue
        late += [row.number for row in second]
        spans = {(row.start, row.end) for row in second if row.end and row.end > row.start}
        twinned += [row.number for row in series if row not in second and (row.start, row.end) in spans]
    cause = "file order does not show which steps belong to which of the two repeated hours; give these times offsets"
    problems.refuse(rows.filter(number.is_in(unclear)), cause)
    # Of two rows that both read 01:00 to 02:00, the first lasts an hour, not two.
    twin_end = pl.when(number.is_in(twinned)).then(start + (pl.col("_interval_end") - wall))
    return rows.remove(number.is_in(unclear)).with_columns(
        interval_start=pl.when(number.is_in(late)).then("_late").otherwise(start),
        interval_end=pl.col("interval_end").fill_null(twin_end),
    )


def _second_hour(series: list[_Row], depth: int | None) -> list[_Row] | None:
    """The rows that belong to the second hour. `depth` is how many rows the series has at every other time."""
    by_start: defaultdict[datetime, list[_Row]] = defaultdict(list)
    for row in series:
        by_start[row.start].append(row)
    went_back = next((at for at in range(1, len(series)) if series[at].start < series[at - 1].start), len(series))
    second: list[_Row] = []
    for rows in by_start.values():
        steps = Counter(row.step for row in rows)
        if len(rows) == 1 or (len(rows) == depth == len(steps)):
            second += [row for row in rows if row in series[went_back:]]
        elif None in steps or depth == 1:
            second += rows[1:]
        elif set(steps.values()) == {2}:
            second += {row.step: row for row in rows}.values()
        elif depth and len(rows) == 2 * depth and _listed_hour_by_hour(rows, depth):
            second += rows[depth:]
        else:
            return None
    return second


def _listed_hour_by_hour(rows: list[_Row], depth: int) -> bool:
    """Whether the rows are two whole curves in turn, their steps running the same way, not each step's two hours."""
    steps = [row.step or 0.0 for row in rows]
    curves = steps[:depth], steps[depth:]
    rising = all(curve == sorted(set(curve)) for curve in curves) and steps[depth] < steps[depth - 1]
    falling = all(curve == sorted(set(curve), reverse=True) for curve in curves) and steps[depth] > steps[depth - 1]
    return rising or falling
