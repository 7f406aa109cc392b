"""Which days a scheduled run owes. Queued runs start in any order, so only the store can say.

Each market resumes from the latest day that it reached. An earlier day is due only while the schedule has an
incident open on it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from itertools import islice
from pathlib import Path

from lbmp.market.clock import day_bounds
from lbmp.sql import read_sql
from lbmp.store.day_file import DayFile, StoreError
from lbmp.store.query import day_files

_DAY = timedelta(days=1)


@dataclass(frozen=True)
class Progress:
    """How far a day has got. `real_time_to` is in seconds since the epoch."""

    day: date
    day_ahead: bool = False
    real_time_to: float | None = None
    settled: bool = False

    def reaches(self, time: datetime) -> bool:
        return self.real_time_to is not None and self.real_time_to >= time.timestamp()


def read_progress(store: Path, day: date) -> Progress:
    file = DayFile(store, day)
    if not file.path.exists():
        return Progress(day)
    with file.read() as connection:
        [row] = connection.execute(read_sql("store/day_progress")).fetchall()
    return Progress(day, *row)


def latest_first(store: Path, last: date) -> Iterator[Progress]:
    """The stored days up to `last`. A file is opened only when its turn comes.

    One that cannot be read counts as begun, so that it is due, and fails its own day alone.
    """
    for day in (day for day in sorted(day_files(store), reverse=True) if day <= last):
        try:
            yield read_progress(store, day)
        except StoreError:
            yield Progress(day, day_ahead=day < last, real_time_to=0)


def days_between(first: date, last: date) -> list[date]:
    return [first + offset * _DAY for offset in range((last - first).days + 1)]


def day_ahead_due(store: Path, last: date) -> list[date]:
    """The days after the latest one posted, and that one too if its run stopped short of closing it."""
    posted = next((each for each in latest_first(store, last) if each.day_ahead), None)
    if posted is None:
        return [last]
    return days_between(posted.day + _DAY * (posted.settled or posted.real_time_to is not None), last)


def day_of(until: datetime) -> date:
    """Midnight belongs to the day that it ends."""
    return (until.astimezone(UTC) - timedelta(microseconds=1)).astimezone(until.tzinfo).date()


def real_time_due(store: Path, until: datetime) -> list[date]:
    """The days with intervals to run by `until`, which is in market time."""
    timezone = str(until.tzinfo)
    first = last = day_of(until)
    for each in latest_first(store, last):
        if each.real_time_to is not None:
            is_done = each.reaches(until) or each.reaches(day_bounds(each.day, timezone)[1])
            return days_between(each.day + _DAY if is_done else each.day, last)
        if each.day_ahead:
            first = each.day
    return days_between(first, last)


def settlement_due(store: Path, last: date, timezone: str) -> list[date]:
    """The days after the latest one that was settled in full; none before the market's first day."""
    first = last + _DAY
    for each in latest_first(store, last):
        if each.settled and each.reaches(day_bounds(each.day, timezone)[1]):
            return days_between(each.day + _DAY, last)
        if each.day_ahead:
            first = each.day
    return days_between(first, last)


def is_posted(store: Path, day: date) -> bool:
    """Whether its day-ahead market is."""
    return any(each.day == day and each.day_ahead for each in islice(latest_first(store, day), 1))
