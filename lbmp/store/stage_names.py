"""What a stage's name says of its place in the day, and the names of the stages that every day must have."""

from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta
from enum import IntEnum
from zoneinfo import ZoneInfo

from lbmp.store.records import SNAPSHOT_STAGE

POST_DAY_AHEAD = "post_day_ahead"
SETTLEMENT_STAGES = ("hourly_prices", "loss_settlement", "residual_losses", "check", "close")
_HOUR = timedelta(hours=1)


class Part(IntEnum):
    """The parts of a market day, in order."""

    DAY_AHEAD = 0
    REAL_TIME = 1
    SETTLEMENT = 2


def part_of(stage: str) -> Part:
    if stage.startswith("rt_"):
        return Part.REAL_TIME
    if stage == SNAPSHOT_STAGE or stage.startswith("pass_") or stage.endswith("day_ahead"):
        return Part.DAY_AHEAD
    return Part.SETTLEMENT


def real_time_stages_after(day: date, zone: ZoneInfo, until: datetime | None) -> Iterator[str]:
    """A stage for what is left of the hour that holds `until`, and one for each later hour."""
    start, end = (datetime.combine(each, time(), zone).astimezone(UTC) for each in (day, day + timedelta(days=1)))
    moment = max(until.astimezone(UTC), start) if until else start
    while moment < end:
        local = moment.astimezone(zone)
        clock = f"{local:%H%M%S}" if local.second else f"{local:%H%M}"
        yield f"rt_{clock}_2" if local.fold else f"rt_{clock}"
        moment += _HOUR - (moment - start) % _HOUR
