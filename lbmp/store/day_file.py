"""One market day's DuckDB file, changed only by replacing it whole.

A DuckDB reader locks out writers in other processes, so a commit writes to a copy and renames it into place.
Read-only readers never block a run, and a crash leaves the last good file.
"""

import errno
import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import date
from pathlib import Path

import duckdb
from filelock import FileLock, Timeout

from lbmp.errors import InputError
from lbmp.sql import migrations, read_sql
from lbmp.store.attaching import StoreError as StoreError
from lbmp.store.attaching import attach

STORAGE_VERSION = "v1.4.0"
# Small blocks keep the file, and so each copy, small. A checkpoint rewrites each table's last row group.
# A draft needs no log: it is checkpointed and synced before it counts, and thrown away after a crash.
_WRITE_OPTIONS = (
    f"BLOCK_SIZE 16384, ROW_GROUP_SIZE 8192, STORAGE_VERSION '{STORAGE_VERSION}', RECOVERY_MODE 'no_wal_writes'"
)
_EMPTY_FILES: dict[tuple[str, ...], bytes] = {}

Connection = duckdb.DuckDBPyConnection
# Connections with no file attached. Making one takes longer than most reads.
_IDLE: list[Connection] = []


class NotADayFileError(StoreError, InputError):
    """The file is something else, or damaged beyond opening."""


class DayFile:
    """`<store>/<YYYY-MM-DD>.duckdb`. One thread uses an instance at a time."""

    def __init__(self, store: Path, day: date) -> None:
        self.day = day
        self.path = store.absolute() / f"{day.isoformat()}.duckdb"
        self._draft = self.path.with_name(f".{day.isoformat()}.draft")
        self._lock = FileLock(self.path.with_name(f".{day.isoformat()}.lock"), thread_local=False)

    @contextmanager
    def locked(self, on_wait: Callable[[str], None] | None = None) -> Iterator[None]:
        """Be the day's only writer, waiting for any other. The system frees the lock of a process that dies."""
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            try:
                self._lock.acquire(blocking=False)
            except Timeout:
                if on_wait:
                    on_wait(f"Another run is writing {self.day}; waiting for it to end")
                self._lock.acquire()
        except OSError as error:
            if error.errno in (errno.ENOSPC, errno.EDQUOT):
                raise StoreError(f"{self.path} could not be written: {error}") from error
            raise InputError(f"{self.path.parent}: cannot be used as a store: {error.strerror}") from error
        try:
            yield
        finally:
            self._lock.release()

    def has_writer(self) -> bool:
        """Whether a live process holds the day."""
        try:
            with FileLock(self._lock.lock_file, blocking=False):
                return False
        except Timeout:
            return True
        except OSError:
            return False

    @contextmanager
    def read(self) -> Iterator[Connection]:
        """The file as last committed."""
        fault: type[StoreError] = NotADayFileError
        try:
            with self._attached(self.path, "READ_ONLY") as connection:
                self._schema_version(connection)
                fault = StoreError
                yield connection
        except duckdb.Error as error:
            raise fault(f"{self.path} cannot be read as a day file: {str(error).splitlines()[0]}") from error

    @contextmanager
    def commit(self) -> Iterator[Connection]:
        """One transaction on the latest schema. All of it reaches the file, or none."""
        with self.locked():
            try:
                self.discard_draft()
                is_new = not self.path.exists()
                if is_new:
                    self._start_draft()
                else:
                    # Being a reader keeps out a client that could change the file while it is copied.
                    with self._attached(self.path, "READ_ONLY"):
                        shutil.copy(self.path, self._draft)
                with self._attached(self._draft, _WRITE_OPTIONS) as connection:
                    connection.begin()
                    if is_new:
                        connection.execute("UPDATE lineage.day_file SET day = ?", [self.day])
                    with self._sealed(connection):
                        yield connection
                    connection.commit()
                    connection.execute("CHECKPOINT day_db")
                self._publish_draft()
            except (OSError, duckdb.OperationalError, duckdb.FatalException) as error:
                raise StoreError(f"{self.path} could not be written: {error}") from error
            finally:
                self.discard_draft()

    @contextmanager
    def _sealed(self, connection: Connection) -> Iterator[None]:
        """Bring the draft to the latest format, and seal what the block adds to it."""
        from lbmp.store.sealing import Sealer, seal_of_day_before  # Readers are spared polars.

        version = self._schema_version(connection)
        self._migrate(connection, version)
        day_before = seal_of_day_before(self.path.parent, self.day)
        sealer = Sealer(connection, self.day, day_before, was_migrated=version < len(migrations()))
        yield
        sealer.seal()

    @contextmanager
    def _attached(self, path: Path, options: str) -> Iterator[Connection]:
        connection = _idle_connection()
        try:
            attach(connection, path, "day_db", options)
            connection.execute("USE day_db")
            yield connection
            connection.execute("USE memory; DETACH day_db")
        except BaseException:
            # A failed write can leave the whole instance unusable, so the next call starts a new one.
            connection.close()
            raise
        _IDLE.append(connection)

    def _schema_version(self, connection: Connection) -> int:
        rows = connection.execute("SELECT day, schema_version::INTEGER FROM lineage.day_file").fetchall()
        if len(rows) != 1 or (rows[0][1] or 0) < 1:
            raise StoreError(f"{self.path} has been edited or damaged: lineage.day_file must give one day and format")
        [(day, version)] = rows
        if day != self.day:
            raise StoreError(f"{self.path} holds the market day {day}; a day file must keep its name")
        if version > len(migrations()):
            raise StoreError(f"{self.path} has schema version {version}, from a newer lbmp; upgrade to use it")
        return int(version)

    def _migrate(self, connection: Connection, version: int) -> None:
        pending = migrations()[version:]
        if not pending:
            return
        for name in (*pending, "rounding", "views"):
            connection.execute(read_sql(name))
        connection.execute("DELETE FROM lineage.day_file")
        connection.execute("INSERT INTO lineage.day_file VALUES (?, ?)", [self.day, version + len(pending)])

    def _start_draft(self) -> None:
        """Migrating takes longer than most commits, so a process does it once and copies the result."""
        schema = tuple(migrations())
        if schema in _EMPTY_FILES:
            self._draft.write_bytes(_EMPTY_FILES[schema])
            return
        with self._attached(self._draft, _WRITE_OPTIONS) as connection:
            connection.begin()
            self._migrate(connection, 0)
            connection.commit()
            connection.execute("CHECKPOINT day_db")
        _EMPTY_FILES[schema] = self._draft.read_bytes()

    def _publish_draft(self) -> None:
        _sync(self._draft, os.O_RDWR)
        self._draft.replace(self.path)
        if os.name == "posix":
            _sync(self.path.parent, os.O_RDONLY)

    def discard_draft(self) -> None:
        """Also removes the log of a writer that was killed, which DuckDB would replay into the next draft."""
        for path in self.path.parent.glob(f"{self._draft.name}*"):
            path.unlink(missing_ok=True)


def _idle_connection() -> Connection:
    with suppress(IndexError):
        return _IDLE.pop()
    # A commit's statements are too small to gain from threads.
    connection = duckdb.connect(config={"autoinstall_known_extensions": False, "threads": 1})
    # Otherwise DuckDB takes a Python variable for a missing table of the same name.
    connection.execute("SET TimeZone = 'UTC'; SET python_enable_replacements = false")
    return connection


def _sync(path: Path, mode: int) -> None:
    descriptor = os.open(path, mode)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
