"""Transfer and ramp limits at proxy buses, the interfaces that they share and the whole border (17.1.6.1)."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from lbmp.checker.arrays import PRICE, ROUNDING_MW, Flags, Gap, earlier, holds, keys, numbers, places
from lbmp.checker.bids import bid_rows
from lbmp.checker.exemptions import disturbed
from lbmp.checker.proxy_groups import Groups
from lbmp.checker.stored import Pass

_BIDDER = ("kind", "resource", "party", "location", "sink")
_NAMED = {"transfer": "ATC", "ramp": "(?i)ramp"}


def transfer_limits(run: Pass) -> Iterator[Gap]:
    """A limit gives way only at the shortage cost and, before 2010, not at all where a bilateral presses on it."""
    market = run.market
    if market.proxies.is_empty():
        return
    groups = Groups(run)
    net = groups.net(numbers(run.bids, "mw"))
    for side, sign in (("import", 1), ("export", -1)):
        excused = _at_the_cap(run, groups, "transfer", sign)
        if market.terms.firm_for_bilaterals:
            excused &= ~groups.pressed_by_bilaterals(sign)
        excused |= _cut_by_rtd(run, groups)
        over = sign * net - groups.limit(f"{side}_limit_mw")
        yield Gap(f"MW over its {side} limit", groups.names, np.where(excused, 0, over), ROUNDING_MW)


def ramp_limits(run: Pass) -> Iterator[Gap]:
    """Net interchange moves from one period to the next by no more than the later one's limit, or at that cost."""
    if run.market.proxies.is_empty():
        return
    groups = Groups(run)
    net, cut = groups.net(numbers(run.bids, "mw")), _cut_by_rtd(run, groups)
    for way, sign in (("up", 1), ("down", -1)):
        excused = _at_the_cap(run, groups, "ramp", sign) | cut | earlier(cut, False)
        over = sign * (net - earlier(net, net[0])) - groups.limit("ramp_limit_mw")
        yield Gap(f"MW beyond its limit on ramping {way}", groups.names, np.where(excused, 0, over), ROUNDING_MW)


def _at_the_cap(run: Pass, groups: Groups, kind: str, sign: int) -> Flags:
    """Where a limit on imports or their rise, or with a sign of -1 the opposite, may have cost the cap.

    Of RTC's limits the results show only which bound in its pricing. That has Fixed Block Units flexible, so it need
    not show the surplus for which they made RTC overrun one.
    """
    market = run.market
    if not market.real_time:
        return groups.price(kind) > market.terms.shortage_cap - PRICE
    rows = market.pricing.rows("proxy_prices")
    named = holds(rows, pl.col("rtc_constraints").str.contains(_NAMED[kind]))
    binds = run.timeline.table(rows, places(rows["proxy"], market.proxies), len(market.proxies), 1.0 * named, 0)
    blocks_run = (market.physical.online & run.fleet.fixed_block & ~run.fleet.self_fixed).any(axis=1, keepdims=True)
    return np.asarray((binds @ groups.members > 0) | (blocks_run & (sign < 0)))


def _cut_by_rtd(run: Pass, groups: Groups) -> Flags:
    """Where RTD's schedules need not be RTC's: a bid changes within RTC's period, or RTD-CAM straddles two periods."""
    market = run.market
    if not market.real_time:
        return np.zeros((len(run.timeline), len(groups.names)), dtype=bool)
    bids = bid_rows(market)
    bidders = bids.unique(_BIDDER, maintain_order=True)
    bidder = places(keys(bids, *_BIDDER), keys(bidders, *_BIDDER))
    mw = groups.periods.profile(bids, bidder, len(bidders), numbers(bids, "mw"))
    ends = sum(places(bidders[end], market.proxies)[:, None] == np.arange(len(market.proxies)) for end in _BIDDER[-2:])
    return np.asarray(((mw.highest() > mw.lowest()) @ ends @ groups.members > 0) | disturbed(market)[:, None])
