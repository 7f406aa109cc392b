"""Seal a commit. It hashes only the rows that the commit added, so the day's last costs what its first does.

The tables of `lineage` and `posting` are sealed here, and must only ever be added to. Those of `inputs` and `results`
are sealed through their hashes in `lineage.run_outputs`.
"""

import json
import re
import time
from dataclasses import astuple
from datetime import date, timedelta
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

import duckdb
from duckdb import DuckDBPyConnection as Connection

from lbmp.sql import migrations, read_sql
from lbmp.store.catalog import definitions_digest
from lbmp.store.hashing import content_hash
from lbmp.store.seals import Rows, Seal, current_seal, latest

HOURS = "posting.imported_hours"
"""The one table that is made afresh, by each import of prices. It is then sealed whole."""
SERIES_BEHIND_HOURS = ("prices", "hourly")
_IMPORTS = "lineage.imports"
_SEALED_OTHERWISE = ("lineage.day_file", "lineage.seals", HOURS)


class _End(NamedTuple):
    height: int
    last_rowid: int


_BEFORE_ALL = _End(0, -1)


@cache
def sealed_tables(version: int) -> tuple[str, ...]:
    """The append-only tables of a format."""
    script = "\n".join(map(read_sql, migrations()[:version]))
    created = re.findall(r"^CREATE TABLE ((?:lineage|posting)\.\w+)", script, re.MULTILINE)
    return tuple(name for name in created if name not in _SEALED_OTHERWISE)


class Sealer:
    """Made once the draft is migrated and before anything is added, so that it never vouches for another's rows."""

    def __init__(self, connection: Connection, day: date, day_before: str | None, *, was_migrated: bool) -> None:
        self._connection, self._day, self._day_before = connection, day, day_before
        self._version = len(migrations())
        self._previous, self._ends = latest(connection), self._find_ends()
        if was_migrated:
            whole = [self._rows(table) for table, end in self._ends.items() if end.height]
            self._add([*whole, self._rows(HOURS)], is_migration=True)

    def seal(self) -> None:
        before, now = self._ends, self._find_ends()
        added = [self._rows(table, end) for table, end in before.items() if now[table].height > end.height]
        if now[_IMPORTS] != before[_IMPORTS]:
            series = self._connection.execute(f"SELECT series FROM {_IMPORTS} OFFSET {before[_IMPORTS].height}")
            if any(name in SERIES_BEHIND_HOURS for (name,) in series.fetchall()):
                added.append(self._rows(HOURS))
        self._add(added, is_migration=False)

    def _find_ends(self) -> dict[str, _End]:
        query = " UNION ALL ".join(
            f"SELECT '{table}', count(*), coalesce(max(rowid), -1) FROM {table}"
            for table in sealed_tables(self._version)
        )
        return {table: _End(*end) for table, *end in sorted(self._connection.execute(query).fetchall())}

    def _rows(self, table: str, after: _End = _BEFORE_ALL) -> Rows:
        frame = self._connection.sql(f"FROM {table} WHERE rowid > {after.last_rowid}").pl()
        return Rows(table, after.height, after.height + frame.height, frame.width, content_hash(frame))

    def _add(self, covers: list[Rows], *, is_migration: bool) -> None:
        previous = self._previous
        self._previous = Seal(
            position=previous.position + 1 if previous else 1,
            microseconds=time.time_ns() // 1000,
            schema_version=self._version,
            is_migration=is_migration,
            day_before=self._day_before,
            definitions=definitions_digest(self._connection) if is_migration or not previous else "",
            covers=json.dumps([astuple(rows) for rows in covers], separators=(",", ":")),
        ).after(previous, self._day)
        self._connection.execute(
            "INSERT INTO lineage.seals VALUES (?, make_timestamptz(?::BIGINT), ?, ?, ?, ?, ?, ?)",
            astuple(self._previous),
        )


def seal_of_day_before(store: Path, day: date) -> str | None:
    """None if it has none or cannot be read just now. Yesterday never holds today up: a later commit links to it."""
    try:
        path = store / f"{day - timedelta(days=1)}.duckdb"
        status = path.stat()
        return _seal_in(path, (status.st_ino, status.st_mtime_ns, status.st_size))
    except (OSError, OverflowError, TypeError, duckdb.Error):
        return None


@lru_cache(maxsize=4)
def _seal_in(path: Path, _state: tuple[int, ...]) -> str | None:
    """A commit replaces the file, so one whose state is the same has the same seal."""
    with duckdb.connect(config={"autoinstall_known_extensions": False, "threads": 1}) as connection:
        quoted = str(path).replace("'", "''")
        connection.execute(f"ATTACH '{quoted}' AS day_db (TYPE duckdb, READ_ONLY)")
        return current_seal(connection)
