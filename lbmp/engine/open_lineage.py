"""OpenLineage events for each stage run, sent only where the environment asks for them.

A run has a note beside the day file until its last event is delivered, so the day's next run can close it.
"""

import json
import os
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field, replace
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING

from lbmp.engine.lineage_client import configuration
from lbmp.engine.lineage_courier import Courier, courier_for
from lbmp.store.records import Attempt

if TYPE_CHECKING:
    from openlineage.client import OpenLineageClient
    from openlineage.client.event_v2 import RunEvent

_DIED = "its process was killed"
# The notes of the runs that this process has yet to close, and of those whose START it could not deliver.
_in_hand: set[Path] = set()
_unheard: set[Path] = set()


@dataclass(frozen=True)
class _Report:
    """What one event says. `inputs` gives each table's content hash."""

    run_id: str
    namespace: str
    stage: str
    window: list[str]
    inputs: dict[str, str]
    state: str = "START"
    time: str = field(default_factory=lambda: datetime.now(UTC).isoformat())
    outputs: list[str] = field(default_factory=list)
    error: str | None = None

    def ended(self, state: str, outputs: list[str], error: str | None = None) -> "_Report":
        return replace(self, state=state, time=datetime.now(UTC).isoformat(), outputs=outputs, error=error)


@contextmanager
def lineage_events(attempt: Attempt, day_file: Path, warn: Callable[[str], None]) -> Iterator[list[str]]:
    """Emit START, then COMPLETE, FAIL or ABORT. The caller adds the names of the tables it stored to the list."""
    outputs: list[str] = []
    close_abandoned_runs(day_file, warn)
    if not (courier := _courier(warn)):
        yield outputs
        return
    start = _Report(
        str(uuid.uuid4()),
        os.environ.get("OPENLINEAGE_NAMESPACE") or "lbmp",
        attempt.stage,
        [time.isoformat() for time in (attempt.window_start, attempt.window_end) if time],
        {f"{table.source_stage}.{table.table_name}": table.content_hash for table in attempt.inputs},
    )
    try:
        _send(courier, start, day_file, warn)
        yield outputs
    except BaseException as error:
        state = "FAIL" if isinstance(error, Exception) else "ABORT"
        _send(courier, start.ended(state, outputs, str(error) or type(error).__name__), day_file, warn)
        raise
    _send(courier, start.ended("COMPLETE", outputs), day_file, warn)


def close_abandoned_runs(day_file: Path, warn: Callable[[str], None]) -> None:
    """Send the last events that earlier processes did not: ABORT, if they died first. The caller holds the day."""
    if not (courier := _courier(warn)):
        return
    for note in sorted(set(day_file.parent.glob(_note(day_file, "*").name)) - _in_hand):
        try:
            report = _Report(**json.loads(note.read_text(encoding="utf-8")))
        except (OSError, ValueError, TypeError):
            continue
        _send(courier, report.ended("ABORT", [], _DIED) if report.state == "START" else report, day_file, warn)


def _courier(warn: Callable[[str], None]) -> Courier | None:
    if not (wanted := configuration()):
        return None
    courier = courier_for(wanted)
    courier.warn_once(warn)
    return courier if courier.client else None


def _note(day_file: Path, run_id: str) -> Path:
    return day_file.with_name(f".{day_file.stem}.{run_id}.openlineage")


def _send(courier: Courier, report: _Report, day_file: Path, warn: Callable[[str], None]) -> None:
    note = _note(day_file, report.run_id)
    _in_hand.add(note)
    with suppress(OSError):
        draft = _note(day_file, "next").with_suffix(".tmp")
        draft.write_text(json.dumps(asdict(report)), encoding="utf-8")
        draft.replace(note)

    def open_run(client: "OpenLineageClient") -> None:
        _unheard.add(note)
        client.emit(_event(report, day_file))
        _unheard.discard(note)

    def close_run(client: "OpenLineageClient") -> None:
        try:
            if note in _unheard:
                # The listener knows of no run to close, so a long outage leaves no pile of notes.
                note.unlink(missing_ok=True)
            client.emit(_event(report, day_file))
            note.unlink(missing_ok=True)
        finally:
            _in_hand.discard(note)
            _unheard.discard(note)

    courier.send(open_run if report.state == "START" else close_run)
    courier.warn_once(warn)


def _event(report: _Report, day_file: Path) -> "RunEvent":
    from openlineage.client.event_v2 import InputDataset, Job, OutputDataset, Run, RunEvent, RunState
    from openlineage.client.facet_v2 import RunFacet, error_message_run, nominal_time_run
    from openlineage.client.generated.dataset_version_dataset import DatasetVersionDatasetFacet as Version

    producer, namespace = f"pkg:generic/lbmp@{version('lbmp')}", day_file.as_uri()
    facets: dict[str, RunFacet] = {}
    if report.window:
        start, end = report.window
        facets["nominalTime"] = nominal_time_run.NominalTimeRunFacet(start, end, producer=producer)
    if report.error:
        facets["errorMessage"] = error_message_run.ErrorMessageRunFacet(report.error, "python", producer=producer)
    return RunEvent(
        eventType=RunState[report.state],
        eventTime=report.time,
        run=Run(report.run_id, facets),
        job=Job(report.namespace, report.stage),
        inputs=[
            InputDataset(namespace, name, facets={"version": Version(content_hash, producer=producer)})
            for name, content_hash in report.inputs.items()
        ],
        outputs=[OutputDataset(namespace, f"{report.stage}.{name}") for name in report.outputs],
        producer=producer,
    )
