"""Querying a store."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from lbmp.api.arguments import DayLike, PathLike, as_optional_day, as_store

if TYPE_CHECKING:
    import polars as pl


def query(
    sql: str,
    parameters: Mapping[str, object] | None = None,
    *,
    store: PathLike | None = None,
    day: DayLike | None = None,
) -> pl.DataFrame:
    """Run a read-only query on the store's views, over all days or one. `parameters` fill `$name` placeholders.

    This is `lbmp sql`. It has another name because `lbmp.sql` is the package of SQL files.
    """
    from lbmp.store.query import select

    with select(as_store(store), sql, day=as_optional_day(day), parameters=parameters) as result:
        return result.frame()
