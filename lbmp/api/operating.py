"""Running many days, and running on the schedule."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from lbmp.api.arguments import DayLike, PathLike, Progress, as_day, as_path, as_progress, as_store
from lbmp.choices import check_market
from lbmp.errors import InputError

if TYPE_CHECKING:
    from lbmp.engine.backfill_summary import BackfillSummary


def backfill(
    case: PathLike,
    first: DayLike,
    last: DayLike,
    *,
    store: PathLike | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    independent: bool = False,
    market: Literal["DA", "RT"] | None = None,
    tariff: str | None = None,
    reason: str | None = None,
    progress: Progress | None = None,
) -> BackfillSummary:
    """Run every day from `first` to `last`. A day that fails raises nothing: look at the summary's `failed`.

    `workers` starts a local Dask cluster, so a script needs an `if __name__ == "__main__":` guard. `scheduler` joins
    an existing one. With `independent`, each day opens from the case rather than from the day before.
    """
    case_path, store_path = as_path(case).absolute(), as_store(store).absolute()
    first, last = as_day(first), as_day(last)
    if first > last:
        raise InputError(f"the first day, {first}, is after the last, {last}")
    if workers is not None and scheduler is not None:
        raise InputError("give a number of workers or a scheduler, not both")
    if workers is not None and workers < 1:
        raise InputError(f"the number of workers must be at least 1, not {workers}")
    check_market(market)
    for name, text in (("reason for a revision", reason), ("scheduler's address", scheduler)):
        if text is not None and not text.strip():
            raise InputError(f"the {name} cannot be blank")

    from lbmp.runtime.temporary_server import shared_server

    # The server takes longest to start, so it goes first.
    if not os.environ.get("PREFECT_API_URL") and (case_path / "case.toml").is_file():
        shared_server()
    _check_settings(case_path, tariff)

    from lbmp.engine.session import DayRequest
    from lbmp.runtime.backfill import run_backfill

    request = DayRequest(case_path, first, store_path, market, tariff, reason, independent=independent)
    return run_backfill(request, last, workers, scheduler, as_progress(progress))


def serve(
    case: PathLike, *, store: PathLike | None = None, tariff: str | None = None, progress: Progress | None = None
) -> None:
    """Run day-ahead, real time and settlement on their schedules until interrupted, starting with what was missed."""
    case_path, store_path = as_path(case), as_store(store)
    _check_settings(case_path, tariff)

    from lbmp.runtime import serving

    serving.serve(case_path, store_path, tariff, as_progress(progress))


def _check_settings(case: Path, tariff: str | None) -> None:
    """A fault here would fail every day."""
    from lbmp.cases.case_toml import salvage_settings
    from lbmp.files.problems import Problems

    problems = Problems()
    salvage_settings(case, tariff, problems)
    problems.raise_errors()
