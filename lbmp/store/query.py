"""Reading a store: each view of the day files, over all days, on a connection that can change nothing."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import date
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

import duckdb

from lbmp.errors import InputError
from lbmp.sql import read_sql
from lbmp.store.attaching import attach
from lbmp.store.pruning import reach

if TYPE_CHECKING:
    import polars as pl

_BATCH_ROWS = 10_000
_CONFIG: dict[str, str | bool | int | float | list[str]] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "python_enable_replacements": False,
    "temp_directory": "",
}
_READS_CATALOG = re.compile(r"\b(show|describe|information_schema|duckdb_|pg_|sqlite_)", re.IGNORECASE)
_LOCK_DOWN = """
    SET enable_external_access = false;
    SET disabled_filesystems = 'LocalFileSystem';
    SET lock_configuration = true;
"""


@dataclass(frozen=True)
class Query:
    """A checked query on an open connection."""

    connection: duckdb.DuckDBPyConnection
    text: str
    parameters: Mapping[str, object] | None

    def columns(self) -> list[str]:
        return self.connection.sql(self.text, params=self.parameters).columns

    def frame(self) -> "pl.DataFrame":
        frame: pl.DataFrame = self.connection.sql(self.text, params=self.parameters).pl()
        return frame

    def rows(self) -> Iterator[tuple[object, ...]]:
        """Stream the rows. The query starts at once, so most faults show before any output."""
        cursor = self.connection.execute(self.text, self.parameters)
        first = cursor.fetchmany(_BATCH_ROWS)
        return chain(first, chain.from_iterable(iter(lambda: cursor.fetchmany(_BATCH_ROWS), [])))


def day_files(store: Path) -> dict[date, Path]:
    """The store's day files, in order."""
    files = {}
    for path in sorted(store.glob("????-??-??.duckdb")):
        with suppress(ValueError):
            files[date.fromisoformat(path.stem)] = path
    return files


@contextmanager
def open_views(
    store: Path,
    day: date | None = None,
    *,
    for_query: str | None = None,
    parameters: Mapping[str, object] | None = None,
) -> Iterator[duckdb.DuckDBPyConnection]:
    """A read-only connection with the views over every day, or one, and times in the market's zone.

    Each day's own tables are there too, in a catalog named for the day: `"2020-07-15".results.dispatch`.
    `for_query` leaves out the views that this query does not name, since each takes time to bind over many days,
    and the days that it rules out.
    """
    files = _chosen_files(store, day)
    with duckdb.connect(config=_CONFIG) as connection:
        connection.execute("SET enable_progress_bar = false")
        # The latest day sets the time zone, even for a query that reads none of its rows.
        latest = files.pop(max(files))
        _attach(connection, latest)
        connection.execute("SET TimeZone = ?", [_time_zone(connection, latest)])
        if for_query is not None and _READS_CATALOG.search(for_query):
            for_query = None
        if for_query and files:
            files = {each: files[each] for each in sorted(_needed_days(connection, for_query, parameters, set(files)))}
        for path in files.values():
            _attach(connection, path)
        _create_views(connection, for_query)
        connection.execute(_LOCK_DOWN)
        yield connection


@contextmanager
def open_one_day(store: Path, day: date) -> Iterator[duckdb.DuckDBPyConnection]:
    """A read-only connection on which one day's own tables, views and rounding macros need no catalog name."""
    with open_views(store, day, for_query="") as connection:
        connection.execute(f"USE {_quoted(day.isoformat())}")
        yield connection


@contextmanager
def select(
    store: Path, query: str, *, day: date | None = None, parameters: Mapping[str, object] | None = None
) -> Iterator[Query]:
    """A user's query, to be fetched inside the block. Its faults, even those found while fetching, are InputErrors."""
    with open_views(store, day, for_query=query, parameters=parameters) as connection:
        try:
            yield Query(connection, _one_select(connection, query), parameters)
        except duckdb.PermissionException as error:
            raise InputError("A query can read the store's views, but no other file.") from error
        except (duckdb.DataError, duckdb.ProgrammingError, duckdb.NotSupportedError) as error:
            raise InputError(str(error)) from error


def _chosen_files(store: Path, day: date | None) -> dict[date, Path]:
    files = day_files(store)
    if not files:
        state = "the store holds no market days" if store.is_dir() else "there is no store folder here"
        raise InputError(f"{store}: {state}. Run `lbmp demo` or `lbmp run` first, or name a store with --store.")
    if day is None:
        return files
    if day not in files:
        raise InputError(f"{store}: the store has no {day}; its first day is {min(files)} and its last {max(files)}.")
    return {day: files[day]}


def _needed_days(
    connection: duckdb.DuckDBPyConnection, query: str, parameters: Mapping[str, object] | None, days: set[date]
) -> set[date]:
    """Each view has a column `day`, which holds the day of the file that the row is in."""
    found, views = reach(connection, query, parameters, days), {view for view, _ in _views(connection)}
    return found.days if found and found.tables <= views and not found.ctes & views else days


def _attach(connection: duckdb.DuckDBPyConnection, path: Path) -> None:
    """Attach a day file under its date."""
    with _reading(path):
        attach(connection, path.resolve(), path.stem)
        connection.execute(f"FROM {_quoted(path.stem)}.lineage.day_file").fetchall()


def _time_zone(connection: duckdb.DuckDBPyConnection, path: Path) -> str:
    with _reading(path):
        connection.execute(f"USE {_quoted(path.stem)}")
        [(zone,)] = connection.execute(read_sql("store/timezone")).fetchall()
        connection.execute("USE memory")
    return str(zone)


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except duckdb.Error as error:
        raise InputError(f"{path}: cannot be read as a day of a store ({str(error).splitlines()[0]})") from error


def _views(connection: duckdb.DuckDBPyConnection) -> list[tuple[str, list[str]]]:
    """Each public view, with the attached days that have it."""
    return connection.execute(
        "SELECT view_name, list(database_name ORDER BY database_name) FROM duckdb_views() "
        "WHERE NOT internal AND schema_name = 'main' GROUP BY view_name"
    ).fetchall()


def _create_views(connection: duckdb.DuckDBPyConnection, for_query: str | None) -> None:
    views = [(view, days) for view, days in _views(connection) if for_query is None or view in for_query.lower()]
    for view, days in views:
        union = " UNION ALL BY NAME ".join(f"SELECT * FROM {_quoted(day)}.main.{_quoted(view)}" for day in days)
        connection.execute(f"CREATE VIEW {_quoted(view)} AS {union}")


def _one_select(connection: duckdb.DuckDBPyConnection, query: str) -> str:
    statements = connection.extract_statements(query)
    if len(statements) != 1:
        raise InputError(f"Give one query; this text holds {len(statements)} statements.")
    if statements[0].type == duckdb.StatementType.SELECT:
        return query
    # A PIVOT parses as a compound statement. So do writes that contain one, but those cannot be subqueries.
    subquery = "FROM (" + re.sub(r"[;\s]+$", "", query) + "\n)"
    with suppress(duckdb.ParserException):
        if len(connection.extract_statements(subquery)) == 1:
            return subquery
    raise InputError("The store is read-only: a query must be a SELECT, DESCRIBE, SHOW, SUMMARIZE or PIVOT.")


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
