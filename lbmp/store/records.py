"""What the store records of a stage run."""

import json
import shlex
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property
from pathlib import Path

from lbmp.stage_kind import Kind

SNAPSHOT_STAGE = "inputs"


@dataclass(frozen=True)
class StoredTable:
    """Where one output of a run is kept."""

    schema_name: str
    table_name: str
    content_hash: str
    row_count: int
    column_names: list[str]
    stored_run_id: int


@dataclass(frozen=True)
class FinishedRun:
    """A run whose tables can be read. `settings`, `made` and `read` are JSON.

    A live day has hundreds of runs and a step looks at few, so the last two are parsed only when asked for.
    """

    run_id: int
    stage: str
    kind: Kind
    fingerprint: str = ""
    settings: str = "{}"
    made: str = field(default="[]", compare=False, repr=False)
    read: str = field(default="[]", compare=False, repr=False)
    code_version: str = ""
    snapshot_run_id: int | None = None
    window_start: datetime | None = None
    window_end: datetime | None = None
    solver_status: str | None = None
    notices: tuple[str, ...] = ()

    @cached_property
    def tables(self) -> Mapping[str, StoredTable]:
        return {table["table_name"]: StoredTable(**table) for table in json.loads(self.made)}

    @cached_property
    def inputs(self) -> tuple["Input", ...]:
        return tuple(Input(**table) for table in json.loads(self.read))


@dataclass(frozen=True)
class Input:
    """A table that a run read, and the run that made it."""

    source_stage: str
    source_run_id: int
    table_name: str
    content_hash: str


@dataclass(frozen=True)
class Attempt:
    """All that is known of a run before it computes."""

    stage: str
    kind: Kind
    fingerprint: str
    started_at: datetime
    settings: str
    code_version: str
    inputs: tuple[Input, ...] = ()
    snapshot_run_id: int | None = None
    window_start: datetime | None = None
    window_end: datetime | None = None
    flow_run_id: str | None = None
    task_run_id: str | None = None
    invocation: str | None = None


@dataclass(frozen=True)
class Invocation:
    """The case and options of a run, kept as JSON with each attempt so that it can be asked for again."""

    case: str = "CASE"
    market: str | None = None
    tariff: str | None = None
    until: str | None = None
    reason: str | None = None
    independent: bool = False

    def command(self, day: date, store: Path) -> str:
        """The shell command."""
        options = {"--market": self.market, "--tariff": self.tariff, "--until": self.until, "--reason": self.reason}
        words = ["lbmp", "run", self.case, "--day", day.isoformat(), "--store", str(store)]
        words += [word for option, value in options.items() if value for word in (option, value)]
        if self.independent:
            words.append("--independent")
        return shlex.join(words)


@dataclass(frozen=True)
class Ending:
    """How a run ended: `finished`, `failed` or `interrupted`."""

    status: str = "finished"
    solver_status: str | None = None
    objective: float | None = None
    bound: float | None = None
    notices: tuple[str, ...] = ()
    error: str | None = None


@dataclass(frozen=True)
class Posting:
    """The market and time for which a run's `prices` table is the whole truth, and why it may restate them."""

    market: str
    window_start: datetime
    window_end: datetime
    reason: str | None = None
