"""A day's seals: one for each commit, each a digest of what that commit added and of the seal before it."""

import hashlib
import json
from dataclasses import astuple, dataclass, replace
from datetime import UTC, date, datetime, timedelta

from duckdb import DuckDBPyConnection as Connection

FIRST_SEALED_FORMAT = 2
_EPOCH = datetime.fromtimestamp(0, UTC)
_SEALS = "SELECT * REPLACE (epoch_us(sealed_at) AS sealed_at) FROM {day}.lineage.seals ORDER BY rowid"


@dataclass(frozen=True)
class Rows:
    """Rows `start` up to `end` of a table, in its first so many `columns`, since a later format may add more."""

    table: str
    start: int
    end: int
    columns: int
    content_hash: str


@dataclass(frozen=True)
class Seal:
    """A row of lineage.seals, with its time in microseconds."""

    position: int
    microseconds: int
    schema_version: int
    is_migration: bool
    day_before: str | None
    definitions: str
    covers: str
    seal: str = ""

    @property
    def sealed_at(self) -> datetime:
        return _EPOCH + timedelta(microseconds=self.microseconds)

    def rows(self) -> list[Rows]:
        return [Rows(*each) for each in json.loads(self.covers)]

    def after(self, previous: "Seal | None", day: date) -> "Seal":
        """This commit with the seal that it has as the next link of a day's chain."""
        parts = [previous.seal if previous else None, day.isoformat(), *astuple(self)[:-1]]
        return replace(self, seal=hashlib.sha256(json.dumps(parts, default=str).encode()).hexdigest())


def history(connection: Connection, catalog: str = "day_db") -> list[Seal]:
    """Oldest first. A file of format 1 has none."""
    return _read(connection, catalog, "")


def latest(connection: Connection, catalog: str = "day_db") -> Seal | None:
    return next(iter(_read(connection, catalog, " DESC LIMIT 1")), None)


def current_seal(connection: Connection, catalog: str = "day_db") -> str | None:
    """The digest that vouches for the file as it stands."""
    last = latest(connection, catalog)
    return last.seal if last else None


def _read(connection: Connection, catalog: str, order: str) -> list[Seal]:
    day = f'"{catalog}"'
    [(version,)] = connection.execute(f"SELECT max(schema_version) FROM {day}.lineage.day_file").fetchall()
    if (version or 0) < FIRST_SEALED_FORMAT:
        return []
    return [Seal(*row) for row in connection.execute(_SEALS.format(day=day) + order).fetchall()]
