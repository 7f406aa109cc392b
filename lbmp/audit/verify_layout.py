"""Whether a day file defines what its format does: the same views and macros, and no other table or column."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import duckdb

from lbmp.sql import migrations, read_sql
from lbmp.store import catalog
from lbmp.store.day_file import Connection
from lbmp.store.hashing import digest_of
from lbmp.store.records import StoredTable
from lbmp.store.seals import Seal


@dataclass(frozen=True)
class _Format:
    definitions: Mapping[str, str]
    columns: Mapping[str, Mapping[str, str]]


def edited_definitions(connection: Connection, version: int, seals: Sequence[Seal]) -> Iterator[str]:
    found, expected = catalog.definitions(connection), _format(version).definitions
    yield from (f"the {name} is no part of a day file" for name in found if name not in expected)
    # Another release of DuckDB may spell the same view differently, and another of lbmp may have reworded it.
    if digest_of(found) != next((seal.definitions for seal in reversed(seals) if seal.definitions), None):
        for name, text in expected.items():
            if found.get(name) != text:
                yield f"the {name} has been {'redefined' if name in found else 'dropped'}"


def edited_columns(connection: Connection, version: int, stored: Sequence[StoredTable]) -> Iterator[str]:
    """A stage may add tables and columns, whose types its hashes cover. All that views read is the format's own."""
    found, declared = catalog.columns(connection), _format(version).columns
    written: dict[str, set[str]] = {}
    for table in stored:
        written.setdefault(f"{table.schema_name}.{table.table_name}", {"run_id"}).update(table.column_names)
    odd = {name for (name,) in connection.execute(read_sql("verify/odd_tables")).fetchall()}
    for name in sorted({*found, *declared, *written}):
        if name not in found:
            yield f"the table {name} has been dropped"
        elif name not in declared and name not in written:
            yield f"the table {name} is no part of this day"
        elif name in odd or not _fits(found[name], declared.get(name, {}), written.get(name, set())):
            yield f"the columns of {name} have been altered"


def _fits(found: Mapping[str, str], declared: Mapping[str, str], written: set[str]) -> bool:
    if not written:
        return list(found.items()) == list(declared.items())
    return found.keys() == declared.keys() | written and declared.items() <= found.items()


@cache
def _format(version: int) -> _Format:
    """An empty day. The views of each format before the latest are kept in sql/verify."""
    views = ("rounding", "views") if version == len(migrations()) else (f"verify/format_{version}",)
    with duckdb.connect(config={"autoinstall_known_extensions": False, "threads": 1}) as connection:
        connection.execute("ATTACH ':memory:' AS day_db; USE day_db")
        for name in (*migrations()[:version], *views):
            connection.execute(read_sql(name))
        return _Format(catalog.definitions(connection), catalog.columns(connection))
