"""Running market days."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Literal

from lbmp.api.arguments import DayLike, PathLike, as_day, as_path, as_store
from lbmp.errors import InputError

if TYPE_CHECKING:
    from lbmp.store.summary import DaySummary

DEMO_CASE = "lbmp-demo"
Progress = Callable[[str], None]


def run(
    case: PathLike,
    day: DayLike,
    *,
    store: PathLike | None = None,
    market: Literal["DA", "RT"] | None = None,
    tariff: str | None = None,
    reason: str | None = None,
    progress: Progress | None = None,
) -> DaySummary:
    """Run a market day into the store, skipping the stages already done, and summarise it.

    `market="DA"` stops after the day-ahead market. A run that would change a posted price needs a `reason`.
    `progress` is called with a line of text as the stages go by.
    """
    case_path, market_day, store_path = as_path(case), as_day(day), as_store(store)
    if market not in (None, "DA", "RT"):
        raise InputError(f"{market!r} is not a market; use DA or RT")

    from lbmp.flows.launch import run_day
    from lbmp.store.summary import summarise

    run_day(case_path, market_day, store_path, market=market, tariff=tariff, reason=reason, progress=progress)
    return summarise(store_path, market_day)


def demo(
    case: PathLike = DEMO_CASE,
    *,
    store: PathLike | None = None,
    reason: str | None = None,
    progress: Progress | None = None,
) -> DaySummary:
    """Write the synthetic New York case to the folder `case`, and run its day."""
    from lbmp.cases.demo import write_demo

    store_path = as_store(store)
    return run(case, write_demo(as_path(case)), store=store_path, reason=reason, progress=progress)
