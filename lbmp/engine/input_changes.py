"""Whether two snapshots of a case differ in what a stored run used."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

import polars as pl

from lbmp.contracts.inputs import INPUTS
from lbmp.engine.code_version import code_version
from lbmp.engine.stored_inputs import table_of
from lbmp.market.inputs.selection import cut
from lbmp.market.real_time.timeline import INTERVAL
from lbmp.market.settings import Settings
from lbmp.market.stage import Tables
from lbmp.market.tariffs import tariff_in_force
from lbmp.store.hashing import content_hash
from lbmp.store.ledger import Ledger
from lbmp.store.records import FinishedRun

METER_LAG = timedelta(seconds=INTERVAL)
_NOT_PRICED = {"name", "overgeneration_share"}


@dataclass(frozen=True)
class Span:
    """A market and a time. `settings` are those that it ran under."""

    market: str
    start: datetime
    end: datetime
    settings: Settings

    def differs(self, name: str, old: pl.DataFrame, new: pl.DataFrame) -> bool:
        """Whether two versions of a table say different things of it."""
        start, end = self.start, self.end
        if name == "meter_readings":
            # A run starts from earlier readings. Only an ex post price rests on that of its own interval.
            start -= 2 * METER_LAG
            end -= METER_LAG * (not tariff_in_force(self.settings).ex_post)
        return not cut(old, start, end, self.market).equals(cut(new, start, end, self.market))


def changed_settings(old: Settings, new: Settings) -> list[str]:
    """Those that can move a price."""
    before, after = (each.model_dump(exclude=_NOT_PRICED) for each in (old, new))
    return [key for key in after if before[key] != after[key]]


def changed_tables(
    ledger: Ledger, snapshot: FinishedRun, tables: Tables, among: Iterable[str] = INPUTS
) -> Iterator[str]:
    """The case's tables that differ anywhere from those of a stored snapshot."""
    for name in among:
        stored = snapshot.tables.get(name)
        if stored and stored.content_hash == content_hash(tables[name]):
            continue
        if snapshot.code_version == code_version() or _file_has_changed(ledger, snapshot, tables, name):
            yield name


def source_of(name: str, *versions: pl.DataFrame) -> str:
    """The table's file, if any version of it has a row to say."""
    return next((rows["source_file"][0] for rows in versions if rows.height and "source_file" in rows.columns), name)


def _file_has_changed(ledger: Ledger, snapshot: FinishedRun, tables: Tables, name: str) -> bool:
    """Other code may have stored the very same file in another form."""
    old, new = table_of(ledger, snapshot, name), tables[name]
    digests = (
        files.filter(file=source_of(name, new, old))["sha256"].to_list()
        for files in (table_of(ledger, snapshot, "case_files"), tables["case_files"])
    )
    return next(digests) != next(digests)
