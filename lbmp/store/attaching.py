"""Attaching a day file, which a DuckDB client that has it open for writing keeps from every other reader."""

import re
import sys
import time
from pathlib import Path

import duckdb

from lbmp.errors import LbmpError

WAIT_SECONDS = 30.0
_POLL_SECONDS = 0.2
_ADVICE = "Close it there, and open day files read-only: `duckdb -readonly`, or `duckdb.connect(path, read_only=True)`."
# DuckDB's words on POSIX systems and on Windows.
_LOCKED = re.compile(r"Could not set lock on file|File is already open in|being used by another process")
_HOLDER = re.compile(r"(?:is held in|already open in)\s+(.*?\(PID \d+\))")
_gave_up_at: dict[Path, float] = {}


class StoreError(LbmpError):
    """A day file cannot be read or written."""


class DayInUseError(StoreError):
    """A DuckDB client has the file open for writing. Nothing is wrong with it."""


def attach(connection: duckdb.DuckDBPyConnection, path: Path, name: str, options: str = "READ_ONLY") -> None:
    """Waits a while for such a client, and says so on stderr. DuckDB's other errors are the caller's to explain."""
    # ATTACH takes no bound parameters.
    file = str(path).replace("'", "''")
    statement = f"""ATTACH '{file}' AS "{name}" (TYPE duckdb, {options})"""
    holder = _try(connection, statement, path)
    # A command that has given up reads the file again to report its failure, and should not wait twice.
    if holder and time.monotonic() > _gave_up_at.get(path, -WAIT_SECONDS) + WAIT_SECONDS / 10:
        print(f"{path} is open for writing in {holder}; waiting up to {WAIT_SECONDS:g} s", file=sys.stderr, flush=True)
        deadline = time.monotonic() + WAIT_SECONDS
        while holder and time.monotonic() < deadline:
            time.sleep(_POLL_SECONDS)
            holder = _try(connection, statement, path)
        if holder:
            _gave_up_at[path] = time.monotonic()
    if holder:
        raise DayInUseError(f"{path} is locked: it is open for writing in {holder}. {_ADVICE}")


def _try(connection: duckdb.DuckDBPyConnection, statement: str, path: Path) -> str | None:
    """Returns who holds the file, if it could not be attached."""
    try:
        connection.execute(statement)
    except duckdb.Error as error:
        if "Unique file handle conflict" in str(error):
            # The caller holds it, so waiting would not help.
            raise DayInUseError(f"{path} is locked: it is open for writing in this process. {_ADVICE}") from error
        if not _LOCKED.search(str(error)):
            raise
        named = _HOLDER.search(str(error))
        return named[1] if named else "another process"
    return None
