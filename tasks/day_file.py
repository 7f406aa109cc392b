"""The tasks at either end of a run: the case goes into the day file, and revised prices come out of it."""

from lbmp.engine.day import Day, Receipt
from lbmp.tasks.stage import caller, logged, stage_task


@stage_task
def inputs(day: Day) -> Receipt:
    """Read the case, and freeze its tables and the opening state in the day file."""
    return logged(day.store_inputs(caller()))


@stage_task
def revise_prices(day: Day, last: Receipt) -> None:
    """Make current the results that replace posted ones: all of them, or none if a price would move for no reason."""
    day.session.engine.publish()
