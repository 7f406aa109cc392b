"""What a run would do, and why, found without computing or writing anything."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from lbmp.engine.session import Session
from lbmp.engine.stage_runner import Engine
from lbmp.market.stage import MarketStage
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
    if before.code_version != attempt.code_version:
        changes.append("the code version")
    old, new = json.loads(before.settings), json.loads(attempt.settings)
    changes += [f"the setting {key}" for key in sorted(old | new) if old.get(key) != new.get(key)]
    if attempt.stage == SNAPSHOT_STAGE:
        changes += _changed_files(engine, before)
    differing = sorted(set(map(_content, before.inputs)) ^ set(map(_content, attempt.inputs)))
    changes += dict.fromkeys(_input_name(engine, table) for source, table, _ in differing if source == SNAPSHOT_STAGE)
    if sources := list(dict.fromkeys(source for source, _, _ in differing if source != SNAPSHOT_STAGE)):
        changes.append(f"the result of {_some(sources)}")
    other = "the opening state or the warnings" if attempt.stage == SNAPSHOT_STAGE else "its window"
    yield f"{', '.join(changes) or other} changed"


def _changed_files(engine: Engine, before: FinishedRun) -> list[str]:
    old = engine.ledger.load(before, ["case_files"])["case_files"]
    return sorted({row[0] for row in set(old.rows()) ^ set(engine.snapshot["case_files"].rows())})


def _content(table: Input) -> tuple[str, str, str]:
    return table.source_stage, table.table_name, table.content_hash


def _input_name(engine: Engine, table: str) -> str:
    """The table's file, where it has one."""
    table = table.removeprefix("located_")
    frame = engine.snapshot.get(table)
    source = frame["source_file"][0] if frame is not None and frame.height and "source_file" in frame.columns else None
    return str(source or table)


def _some(names: list[str]) -> str:
    return " or ".join(names) if len(names) < 3 else f"{names[0]} or {len(names) - 1} others"
