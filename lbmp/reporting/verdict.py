"""Is the day complete and checked?"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from lbmp.reporting.day import MARKETS, ReportedDay, counted
from lbmp.reporting.prices import Zone
from lbmp.store.status import DayStatus

Level = Literal["good", "warning", "bad", "plain"]
_REAL_TIME_SUITE = "independent.real_time"
_TROUBLE: dict[str, tuple[Level, str]] = {
    "failed": ("bad", "A stage failed"),
    "interrupted": ("bad", "A stage was interrupted"),
    "stale": ("warning", "Out of date"),
    "running": ("warning", "Still running"),
}


@dataclass(frozen=True)
class Check:
    stage: str
    suite: str
    expectation: str
    blocks: bool
    success: bool
    failures: int
    examples: str


@dataclass(frozen=True)
class Verdict:
    """`facts` are pairs of a subject and what holds of it. `remark` says what is wrong, or what to do."""

    level: Level
    title: str
    facts: list[tuple[str, str]]
    remark: str = ""


def computed_verdict(day: ReportedDay, status: DayStatus, checks: Sequence[Check]) -> Verdict:
    until = f", posted to {day.clock(status.real_time_until)}" if status.real_time_until else ""
    passed = sum(check.success for check in checks)
    facts = [
        (MARKETS["DA"], status.day_ahead + ", posted" * status.is_day_ahead_posted),
        (MARKETS["RT"], status.real_time + until),
        ("Settlement", status.settlement),
        ("Checks", f"{passed} of {len(checks)} passed" if checks else "none has run"),
    ]
    failed = [check for check in checks if not check.success]
    if blocking := [check for check in failed if check.blocks]:
        return Verdict("bad", "Failed its checks", facts, _broken(blocking))
    if status.state in _TROUBLE:
        stage = next(each for each in status.stages if each.state == status.state)
        level, title = _TROUBLE[status.state]
        return Verdict(level, title, facts, ": ".join(filter(None, (f"Stage {stage.stage}", stage.detail))))
    if status.state != "done":
        return Verdict("warning", "Not complete", facts, _broken(failed))
    if not any(check.suite == _REAL_TIME_SUITE for check in checks):
        return Verdict("warning", "Complete, but not fully checked", facts, "Real time had no independent check.")
    if failed:
        return Verdict(
            "warning", f"Complete and checked, with {counted(len(failed), 'warning')}", facts, _broken(failed)
        )
    return Verdict("good", "Complete and checked", facts)


def imported_verdict(day: ReportedDay, zones: Sequence[Zone]) -> Verdict:
    """A market is as complete as its least complete zone."""
    facts, is_complete = [], True
    for market, name in MARKETS.items():
        covered = [sum(point.end - point.start for point in zone.intervals[market]) for zone in zones]
        least = min(covered, default=0)
        is_complete &= least >= day.length_seconds
        extent = f"{round(least / 3600, 2):g} of {day.length_seconds / 3600:g} hours in every zone"
        facts.append((name, extent if any(covered) else "no zonal prices"))
    remark = f"Imported prices pass no checks here. To check them: lbmp audit --day {day.day}"
    if is_complete:
        return Verdict("plain", "Imported in full", facts, remark)
    return Verdict("warning", "Imported in part", facts, remark)


def _broken(failed: Sequence[Check]) -> str:
    if not failed:
        return ""
    return f"Expected that {failed[0].expectation}" + (f", and {len(failed) - 1} more." if failed[1:] else ".")
