"""The time at which a live run stops, between the market's clock and an instant."""

import re
from datetime import UTC, date, datetime, time
from pathlib import Path
from zoneinfo import ZoneInfo

from lbmp.cases.case_toml import salvage_settings
from lbmp.errors import InputError
from lbmp.files.problems import Problems
from lbmp.market.clock import day_bounds

_CLOCK = re.compile(r"([01]\d|2[0-3]):[0-5]\d(:[0-5]\d)?([+-]([01]\d|2[0-3]):[0-5]\d)?", re.ASCII)


def parse_until(text: str, case: Path, day: date) -> datetime:
    """`HH:MM` on the market's clock. An offset picks between the two times when the clocks go back."""
    zone = _time_zone(case)
    if text == "24:00":
        return day_bounds(day, zone)[1]
    if not _CLOCK.fullmatch(text):
        raise InputError(f"--until {text!r} is not a time; write it as HH:MM, from 00:00 to 24:00")
    moment = datetime.combine(day, time.fromisoformat(text))
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=ZoneInfo(zone))
        if moment.utcoffset() != moment.replace(fold=1).utcoffset():
            raise InputError(
                f"--until {text}: the clocks of {zone} skip or repeat that time on {day}; "
                f"add its offset, as in {moment.isoformat(timespec='minutes')[11:]}"
            )
    return moment.astimezone(UTC)


def clock_time(until: datetime, day: date, zone: str) -> str:
    """The text that `parse_until` reads as this instant of the day."""
    if until >= day_bounds(day, zone)[1]:
        return "24:00"
    moment = until.astimezone(ZoneInfo(zone))
    is_repeated = moment.utcoffset() != moment.replace(fold=1 - moment.fold).utcoffset()
    shown = moment if is_repeated else moment.replace(tzinfo=None)
    return shown.isoformat(timespec="seconds" if moment.second else "minutes")[11:]


def within_day(until: datetime, case: Path, day: date) -> datetime:
    """The nearest instant from the day's start to its end."""
    start, end = day_bounds(day, _time_zone(case))
    return min(max(until.astimezone(UTC), start), end)


def _time_zone(case: Path) -> str:
    """Faults in the settings are left for the snapshot, which reports them with all the rest."""
    return salvage_settings(case, None, Problems()).timezone
