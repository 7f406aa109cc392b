"""Where each day and stage of a store stands. It reads the store alone, never a case."""

import json
import os
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from lbmp.sql import read_sql
from lbmp.stage_kind import Kind
from lbmp.store.corrections import Correction
from lbmp.store.day_file import DayFile, StoreError
from lbmp.store.in_progress import DIED, is_recorded, read_note
from lbmp.store.incidents import Incident, ScheduleRecord
from lbmp.store.openings import stale_openings
from lbmp.store.records import SNAPSHOT_STAGE, Invocation
from lbmp.store.seals import current_seal
from lbmp.store.stage_names import POST_DAY_AHEAD, SETTLEMENT_STAGES, real_time_stages_after, stored_kind

_MOST_READERS = 8
_MARKETS = {Kind.DAY_AHEAD: "DA", Kind.REAL_TIME: "RT"}
_WORST_FIRST = ("running", "failed", "interrupted", "stale", "not run", "done", "imported")


@dataclass(frozen=True)
class StageStatus:
    """`state` is `done`, `running`, `failed`, `interrupted`, `stale`, `not run` or `imported`; `detail` says why."""

    stage: str
    state: str
    detail: str = ""
    kind: Kind = Kind.DAY_AHEAD


@dataclass(frozen=True)
class DayStatus:
    """A day's stages in order. `real_time_until` is the end of the posted real-time prices, on the market's clock."""

    day: date
    stages: tuple[StageStatus, ...]
    is_day_ahead_posted: bool = False
    real_time_until: datetime | None = None
    stale_openings: tuple[str, ...] = ()
    resume: str | None = None
    is_imported: bool = False
    is_unreadable: bool = False
    incidents: tuple[Incident, ...] = ()
    corrections: tuple[Correction, ...] = ()
    seal: str | None = None

    @property
    def needs_attention(self) -> bool:
        """Whether anything has failed, is late or awaits a decision.

        A live day's settlement is stale as a rule, and a day may keep the state that it opened with.
        """
        stopped = any(each.state in ("failed", "interrupted") for each in self.stages)
        is_stale = "stale" in (self.day_ahead, self.real_time) and not self.stale_openings
        return bool(stopped or is_stale or self.incidents or self.corrections)

    @property
    def state(self) -> str:
        """The worst of its stages' states, or `partial` if some are done and the rest have not run."""
        return _overall(self.stages)

    @property
    def day_ahead(self) -> str:
        return self._state_of(Kind.DAY_AHEAD)

    @property
    def real_time(self) -> str:
        return self._state_of(Kind.REAL_TIME)

    @property
    def settlement(self) -> str:
        return "none" if self.is_imported else self._state_of(Kind.SETTLEMENT)

    def _state_of(self, kind: Kind) -> str:
        stages = [each for each in self.stages if each.kind is kind]
        return _overall(stages) if stages or not self.is_imported else "none"


@dataclass(frozen=True)
class _Row:
    """A row of store/stage_states."""

    stage: str
    kind: Kind
    run_id: int
    is_current: bool
    window_end: float | None
    open_status: str | None
    error: str | None
    changed: list[str] | None
    invocation: str | None
    settings: str


def stored_days(store: Path) -> list[date]:
    """The days that have a file, or whose first stage has begun."""
    days = set()
    for path in (*store.glob("????-??-??.duckdb"), *store.glob(".????-??-??.running")):
        with suppress(ValueError):
            days.add(date.fromisoformat(path.stem.lstrip(".")))
    return sorted(days)


def survey(store: Path, days: Iterable[date]) -> list[DayStatus]:
    """Each day's status. A file that cannot be read fails its own day and hides no other."""

    def status_of(day: date) -> DayStatus:
        try:
            return day_status(store, day)
        except StoreError as error:
            return DayStatus(day, (StageStatus(SNAPSHOT_STAGE, "failed", str(error)),), is_unreadable=True)

    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_READERS)) as pool:
        return list(pool.map(status_of, days))


def day_status(store: Path, day: date) -> DayStatus:
    """A day that the store lacks is `not run`. Raises StoreError if its file cannot be read."""
    file = DayFile(store, day)
    rows, note, seal = [], read_note(file), None
    if file.path.exists():
        with file.read() as connection:
            seal = current_seal(connection)
            states = connection.execute(read_sql("store/stage_states")).fetchall()
            rows = [_Row(stage, stored_kind(kind, stage), *rest) for stage, kind, *rest in states]
            note = None if note and is_recorded(connection, note) else note
            if not rows and not note and (imports := connection.execute(read_sql("store/imports")).fetchall()):
                return replace(_imported_status(day, imports), seal=seal)
    current = {row.stage: row for row in rows if row.is_current}
    stages = {row.stage: _stage_status(row) for row in rows}
    openings = stale_openings(file, _chained_markets(current))
    for name, row in current.items():
        if _MARKETS.get(row.kind) in openings and name != SNAPSHOT_STAGE and stages[name].state == "done":
            stages[name] = StageStatus(name, "stale", "the day before has changed since this market opened", row.kind)
    if note:
        state = ("running", "") if file.has_writer() else ("interrupted", DIED)
        stages[note.stage] = StageStatus(note.stage, *state, note.kind)
    zone = ZoneInfo(json.loads(rows[0].settings)["timezone"] if rows else "UTC")
    ends = [row.window_end for row in current.values() if row.kind is Kind.REAL_TIME and row.window_end]
    until = datetime.fromtimestamp(max(ends), zone) if ends else None
    for kind, names in zip(
        Kind, ([POST_DAY_AHEAD], real_time_stages_after(day, zone, until), SETTLEMENT_STAGES), strict=True
    ):
        stages |= {name: StageStatus(name, "not run", kind=kind) for name in names if name not in stages}
    ordered = tuple(sorted(stages.values(), key=lambda each: each.kind.order))
    status = DayStatus(day, ordered, POST_DAY_AHEAD in current, until, openings, seal=seal)
    if status.state in ("done", "running"):
        return status
    invocation = _invocation(note.invocation) if note else _to_resume(rows, status, file.path.parent)
    return replace(status, resume=invocation.command(day, file.path.parent))


def _chained_markets(current: dict[str, _Row]) -> list[str]:
    """The posted markets that took their opening state from the day before."""
    real_time = (row for row in current.values() if row.kind is Kind.REAL_TIME)
    firsts = {"DA": current.get(POST_DAY_AHEAD), "RT": next(real_time, None)}
    return [market for market, row in firsts.items() if row and not _invocation(row.invocation).independent]


def _imported_status(day: date, imports: list[tuple[Any, ...]]) -> DayStatus:
    """A stage for each series. One of neither market, such as load, comes last."""
    stages, until, kinds = [], None, {market: kind for kind, market in _MARKETS.items()}
    for name, market, files, end, zone in imports:
        stages.append(StageStatus(name, "imported", files, kinds.get(market, Kind.SETTLEMENT)))
        if end and (local := datetime.fromtimestamp(end, ZoneInfo(zone))).date() == day:
            stages.append(
                StageStatus(f"rt_{local:%H%M}", "not run", "no later price has been imported", Kind.REAL_TIME)
            )
        until = local if end else until
    return DayStatus(
        day, tuple(stages), any(each.stage == "prices_day_ahead" for each in stages), until, is_imported=True
    )


def _stage_status(row: _Row) -> StageStatus:
    if row.open_status == "finished":
        state = "stale" if row.is_current else "not run"
        return StageStatus(row.stage, state, "a newer result is stored but not yet current", row.kind)
    if row.open_status:
        return StageStatus(row.stage, row.open_status, row.error or "", row.kind)
    if row.changed:
        sources = row.changed[0] + (f" and {len(row.changed) - 1} more" if row.changed[1:] else "")
        return StageStatus(row.stage, "stale", f"{sources} changed after it ran", row.kind)
    return StageStatus(row.stage, "done", kind=row.kind)


def _to_resume(rows: list[_Row], status: DayStatus, store: Path) -> Invocation:
    """A run that stopped is asked for again as it was. Otherwise the whole day is."""
    newest_first = sorted(rows, key=lambda row: -row.run_id)
    if stopped := next((row for row in newest_first if row.open_status), None):
        invocation = _invocation(stopped.invocation)
        return replace(invocation, reason=invocation.reason or "TEXT") if status.stale_openings else invocation
    last = _invocation(newest_first[0].invocation if rows else None)
    until = status.real_time_until
    partly = until.isoformat()[11:] if until and until.date() == status.day else None
    if status.stale_openings or "stale" in (status.day_ahead, status.real_time):
        # Restate as much as is posted, since the rest may have no data yet.
        return replace(last, market=None if until else "DA", until=partly, reason="TEXT")
    if until and ScheduleRecord(store).exists():
        # The schedule's days run on a case that moves on, and only a live run keeps what is posted.
        return replace(last, market=None, until=partly or "24:00", reason=None)
    return replace(last, market=None, until=None, reason=None)


def _invocation(text: str | None) -> Invocation:
    return Invocation(**json.loads(text or "{}"))


def _overall(stages: Iterable[StageStatus]) -> str:
    states = {each.state for each in stages}
    if states in ({"done", "not run"}, {"imported", "not run"}):
        return "partial"
    return min(states, key=_WORST_FIRST.index, default="unknown")
