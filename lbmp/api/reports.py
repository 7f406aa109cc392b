"""A day's report."""

from datetime import date
from pathlib import Path

from lbmp.api.arguments import DayLike, PathLike, as_day, as_path, as_store
from lbmp.errors import InputError

_SUFFIXES = (".html", ".htm")


def report(day: DayLike, output: PathLike, *, store: PathLike | None = None) -> Path:
    """Write a computed or imported day as one HTML file that opens offline, and return its path."""
    market_day, path = as_day(day), as_path(output)
    # Also for the file that a link names, so that a slip cannot replace a day file or a table of a case.
    if any(each.suffix.lower() not in _SUFFIXES for each in (path, path.resolve())):
        raise InputError(f"{path}: the file's name must end in {' or '.join(_SUFFIXES)}")

    from lbmp.reporting.page import write_report

    write_report(as_store(store), market_day, path)
    return path


def demo_report(store: Path, day: date) -> Path:
    """Where the demo leaves its report: beside the day file, where it replaces nothing of the user's."""
    return store / f"report-{day}.html"
