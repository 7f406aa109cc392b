"""The time series of the charts other than prices."""

from collections import defaultdict
from dataclasses import dataclass

from lbmp.reporting.day import ReportedDay


@dataclass(frozen=True)
class Series:
    """A value for each interval. Times are seconds since the day began."""

    market: str
    name: str
    starts: tuple[int, ...]
    ends: tuple[int, ...]
    values: tuple[float, ...]

    @classmethod
    def of(cls, market: str, name: str, starts: list[int], ends: list[int], values: list[float]) -> "Series":
        return cls(market, name, tuple(starts), tuple(ends), tuple(values))

    @property
    def hours(self) -> float:
        return (sum(self.ends) - sum(self.starts)) / 3600


@dataclass(frozen=True)
class ReserveArea:
    """Zones whose reserve prices were the same all day."""

    zones: list[str]
    series: tuple[Series, ...]


def read_series(day: ReportedDay, query: str) -> list[Series]:
    return day.read(f"report/{query}", Series.of, day_start=day.start.timestamp())


def read_reserves(day: ReportedDay) -> list[ReserveArea]:
    """The dearest area comes first."""
    rows = day.read("report/reserves", lambda zone, *rest: (zone, Series.of(*rest)), day_start=day.start.timestamp())
    by_zone, areas = defaultdict(list), defaultdict(list)
    for zone, series in rows:
        by_zone[zone].append(series)
    for zone, all_series in by_zone.items():
        areas[tuple(all_series)].append(zone)
    return [ReserveArea(zones, series) for series, zones in areas.items()]
