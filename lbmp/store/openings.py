"""Whether a day's markets opened from the state in which the day before now ends."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import timedelta

import duckdb

from lbmp.sql import read_sql
from lbmp.store.day_file import DayFile, StoreError


def stale_openings(file: DayFile, markets: Sequence[str]) -> tuple[str, ...]:
    """Those of `markets` that opened from another state."""
    before = DayFile(file.path.parent, file.day - timedelta(days=1))
    if not markets or not before.path.exists():
        return ()
    try:
        closing = _states(before, "store/closing_rows")
    except StoreError:
        return ()  # That day's own status says so.
    opening = _states(file, "store/opening_rows")
    stale = {market for market in closing if closing[market] != opening.get(market)}
    carried, left = _hashes(file, "store/opening_hashes"), _hashes(before, "store/closing_hashes")
    if "RT" in closing and any(left.get(name) != digest for name, digest in carried.items()):
        stale.add("RT")
    return tuple(market for market in markets if market in stale)


def _hashes(file: DayFile, query: str) -> dict[str, str]:
    with file.read() as connection:
        return dict(connection.execute(read_sql(query)).fetchall())


def _states(file: DayFile, query: str) -> dict[str, set[tuple[str, ...]]]:
    states: dict[str, set[tuple[str, ...]]] = {}
    # The table is absent until a stage first writes it.
    with file.read() as connection, suppress(duckdb.CatalogException):
        for row in connection.execute(read_sql(query)).fetchall():
            states.setdefault(row[0], set()).add(row)
    return states
