"""Run a SQL file as a pure function: frames in, a frame out, and no day file involved."""

import threading
from collections.abc import Mapping
from functools import cache

import duckdb
import polars as pl

from lbmp.sql import read_sql

_IN_USE = threading.Lock()


@cache
def _connection() -> duckdb.DuckDBPyConnection:
    # One thread adds floats in one order, so equal inputs round to equal prices.
    connection = duckdb.connect(config={"autoinstall_known_extensions": False, "threads": 1})
    connection.execute("SET TimeZone = 'UTC'")
    connection.execute(read_sql("rounding"))
    return connection


def evaluate(name: str, tables: Mapping[str, pl.DataFrame], **parameters: object) -> pl.DataFrame:
    """The result of the query in file `name` over `tables`."""
    with _IN_USE:
        connection = _connection()
        try:
            for table, frame in tables.items():
                connection.register(table, frame.to_arrow())
            result: pl.DataFrame = connection.sql(read_sql(name), params=parameters).pl()
            return result
        finally:
            for table in tables:
                connection.unregister(table)
