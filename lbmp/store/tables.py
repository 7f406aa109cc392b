"""Move frames in and out of a day file. Tables and columns are added as stages first write them."""

from collections.abc import Mapping, Sequence

import duckdb
import polars as pl
import pyarrow as pa  # type: ignore[import-untyped,unused-ignore]

from lbmp.store.day_file import Connection, StoreError
from lbmp.store.hashing import content_hash, storable
from lbmp.store.records import StoredTable


def append(
    connection: Connection, run_id: int, table: StoredTable, frame: pl.DataFrame, *, is_known_to_fit: bool = False
) -> None:
    """Add the frame's rows under `run_id`. It is known to fit if the table has taken one of the same layout."""
    if is_known_to_fit and frame.is_empty():
        return
    target = _qualified(table)
    connection.register("incoming", frame.to_arrow().add_column(0, "run_id", pa.repeat(run_id, frame.height)))
    if not is_known_to_fit:
        stored = _column_types(connection, target)
        if not stored:
            connection.execute(f"CREATE TABLE {target} AS FROM incoming")
            return
        _make_room(connection, table, stored)
    if frame.height:
        connection.execute(f"INSERT INTO {target} BY NAME FROM incoming")


def _make_room(connection: Connection, table: StoredTable, stored: Mapping[str, str]) -> None:
    incoming = connection.sql("FROM incoming")
    for name, kind in zip(incoming.columns, map(str, incoming.types), strict=True):
        if name not in stored:
            connection.execute(f"ALTER TABLE {_qualified(table)} ADD COLUMN {_quoted(name)} {kind}")
        elif stored[name] != kind:
            # INSERT would cast, and so change values without a word.
            raise StoreError(f"{table.table_name}.{name} is stored as {stored[name]} and cannot take {kind}")


def load(connection: Connection, table: StoredTable) -> pl.DataFrame:
    """The table as its run wrote it. Nothing is computed from one that has been altered since."""
    columns = ", ".join(map(_quoted, table.column_names))
    query = f"SELECT {columns} FROM {_qualified(table)} WHERE run_id = ? ORDER BY rowid"
    frame = storable(connection.sql(query, params=[table.stored_run_id]).pl())
    if content_hash(frame) != table.content_hash:
        raise StoreError(
            f"{table.schema_name}.{table.table_name} of run {table.stored_run_id} no longer matches its recorded hash: "
            "the day file has been edited or damaged"
        )
    return frame


def load_all(connection: Connection, schema: str, table: str) -> pl.DataFrame:
    """Every run's rows, unchecked."""
    return storable(connection.sql(f"FROM {_quoted(schema)}.{_quoted(table)} ORDER BY rowid").pl())


def insert_rows(connection: Connection, table: str, rows: Sequence[Mapping[str, object]]) -> None:
    """Add a few rows to a lineage table."""
    if rows:
        connection.register("incoming", pa.Table.from_pylist(rows))
        connection.execute(f"INSERT INTO lineage.{_quoted(table)} BY NAME FROM incoming")


def _column_types(connection: Connection, target: str) -> dict[str, str]:
    try:
        existing = connection.sql(f"FROM {target}")
    except duckdb.CatalogException:
        return {}
    return dict(zip(existing.columns, map(str, existing.types), strict=True))


def _qualified(table: StoredTable) -> str:
    return f"{_quoted(table.schema_name)}.{_quoted(table.table_name)}"


def _quoted(identifier: str) -> str:
    return '"' + identifier.replace('"', '""') + '"'
