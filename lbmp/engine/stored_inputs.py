"""What a stored run was given: its settings, its snapshot and the runs that it read."""

from lbmp.market.settings import Settings
from lbmp.market.stage import Context, Tables
from lbmp.store.day_file import StoreError
from lbmp.store.ledger import Ledger
from lbmp.store.records import SNAPSHOT_STAGE, FinishedRun


def context_of(ledger: Ledger, run: FinishedRun) -> Context:
    return Context(ledger.file.day, Settings.model_validate_json(run.settings))


def snapshot_of(ledger: Ledger, run: FinishedRun) -> Tables:
    snapshot = stored_run(ledger, run.snapshot_run_id)
    return ledger.load(snapshot, snapshot.tables)


def sources_of(ledger: Ledger, run: FinishedRun) -> dict[str, FinishedRun]:
    """The run of each earlier stage whose tables it read."""
    read = {table.source_stage: table.source_run_id for table in run.inputs if table.source_stage != SNAPSHOT_STAGE}
    return {stage: stored_run(ledger, run_id) for stage, run_id in read.items()}


def stored_run(ledger: Ledger, run_id: int | None) -> FinishedRun:
    if run_id is None or run_id not in ledger.runs:
        raise StoreError("the record of a run that a later stage read is missing")
    return ledger.runs[run_id]
