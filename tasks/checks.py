"""The checks before the day-ahead posting and at the day's close."""

from lbmp.engine.day import Day, Receipt
from lbmp.tasks.stage import run, stage_task


@stage_task
def check_day_ahead(day: Day, prices: Receipt, schedules: Receipt) -> Receipt:
    """Check the day-ahead market, independently and as a whole."""
    return run(day, "check_day_ahead", prices, schedules)


@stage_task
def check(day: Day, hourly: Receipt, residual: Receipt) -> Receipt:
    """Check real time independently, and that the day is complete and reconciled."""
    return run(day, "check", hourly, residual)


@stage_task
def close(day: Day, checked: Receipt) -> Receipt:
    """Close the day, as far as it is priced, unless a check blocks it."""
    return run(day, "close", checked)
