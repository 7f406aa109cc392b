"""Real time, window by window (17.1.2)."""

from lbmp.engine.day import Day, Receipt
from lbmp.tasks.stage import run, stage_task


@stage_task
def _window(day: Day, stage: str, before: Receipt) -> Receipt:
    """Commit, dispatch and post the intervals of one window, from the state that the window before it left."""
    return run(day, stage, before)


real_time_window = _window.with_options(name="real_time_window", task_run_name="{stage}")
