"""The day's stages in order, with the checks and the posting around the calculation."""

from collections.abc import Callable, Iterable, Sequence
from datetime import datetime

from lbmp.engine.as_run import AsRun
from lbmp.engine.closing import closing_stages
from lbmp.engine.gates import gated_posting
from lbmp.engine.posting import post_day_ahead, with_posting
from lbmp.market.day_ahead.stages import day_ahead_stages
from lbmp.market.real_time.stages import real_time_stages
from lbmp.market.stage import Context, MarketStage, Tables
from lbmp.settlement.losses import loss_stages
from lbmp.settlement.supplemental_payments import payment_stages

Through = Callable[[MarketStage], MarketStage]
"""Decides where a stage's calculation runs."""


def _here(stage: MarketStage) -> MarketStage:
    return stage


def day_ahead_plan(context: Context, snapshot: Tables, through: Through = _here) -> tuple[MarketStage, ...]:
    return (*map(through, day_ahead_stages(context, snapshot)), *gated_posting(post_day_ahead()))


def real_time_plan(
    context: Context,
    snapshot: Tables,
    until: datetime | None = None,
    cuts: Iterable[datetime] = (),
    through: Through = _here,
) -> tuple[MarketStage, ...]:
    return tuple(with_posting(through(stage)) for stage in real_time_stages(context, snapshot, until, cuts))


def settlement_stages(
    real_time: Sequence[str], *, as_run: AsRun | None = None, context: Context | None = None
) -> list[MarketStage]:
    """Settle, check and close the day-ahead market and these real-time stages. `context` adds its tariff's stages.

    Without `as_run`, they are taken to have run on the snapshot that the settlement stages are given.
    """
    stretches = as_run.stretches if as_run else None
    payments = payment_stages(context, real_time, stretches) if context else []
    return [*loss_stages(real_time, stretches), *payments, *closing_stages(real_time, as_run)]
