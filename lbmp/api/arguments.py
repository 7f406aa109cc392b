"""The forms in which callers may give paths, days and stores."""

import os
from collections.abc import Callable, Iterable
from datetime import date, datetime
from pathlib import Path

from lbmp.errors import InputError
from lbmp.files.stamps import FIRST_YEAR, LAST_YEAR

PathLike = str | os.PathLike[str]
DayLike = date | str
Progress = Callable[[str], None]
DEFAULT_STORE = "lbmp-store"


def as_path(path: PathLike) -> Path:
    try:
        return Path(path).expanduser()
    except RuntimeError:
        # As in a shell, a tilde that names no user's home is part of the name: `~$prices.xlsx`.
        return Path(path)


def as_paths(files: PathLike | Iterable[PathLike]) -> list[Path]:
    return [as_path(files)] if isinstance(files, str | os.PathLike) else [as_path(file) for file in files]


def as_progress(progress: Progress | None) -> Progress:
    return progress or (lambda line: None)


def as_store(store: PathLike | None) -> Path:
    """The store named, else that of LBMP_STORE, else ./lbmp-store."""
    path = as_path(store or os.environ.get("LBMP_STORE") or DEFAULT_STORE)
    if path.is_file():
        raise InputError(f"{path}: this is a file; a store is a folder of day files")
    return path


def as_day(day: DayLike) -> date:
    market_day = _as_date(day)
    if not FIRST_YEAR <= market_day.year <= LAST_YEAR:
        raise InputError(f"{market_day} is outside the years {FIRST_YEAR} to {LAST_YEAR}")
    return market_day


def _as_date(day: DayLike) -> date:
    if isinstance(day, datetime):
        raise InputError(f"{day} is a time; give a market day, such as {day.date()}")
    if isinstance(day, date):
        return day
    try:
        return date.fromisoformat(day.strip())
    except ValueError:
        raise InputError(f"{day!r} is not a day; write it as YYYY-MM-DD") from None


def as_optional_day(day: DayLike | None) -> date | None:
    return None if day is None else as_day(day)


def as_day_range(day: DayLike | None, first: DayLike | None, last: DayLike | None) -> tuple[date, date] | None:
    """The first and last day asked for, or None for all days."""
    if (first is None) != (last is None) or (day is not None and first is not None):
        raise InputError("Give one day (--day), or both a first and a last day (--from and --to), or none of them.")
    if day is not None:
        return as_day(day), as_day(day)
    if first is None or last is None:
        return None
    # These only bound a search, so 9999-12-31 may stand for no end.
    first, last = _as_date(first), _as_date(last)
    if first > last:
        raise InputError(f"The first day, {first}, is after the last, {last}.")
    return first, last
