"""Collects rows as arrays and makes each table once, since a day has hundreds of small solves."""

from functools import cache
from typing import Any, TypeAlias

import numpy as np
import polars as pl
from numpy.typing import NDArray

from lbmp.market.arrays import Flags

Cells: TypeAlias = NDArray[Any] | str | float | None

_INSTANTS = ("interval_start", "interval_end")  # and every column whose name ends in _at
_UTC = pl.Datetime("us", "UTC")


class Recorder:
    def __init__(self) -> None:
        self._parts: dict[str, dict[str, list[NDArray[Any]]]] = {}

    def add(self, table: str, where: Flags, **columns: Cells) -> None:
        """One row for each true place; the columns are broadcast to that shape. NaN and None are stored as null."""
        parts = self._parts.setdefault(table, {name: [] for name in columns})
        for name, cells in columns.items():
            is_text = cells is None or isinstance(cells, str)
            spread = np.empty(where.shape, dtype=object if is_text else np.asarray(cells).dtype)
            spread[...] = cells
            parts[name].append(spread[where])

    def tables(self) -> dict[str, pl.DataFrame]:
        return {
            table: _table({name: np.concatenate(parts) for name, parts in columns.items()})
            for table, columns in self._parts.items()
        }


def everywhere(*shape: int) -> Flags:
    return np.ones(shape, dtype=bool)


def _table(columns: dict[str, NDArray[Any]]) -> pl.DataFrame:
    if not any(map(len, columns.values())):
        return _empty_table(*((name, cells.dtype) for name, cells in columns.items())).clone()
    return pl.DataFrame([_column(name, cells) for name, cells in columns.items()])


@cache
def _empty_table(*columns: tuple[str, np.dtype[Any]]) -> pl.DataFrame:
    """Most of a small market's tables are empty in every stage."""
    return pl.DataFrame([_column(name, np.empty(0, dtype)) for name, dtype in columns])


def _column(name: str, cells: NDArray[Any]) -> pl.Series:
    if cells.dtype.kind in "OU":
        return pl.Series(name, cells.tolist(), dtype=pl.String)
    column = pl.Series(name, cells + 0.0 if cells.dtype.kind == "f" else cells, nan_to_null=True)  # + 0.0 clears -0.0
    if name in _INSTANTS or name.endswith("_at"):
        return (column.cast(pl.Int64) * 1_000_000).cast(_UTC)
    return column
