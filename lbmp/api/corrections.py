"""Deciding on changes to a case that reach back to posted prices."""

from __future__ import annotations

from typing import TYPE_CHECKING

from lbmp.api.arguments import DayLike, PathLike, Progress, as_day, as_progress, as_store

if TYPE_CHECKING:
    from lbmp.store.corrections import Correction


def drop_correction(
    day: DayLike, *, reason: str, store: PathLike | None = None, progress: Progress | None = None
) -> tuple[Correction, ...]:
    """Let a day's posted prices stand against its pending corrections, record the `reason`, and return them."""
    market_day, store_path = as_day(day), as_store(store)

    from lbmp.engine.dropping import drop_corrections

    return drop_corrections(store_path, market_day, reason, as_progress(progress))
