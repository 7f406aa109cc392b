"""What in a day needs an operator: the schedule's incidents, and corrections that await a decision."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from lbmp.stage_kind import Kind
from lbmp.store.corrections import pending_corrections
from lbmp.store.day_file import StoreError
from lbmp.store.incidents import Incident
from lbmp.store.status import DayStatus, StageStatus


def with_attention(store: Path, status: DayStatus, incidents: Sequence[Incident]) -> DayStatus:
    """An incident whose work has been done since, as by hand, is over."""
    owed = tuple(each for each in incidents if each.day == status.day and not _is_made_good(each, status))
    stages, resume = status.stages, status.resume
    for incident in owed:
        if incident.state == "failed":
            stages = _with_failure(stages, incident)
    if not any(each.state in ("failed", "interrupted") for each in status.stages):
        resume = next((each.resume for each in owed if each.resume), resume)
    status = replace(status, stages=stages, resume=resume, incidents=owed)
    if status.is_day_ahead_posted and not status.is_imported:
        with suppress(StoreError):
            status = replace(status, corrections=pending_corrections(store, status.day))
    return status


def _is_made_good(incident: Incident, status: DayStatus) -> bool:
    if incident.resume is None:
        return False
    if incident.kind is Kind.DAY_AHEAD:
        return status.is_day_ahead_posted
    posted, owed = status.real_time_until, incident.owed_until
    reaches = owed is None or (posted is not None and posted.timestamp() >= owed.timestamp())
    return reaches and (incident.kind is Kind.REAL_TIME or status.settlement == "done")


def _with_failure(stages: tuple[StageStatus, ...], incident: Incident) -> tuple[StageStatus, ...]:
    """A run that failed before it reached a stage fails the first one that it owed."""
    own = [each for each in stages if each.kind is incident.kind]
    first = next((each for each in own if each.state in ("not run", "stale")), None)
    if first is None or any(each.state in ("failed", "interrupted", "running") for each in own):
        return stages
    return tuple(replace(each, state="failed", detail=incident.cause) if each is first else each for each in stages)
