"""The verdict on a day, and the graph of its stages."""

from datetime import UTC, date, datetime

import pytest

from lbmp.reporting.drawing import draw
from lbmp.reporting.lineage import Attempt, steps_of
from lbmp.reporting.verdict import Check, computed_verdict
from lbmp.stage_kind import Kind
from lbmp.store.status import DayStatus, StageStatus

PASSED = Check("check", "independent.real_time", "ramps are met", True, True, 0, "")
BLOCKS = Check("check", "close", "hours add up", True, False, 2, "03:00")
WARNS = Check("check", "close", "prices are plausible", False, False, 1, "WEST")


def status(kind=Kind.DAY_AHEAD, **states):
    return DayStatus(date(2026, 7, 15), tuple(StageStatus(name, state, kind=kind) for name, state in states.items()))


def attempt(stage, *sources, seconds=1.0, is_current=True):
    return Attempt(1, stage, "finished", is_current, datetime.now(UTC), seconds, None, None, list(sources))


@pytest.mark.parametrize(
    ("close", "checks", "level", "title"),
    [
        ("done", [PASSED], "good", "Complete and checked"),
        ("done", [WARNS, PASSED], "warning", "Complete and checked, with 1 warning"),
        ("done", [], "warning", "Complete, but not fully checked"),
        ("failed", [BLOCKS, PASSED], "bad", "Failed its checks"),
        ("failed", [PASSED], "bad", "A stage failed"),
        ("stale", [PASSED], "warning", "Out of date"),
        ("not run", [PASSED], "warning", "Not complete"),
    ],
)
def test_only_a_finished_day_that_passed_every_check_is_good(close, checks, level, title):
    verdict = computed_verdict(None, status(post_day_ahead="done", rt_0000="done", close=close), checks)
    assert (verdict.level, verdict.title) == (level, title)


def test_a_stage_follows_what_it_read_and_implied_arrows_are_left_out():
    attempts = [attempt("inputs"), attempt("pass_2", "inputs", "pass_1b"), attempt("pass_1b", "inputs")]
    drawing = draw(steps_of(status(inputs="done", pass_2="done", pass_1b="done"), attempts, []))
    assert [box.step.name for box in drawing.boxes] == ["inputs", "pass_1b", "pass_2"]
    assert [(each.source, each.target) for each in drawing.arrows] == [("inputs", "pass_1b"), ("pass_1b", "pass_2")]


def test_a_live_hour_is_one_step_with_its_worst_state():
    attempts = [attempt("rt_0000", seconds=1.5), attempt("rt_0005", "rt_0000", seconds=2, is_current=False)]
    [step] = steps_of(status(Kind.REAL_TIME, rt_0000="done", rt_0005="failed"), attempts, [])
    assert (step.name, step.outcome, step.effort, step.sources) == ("rt_00*", "failed", "3.5 s, 2 attempts", ())


def test_a_check_that_blocks_marks_its_stage_though_the_stage_finished():
    [step] = steps_of(status(check="done"), [attempt("check")], [BLOCKS, PASSED])
    assert (step.level, step.outcome) == ("bad", "1 of 2 checks")
