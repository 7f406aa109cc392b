"""RTS-GMLC's hourly and five-minute series, as rows of name, market, interval and MW."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import polars as pl

from lbmp.errors import InputError
from lbmp.importers.rts_gmlc.source import locate, read_table
from lbmp.importers.source_tables import read_text, typed

# The system is placed in the desert South-west and its series have no daylight saving. This name means UTC-7.
TIMEZONE = "Etc/GMT+7"
DATE_COLUMNS = ("Year", "Month", "Day")
COLUMNS = ("interval_start", "interval_end", "name", "market", "mw")


@dataclass(frozen=True)
class Simulation:
    market: str
    minutes: int

    @property
    def periods(self) -> int:
        return 24 * 60 // self.minutes


SIMULATIONS = {"DAY_AHEAD": Simulation("DA", 60), "REAL_TIME": Simulation("RT", 5)}


def read_series(root: Path, category: str, day: date | None, aliases: Mapping[str, str] | None = None) -> pl.DataFrame:
    """Every series of a pointer category. Values are in MW already, so the pointers' scaling factor is not applied."""
    pointers = (
        read_table(root, "timeseries_pointers.csv", ["Simulation", "Category", "Object", "Parameter", "Data File"])
        .filter(pl.col("Category") == category, pl.col("Parameter") != "PMin MW")
        .with_columns(pl.col("Object").replace(dict(aliases or {})))
    )
    frames = []
    for (simulation, pointer), group in pointers.group_by("Simulation", "Data File", maintain_order=True):
        if simulation not in SIMULATIONS:
            raise InputError(f"timeseries_pointers.csv: unknown simulation {simulation!r}")
        names = group["Object"].unique(maintain_order=True).to_list()
        frames += _read_file(locate(root, pointer), names, SIMULATIONS[simulation], day)
    if not frames:
        raise InputError(f"timeseries_pointers.csv: no series of category {category!r}")
    return pl.concat(frames)


def _read_file(path: Path, names: list[str], simulation: Simulation, day: date | None) -> list[pl.DataFrame]:
    periods = _by_period(path, names, simulation)
    if day is not None:
        dates = periods["date"]
        periods = periods.filter(pl.col("date") == day)
        if periods.is_empty():
            raise InputError(f"{path}: no data for {day}; it covers {dates.min()!s} to {dates.max()!s}")
    start = pl.col("date").cast(pl.Datetime("us")) + pl.duration(minutes=(pl.col("Period") - 1) * simulation.minutes)
    periods = periods.with_columns(
        interval_start=start.dt.replace_time_zone(TIMEZONE).dt.convert_time_zone("UTC")
    ).with_columns(interval_end=pl.col("interval_start") + pl.duration(minutes=simulation.minutes))
    return [_merge_equal(periods, name, simulation.market) for name in names]


def _by_period(path: Path, names: list[str], simulation: Simulation) -> pl.DataFrame:
    """A row for each date and period, in time order, with every day complete."""
    text = read_text(path)
    if "Period" in text.columns:
        frame = typed(path, text, [], [*DATE_COLUMNS, "Period", *names])
    else:  # Regulation and flexibility files have a row for each day and a column for each period.
        columns = [str(period + 1) for period in range(simulation.periods)]
        frame = (
            typed(path, text, [], [*DATE_COLUMNS, *columns])
            .unpivot(index=list(DATE_COLUMNS), variable_name="Period")
            .select(*DATE_COLUMNS, "Period", *(pl.col("value").alias(name) for name in names))
        )
    try:
        when = pl.date(*(pl.col(name).cast(pl.Int32) for name in DATE_COLUMNS))
        frame = frame.select(when.alias("date"), pl.col("Period").cast(pl.Int64), *names).sort("date", "Period")
    except pl.exceptions.PolarsError as error:
        raise InputError(f"{path}: Year, Month and Day do not make a date ({str(error).splitlines()[0]})") from error
    out_of_step = pl.col("Period") != pl.int_range(1, pl.len() + 1).over("date")
    broken = frame.filter(out_of_step | (pl.len().over("date") != simulation.periods))
    if not broken.is_empty():
        raise InputError(
            f"{path}: {broken['date'][0]} does not have each of the periods 1 to {simulation.periods} once"
        )
    return frame


def _merge_equal(periods: pl.DataFrame, name: str, market: str) -> pl.DataFrame:
    """Join runs of one value within a day, which removes every night from the solar series."""
    value, day = pl.col(name), pl.col("date")

    def at_edge(shift: int) -> pl.Expr:
        return value.ne_missing(value.shift(shift)) | day.ne_missing(day.shift(shift))

    return periods.select(
        pl.col("interval_start").filter(at_edge(1)),
        pl.col("interval_end").filter(at_edge(-1)),
        name=pl.lit(name),
        market=pl.lit(market),
        mw=value.filter(at_edge(1)),
    )


def combine(series: pl.DataFrame, name: str, market: str, how: pl.Expr) -> pl.DataFrame:
    """One series from several of a market: `how` aggregates their `mw` wherever any of them changes."""
    series = series.filter(market=market).sort("interval_start")
    return (
        series.select("interval_start")
        .unique()
        .join(series.select("name").unique(maintain_order=True), how="cross")
        .sort("interval_start", "name")
        .join_asof(series, on="interval_start", by="name", check_sortedness=False)
        .group_by("interval_start", maintain_order=True)
        .agg(pl.col("interval_end").min(), how.round(6))
        .with_columns(name=pl.lit(name), market=pl.lit(market))
        .select(COLUMNS)
    )
