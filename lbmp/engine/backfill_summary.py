"""What became of a backfill's days."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path


@dataclass(frozen=True)
class DayOutcome:
    """`error` is None if the day finished."""

    day: date
    error: str | None = None
    is_bad_input: bool = False


@dataclass(frozen=True)
class BackfillSummary:
    """Every day of the range, in order."""

    store: Path
    independent: bool
    days: tuple[DayOutcome, ...]

    @property
    def failed(self) -> tuple[DayOutcome, ...]:
        return tuple(each for each in self.days if each.error is not None)
