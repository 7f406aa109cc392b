"""Rows with intervals as values over time. A period's value is the mean over it; past the end, the last holds."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from lbmp.market.arrays import Floats, Ints, filled
from lbmp.market.clock import Periods
from lbmp.market.inputs.columns import given, instants, numbers

Span = tuple[int, int]


@dataclass(frozen=True)
class Series:
    """`values[i]` holds from `times[i]` to `times[i + 1]`. NaN marks a time with no row."""

    times: Ints
    values: Floats

    def otherwise(self, default: Floats | float) -> "Series":
        return replace(self, values=filled(self.values, default))

    def at(self, when: Ints | int) -> Floats:
        return self.values[np.clip(np.searchsorted(self.times, when, side="right") - 1, 0, len(self.values) - 1)]

    def mean(self, periods: Periods) -> Floats:
        """NaN where any part of the period has no row."""
        if len(self.values) == 1:
            return np.repeat(self.values.round(9), len(periods), axis=0)
        bounds = self.times.copy()
        bounds[0], bounds[-1] = min(bounds[0], periods.edges[0]), max(bounds[-1], periods.edges[-1])
        first = int(np.searchsorted(bounds, periods.edges[0], side="right")) - 1
        last = int(np.searchsorted(bounds, periods.edges[-1], side="left"))
        cuts = np.clip(bounds[first : last + 1], periods.starts[:, None], periods.ends[:, None])
        shares = np.diff(cuts) / np.diff(periods.edges)[:, None]
        values = self.values[first:last].reshape(last - first, self.values[0].size)
        absent = np.isnan(values)
        # Rounded, so that how a series is cut into rows cannot change a result.
        means = np.where(shares @ absent > 0, np.nan, (shares @ np.where(absent, 0, values)).round(9))
        return means.reshape(len(periods), *self.values.shape[1:])


@dataclass(frozen=True)
class InForce:
    """Which rows hold in which stretch of time, as pairs. Timed rows override untimed, one market's rows both."""

    rows: pl.DataFrame
    count: int
    times: Ints
    stretch: Ints
    key: Ints
    row: Ints

    @classmethod
    def of(cls, rows: pl.DataFrame, keys: Ints, count: int, span: Span, rank: Ints | None = None) -> "InForce":
        if rows.is_empty():
            none = np.zeros(0, dtype=np.int64)
            return cls(rows, count, np.unique(span), none, none, none)
        starts = np.clip(instants(rows, "interval_start", span[0]), *span)
        ends = np.clip(instants(rows, "interval_end", span[1]), *span)
        times = np.unique(np.concatenate([span, starts, ends]))
        first = np.searchsorted(times, starts)
        lengths = np.searchsorted(times, ends) - first
        row = np.repeat(np.arange(len(rows)), lengths)
        stretch = first[row] + np.arange(len(row)) - (lengths.cumsum() - lengths)[row]
        if rank is None:
            rank = 2 * given(rows, "interval_start").astype(np.int64)
            if "market" in rows.columns:
                rank = rank + given(rows, "market")
        best = np.zeros((len(times) - 1, count), dtype=np.int64)
        np.maximum.at(best, (stretch, keys[row]), rank[row])
        holds = rank[row] == best[stretch, keys[row]]
        return cls(rows, count, times, stretch[holds], keys[row][holds], row[holds])

    def total(self, column: str | None = "mw") -> Series:
        """Time by key: the sum of a column, or the number of rows."""
        values = np.full((len(self.times) - 1, self.count), np.nan)
        if len(self.row):
            values[self.stretch, self.key] = 0
            np.add.at(values, (self.stretch, self.key), numbers(self.rows, column)[self.row] if column else 1)
        return Series(self.times, values)

    def steps(self, order: Floats, *columns: Floats) -> list[Series]:
        """Time by key by step: each column, with a key's rows laid out by rising `order`."""
        sequence = np.lexsort((order[self.row], self.key, self.stretch))
        stretch, key, row = self.stretch[sequence], self.key[sequence], self.row[sequence]
        curve = stretch * self.count + key
        step = np.arange(len(row)) - np.searchsorted(curve, curve)
        values = np.full((len(columns), len(self.times) - 1, self.count, step.max(initial=0) + 1), np.nan)
        values[:, stretch, key, step] = np.array(columns)[:, row]
        return [Series(self.times, each) for each in values]


@dataclass(frozen=True)
class Blocks:
    """Quantities at prices: time by key by step."""

    mw: Series
    price: Series

    @classmethod
    def of(cls, force: InForce, order: Floats) -> "Blocks":
        mw, price = force.steps(order, numbers(force.rows, "mw"), numbers(force.rows, "price", 0))
        return cls(mw.otherwise(0), price.otherwise(0))

    def mean(self, periods: Periods) -> tuple[Floats, Floats]:
        """Each step's mean MW, and its price weighted by MW."""
        mw = self.mw.mean(periods)
        value = replace(self.mw, values=self.mw.values * self.price.values).mean(periods)
        return mw, np.divide(value, mw, out=np.zeros_like(mw), where=mw != 0).round(6)


def for_market(rows: pl.DataFrame, market: str) -> pl.DataFrame:
    return rows.filter(pl.col("market").fill_null(market) == market) if names_a_market(rows) else rows


def names_a_market(rows: pl.DataFrame) -> bool:
    """Whether any row is for one market only."""
    return "market" in rows.columns and rows["market"].null_count() < len(rows)
