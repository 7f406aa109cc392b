"""The text that closes a run."""

from __future__ import annotations

import shlex
from collections.abc import Iterator
from typing import TYPE_CHECKING

from lbmp.cli.terminal import table

if TYPE_CHECKING:
    from lbmp.store.summary import DaySummary, Shortage

MARKET_NAMES = {"DA": "day-ahead", "RT": "real-time"}
MOST_CONSTRAINTS = 5
MOST_NOTICES = 8


def describe(summary: DaySummary) -> str:
    """Shortages come last but for the store, where a reader's eye lands when the run ends."""
    sections = [
        [f"Market day {summary.day}"],
        list(_zone_prices(summary)),
        list(_constraints(summary)),
        list(_residuals(summary)),
        list(_notices(summary)),
        [_shortage(shortage) for shortage in summary.shortages],
        list(_store(summary)),
    ]
    return "\n\n".join("\n".join(lines) for lines in sections if lines)


def _zone_prices(summary: DaySummary) -> Iterator[str]:
    prices = {(price.market, price.zone): price for price in summary.zone_prices}
    if not prices:
        return
    markets, zones = (list(dict.fromkeys(keys)) for keys in zip(*prices, strict=True))
    header = ["zone", *(name for market in markets for name in (f"{market} mean", "peak", "losses", "congestion"))]
    rows = []
    for zone in zones:
        row = [zone]
        for price in (prices.get((market, zone)) for market in markets):
            figures = (price.mean, price.highest, price.mean_losses, price.mean_congestion) if price else ()
            row += [f"{figure:z,.2f}" for figure in figures] or [""] * 4
        rows.append(row)
    yield "Zonal prices, $/MWh: the day's mean, its peak hour, and the mean's components"
    yield from table(header, rows, range(1, len(header)))


def _constraints(summary: DaySummary) -> Iterator[str]:
    if not summary.constraints:
        yield "No transmission constraint was binding."
        return
    rows = [
        [each.market, each.facility, each.contingency or "", str(each.intervals), f"{each.highest_shadow_price:,.2f}"]
        for market in MARKET_NAMES
        for each in [each for each in summary.constraints if each.market == market][:MOST_CONSTRAINTS]
    ]
    yield "Binding constraints"
    yield from table(["market", "facility", "contingency", "intervals", "peak $/MWh"], rows, (3, 4))
    if more := len(summary.constraints) - len(rows):
        yield f"and {more} more in the shadow_prices view"


def _residuals(summary: DaySummary) -> Iterator[str]:
    if rows := [
        [each.market, *(f"{amount:,.2f}" for amount in (each.charges, each.payments, each.residual))]
        for each in summary.residuals
    ]:
        yield "Residual losses, $"
        yield from table(["market", "charges", "payments", "residual"], rows, (1, 2, 3))


def _notices(summary: DaySummary) -> Iterator[str]:
    for notice in summary.notices[:MOST_NOTICES]:
        first, *others = notice.stages
        yield f"Notice ({first}{f' and {len(others)} more' if others else ''}): {notice.text}"
    if len(summary.notices) > MOST_NOTICES:
        yield f"and {len(summary.notices) - MOST_NOTICES} more in the notices view"


def _shortage(shortage: Shortage) -> str:
    amounts = ((shortage.unserved_mwh, "load unserved"), (shortage.excess_mwh, "excess supply"))
    return (
        f"*** SHORTAGE: the {MARKET_NAMES[shortage.market]} market did not balance in {shortage.intervals} "
        f"interval{'' if shortage.intervals == 1 else 's'} between {shortage.first_start:%H:%M} and "
        f"{shortage.last_end:%H:%M}: {' and '.join(f'{mwh:,.2f} MWh of {what}' for mwh, what in amounts if mwh)}.\n"
        "*** The shortage cost sets those prices. The shortages view lists each interval."
    )


def _store(summary: DaySummary) -> Iterator[str]:
    if summary.seal:
        yield f"Seal: {summary.seal}"
    yield f"Stored in {summary.store / f'{summary.day}.duckdb'}. To look further:"
    yield f"  lbmp sql \"FROM hourly_prices WHERE location_kind = 'zone'\" --store {shlex.quote(str(summary.store))}"
