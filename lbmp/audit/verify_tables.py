"""Whether the stages' tables are as their runs stored them, and the posted prices are those runs'."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import polars as pl

from lbmp.sql import read_sql
from lbmp.store import tables
from lbmp.store.day_file import Connection
from lbmp.store.hashing import content_hash
from lbmp.store.records import StoredTable

_PRICES_SHOWN = 20
_NO_PRICES = "SELECT * EXCLUDE (revision) FROM posting.revisions LIMIT 0"


def stored_tables(connection: Connection) -> list[StoredTable]:
    """Each once, though several snapshots may share it."""
    return [StoredTable(*row) for row in connection.execute(read_sql("verify/tables")).fetchall()]


def edited_tables(connection: Connection, names: Sequence[str], stored: Sequence[StoredTable]) -> Iterator[str]:
    """Every row and value of the named tables must belong to a run, and match that run's hash."""
    stages = dict(connection.execute("SELECT run_id, stage FROM lineage.runs").fetchall())
    by_name: dict[str, list[StoredTable]] = defaultdict(list)
    for table in stored:
        by_name[f"{table.schema_name}.{table.table_name}"].append(table)
    for name in names:
        yield from _edited(name, tables.load_all(connection, *name.split(".", 1)), by_name[name], stages)


def _edited(name: str, frame: pl.DataFrame, stored: Sequence[StoredTable], stages: Mapping[int, str]) -> Iterator[str]:
    if "run_id" not in frame.columns:
        return  # Its columns are reported.
    parts, nothing = frame.partition_by("run_id", as_dict=True, include_key=False), frame.clear().drop("run_id")
    if parts.keys() - {(table.stored_run_id,) for table in stored}:
        yield f"{name} has rows that no run stored"
    edited = [table for table in stored if not _is_intact(parts.get((table.stored_run_id,), nothing), table)]
    if edited:
        run_id, others = edited[0].stored_run_id, len(edited) - 1
        more = f", nor in {others} more run{'s' * (others > 1)}" if others else ""
        yield f"{name} of {stages.get(run_id, 'a missing stage')} (run {run_id}) does not match its hash{more}"


def _is_intact(rows: pl.DataFrame, table: StoredTable) -> bool:
    unwritten = set(rows.columns).difference(table.column_names)
    return (
        rows.height == table.row_count
        and set(table.column_names) <= set(rows.columns)
        and not any(rows[column].count() for column in unwritten)
        and content_hash(rows if rows.columns == table.column_names else rows[table.column_names]) == table.content_hash
    )


def edited_prices(connection: Connection, stored: Sequence[StoredTable]) -> Iterator[str]:
    """This takes no recomputing, so it holds whichever version of the calculation ran."""
    made = "FROM results.prices" if any(table.table_name == "prices" for table in stored) else _NO_PRICES
    connection.register("made", connection.sql(made).to_arrow_table())
    rows = connection.execute(read_sql("verify/prices"), {"timezone": time_zone(connection)}).fetchall()
    connection.unregister("made")
    for market, kind, location, time, what, found, expected in rows[:_PRICES_SHOWN]:
        yield (
            f"{market} price of {kind} {location} at {time} ({what}): lbmp, energy, losses and congestion are "
            f"{found}, not {expected}"
        )
    if len(rows) > _PRICES_SHOWN:
        yield f"and {len(rows) - _PRICES_SHOWN:,} more prices"


def time_zone(connection: Connection) -> str:
    [(zone,)] = connection.execute(read_sql("store/timezone")).fetchall()
    return str(zone)
