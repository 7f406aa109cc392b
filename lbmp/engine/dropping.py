"""Drop a day's pending corrections: its posted prices stand, and the record says why."""

import json
from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, date, datetime
from pathlib import Path

from lbmp.engine.corrections import changes_table, read_changes
from lbmp.engine.stage_runner import Engine
from lbmp.engine.stored_inputs import context_of
from lbmp.errors import InputError
from lbmp.sql import read_sql
from lbmp.stage_kind import Kind
from lbmp.store.corrections import CORRECTIONS, Correction, pending_corrections
from lbmp.store.day_file import DayFile
from lbmp.store.ledger import Ledger
from lbmp.store.records import SNAPSHOT_STAGE, FinishedRun, Invocation


def drop_corrections(store: Path, day: date, reason: str, progress: Callable[[str], None]) -> tuple[Correction, ...]:
    """Store the last snapshot again, with the drop in its list. Returns what was pending."""
    file = DayFile(store, day)
    if not reason.strip():
        raise InputError("the reason for dropping a correction cannot be blank")
    if not file.path.exists():
        raise InputError(f"{file.path}: the store has no such day")
    with file.locked(progress):
        if not (pending := pending_corrections(store, day)):
            raise InputError(f"{day} has no pending correction")
        ledger = Ledger(file)
        ledger.recover()
        snapshot = ledger.current[SNAPSHOT_STAGE]
        tables, now = ledger.load(snapshot, snapshot.tables), datetime.now(UTC)
        changes = [
            replace(
                each,
                dropped_at=now,
                reason=reason,
                dropped_snapshot_run_id=snapshot.run_id,
                last_run_id=max(ledger.runs),
            )
            if each.is_pending(ledger)
            else each
            for each in read_changes(tables[CORRECTIONS])
        ]
        tables[CORRECTIONS] = changes_table(changes)
        engine = Engine(ledger, context_of(ledger, snapshot), tables, invocation=_invocation(file, snapshot))
        engine.store_snapshot(snapshot.notices)
        _abandon_restatement(ledger)
        engine.publish()
    return pending


def _abandon_restatement(ledger: Ledger) -> None:
    """A run that was refused for want of a reason leaves results waiting. They are no longer wanted."""
    refused = any(kind is not Kind.SETTLEMENT and name in ledger.current for name, kind in ledger.open_stages.items())
    for name in ledger.open_stages.keys() & ledger.current.keys() if refused else ():
        ledger.held.setdefault(name, None)


def _invocation(file: DayFile, run: FinishedRun) -> Invocation | None:
    """Status builds the command to resume from the newest run's."""
    with file.read() as connection:
        [(text,)] = connection.execute(read_sql("store/invocation"), {"run_id": run.run_id}).fetchall()
    return Invocation(**json.loads(text)) if text else None
