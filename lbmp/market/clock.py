"""Market time. Inside the calculation an instant is a whole number of seconds since the epoch."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from functools import cached_property
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl

from lbmp.market.arrays import Floats, Ints

MINUTE = 60
HOUR = 3600


def day_bounds(day: date, timezone: str) -> tuple[datetime, datetime]:
    """The day's first instant and the next day's, in UTC; they are 23 to 25 hours apart."""
    zone = ZoneInfo(timezone)
    start, end = (datetime.combine(each, time(), zone).astimezone(UTC) for each in (day, day + timedelta(days=1)))
    return start, end


def day_hours(day: date, timezone: str) -> pl.DataFrame:
    """Each `hour_start` and `hour_end`, counted from the day's start, since a zone's hours need not begin on UTC's."""
    start, end = day_bounds(day, timezone)
    edges = [*pl.datetime_range(start, end, timedelta(hours=1), closed="left", eager=True), end]
    return pl.DataFrame({"hour_start": edges[:-1], "hour_end": edges[1:]})


def seconds(instant: datetime) -> int:
    return int(instant.timestamp())


def instant(epoch_seconds: int) -> datetime:
    return datetime.fromtimestamp(int(epoch_seconds), UTC)


def local(epoch_seconds: int, timezone: str) -> datetime:
    return datetime.fromtimestamp(int(epoch_seconds), ZoneInfo(timezone))


@dataclass(frozen=True)
class Periods:
    """Consecutive periods, given by their edges."""

    edges: Ints

    @classmethod
    def of(cls, *edges: int) -> "Periods":
        return cls(np.array(edges, dtype=np.int64))

    def __len__(self) -> int:
        return len(self.edges) - 1

    @property
    def starts(self) -> Ints:
        return self.edges[:-1]

    @property
    def ends(self) -> Ints:
        return self.edges[1:]

    @cached_property
    def hours(self) -> Floats:
        return np.diff(self.edges) / HOUR
