"""The day being reported: its queries, and its clock."""

from collections.abc import Callable
from datetime import date, datetime, timedelta
from typing import TypeVar

from lbmp.audit.reader import DayReader
from lbmp.market.clock import day_bounds

T = TypeVar("T")
MARKETS = {"DA": "Day-ahead", "RT": "Real-time"}
_QUARTER_SECONDS = 900


class ReportedDay:
    """Charts place a time by its seconds since the day began, which stay in order when the clocks change."""

    def __init__(self, day: date, reader: DayReader) -> None:
        self.day, self.reader, self.zone = day, reader, reader.zone
        self.start, self.end = day_bounds(day, self.zone.key)
        self.length_seconds = self.seconds(self.end)
        # The sign in a name such as Etc/GMT+7 is the opposite of the offset's.
        is_offset = self.zone.key.startswith("Etc/GMT")
        self.zone_name = str(reader.local(self.start).tzinfo) if is_offset else self.zone.key

    def read(self, query: str, record: Callable[..., T], **parameters: object) -> list[T]:
        """The rows of a file under sql/, named as `report/checks`. Its columns are the record's fields, in order."""
        return [record(*row) for row in self.reader.fetch(query, **parameters)]

    def execute(self, query: str) -> None:
        self.reader.fetch(query)

    def seconds(self, instant: datetime) -> int:
        return round((instant - self.start).total_seconds())

    def clock(self, instant: datetime) -> str:
        """Market time, with seconds if there are any, and with the zone's abbreviation in a repeated hour."""
        local = instant.astimezone(self.zone)
        wall = "24:00" if instant == self.end else f"{local:%H:%M:%S}".removesuffix(":00")
        return wall + _repeat_mark(local)

    def span(self, start: datetime, end: datetime) -> str:
        return f"{self.clock(start)} to {self.clock(end)}"

    def quarters(self) -> list[tuple[int, str]]:
        """What the clock shows, in seconds, at each quarter-hour. A browser thus needs no time zone of its own."""
        steps = range(0, self.length_seconds, _QUARTER_SECONDS)
        times = [(self.start + timedelta(seconds=step)).astimezone(self.zone) for step in steps]
        return [*((each.hour * 3600 + each.minute * 60, _repeat_mark(each)) for each in times), (24 * 3600, "")]


def _repeat_mark(local: datetime) -> str:
    return "" if local.replace(fold=0).utcoffset() == local.replace(fold=1).utcoffset() else f" {local:%Z}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
