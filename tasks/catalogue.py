"""Each market's stages in order, with the checks and the posting around the calculation."""

from collections.abc import Iterable
from datetime import datetime

from lbmp.market.day_ahead.stages import day_ahead_stages
from lbmp.market.real_time.stages import real_time_stages
from lbmp.market.stage import Context, MarketStage, Tables
from lbmp.tasks.gates import gated_posting
from lbmp.tasks.pricing import post_day_ahead, with_posting


def day_ahead_plan(context: Context, snapshot: Tables) -> tuple[MarketStage, ...]:
    return (*day_ahead_stages(context, snapshot), *gated_posting(post_day_ahead()))


def real_time_plan(
    context: Context, snapshot: Tables, until: datetime | None = None, cuts: Iterable[datetime] = ()
) -> tuple[MarketStage, ...]:
    return tuple(map(with_posting, real_time_stages(context, snapshot, until, cuts)))
