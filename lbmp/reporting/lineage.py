"""The day's stages as a graph: each one's state, time, attempts and checks, and what it read."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from graphlib import TopologicalSorter

from lbmp.reporting.day import counted
from lbmp.reporting.verdict import Check, Level
from lbmp.stage_kind import Kind
from lbmp.store.status import DayStatus, StageStatus

_LEVELS: dict[str, Level] = {"done": "good", "failed": "bad", "interrupted": "bad", "not run": "plain"}
_PARTS = {Kind.DAY_AHEAD: "Day-ahead", Kind.REAL_TIME: "Real time", Kind.SETTLEMENT: "Settlement"}
_HOUR = re.compile(r"(\D+\d\d)\d+(_2)?")


@dataclass(frozen=True)
class Attempt:
    run_id: int
    stage: str
    status: str
    is_current: bool
    started_at: datetime
    seconds: float | None
    solver_status: str | None
    error: str | None
    sources: list[str]


@dataclass(frozen=True)
class Step:
    """A stage, or the several that make an hour of a live day. `sources` leaves out those that another one read."""

    name: str
    part: str
    level: Level
    outcome: str
    effort: str
    detail: str
    sources: tuple[str, ...]


def steps_of(status: DayStatus, attempts: Sequence[Attempt], checks: Sequence[Check]) -> list[Step]:
    """Each step comes after those that it read."""
    groups, tries = _grouped(status.stages), defaultdict(list)
    step_of = {stage.stage: name for name, stages in groups.items() for stage in stages}
    for attempt in attempts:
        tries[attempt.stage].append(attempt)
    shown = {stage.stage: _standing(stage, tries[stage.stage]) for stage in status.stages if tries[stage.stage]}
    read: dict[str, set[str]] = {name: set() for name in groups}
    for stage, attempt in shown.items():
        read[step_of[stage]] |= {step_of[each] for each in attempt.sources if each in step_of} - {step_of[stage]}
    ancestors = _ancestors(read)
    steps = []
    for name, stages in groups.items():
        names = [stage.stage for stage in stages]
        worst = next((stage for stage in stages if stage.state != "done"), stages[0])
        seconds = sum(shown[each].seconds or 0 for each in names if each in shown)
        count = sum(len(tries[each]) for each in names)
        level, outcome = _outcome(worst, [check for check in checks if check.stage in names])
        effort = f"{seconds:,.1f} s, {counted(count, 'attempt')}" if count else ""
        direct = read[name].difference(*(ancestors[source] for source in read[name]))
        steps.append(Step(name, _PARTS[worst.kind], level, outcome, effort, worst.detail, tuple(sorted(direct))))
    parts, started = list(dict.fromkeys(step.part for step in steps)), {step_of[stage] for stage in shown}
    return sorted(steps, key=lambda s: (parts.index(s.part), s.name not in started, len(ancestors[s.name])))


def _grouped(stages: Sequence[StageStatus]) -> dict[str, list[StageStatus]]:
    hours = defaultdict(list)
    for stage in stages:
        found = stage.kind is Kind.REAL_TIME and _HOUR.fullmatch(stage.stage)
        hours[f"{found[1]}*{found[2] or ''}" if found else stage.stage].append(stage)
    return {hour if group[1:] else group[0].stage: group for hour, group in hours.items()}


def _standing(stage: StageStatus, attempts: Sequence[Attempt]) -> Attempt:
    """The run whose results stand, or the attempt that went wrong."""
    return next((each for each in attempts if each.is_current and stage.state in ("done", "stale")), attempts[-1])


def _ancestors(read: Mapping[str, set[str]]) -> dict[str, set[str]]:
    ancestors: dict[str, set[str]] = {}
    for name in TopologicalSorter(read).static_order():
        ancestors[name] = read[name].union(*(ancestors[source] for source in read[name]))
    return ancestors


def _outcome(stage: StageStatus, checks: Sequence[Check]) -> tuple[Level, str]:
    if stage.state != "done" or not checks:
        return _LEVELS.get(stage.state, "warning"), stage.state
    failed = [check for check in checks if not check.success]
    level: Level = "bad" if any(check.blocks for check in failed) else "warning" if failed else "good"
    return level, f"{len(checks) - len(failed)} of {len(checks)} checks"
