"""Run a day from a command or from Python."""

import os
from collections.abc import Callable
from datetime import date
from pathlib import Path

from lbmp.flows.temporary_server import shared_server


def run_day(
    case: Path,
    day: date,
    store: Path,
    *,
    market: str | None = None,
    tariff: str | None = None,
    reason: str | None = None,
    progress: Callable[[str], None] | None = None,
) -> None:
    """Bring `day` up to date in `store`.

    Bad input raises InputError before any flow starts or anything is written; other failures raise LbmpError.
    """
    # The server takes longest to start, so it goes first. The imports below and the case load while it does.
    if not os.environ.get("PREFECT_API_URL") and (case / "case.toml").is_file():
        shared_server()
    from lbmp.tasks.session import DayRequest, open_day

    with open_day(DayRequest(case, day, store, market, tariff, reason), progress):
        from lbmp.flows.connection import prefect_server
        from lbmp.flows.market_day import market_day

        with prefect_server():
            market_day(case.absolute(), day, store.absolute(), market, tariff, reason)
