"""The three parts of a market day. Flows share these rather than call each other, since a subflow is slow to start."""

from lbmp.engine.session import Session
from lbmp.tasks.stages import run_stage, store_inputs


def clear_day_ahead(session: Session) -> None:
    """Snapshot the case, run each pass and post the prices (17.1.3)."""
    store_inputs()
    for stage in session.day_ahead:
        run_stage(stage.name)


def dispatch_real_time(session: Session) -> None:
    """Dispatch and post each window in turn, on the posted day-ahead market (17.1.2)."""
    session.require_day_ahead()
    if not session.engine.has_stored_snapshot:
        store_inputs()
    for stage in session.real_time:
        run_stage(stage.name)


def settle(session: Session) -> None:
    """Settle whatever the day has posted (17.2)."""
    session.require_day_ahead()
    for stage in session.settlement():
        run_stage(stage.name)


def whole_day(session: Session) -> None:
    """A session that stops at the day-ahead market has no real-time stages."""
    clear_day_ahead(session)
    dispatch_real_time(session)
    settle(session)
