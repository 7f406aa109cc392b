"""What a run would do, and why, found without computing or writing anything."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import polars as pl

from lbmp.contracts.inputs import INPUTS
from lbmp.engine.input_changes import changed_tables, source_of
from lbmp.engine.session import Session
from lbmp.engine.stage_runner import Engine
from lbmp.engine.stored_inputs import context_of, stored_run
from lbmp.market.stage import MarketStage
from lbmp.settlement.stretches import plain_name
from lbmp.stage_kind import Kind
from lbmp.store.records import SNAPSHOT_STAGE, Attempt, FinishedRun, Input


@dataclass(frozen=True)
class PlannedStage:
    """`reuse` makes a stored result current. `may run` depends on whether an earlier stage's result changes."""

    stage: str
    action: Literal["skip", "keep", "reuse", "run", "may run"]
    why: str = ""


def preview(session: Session) -> tuple[PlannedStage, ...]:
    """Every stage of the run, in order."""
    engine, current = session.engine, session.engine.ledger.current
    stored = dict(current)
    pending: set[str] = set()

    def decide(name: str, stage: MarketStage | None) -> PlannedStage:
        awaited = [source for source, need in stage.needs.items() if need and source in pending] if stage else []
        is_plannable = stage is None or all(source in current for source in stage.needs)
        if stage is None:
            step = _decide(engine, engine.plan_snapshot(session.warnings), [])
        elif is_plannable and not any(_lacks_tables(current[source], need) for source, need in stage.needs.items()):
            step = _decide(engine, engine.plan(stage, stage.select(engine.snapshot)), awaited)
        elif name in engine.kept:
            step = PlannedStage(name, "keep", "already posted, though the calculation changed")
        else:
            step = PlannedStage(name, "run", "it has new results to read" if name in stored else "not run yet")
        if step.action in ("run", "may run"):
            pending.add(name)
            current.setdefault(name, FinishedRun(0, name, stage.kind if stage else Kind.DAY_AHEAD))
        return step

    # The ledger's view of what is current moves along as it would in the run, and is then put back.
    try:
        steps = [decide(SNAPSHOT_STAGE, None)]
        steps += [decide(stage.name, stage) for stage in (*session.day_ahead, *session.real_time)]
        return (*steps, *(decide(stage.name, stage) for stage in session.settlement()))
    finally:
        current.clear()
        current.update(stored)


def _lacks_tables(run: FinishedRun, names: tuple[str, ...]) -> bool:
    return not run.tables.keys() >= set(names)


def _decide(engine: Engine, attempt: Attempt, awaited: list[str]) -> PlannedStage:
    name, standing = attempt.stage, engine.standing_run(attempt)
    before = engine.ledger.current.get(name)
    if name in engine.force:
        return PlannedStage(name, "run", "forced")
    why = "; ".join(_changes(engine, before, attempt)) if before else "not run yet"
    if name in engine.kept:
        return PlannedStage(name, "keep", f"already posted, though {why}") if why else PlannedStage(name, "skip")
    if standing is None:
        return PlannedStage(name, "run", why)
    if awaited:
        return PlannedStage(name, "may run", f"if the result of {_some(awaited)} changes")
    if standing == before:
        return PlannedStage(name, "skip")
    engine.ledger.current[name] = standing
    return PlannedStage(name, "reuse", f"{why}; run {standing.run_id} has the result")


def _changes(engine: Engine, before: FinishedRun, attempt: Attempt) -> Iterator[str]:
    if before.fingerprint == attempt.fingerprint:
        return
    changes = []
    is_upgraded = before.code_version != attempt.code_version
    if is_upgraded:
        changes.append("the calculation")
    old, new = context_of(engine.ledger, before).settings.model_dump(), engine.context.settings.model_dump()
    changes += [f"the setting {key}" for key in sorted(old | new) if old.get(key) != new.get(key)]
    if attempt.stage == SNAPSHOT_STAGE:
        changes += _changed_files(engine, before)
    differing = sorted(set(map(_content, before.inputs)) ^ set(map(_content, attempt.inputs)))
    tables = [plain_name(table).removeprefix("located_") for source, table, _ in differing if source == SNAPSHOT_STAGE]
    if is_upgraded and before.snapshot_run_id:
        # Other code selected other columns, so only the snapshots can say whether a table has changed.
        snapshot = stored_run(engine.ledger, before.snapshot_run_id)
        tables = list(changed_tables(engine.ledger, snapshot, engine.snapshot, filter(INPUTS.__contains__, tables)))
    changes += dict.fromkeys(source_of(table, engine.snapshot.get(table, pl.DataFrame())) for table in tables)
    if sources := list(dict.fromkeys(source for source, _, _ in differing if source != SNAPSHOT_STAGE)):
        changes.append(f"the result of {_some(sources)}")
    other = "the opening state or the warnings" if attempt.stage == SNAPSHOT_STAGE else "its window"
    yield f"{', '.join(changes) or other} changed"


def _changed_files(engine: Engine, before: FinishedRun) -> list[str]:
    old = engine.ledger.load(before, ["case_files"])["case_files"]
    return sorted({row[0] for row in set(old.rows()) ^ set(engine.snapshot["case_files"].rows())})


def _content(table: Input) -> tuple[str, str, str]:
    return table.source_stage, table.table_name, table.content_hash


def _some(names: list[str]) -> str:
    return " or ".join(names) if len(names) < 3 else f"{names[0]} or {len(names) - 1} others"
