"""What a stored run was given: its settings, its snapshot and the runs that it read."""

from collections.abc import Iterable
from datetime import datetime

import polars as pl

from lbmp.contracts.inputs import TABLES
from lbmp.market.settings import Settings
from lbmp.market.stage import Context, Tables
from lbmp.store.day_file import StoreError
from lbmp.store.ledger import Ledger
from lbmp.store.records import SNAPSHOT_STAGE, FinishedRun


def context_of(ledger: Ledger, run: FinishedRun) -> Context:
    return Context(ledger.file.day, Settings.model_validate_json(run.settings))


def snapshot_of(ledger: Ledger, run: FinishedRun) -> Tables:
    snapshot = stored_run(ledger, run.snapshot_run_id)
    stored = ledger.load(snapshot, snapshot.tables)
    return {name: table_of(ledger, snapshot, name) for name in {**stored, **TABLES}}


def table_of(ledger: Ledger, snapshot: FinishedRun, name: str) -> pl.DataFrame:
    """A snapshot's table, with blanks for any table or column that the case format has gained since."""
    if name not in snapshot.tables:
        return TABLES[name].empty()
    rows = ledger.load(snapshot, [name])[name]
    if name not in TABLES or rows.columns == (empty := TABLES[name].empty()).columns:
        return rows
    return pl.concat([empty, rows], how="diagonal_relaxed").select(empty.columns)


def sources_of(ledger: Ledger, run: FinishedRun) -> dict[str, FinishedRun]:
    """The run of each earlier stage whose tables it read."""
    read = {table.source_stage: table.source_run_id for table in run.inputs if table.source_stage != SNAPSHOT_STAGE}
    return {stage: stored_run(ledger, run_id) for stage, run_id in read.items()}


def stored_run(ledger: Ledger, run_id: int | None) -> FinishedRun:
    if run_id is None or run_id not in ledger.runs:
        raise StoreError("the record of a run that a later stage read is missing")
    return ledger.runs[run_id]


def window_of(run: FinishedRun) -> tuple[datetime, datetime]:
    assert run.window_start and run.window_end, "only a snapshot has no window"
    return run.window_start, run.window_end


def in_time_order(runs: Iterable[FinishedRun]) -> list[FinishedRun]:
    """Names do not give it: those of the repeated autumn hour sort among the first one's."""
    return sorted(runs, key=window_of)
