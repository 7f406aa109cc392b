"""A note beside the day file of the stage under way, so that one whose process dies leaves a trace.

It costs no copy of the day file. The next run moves a note that was left behind into the record.
"""

import json
from dataclasses import asdict, replace
from datetime import datetime
from pathlib import Path

from lbmp.store.day_file import Connection, DayFile, StoreError
from lbmp.store.records import Attempt
from lbmp.store.stage_names import stored_kind

DIED = "its process was killed, or could not write to the store"
_TIMES = ("started_at", "window_start", "window_end")


def write_note(file: DayFile, attempt: Attempt) -> None:
    try:
        _path(file).write_text(json.dumps(asdict(replace(attempt, inputs=())), default=str), encoding="utf-8")
    except OSError as error:
        raise StoreError(f"{file.path} could not be written: {error}") from error


def read_note(file: DayFile) -> Attempt | None:
    """A note cut short counts as none: its stage had not begun."""
    try:
        fields = json.loads(_path(file).read_text(encoding="utf-8"))
    except (FileNotFoundError, ValueError):
        return None
    fields["kind"] = stored_kind(fields.get("kind"), fields["stage"])
    return Attempt(**fields | {name: datetime.fromisoformat(fields[name]) for name in _TIMES if fields[name]})


def clear_note(file: DayFile) -> None:
    _path(file).unlink(missing_ok=True)


def is_recorded(connection: Connection, attempt: Attempt) -> bool:
    """A process can die after its commit and before it clears the note."""
    query = "SELECT 1 FROM lineage.runs WHERE stage = ? AND started_at = ?"
    return bool(connection.execute(query, [attempt.stage, attempt.started_at]).fetchall())


def _path(file: DayFile) -> Path:
    return file.path.with_name(f".{file.day.isoformat()}.running")
