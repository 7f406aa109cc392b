"""What the schedule owes and why, kept in `<store>/schedule/`, since a run can fail before its day has a file.

`state.json` has what is open now. `runs.jsonl` gains a line for every scheduled run that fails, is late or recovers.
"""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from lbmp.stage_kind import Kind
from lbmp.store.day_file import StoreError

KILLED = "its process was killed"
_SILENCE = timedelta(minutes=15)


@dataclass(frozen=True)
class Incident:
    """Scheduled work that is owed. `state` is `failed`, or `late` while it waits for data.

    `since` is when the first run that owed it was due. Real time is owed up to `owed_until`.
    """

    day: date
    kind: Kind
    state: str
    cause: str
    since: datetime
    owed_until: datetime | None = None
    resume: str | None = None
    """None if the run failed before it knew its day."""

    @property
    def work(self) -> str:
        """The name of the flow that does it."""
        return self.kind.replace("_", "-")

    @property
    def headline(self) -> str:
        owed = f", owed to {self.owed_until:%H:%M}" if self.owed_until and self.kind is Kind.REAL_TIME else ""
        return f"{self.work}: {self.state} since {self.since:%Y-%m-%d %H:%M}{owed}"

    @property
    def key(self) -> str:
        return f"{self.kind.value} {self.day if self.resume else 'run'}"


@dataclass
class ScheduleState:
    """`begun` has each kind's work in hand, as the incident that it becomes if its process dies.

    `told` has the causes that were announced, `caught_up` when each lateness last ended, and `unsent` the topic,
    subject and body of each message still to go.
    """

    timezone: str = "UTC"
    open: dict[str, Incident] = field(default_factory=dict)
    begun: dict[str, Incident] = field(default_factory=dict)
    last_real_time: Incident | None = None
    """What to show if no later run starts. Its `since` is on the wall clock."""
    told: dict[str, Incident] = field(default_factory=dict)
    caught_up: dict[str, float] = field(default_factory=dict)
    shortages: dict[str, list[str]] = field(default_factory=dict)
    unsent: list[list[str]] = field(default_factory=list)


class ScheduleRecord:
    def __init__(self, store: Path) -> None:
        self._folder = store.absolute() / "schedule"
        self._state = self._folder / "state.json"

    def exists(self) -> bool:
        return self._state.exists()

    def read(self) -> ScheduleState:
        try:
            fields = json.loads(self._state.read_text(encoding="utf-8"))
            for name in ("open", "begun", "told"):
                fields[name] = {key: _incident(each) for key, each in fields[name].items()}
            last = fields.pop("last_real_time")
            return ScheduleState(**fields, last_real_time=last and _incident(last))
        except (FileNotFoundError, NotADirectoryError):
            return ScheduleState()
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise StoreError(f"{self._state} is damaged ({error}); the next scheduled run starts it anew") from error

    @contextmanager
    def changing(self) -> Iterator[ScheduleState]:
        with self.lock("state"):
            try:
                state = self.read()
            except StoreError:
                self._state.replace(self._state.with_suffix(".damaged"))
                state = ScheduleState()
            yield state
            draft = self._state.with_suffix(".draft")
            draft.write_text(json.dumps(asdict(state), default=_as_text, indent=1), encoding="utf-8")
            draft.replace(self._state)

    def log(self, incident: Incident, due: datetime, flow_run_id: str | None) -> None:
        line = {"at": datetime.now(UTC), "due": due, "flow_run_id": flow_run_id, **asdict(incident)}
        with (self._folder / "runs.jsonl").open("a", encoding="utf-8") as lines:
            lines.write(json.dumps(line, default=_as_text) + "\n")
            lines.flush()
            os.fsync(lines.fileno())

    def lock(self, name: str) -> FileLock:
        """The system frees the lock of a process that dies."""
        self._folder.mkdir(parents=True, exist_ok=True)
        return FileLock(self._folder / f".{name}.lock")

    def is_working_on(self, kind: Kind) -> bool:
        try:
            with self.lock(kind.value).acquire(blocking=False):
                return False
        except Timeout:
            return True
        except OSError:
            return False

    def incidents(self) -> list[Incident]:
        """The open ones, with work whose process died and a real-time schedule that has gone silent."""
        state = self.read()
        dead = [each for each in state.begun.values() if not self.is_working_on(each.kind)]
        still_begun = self.read().begun.values() if dead else ()
        found = list((state.open | {each.key: each for each in dead if each in still_begun}).values())
        last = state.last_real_time
        if last and datetime.now(UTC) - last.since > _SILENCE and not self.is_working_on(last.kind):
            found.append(replace(last, cause=f"no run has started since {last.since:%Y-%m-%d %H:%M %z}"))
        return sorted(found, key=lambda each: (each.day, each.kind.order))


def _as_text(value: object) -> str:
    return value.isoformat() if isinstance(value, date) else str(value)


def _incident(fields: dict[str, Any]) -> Incident:
    times = {name: datetime.fromisoformat(fields[name]) for name in ("since", "owed_until") if fields[name]}
    fields |= {**times, "day": date.fromisoformat(fields["day"]), "kind": Kind(fields["kind"])}
    return Incident(**fields)
