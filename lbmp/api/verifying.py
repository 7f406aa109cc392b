"""Verify a stored day, and render its checks."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

from lbmp.api.arguments import DayLike, PathLike, Progress, as_day, as_path, as_progress, as_store
from lbmp.errors import InputError


@dataclass(frozen=True)
class Verification:
    """What `verify` found. The day is intact if there are no `problems`."""

    day: date
    tables_hashed: int
    stages_recomputed: int
    problems: tuple[str, ...]
    files_imported: int = 0

    def __str__(self) -> str:
        if self.problems:
            return "\n".join([f"{self.day} does NOT verify:", *(f"  {problem}" for problem in self.problems)])
        if self.files_imported and not self.tables_hashed:
            files = f"{self.files_imported} imported file{'s' * (self.files_imported > 1)}"
            return (
                f"{self.day} verifies: the rows of {files} match their hashes, and any hourly prices follow from them."
            )
        return (
            f"{self.day} verifies: {self.tables_hashed} tables match their hashes, "
            f"and {self.stages_recomputed} stages recompute to the same results."
        )


def verify(day: DayLike, *, store: PathLike | None = None, progress: Progress | None = None) -> Verification:
    """Check a day's stored hashes, recompute it from its day file alone, and compare."""
    from lbmp.audit.verification import verify_day

    found = verify_day(as_store(store), as_day(day), as_progress(progress))
    return Verification(
        as_day(day), found.tables_hashed, found.stages_recomputed, tuple(found.problems), found.files_imported
    )


def data_docs(day: DayLike, output: PathLike, *, store: PathLike | None = None) -> Path:
    """Build Great Expectations' Data Docs from a day's stored checks, and return the front page."""
    import polars as pl

    from lbmp.contracts.suites import build_data_docs
    from lbmp.store.day_file import DayFile
    from lbmp.store.ledger import Ledger

    ledger, folder = Ledger(DayFile(as_store(store), as_day(day))), as_path(output)
    checks = [run for run in ledger.current.values() if "check_results" in run.tables]
    if not checks:
        raise InputError(f"{ledger.file.path}: no checks have run for this day")
    # Great Expectations clears pages that it does not know from the folder.
    if folder.exists() and (folder.is_file() or (any(folder.iterdir()) and not (folder / "validations").is_dir())):
        raise InputError(f"{folder}: this is in use; name a new or empty folder")
    results = pl.concat(ledger.load(run, ["check_results"])["check_results"] for run in checks)
    return build_data_docs(results.drop_nulls("result"), str(as_day(day)), folder)
