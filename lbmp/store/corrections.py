"""The changes to a day's case that its posted prices do not reflect. It reads the store alone, never a case."""

from dataclasses import dataclass
from datetime import UTC, date, datetime
from pathlib import Path

from lbmp.sql import read_sql
from lbmp.store.day_file import DayFile

CORRECTIONS = "corrections"
"""The table in which each snapshot lists them."""


@dataclass(frozen=True)
class Correction:
    """`source` is the case's file that changed under posted prices, and `since` is when a run first saw that.

    A change that `is_untimed` holds all day, so accepting it reprices the whole day.
    """

    source: str
    since: datetime
    is_untimed: bool = False


def pending_corrections(store: Path, day: date) -> tuple[Correction, ...]:
    """Those that nobody has accepted, dropped or taken back, oldest first."""
    file = DayFile(store, day)
    if not file.path.exists():
        return ()
    with file.read() as connection:
        listed = connection.execute(read_sql("store/listed_corrections")).fetchone()
        if listed is None:
            return ()
        rows = connection.execute(read_sql("store/pending_corrections"), {"stored_run_id": listed[0]}).fetchall()
    return tuple(Correction(source, datetime.fromtimestamp(since, UTC), untimed) for source, since, untimed in rows)
