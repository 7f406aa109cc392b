"""Each zone's prices, every one with the number of the card that explains it."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from lbmp.audit.explanations import Price, PriceExplanation
from lbmp.audit.prices import PriceKey, explain_prices
from lbmp.reporting.cards import Pool, hour_card, interval_card
from lbmp.reporting.day import ReportedDay


class Point(NamedTuple):
    """A price in $/MWh. Times are seconds since the day began."""

    start: int
    end: int
    lbmp: float
    energy: float
    losses: float
    congestion: float
    card: int


@dataclass(frozen=True)
class Zone:
    """Points by market, in order. An hour that was imported whole stands among the `intervals` too."""

    name: str
    intervals: dict[str, list[Point]]
    hours: dict[str, list[Point]]


@dataclass(frozen=True)
class ZoneMean:
    market: str
    zone: str
    lbmp: Decimal
    energy: Decimal
    losses: Decimal
    congestion: Decimal
    peak: Decimal


@dataclass(frozen=True)
class _Hour:
    source_file: str | None
    source_row: int | None
    price: Price

    @classmethod
    def of(cls, source_file: str | None, source_row: int | None, *price: Any) -> "_Hour":
        return cls(source_file, source_row, Price(*price))


def read_zones(day: ReportedDay, pool: Pool) -> list[Zone]:
    """The zones in order of PTID, then name. Their cards go in `pool`."""
    keys = day.read("report/zone_intervals", PriceKey)
    explanations = explain_prices(day.reader, keys) if keys else []
    hours = day.read("report/zone_hours", _Hour.of)
    ptids = {price.location: price.ptid for price in (*(e.price for e in explanations), *(h.price for h in hours))}
    names = sorted(ptids, key=lambda name: (ptids[name] is None, ptids[name], name))
    zones = {name: Zone(name, {"DA": [], "RT": []}, {"DA": [], "RT": []}) for name in names}
    explained: defaultdict[tuple[str, str], list[tuple[PriceExplanation, int]]] = defaultdict(list)
    for found in explanations:
        price, card = found.price, pool.add(interval_card(day, found))
        explained[price.market, price.location].append((found, card))
        zones[price.location].intervals[price.market].append(_point(day, price, card))
    for hour in hours:
        _add_hour(day, pool, hour, zones[hour.price.location], explained[hour.price.market, hour.price.location])
    for zone in zones.values():
        zone.intervals["RT"].sort()
    return list(zones.values())


def _add_hour(
    day: ReportedDay, pool: Pool, hour: _Hour, zone: Zone, explained: list[tuple[PriceExplanation, int]]
) -> None:
    price, notes = hour.price, []
    inside = [
        (found, card)
        for found, card in explained
        if found.price.interval_start < price.interval_end and found.price.interval_end > price.interval_start
    ]
    if price.market == "DA" and len(inside) == 1 and inside[0][0].price.lbmp == price.lbmp:
        zone.hours["DA"].append(_point(day, price, inside[0][1]))
        return
    if hour.source_file and not inside:
        source = f"{hour.source_file}, row {hour.source_row}"
        notes.append(f"This hour was imported whole, from {source}. The store has none of its intervals.")
    point = _point(day, price, pool.add(hour_card(day, price, inside, notes)))
    zone.hours[price.market].append(point)
    if notes:
        zone.intervals[price.market].append(point)


def _point(day: ReportedDay, price: Price, card: int) -> Point:
    start, end = day.seconds(price.interval_start), day.seconds(price.interval_end)
    return Point(start, end, float(price.lbmp), float(price.energy), float(price.losses), float(price.congestion), card)
