"""What a day file defines: its tables' columns, its views and its macros."""

from collections import defaultdict

from duckdb import DuckDBPyConnection as Connection

from lbmp.sql import read_sql
from lbmp.store.hashing import digest_of


def definitions(connection: Connection) -> dict[str, str]:
    """The text of each view, macro and type, under a name such as `view main.posted_prices`."""
    found: dict[str, list[str]] = defaultdict(list)
    for kind, schema, name, text in connection.execute(read_sql("verify/definitions")).fetchall():
        found[f"{kind} {schema}.{name}"].append(str(text))
    return {name: "\n".join(sorted(texts)) for name, texts in found.items()}


def definitions_digest(connection: Connection) -> str:
    return digest_of(definitions(connection))


def columns(connection: Connection) -> dict[str, dict[str, str]]:
    """Each table's columns in order, with their types."""
    found: dict[str, dict[str, str]] = defaultdict(dict)
    for schema, table, column, kind in connection.execute(read_sql("verify/columns")).fetchall():
        found[f"{schema}.{table}"][column] = kind
    return dict(found)
