"""Changes to a case that reach back to posted prices.

Each snapshot lists them, so the list is committed with the inputs that it describes. A row names a posted run that the
change contradicts. Restating replaces that run, which settles the row with no further record.
"""

from collections.abc import Iterator
from dataclasses import astuple, dataclass, replace
from datetime import UTC, datetime

import polars as pl

from lbmp.contracts.inputs import INPUTS
from lbmp.contracts.inputs.schema import INSTANT
from lbmp.engine.input_changes import Span, changed_settings, changed_tables, source_of
from lbmp.engine.stage_runner import Engine
from lbmp.engine.stored_inputs import context_of, in_time_order, stored_run, table_of, window_of
from lbmp.market.inputs.selection import cut
from lbmp.store.corrections import CORRECTIONS
from lbmp.store.ledger import Ledger
from lbmp.store.records import SNAPSHOT_STAGE, FinishedRun
from lbmp.store.stage_names import LAST_PASS, POST_DAY_AHEAD

SETTINGS = "settings"
_FILES = "case_files"
_COLUMNS = {
    "table_name": pl.String(),
    "market": pl.String(),
    "source": pl.String(),
    "contradicted_run_id": pl.Int64(),
    "is_untimed": pl.Boolean(),
    "since": INSTANT,
    "changed_at": INSTANT,
    "dropped_at": INSTANT,
    "reason": pl.String(),
    "dropped_snapshot_run_id": pl.Int64(),
    "last_run_id": pl.Int64(),
}


@dataclass(frozen=True)
class Change:
    """A row of the list. A dropped one lets the runs up to `last_run_id` stand against the snapshot that it names."""

    table_name: str
    market: str
    source: str
    contradicted_run_id: int
    is_untimed: bool
    since: datetime
    changed_at: datetime
    dropped_at: datetime | None = None
    reason: str | None = None
    dropped_snapshot_run_id: int | None = None
    last_run_id: int | None = None

    def is_pending(self, ledger: Ledger) -> bool:
        run = stored_run(ledger, self.contradicted_run_id)
        return self.dropped_at is None and ledger.current.get(run.stage) == run


def read_changes(rows: pl.DataFrame) -> list[Change]:
    return [Change(**row) for row in rows.iter_rows(named=True)]


def changes_table(changes: list[Change]) -> pl.DataFrame:
    return pl.DataFrame(map(astuple, changes), _COLUMNS, orient="row")


def list_corrections(engine: Engine) -> pl.DataFrame:
    """The last snapshot's list, brought up to date with the engine's snapshot.

    A table is compared with the last snapshot's once for each market, however many windows are posted. Only if they
    differ under posted prices are the windows looked at one by one.
    """
    ledger = engine.ledger
    if POST_DAY_AHEAD not in ledger.current:
        return changes_table([])
    before = ledger.current[SNAPSHOT_STAGE]
    is_listed = CORRECTIONS in before.tables
    changes = read_changes(table_of(ledger, before, CORRECTIONS)) if is_listed else []
    # An earlier release kept no list, so any of its tables may already have changed.
    names = [*changed_tables(ledger, before, engine.snapshot)] if is_listed else [*INPUTS]
    now = _first_seen(engine)
    for market, runs in (("DA", [ledger.current[LAST_PASS]]), ("RT", in_time_order(ledger.real_time()))):
        if not runs:
            continue
        read = {SETTINGS, *(table.table_name for table in runs[-1].inputs)}
        for name in (name for name in (SETTINGS, *names) if name in read):
            subject = _Subject(engine, name, market, runs)
            if not is_listed or subject.differs(before, runs[0], runs[-1]):
                changes = subject.revise(changes, now)
    return changes_table(changes)


def advice(engine: Engine) -> Iterator[str]:
    """What an operator can do about each file that has a pending correction."""
    ledger = engine.ledger
    pending = [each for each in read_changes(engine.snapshot[CORRECTIONS]) if each.is_pending(ledger)]
    drop = f"lbmp drop-correction {engine.context.day} --reason TEXT"
    for source in dict.fromkeys(each.source for each in pending):
        changed = f"{source} has changed under prices that are kept as posted"
        if any(each.is_untimed for each in pending if each.source == source):
            yield (
                f"{changed}, and later intervals run on it as it now is. The change has no start time, so --reason "
                f"would reprice the whole day with it. If it is meant only from now on: {drop}"
            )
        else:
            yield f"{changed}. --reason TEXT restates them; to let them stand: {drop}"


@dataclass(frozen=True)
class _Subject:
    """One table, or the settings, as the case now has it, against one market's posted runs."""

    engine: Engine
    name: str
    market: str
    runs: list[FinishedRun]

    def revise(self, changes: list[Change], now: datetime) -> list[Change]:
        """The list after a change under posted prices. It may have put things back as they were."""
        ledger = self.engine.ledger
        own = [each for each in changes if (each.table_name, each.market) == (self.name, self.market)]
        dropped = [each for each in own if each.dropped_at]
        others = [each for each in changes if each not in own or each in dropped]
        pending = next((each for each in own if each.is_pending(ledger)), None)
        suspects = [stored_run(ledger, pending.contradicted_run_id), *self.runs] if pending else self.runs
        run = next((run for run in suspects if self._contradicts(run, dropped)), None)
        if run is None:
            return others
        source, is_untimed = self._describe(run)
        change = Change(self.name, self.market, source, run.run_id, is_untimed, now, now)
        return [*others, replace(change, since=pending.since) if pending else change]

    def differs(self, snapshot: FinishedRun, first: FinishedRun, last: FinishedRun) -> bool:
        """Whether it differs from a stored snapshot's over the time of these runs."""
        engine, ledger = self.engine, self.engine.ledger
        if self.name == SETTINGS:
            return bool(changed_settings(context_of(ledger, snapshot).settings, engine.context.settings))
        if self.name not in changed_tables(ledger, snapshot, engine.snapshot, [self.name]):
            return False
        old = table_of(ledger, snapshot, self.name)
        return _span(ledger, self.market, first, last).differs(self.name, old, engine.snapshot[self.name])

    def _contradicts(self, run: FinishedRun, dropped: list[Change]) -> bool:
        tolerated = [each.dropped_snapshot_run_id for each in dropped if run.run_id <= (each.last_run_id or 0)]
        snapshots = (stored_run(self.engine.ledger, each) for each in (run.snapshot_run_id, *tolerated))
        return all(self.differs(snapshot, run, run) for snapshot in snapshots)

    def _describe(self, run: FinishedRun) -> tuple[str, bool]:
        """The file, and whether what changed in it holds all day."""
        if self.name == SETTINGS:
            return "case.toml", True
        ledger = self.engine.ledger
        versions = self.engine.snapshot[self.name], table_of(ledger, stored_run(ledger, run.snapshot_run_id), self.name)
        span = _span(ledger, self.market, run, run)
        new, old = (cut(_untimed(rows), span.start, span.end, self.market) for rows in versions)
        return source_of(self.name, *versions), not old.equals(new)


def _first_seen(engine: Engine) -> datetime:
    """Now, unless a run that was refused or stopped has stored these same files. Its snapshot then serves again."""
    ledger = engine.ledger
    last = next(run for run in reversed(ledger.runs.values()) if run.stage == SNAPSHOT_STAGE)
    is_waiting = SNAPSHOT_STAGE in ledger.open_stages and last != ledger.current[SNAPSHOT_STAGE]
    if is_waiting and CORRECTIONS in last.tables and table_of(ledger, last, _FILES).equals(engine.snapshot[_FILES]):
        times = [each.changed_at for each in read_changes(table_of(ledger, last, CORRECTIONS))]
        return max(times, default=datetime.now(UTC))
    return datetime.now(UTC)


def _untimed(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.filter(pl.col("interval_start").is_null()) if "interval_start" in rows.columns else rows


def _span(ledger: Ledger, market: str, first: FinishedRun, last: FinishedRun) -> Span:
    return Span(market, window_of(first)[0], window_of(last)[1], context_of(ledger, last).settings)
