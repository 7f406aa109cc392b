"""A day held open for running: its snapshot, its lock and its stages.

Prefect tasks take only a stage's name and find the rest here, since a frame is slow to pass as a parameter.
"""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from lbmp.market.day_ahead.stages import day_ahead_stages
from lbmp.market.real_time.stages import real_time_stages

from lbmp.cases.snapshot import take_snapshot
from lbmp.errors import InputError, LbmpError
from lbmp.market.settings import Settings
from lbmp.market.stage import Context, MarketStage
from lbmp.sql import read_sql
from lbmp.store.day_file import DayFile
from lbmp.store.ledger import Ledger
from lbmp.tasks.engine import Engine
from lbmp.tasks.opening_state import opening_state
from lbmp.tasks.pricing import POST_DAY_AHEAD, post_day_ahead, with_posting
from lbmp.tasks.settlement import settlement_stages


@dataclass(frozen=True)
class DayRequest:
    """What to run. `market` is `DA` to stop short of real time."""

    case: Path
    day: date
    store: Path
    market: str | None = None
    tariff: str | None = None
    reason: str | None = None


@dataclass(frozen=True)
class Session:
    """A day's engine and its stages in order."""

    engine: Engine
    warnings: tuple[str, ...]
    day_ahead: tuple[MarketStage, ...]
    real_time: tuple[MarketStage, ...]

    def settlement(self) -> list[MarketStage]:
        """These settle all that is posted, whichever run posted it."""
        return settlement_stages(sorted(name for name in self.engine.ledger.current if name.startswith("rt_")))

    def stage(self, name: str) -> MarketStage:
        return next(stage for stage in (*self.day_ahead, *self.real_time, *self.settlement()) if stage.name == name)

    def require_day_ahead(self) -> None:
        """Later stages read the current day-ahead passes, so those must be the ones whose prices are posted."""
        ledger = self.engine.ledger
        if POST_DAY_AHEAD in ledger.current:
            with ledger.file.read() as connection:
                if not connection.execute(read_sql("store/unposted_tables")).fetchall():
                    return
        raise LbmpError(f"The day-ahead market of {ledger.file.day} has not been posted as it stands; run it first")


_ACTIVE: ContextVar[Session] = ContextVar("session")


def active_session() -> Session:
    """The session of the enclosing `open_day`."""
    return _ACTIVE.get()


@contextmanager
def open_day(request: DayRequest, progress: Callable[[str], None] | None = None) -> Iterator[Session]:
    """Read the case, take the day's lock and plan its stages. Inside another `open_day` of that day, share it."""
    file = DayFile(request.store, request.day)
    if (session := _ACTIVE.get(None)) and session.engine.ledger.file.path == file.path:
        yield session
        return
    progress = progress or (lambda line: None)
    _check_request(request)
    snapshot = take_snapshot(request.case, request.day, tariff=request.tariff, market=request.market)
    for warning in snapshot.warnings:
        progress(f"warning: {warning}")
    with file.locked(progress):
        ledger, context = Ledger(file), Context(request.day, snapshot.settings)
        _check_time_zone(ledger, snapshot.settings, request.case)
        tables = dict(snapshot.tables)
        state = opening_state(ledger, snapshot.settings, restate=request.reason is not None, progress=progress)
        if state.height:
            tables["opening_state"] = state
        session = Session(
            Engine(ledger, context, {**tables, "case_files": snapshot.files}, request.reason, progress),
            snapshot.warnings,
            (*day_ahead_stages(context, tables), post_day_ahead()),
            () if request.market == "DA" else tuple(map(with_posting, real_time_stages(context, tables))),
        )
        token = _ACTIVE.set(session)
        try:
            yield session
        finally:
            _ACTIVE.reset(token)


def _check_request(request: DayRequest) -> None:
    if request.market not in (None, "DA", "RT"):
        raise InputError(f"the market must be DA or RT, not {request.market!r}")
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
