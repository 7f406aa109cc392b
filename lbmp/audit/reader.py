"""One day file, opened read-only, and the queries in sql/explain."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta, timezone
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar
from zoneinfo import ZoneInfo

import duckdb

from lbmp.audit.explanations import InputFile, StageRun
from lbmp.errors import InputError
from lbmp.sql import migrations, read_sql
from lbmp.store.attaching import attach

T = TypeVar("T")
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def microseconds(instant: datetime) -> int:
    return (instant - _EPOCH) // timedelta(microseconds=1)


class DayReader:
    """`connection` has a day file as its default catalog. Only temporary tables are written."""

    def __init__(self, connection: duckdb.DuckDBPyConnection) -> None:
        self._connection = connection
        [(zone,)] = connection.execute(read_sql("store/timezone")).fetchall()
        self.zone = ZoneInfo(zone)

    def local(self, instant: datetime) -> datetime:
        """Market time with a fixed offset: Python compares and subtracts times in a named zone by the wall clock."""
        there = instant.astimezone(self.zone)
        return there.replace(tzinfo=timezone(there.utcoffset() or timedelta()), fold=0)

    def rows(self, query: str, **parameters: object) -> list[tuple[Any, ...]]:
        return self.fetch(f"explain/{query}", **parameters)

    def fetch(self, file: str, **parameters: object) -> list[tuple[Any, ...]]:
        """The rows of any file under sql/, with times in market time."""
        rows = self._connection.execute(read_sql(file), parameters or None).fetchall()
        return [tuple(self.local(cell) if isinstance(cell, datetime) else cell for cell in row) for row in rows]

    def grouped(self, query: str, record: Callable[..., T], **parameters: object) -> defaultdict[int, tuple[T, ...]]:
        """Records by the query's first column; the other columns are their fields, in order."""
        groups = defaultdict(list)
        for key, *fields in self.rows(query, **parameters):
            groups[key].append(record(*fields))
        return defaultdict(tuple, {key: tuple(records) for key, records in groups.items()})

    @cached_property
    def tables(self) -> frozenset[str]:
        return frozenset(name for (name,) in self.rows("tables"))

    @cached_property
    def runs(self) -> dict[int, StageRun]:
        """Each run, with the files of the snapshot that it read."""
        files = self.grouped("files", InputFile) if "inputs.case_files" in self.tables else {}
        return {
            run_id: StageRun(run_id, *fields, files.get(snapshot or run_id, ()))  # type: ignore[call-arg]
            for run_id, *fields, snapshot in self.rows("runs")
        }


@contextmanager
def open_day(path: Path) -> Iterator[DayReader]:
    with duckdb.connect(config={"autoinstall_known_extensions": False, "temp_directory": ""}) as connection:
        try:
            connection.execute("SET enable_progress_bar = false")
            attach(connection, path.resolve(), "stored")
            [(version,)] = connection.execute("USE stored; SELECT schema_version FROM lineage.day_file").fetchall()
            reader = DayReader(connection)
        except duckdb.Error as error:
            raise InputError(f"{path}: cannot be read as a day of a store ({str(error).splitlines()[0]})") from error
        if version > len(migrations()):
            raise InputError(f"{path}: a newer version of lbmp wrote this day; upgrade to read it.")
        yield reader
