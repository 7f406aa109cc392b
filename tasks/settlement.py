"""Hourly prices and settlement (17.2). `posted` is the last posting, or the inputs where this flow posts nothing."""

from lbmp.engine.day import Day, Receipt
from lbmp.tasks.stage import run, stage_task


@stage_task
def hourly_prices(day: Day, posted: Receipt) -> Receipt:
    """Weight each finished hour's prices by time."""
    return run(day, "hourly_prices", posted)


@stage_task
def loss_settlement(day: Day, posted: Receipt) -> Receipt:
    """Settle each party's marginal losses."""
    return run(day, "loss_settlement", posted)


@stage_task
def residual_losses(day: Day, losses: Receipt) -> Receipt:
    """Find each hour's loss charges less its payments."""
    return run(day, "residual_losses", losses)


@stage_task
def supplemental_payments(day: Day, posted: Receipt) -> Receipt:
    """Make the 2003 tariff's supplemental payments."""
    return run(day, "supplemental_payments", posted)
