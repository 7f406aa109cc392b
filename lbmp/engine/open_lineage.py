"""OpenLineage events for each stage run, sent only where LBMP_OPENLINEAGE names a file or a URL."""

import os
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

from lbmp.store.records import Attempt

SETTING = "LBMP_OPENLINEAGE"


@contextmanager
def lineage_events(attempt: Attempt, day_file: Path, warn: Callable[[str], None]) -> Iterator[list[str]]:
    """Emit START, then COMPLETE, FAIL or ABORT. The caller adds the names of the tables it stored to the list."""
    outputs: list[str] = []
    if not (target := os.environ.get(SETTING)):
        yield outputs
        return
    run_id = str(uuid.uuid4())

    def emit(state: str, error: BaseException | None = None) -> None:
        try:
            _emit(target, state, run_id, attempt, day_file, outputs, error)
        except (OSError, RuntimeError) as failure:  # the day file keeps the lineage, so prices need not wait
            warn(f"warning: an OpenLineage event for {attempt.stage} did not reach {target}: {failure}")

    emit("START")
    try:
        yield outputs
    except BaseException as error:
        emit("FAIL" if isinstance(error, Exception) else "ABORT", error)
        raise
    emit("COMPLETE")


def _emit(
    target: str,
    state: str,
    run_id: str,
    attempt: Attempt,
    day_file: Path,
    outputs: Iterable[str],
    error: BaseException | None,
) -> None:
    from openlineage.client import OpenLineageClient
    from openlineage.client.event_v2 import InputDataset, Job, OutputDataset, Run, RunEvent, RunState
    from openlineage.client.facet_v2 import RunFacet, error_message_run, nominal_time_run
    from openlineage.client.generated.dataset_version_dataset import DatasetVersionDatasetFacet as Version
    from openlineage.client.transport.file import FileConfig, FileTransport
    from openlineage.client.transport.http import HttpConfig, HttpTransport

    producer, namespace = f"pkg:generic/lbmp@{version('lbmp')}", day_file.as_uri()
    facets: dict[str, RunFacet] = {}
    if attempt.window_start and attempt.window_end:
        window = attempt.window_start.isoformat(), attempt.window_end.isoformat()
        facets["nominalTime"] = nominal_time_run.NominalTimeRunFacet(*window, producer=producer)
    if error:
        facets["errorMessage"] = error_message_run.ErrorMessageRunFacet(str(error), "python", producer=producer)
    inputs = [
        InputDataset(
            namespace,
            f"{table.source_stage}.{table.table_name}",
            facets={"version": Version(table.content_hash, producer=producer)},
        )
        for table in attempt.inputs
    ]
    event = RunEvent(
        eventType=RunState[state],
        eventTime=datetime.now(UTC).isoformat(),
        run=Run(run_id, facets),
        job=Job("lbmp", attempt.stage),
        inputs=inputs,
        outputs=[OutputDataset(namespace, f"{attempt.stage}.{name}") for name in outputs],
        producer=producer,
    )
    if target.startswith(("http://", "https://")):
        OpenLineageClient(transport=HttpTransport(HttpConfig(target, retry={"total": 1}))).emit(event)
    else:
        OpenLineageClient(transport=FileTransport(FileConfig(target, append=True))).emit(event)
