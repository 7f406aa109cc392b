"""Columns of a frame as arrays.

A query costs polars about 0.1 ms however few its rows, and a day makes thousands, so none is made where the answer is
plain without it.
"""

from collections.abc import Iterable, Sequence

import numpy as np
import polars as pl

from lbmp.market.arrays import Flags, Floats, Ints, Names, filled, names


def numbers(rows: pl.DataFrame, column: str, default: Floats | float = np.nan) -> Floats:
    return filled(rows[column].to_numpy().astype(np.float64), default)


def flags(rows: pl.DataFrame, column: str) -> Flags:
    return np.array(rows[column].to_list(), dtype=bool)


def given(rows: pl.DataFrame, column: str) -> Flags:
    """Where the column is not null."""
    blanks = rows[column].null_count()
    return rows[column].is_not_null().to_numpy() if 0 < blanks < len(rows) else np.full(len(rows), not blanks)


def texts(rows: pl.DataFrame, column: str) -> Names:
    return names(rows[column].to_list())


def instants(rows: pl.DataFrame, column: str, default: int = 0) -> Ints:
    times = rows[column].to_numpy()
    return np.where(np.isnat(times), default, times.astype("datetime64[s]").astype(np.int64))


def rows_where(rows: pl.DataFrame, kept: Flags) -> pl.DataFrame:
    return rows if kept.all() else rows.filter(kept) if kept.any() else rows.clear()


def positions(wanted: Iterable[object], among: Sequence[object] | Names) -> Ints:
    """Where each name stands in a list of them; -1 if it does not."""
    index = {name: at for at, name in enumerate(among)}
    wanted = wanted.to_list() if isinstance(wanted, pl.Series) else wanted
    return np.array([index.get(name, -1) for name in wanted], dtype=np.int64)


def distinct(rows: pl.DataFrame, *columns: str) -> tuple[pl.DataFrame, Ints]:
    """The distinct values of these columns in sorted order, and each row's place among them."""
    keys = rows[list(columns)]
    unique = keys.unique().sort(columns) if len(keys) > 1 else keys
    return unique, positions(keys.iter_rows(), unique.rows())
