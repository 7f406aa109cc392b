"""Run a day from a command or from Python."""

import os
from collections.abc import Callable
from datetime import date, datetime
from pathlib import Path

from lbmp.runtime.large_imports import collector_paused
from lbmp.runtime.temporary_server import shared_server


def run_day(
    case: Path,
    day: date,
    store: Path,
    *,
    market: str | None = None,
    tariff: str | None = None,
    reason: str | None = None,
    until: datetime | None = None,
    force: tuple[str, ...] = (),
    independent: bool = False,
    progress: Callable[[str], None] | None = None,
) -> None:
    """Bring `day` up to date in `store`.

    Bad input raises InputError before any flow starts or anything is written; other failures raise LbmpError.
    """
    is_temporary = not os.environ.get("PREFECT_API_URL")
    # The server takes longest to start, so where there is sure to be work it starts while the case loads.
    if is_temporary and (case / "case.toml").is_file() and (force or not (store / f"{day}.duckdb").exists()):
        shared_server()
    with collector_paused():
        from lbmp.contracts.suites import load_great_expectations
        from lbmp.engine.day import Day
        from lbmp.engine.dry_run import preview
        from lbmp.engine.open_lineage import close_abandoned_runs
        from lbmp.engine.session import DayRequest

    with Day(DayRequest(case, day, store, market, tariff, reason, until, force, independent), progress) as opened:
        session, ledger = opened.session, opened.session.engine.ledger
        if is_temporary and ledger.current:
            steps = preview(session)
            all_skipped = all(step.action == "skip" and step.stage not in ledger.open_stages for step in steps)
            if all_skipped and not ledger.retired:
                session.engine.progress(f"{day}: all {len(steps)} stages unchanged")
                close_abandoned_runs(ledger.file.path, session.engine.progress)
                return
        if is_temporary:
            shared_server()
        with collector_paused():
            from lbmp.flows.market_day import market_day_flow
            from lbmp.runtime.prefect_server import prefect_server

            # The gates will need it, and the server is still starting.
            load_great_expectations()

        with prefect_server(on_loss=opened.stop) as keeps_history:
            market_day_flow(opened, with_summary=keeps_history)()
