"""Columns as arrays, and the form in which a rule reports."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import polars as pl
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
Flags: TypeAlias = NDArray[np.bool_]
Tables: TypeAlias = Mapping[str, pl.DataFrame]

ROUNDING_MW = 0.002
"""Quantities are stored to 0.0001 MW, and a rule adds up a few of them."""
FLOW_MW = 0.05
"""The model stops when its losses and flows are within 0.032 MW, at worst, of those that its dispatch causes."""
PRICE = 0.005


@dataclass(frozen=True)
class Gap:
    """How far things are on the wrong side of a rule. Above `tolerance` is a fault, and so is NaN.

    `amount` is interval by item or, if `intervals` is given, has one entry for each item.
    """

    what: str
    items: pl.Series
    amount: Floats
    tolerance: Floats | float
    intervals: Ints | None = None


def numbers(rows: pl.DataFrame, column: str, blank: Floats | float = np.nan) -> Floats:
    values = rows[column].cast(pl.Float64).to_numpy()
    return np.where(np.isnan(values), blank, values)


def holds(rows: pl.DataFrame, condition: pl.Expr) -> Flags:
    return rows.select(condition.fill_null(False)).to_series().to_numpy().astype(bool)


def places(wanted: pl.Series, among: pl.Series) -> Ints:
    """Where each name stands among distinct names; -1 if it does not."""
    if wanted.is_empty() or among.is_empty():
        return np.full(len(wanted), -1)
    return wanted.replace_strict(among, np.arange(len(among)), default=-1, return_dtype=pl.Int64).to_numpy()


def keys(rows: pl.DataFrame, *columns: str) -> pl.Series:
    """Several columns of names as one."""
    return rows.select(pl.concat_str(pl.col(columns).fill_null(""), separator="\0")).to_series()


def earlier(values: NDArray[Any], first: NDArray[Any] | float) -> NDArray[Any]:
    """Each interval's row of the interval before."""
    return np.concatenate([np.broadcast_to(first, values[:1].shape), values[:-1]]).astype(values.dtype)


def latest(flags: Flags) -> Ints:
    """Interval by item: the last interval so far in which the flag was set; -1 if none."""
    return np.maximum.accumulate(np.where(flags, np.arange(len(flags))[:, None], -1))


def totals(shape: tuple[int, int], row: Ints, column: Ints, values: Floats) -> Floats:
    """Sum values into a table, leaving out those with no place in it."""
    placed = (row >= 0) & (column >= 0)
    sums = np.bincount((row * shape[1] + column)[placed], values[placed], shape[0] * shape[1])
    return sums.reshape(shape).astype(np.float64)


def runs_of(counts: Ints) -> tuple[Ints, Ints]:
    """Each item repeated by its count, and the number of each repeat."""
    item = np.repeat(np.arange(len(counts)), counts)
    return item, np.arange(len(item)) - (counts.cumsum() - counts)[item]
