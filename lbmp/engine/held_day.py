"""Hold a day open for running: read its case, take its lock and plan its stages."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

from lbmp.choices import check_market
from lbmp.engine.session import DayRequest, Session, plan_session, snapshot_for
from lbmp.engine.until import within_day
from lbmp.errors import InputError
from lbmp.market.settings import Settings
from lbmp.store.day_file import DayFile, StoreError
from lbmp.store.imports import check_runnable
from lbmp.store.ledger import Ledger
from lbmp.store.stage_names import POST_DAY_AHEAD
from lbmp.store.status import day_status


@contextmanager
def open_day(request: DayRequest, progress: Callable[[str], None] | None = None) -> Iterator[Session]:
    """Hold a day to run its stages, and end by publishing what they held back."""
    with hold_day(request, progress) as session:
        try:
            if not session.engine.ledger.runs:  # nothing can be skipped
                session.ahead.start()
            yield session
        finally:
            session.ahead.stop()
        session.engine.publish()
        _warn_of_next_day(request, session.engine.progress)


@contextmanager
def hold_day(
    request: DayRequest, progress: Callable[[str], None] | None = None, *, read_only: bool = False
) -> Iterator[Session]:
    """Read the case, take the day's lock and plan its stages."""
    file, progress = DayFile(request.store, request.day), progress or (lambda line: None)
    _check_request(request)
    if request.until:
        request = replace(request, until=within_day(request.until, request.case, request.day))
    snapshot = snapshot_for(request)
    for warning in snapshot.warnings:
        progress(f"warning: {warning}")
    with nullcontext() if read_only else file.locked(progress):
        ledger = Ledger(file)
        check_runnable(file)
        _check_time_zone(ledger, snapshot.settings, request.case)
        if not read_only and (stage := ledger.recover()):
            progress(f"{stage}: was interrupted in an earlier run")
        yield plan_session(request, snapshot, ledger, progress)


def _warn_of_next_day(request: DayRequest, progress: Callable[[str], None]) -> None:
    # A fault in another day's file is no failure of this run; `lbmp status` shows it.
    with suppress(StoreError):
        following = day_status(request.store, request.day + timedelta(days=1))
        if following.stale_openings:
            progress(
                f"{following.day} is stale: it opened from another state than this day now ends in, "
                f"and later days may follow. To restate it: {following.resume}"
            )


def _check_request(request: DayRequest) -> None:
    check_market(request.market)
    if request.until and request.until.utcoffset() is None:
        raise InputError(f"until must have a time zone, and {request.until} has none")
    if request.reason is not None and not request.reason.strip():
        raise InputError("the reason for a revision cannot be blank")


def _check_time_zone(ledger: Ledger, settings: Settings, case: Path) -> None:
    """Another zone would move the day's bounds and leave posted prices outside them."""
    if posted := ledger.current.get(POST_DAY_AHEAD):
        zone = json.loads(posted.settings)["timezone"]
        if zone != settings.timezone:
            raise InputError(
                f"{case / 'case.toml'}: timezone is {settings.timezone}, but {ledger.file.path} "
                f"was posted in {zone}; use another store"
            )
