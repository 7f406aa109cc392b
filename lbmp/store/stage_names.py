"""The names of the stages that every day must have."""

from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from lbmp.stage_kind import Kind
from lbmp.store.records import SNAPSHOT_STAGE

CHECK_DAY_AHEAD, POST_DAY_AHEAD = "check_day_ahead", "post_day_ahead"
LAST_PASS = "pass_6"
SETTLEMENT_STAGES = ("hourly_prices", "loss_settlement", "residual_losses", "check", "close")
_HOUR = timedelta(hours=1)


def stored_kind(kind: str | None, stage: str) -> Kind:
    """A run's kind as the store has it. Format 1 has none, so there the stage's name tells."""
    if kind:
        return Kind(kind)
    if stage.startswith("rt_"):
        return Kind.REAL_TIME
    is_day_ahead = stage == SNAPSHOT_STAGE or stage.startswith("pass_") or stage.endswith("day_ahead")
    return Kind.DAY_AHEAD if is_day_ahead else Kind.SETTLEMENT


def real_time_stages_after(day: date, zone: ZoneInfo, until: datetime | None) -> Iterator[str]:
    """A stage for what is left of the hour that holds `until`, and one for each later hour."""
    start, end = (datetime.combine(each, time(), zone).astimezone(UTC) for each in (day, day + timedelta(days=1)))
    moment = max(until.astimezone(UTC), start) if until else start
    while moment < end:
        local = moment.astimezone(zone)
        clock = f"{local:%H%M%S}" if local.second else f"{local:%H%M}"
        yield f"rt_{clock}_2" if local.fold else f"rt_{clock}"
        moment += _HOUR - (moment - start) % _HOUR
