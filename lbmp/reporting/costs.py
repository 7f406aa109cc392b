"""What did power cost?"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta

from lbmp.reporting.day import MARKETS, ReportedDay
from lbmp.reporting.prices import Point, Zone


@dataclass(frozen=True)
class Extreme:
    zone: str
    time: str
    lbmp: float
    card: int


@dataclass(frozen=True)
class Cost:
    """A market's mean zonal LBMP: weighted by load, or where the day has no schedules, by time alone."""

    market: str
    mean_lbmp: float
    load_mwh: float | None
    hours: float
    highest: Extreme
    lowest: Extreme


def read_costs(day: ReportedDay, zones: Sequence[Zone]) -> list[Cost]:
    loads = dict(day.read("report/load_cost", lambda market, mwh, dollars: (market, (mwh, dollars))))
    costs = []
    for market in MARKETS:
        points = [(zone.name, point) for zone in zones for point in zone.intervals[market]]
        if not points:
            continue
        if market in loads:
            load_mwh, dollars = loads[market]
            mean = dollars / load_mwh
        else:
            seconds = sum(point.end - point.start for _, point in points)
            load_mwh, mean = None, sum(point.lbmp * (point.end - point.start) for _, point in points) / seconds
        hours = max(sum(point.end - point.start for point in zone.intervals[market]) for zone in zones) / 3600
        highest = _extreme(day, *max(points, key=lambda each: each[1].lbmp))
        lowest = _extreme(day, *min(points, key=lambda each: each[1].lbmp))
        costs.append(Cost(market, mean, load_mwh, hours, highest, lowest))
    return costs


def _extreme(day: ReportedDay, zone: str, point: Point) -> Extreme:
    return Extreme(zone, day.clock(day.start + timedelta(seconds=point.start)), point.lbmp, point.card)
