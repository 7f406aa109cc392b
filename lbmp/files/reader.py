"""The one reader of case tables: a file in, rows of the declared types out, with each row's own faults reported."""

from dataclasses import dataclass
from datetime import datetime, timedelta

import polars as pl

from lbmp.contracts.inputs.schema import INSTANT, INTERVAL, Series, Table
from lbmp.errors import InputError
from lbmp.files.cells import DecimalMark, convert, parse_cells, read_plain_numbers
from lbmp.files.headers import open_table
from lbmp.files.intervals import END, START, as_instant, is_instant, is_out_of_range, resolve_times
from lbmp.files.problems import Problems
from lbmp.files.source import Source

Window = tuple[datetime, datetime]


@dataclass(frozen=True)
class Loaded:
    rows: pl.DataFrame
    rows_in_file: int = 0
    extents: pl.DataFrame | None = None
    """For a table that every day needs: each series' first start and last end in the whole file."""


def read_table(table: Table, source: Source, window: Window | None, problems: Problems) -> Loaded:
    """Read the rows that overlap the window, and all untimed ones."""
    try:
        return _read(table, source, window, problems)
    except InputError as error:
        problems.errors += error.problems
    except (OSError, pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        problems.errors.append(f"{source}: cannot be read ({str(error).strip().partition(chr(10))[0]})")
    problems.damaged.add(table.name)
    return Loaded(table.empty())


def with_market(rows: pl.DataFrame, series: Series) -> pl.DataFrame:
    """Fill in the market that a blank stands for."""
    named = pl.col("market") if "market" in rows.columns else pl.lit(None, pl.String)
    return rows.with_columns(market=pl.coalesce(named, pl.lit(series.market, pl.String)))


def _read(table: Table, source: Source, window: Window | None, problems: Problems) -> Loaded:
    raw = open_table(table, source, problems)
    rows, mark = read_plain_numbers(table, raw.rows, raw.delimiter)
    extents = None
    if series := table.series:
        if window:
            window = window[0] - timedelta(days=series.history_days), window[1]
        timed, rows = _timed_rows(table, series, rows, mark, window, problems)
        if series.every_day:
            extents = _extents(table, series, timed, mark)
    parsed = parse_cells(table, rows.collect(), mark, problems)
    parsed = parsed.select(*table.columns, "source_file", pl.col("source_row").cast(pl.Int64))
    for rule in table.rules:
        problems.refuse(parsed.filter(rule.when), rule.cause)
    if table.key:
        _refuse_duplicates(table, parsed, problems)
    return Loaded(parsed, raw.count, extents)


def _timed_rows(
    table: Table, series: Series, rows: pl.LazyFrame, mark: DecimalMark, window: Window | None, problems: Problems
) -> tuple[pl.LazyFrame, pl.LazyFrame]:
    """All rows, and those of the window, with resolved times."""
    schema = rows.collect_schema()
    if all(schema[name] == pl.Null for name in INTERVAL) and table.columns["interval_start"].optional:
        untimed = rows.with_columns(pl.col(INTERVAL).cast(INSTANT))
        return untimed, untimed
    if all(is_instant(schema[name]) for name in INTERVAL):
        # Rows that state both their instants do not depend on each other, so only the window's need be read.
        rows = rows.with_columns(as_instant(name) for name in INTERVAL if schema[name] != table.columns[name].dtype)
        near = rows.filter(_near(window) | START.is_null() | END.is_null()).collect()
        if _has_sound_intervals(table, near):
            return rows, near.lazy().filter(_overlaps(window))
    resolved = resolve_times(table, _with_series(table, series, rows, mark).collect(), problems).lazy()
    return resolved, resolved.filter(_overlaps(window))


def _has_sound_intervals(table: Table, rows: pl.DataFrame) -> bool:
    sound = START.lt(END).fill_null(False) & ~pl.any_horizontal(map(is_out_of_range, INTERVAL))
    if table.columns["interval_start"].optional:
        sound |= START.is_null() & END.is_null()
    return bool(rows.select(sound.all()).item())


def _near(window: Window | None) -> pl.Expr:
    if window is None:
        return pl.lit(True)
    return START.lt(window[1]) & (END.gt(window[0]) | START.ge(window[0]))


def _overlaps(window: Window | None) -> pl.Expr:
    return pl.lit(True) if window is None else START.is_null() | (START.lt(window[1]) & END.gt(window[0]))


def _with_series(table: Table, series: Series, rows: pl.LazyFrame, mark: DecimalMark) -> pl.LazyFrame:
    """Add `_market`, `_step` and `_series`, a number shared by the rows of one series."""
    schema = rows.collect_schema()
    value = {name: convert(table.columns[name], schema[name], mark) for name in _identity(series)}
    rows = rows.with_columns(
        _market=pl.coalesce(value.get("market", pl.lit(None, pl.String)), pl.lit(series.market or "")),
        _step=value[series.step] if series.step else pl.lit(None, pl.Float64),
        **{f"_by_{name}": value[name] for name in series.by if name != "market"},
    ).with_columns(_stepped=pl.col("_step").is_not_null())
    names = [f"_by_{name}" for name in series.by if name != "market"]
    return rows.with_columns(_series=pl.col("source_row").min().over(*names, "_market", "_stepped"))


def _identity(series: Series) -> list[str]:
    return [*series.by, series.step] if series.step else list(series.by)


def _extents(table: Table, series: Series, rows: pl.LazyFrame, mark: DecimalMark) -> pl.DataFrame:
    span = START.min(), END.max(), pl.col("source_row", "source_file").min()
    raw = rows.group_by(_identity(series)).agg(span).collect()
    named = raw.with_columns(
        convert(table.columns[name], raw.schema[name], mark).alias(name) for name in _identity(series)
    )
    whole = named.filter(pl.col(series.step).is_null()) if series.step else named
    return (
        with_market(whole, series).group_by(dict.fromkeys([*series.by, "market"]).keys()).agg(span).sort("source_row")
    )


def _refuse_duplicates(table: Table, rows: pl.DataFrame, problems: Problems) -> None:
    rows = rows.drop_nulls(table.key).with_columns(_first=pl.col("source_row").first().over(table.key))
    item = ", ".join(f"{name} {{{name}!r}}" for name in table.key)
    problems.refuse(rows.filter(pl.col("source_row") != pl.col("_first")), f"duplicate {item}, first in row {{_first}}")
