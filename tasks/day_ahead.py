"""The day-ahead passes and their posting (17.1.3)."""

from lbmp.engine.day import Day, Receipt
from lbmp.tasks.stage import run, stage_task


@stage_task
def pass_0(day: Day, inputs: Receipt) -> Receipt:
    """Order the long-start units that the next seven days need (2001 text, IV)."""
    return run(day, "pass_0", inputs)


@stage_task
def pass_1a(day: Day, inputs: Receipt) -> Receipt:
    """Commit and dispatch to Bid Load, on the offers as made."""
    return run(day, "pass_1a", inputs)


@stage_task
def pass_1b(day: Day, as_offered: Receipt) -> Receipt:
    """Commit again with each bid that fails the conduct test at its reference level."""
    return run(day, "pass_1b", as_offered)


@stage_task
def pass_1c(day: Day, as_offered: Receipt, trial: Receipt) -> Receipt:
    """Commit again with those bids mitigated only where they met the impact test."""
    return run(day, "pass_1c", as_offered, trial)


@stage_task
def pass_2(day: Day, bid: Receipt) -> Receipt:
    """Commit what more the forecast load needs."""
    return run(day, "pass_2", bid)


@stage_task
def pass_4(day: Day, bid: Receipt, forecast: Receipt) -> Receipt:
    """Dispatch to the forecast load. It sets no price or schedule."""
    return run(day, "pass_4", bid, forecast)


@stage_task
def pass_5(day: Day, bid: Receipt, forecast: Receipt) -> Receipt:
    """Dispatch to Bid Load with Fixed Block Units flexible, for prices and most schedules."""
    return run(day, "pass_5", bid, forecast)


@stage_task
def pass_6(day: Day, prices: Receipt) -> Receipt:
    """Dispatch with Fixed Block Units blocked on, for their schedules."""
    return run(day, "pass_6", prices)


@stage_task
def post_day_ahead(day: Day, checked: Receipt) -> Receipt:
    """Post Pass 5's prices, unless a check blocks them."""
    return run(day, "post_day_ahead", checked)
