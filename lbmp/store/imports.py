"""Adding imported files to a day. They are append-only, like computed prices, and never share a day with those."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

import duckdb
import polars as pl

from lbmp.errors import InputError
from lbmp.market.clock import day_hours
from lbmp.sql import read_sql
from lbmp.sql.evaluation import evaluate
from lbmp.store.day_file import Connection, DayFile, StoreError
from lbmp.store.hashing import content_hash, digest_of
from lbmp.store.revisions import SERIES, changes
from lbmp.store.sealing import HOURS, SERIES_BEHIND_HOURS

_LINEAGE = ["source_file", "source_row"]


@dataclass(frozen=True)
class Delivery:
    """The rows that one file has for one day."""

    series: str
    market: str | None
    source_file: str
    rows: pl.DataFrame

    def file_hash(self) -> str:
        """Of what the rows say, whatever the file's name, order or form."""
        rows = self.rows.drop(_LINEAGE)
        return digest_of(self.series, content_hash(rows.sort(rows.columns)))


@dataclass(frozen=True)
class Added:
    """How many rows were new, how many revised or withdrew one, and the files that a later one has corrected."""

    new: int = 0
    revised: int = 0
    superseded: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Import:
    """A row of lineage.imports."""

    run_id: int
    series: str
    source_file: str
    stored_hash: str
    timezone: str


def check_importable(file: DayFile, has_prices: bool, timezone: str) -> None:
    if not file.path.exists():
        return
    try:
        with file.read() as connection:
            [(has_runs,)] = connection.execute("SELECT EXISTS (FROM lineage.runs)").fetchall()
            [(zone,)] = connection.execute(read_sql("store/timezone")).fetchall()
            is_empty = not has_runs and not connection.execute("FROM lineage.imports").fetchall()
    except StoreError as error:
        raise InputError(str(error)) from error
    if has_runs and has_prices:
        raise InputError(
            f"{file.path}: {file.day} has been run here, and imported and computed prices never share a day; "
            "name another store with --store"
        )
    if zone != timezone and not is_empty:
        raise InputError(f"{file.path}: this day is kept in {zone}, not {timezone}; name another store with --store")


def check_runnable(file: DayFile) -> None:
    if not file.path.exists():
        return
    with file.read() as connection:
        if connection.execute("FROM lineage.imports WHERE market IS NOT NULL").fetchall():
            raise InputError(
                f"{file.path}: {file.day} has imported prices, and imported and computed prices never share a day; "
                "name another store with --store"
            )


def add_to_day(
    file: DayFile, deliveries: Sequence[Delivery], timezone: str, *, force: bool, on_wait: Callable[[str], None]
) -> Added:
    """One commit, or none if nothing would change. Without `force`, a file that came before is not applied again."""
    with file.locked(on_wait):
        check_importable(file, any(each.market for each in deliveries), timezone)
        stored, seen = _stored(file, {each.series for each in deliveries})
        batches, superseded = [], []
        for delivery in deliveries:
            series, file_hash = SERIES[delivery.series], delivery.file_hash()
            rows = changes(series, stored.get(delivery.series), delivery.rows)
            if file_hash in seen and not force:
                if rows.height:
                    superseded.append(delivery.source_file)
                continue
            seen.add(file_hash)
            batches.append((delivery, file_hash, rows))
            earlier = [stored[delivery.series]] if delivery.series in stored else []
            stored[delivery.series] = pl.concat([*earlier, rows], how="diagonal_relaxed")
        if batches:
            with file.commit() as connection:
                for batch in batches:
                    _append(connection, *batch, timezone)
                if any(delivery.series in SERIES_BEHIND_HOURS for delivery, _, _ in batches):
                    connection.register("made", _hours(connection, file, timezone).to_arrow())
                    connection.execute(
                        "DELETE FROM posting.imported_hours; INSERT INTO posting.imported_hours FROM made"
                    )
    revised = sum((rows["revision"] > 1).sum() for _, _, rows in batches)
    return Added(int(sum(rows.height for _, _, rows in batches) - revised), int(revised), tuple(superseded))


def _stored(file: DayFile, wanted: set[str]) -> tuple[dict[str, pl.DataFrame], set[str]]:
    if not file.path.exists():
        return {}, set()
    with file.read() as connection:
        seen = {row[0] for row in connection.execute("SELECT file_hash FROM lineage.imports").fetchall()}
        return {name: connection.table(SERIES[name].table).pl() for name in wanted}, seen


def _append(connection: Connection, delivery: Delivery, file_hash: str, rows: pl.DataFrame, timezone: str) -> None:
    [(run_id,)] = connection.execute("SELECT coalesce(max(run_id), 0) + 1 FROM lineage.imports").fetchall()
    now, reason = datetime.now(UTC), f"corrected by {delivery.source_file}"
    rows = rows.with_columns(
        run_id=pl.lit(run_id),
        source=pl.lit("imported"),
        posted_at=pl.lit(now),
        reason=pl.when(pl.col("revision") > 1).then(pl.lit(reason)),
    )
    connection.register("incoming", rows.to_arrow())
    connection.execute(f"INSERT INTO {SERIES[delivery.series].table} BY NAME FROM incoming")
    record = [run_id, delivery.series, delivery.market, delivery.source_file, timezone, file_hash]
    stored_hash = _stored_hash(connection, delivery.series, run_id)
    connection.execute("INSERT INTO lineage.imports VALUES (?, ?, ?, ?, ?, ?, ?, ?)", [*record, stored_hash, now])


def _stored_hash(connection: Connection, series: str, run_id: int) -> str:
    return content_hash(
        connection.sql(f"FROM {SERIES[series].table} WHERE run_id = ? ORDER BY ALL", params=[run_id]).pl()
    )


def _hours(connection: Connection, file: DayFile, timezone: str) -> pl.DataFrame:
    """Time-weighted by the same SQL as computed prices, then filled from hourly files."""
    hours = day_hours(file.day, timezone)
    prices, posted = (connection.sql(f"FROM {view}").pl() for view in ("posted_prices", "imported_hourly_prices"))
    spans = evaluate("postings/spans", {"prices": prices, "hours": hours})
    weighted = evaluate("settlement/hourly_prices", {"prices": prices, "spans": spans})
    if posted.is_empty():
        return weighted.sort(weighted.columns, nulls_last=True)
    return evaluate("postings/hours", {"weighted": weighted, "posted": posted, "prices": prices, "spans": spans})


def verify_imports(connection: Connection, file: DayFile, *, weigh_hours: bool = True) -> tuple[int, list[str]]:
    """How many files the day has imported, and whatever of theirs is no longer as it was stored."""
    imports = connection.execute("SELECT run_id, series, source_file, stored_hash, timezone FROM lineage.imports")
    recorded = [_Import(*row) for row in imports.fetchall()]
    try:
        return len(recorded), list(_edits(connection, file, recorded, weigh_hours))
    except duckdb.Error as error:
        return len(recorded), [f"the imported tables cannot be read: {error}"]


def _edits(connection: Connection, file: DayFile, recorded: Sequence[_Import], weigh_hours: bool) -> Iterator[str]:
    for each in recorded:
        if _stored_hash(connection, each.series, each.run_id) != each.stored_hash:
            yield f"the rows of {SERIES[each.series].table} imported from {each.source_file} do not match their hash"
    for name, series_of in SERIES.items():
        # Only the table of prices has computed rows too.
        imported = "source = 'imported'" if name == "prices" else "true"
        strays = f"FROM {series_of.table} WHERE {imported} AND list_contains(?::BIGINT[], run_id) IS NOT true LIMIT 1"
        if connection.execute(strays, [[each.run_id for each in recorded if each.series == name]]).fetchall():
            yield f"{series_of.table} has rows that no import recorded"
    stored = connection.sql(f"FROM {HOURS} ORDER BY ALL").pl()
    if not any(each.series in SERIES_BEHIND_HOURS for each in recorded):
        if stored.height:
            yield f"{HOURS} has rows, though no prices were imported"
    elif weigh_hours and content_hash(stored) != content_hash(_hours(connection, file, recorded[0].timezone)):
        yield f"the hourly prices in {HOURS} do not follow from the imported prices"
