"""Keeping the record of a scheduled run: what it set out to do, and what it still owes."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

from lbmp.engine.alerts import announce_incident, announce_recoveries
from lbmp.errors import LbmpError, NotReadyError
from lbmp.stage_kind import Kind
from lbmp.store.incidents import KILLED, Incident, ScheduleRecord, ScheduleState

_RETRIED = timedelta(days=3)
_LATE_START = timedelta(minutes=5)


@dataclass
class Watch:
    """One scheduled run of the flow for `kind`, which was `due` at a time on the market's clock."""

    store: Path
    kind: Kind
    due: datetime
    flow_run_id: str | None = None
    log: Callable[[str], None] = lambda line: None
    errors: dict[date, Exception] = field(default_factory=dict)
    _has_failed: bool = False

    @property
    def record(self) -> ScheduleRecord:
        return ScheduleRecord(self.store)

    def on_last_known_clock(self, time: datetime) -> datetime:
        """For a run that cannot read its case's time zone."""
        with self.record.changing() as state:
            zone = ZoneInfo(state.timezone)
        return time.astimezone(zone) if time.tzinfo else time.replace(tzinfo=zone)

    def start(self, *, by_the_clock: bool) -> None:
        """The run has found its market. One that is not `by_the_clock` was given its time."""
        now, blank = datetime.now(UTC), Incident(self.due.date(), self.kind, "late", "", self.due)
        with self.record.changing() as state:
            state.timezone = str(self.due.tzinfo)
            if by_the_clock and now - self.due > _LATE_START:
                self._log(replace(blank, cause=f"it started {(now - self.due).total_seconds() / 60:.0f} minutes late"))
            if by_the_clock and self.kind is Kind.REAL_TIME:
                state.last_real_time = replace(blank, since=now.astimezone(self.due.tzinfo))

    def fail(self, error: BaseException) -> None:
        """The run failed outside the work of any day."""
        self._has_failed = True
        with self.record.changing() as state:
            self._open(state, Incident(self.due.date(), self.kind, "failed", _cause(error), self.due))

    def owed(self, kind: Kind) -> list[date]:
        """The recent days on which such work failed, was killed or had to wait."""
        oldest = self.due.date() - _RETRIED
        with self.record.changing() as state:
            incidents = (*state.open.values(), *state.begun.values())
        return sorted({each.day for each in incidents if each.kind is kind and each.resume and each.day >= oldest})

    def attempt(
        self, kind: Kind, day: date, owed_until: datetime | None, resume: str, work: Callable[[], str | None]
    ) -> bool:
        """Do a day's work, which returns why it had to stop short if it did. Says whether it was done.

        A failure goes into `errors`, so that it stops no other day.
        """
        owed = Incident(day, kind, "failed", KILLED, self.due, owed_until, resume)
        with self.record.lock(kind.value):
            with self.record.changing() as state:
                if killed := state.begun.get(kind.value):
                    self._open(state, killed)
                state.begun[kind.value] = owed
            try:
                waits_for = work()
            except NotReadyError as error:
                waits_for = str(error)
            except BaseException as error:
                self._end(replace(owed, cause=_cause(error)))
                if not isinstance(error, Exception):
                    raise
                self.errors.setdefault(day, error)
                return False
            self._end(replace(owed, state="late", cause=waits_for or ""))
        return not waits_for

    def finish(self) -> None:
        """Recoveries wait for the run's end, since a cause may only have moved on to the next day."""
        with self.record.changing() as state:
            if not self._has_failed:
                self._close(state, Incident(self.due.date(), self.kind, "late", "", self.due))
            announce_recoveries(state, self.due)

    def _end(self, incident: Incident) -> None:
        with self.record.changing() as state:
            state.begun.pop(incident.kind.value, None)
            (self._open if incident.cause else self._close)(state, incident)

    def _open(self, state: ScheduleState, incident: Incident) -> None:
        incident = replace(incident, since=state.open.get(incident.key, incident).since)
        state.open[incident.key] = incident
        self._log(incident)
        self.log(f"{incident.day} {incident.headline}: {incident.cause}")
        announce_incident(state, incident, self.due)

    def _close(self, state: ScheduleState, incident: Incident) -> None:
        if ended := state.open.pop(incident.key, None):
            self._log(replace(ended, state="recovered"))

    def _log(self, incident: Incident) -> None:
        self.record.log(incident, self.due, self.flow_run_id)


def _cause(error: BaseException) -> str:
    if isinstance(error, Exception):
        return str(error) if isinstance(error, LbmpError) else repr(error)
    return f"it was cancelled, or reached its time limit ({type(error).__name__})"
