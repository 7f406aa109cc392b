"""At the prices of the pricing pass, nothing would rather be dispatched otherwise within that pass's limits."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from lbmp.checker.arrays import PRICE, ROUNDING_MW, Floats, Gap, numbers, places
from lbmp.checker.costs import marginal_costs
from lbmp.checker.exemptions import disturbed
from lbmp.checker.storage import STORED_MWH
from lbmp.checker.stored import Pass

_EFFECTS = ("reserve_effect", "ramp_effect", "storage_effect")


def units(run: Pass) -> Iterator[Gap]:
    """A unit earns its bus's price less the effects; the ramp effect carries the prices of other intervals."""
    if run is not run.market.pricing:
        return
    earned = _bus_prices(run)[:, run.fleet.bus] - sum(run.by_unit(effect) for effect in _EFFECTS)
    last_cost, next_cost = marginal_costs(run)
    stored, judged = (
        run.by_unit("offer_price"),
        run.flexible & (run.by_unit("upper_mw") > run.by_unit("lower_mw") + ROUNDING_MW),
    )
    error = np.where(judged, np.maximum(last_cost - stored, stored - next_cost), 0)
    yield Gap("$/MWh from its offer as a flexible unit", run.fleet.names, error, PRICE)
    could_fall = run.mw > run.by_unit("lower_mw") + ROUNDING_MW
    could_rise = run.mw < run.by_unit("upper_mw") - ROUNDING_MW
    yield Gap("$/MWh lost on its last MW", run.fleet.names, np.where(could_fall, last_cost - earned, 0), PRICE)
    yield Gap("$/MWh forgone on its next MW", run.fleet.names, np.where(could_rise, earned - next_cost, 0), PRICE)


def final_levels(run: Pass) -> Iterator[Gap]:
    """A store that can no longer reach its final level takes all that it can, at any price up to the offer limit."""
    market, rows = run.market, run.market.inputs["storage"]
    if run is not market.pricing or rows.is_empty():
        return
    unit, efficiency = places(rows["resource"], run.fleet.names), numbers(rows, "charge_efficiency", 1)
    hours_left = (market.terms.final_level_at - run.timeline.edges[1:, None]) / 3600
    highest_mwh = run.by_unit("stored_mwh")[:, unit] - run.fleet.min_mw[unit] * efficiency * hours_left
    behind = (highest_mwh < numbers(rows, "final_mwh", 0) - STORED_MWH) & ~disturbed(market)[:, None]
    earned = _bus_prices(run)[:, run.fleet.bus] - run.by_unit("reserve_effect") - run.by_unit("ramp_effect")
    forgone = market.terms.offer_limit * efficiency - (earned - marginal_costs(run)[0])[:, unit]
    could_fall = (run.mw > run.by_unit("lower_mw") + ROUNDING_MW)[:, unit]
    yield Gap(
        "$/MWh forgone towards its final level", rows["resource"], np.where(behind & could_fall, forgone, 0), PRICE
    )


def bids(run: Pass) -> Iterator[Gap]:
    """A bid earns the price where it injects less the price where it withdraws."""
    if run is not run.market.pricing:
        return
    market, grid, rows = run.market, run.grid, run.bids
    at_buses, proxies = _bus_prices(run), run.rows("proxy_prices")
    at_zones = (at_buses * market.load_weight) @ (grid.zone_of_bus[:, None] == np.arange(len(grid.zones)))
    # In real time a proxy's posted price may be RTC's, which this dispatch did not face.
    lbmp = numbers(proxies, "dispatch_lbmp") if market.real_time else _lbmp(proxies)
    at_proxies = run.timeline.table(proxies, places(proxies["proxy"], market.proxies), len(market.proxies), lbmp)
    interval, profit = run.timeline.of(rows), -numbers(rows, "offer_price")
    for kind, prices in (("bus", at_buses), ("zone", at_zones), ("proxy", at_proxies)):
        padded, (source, sink) = np.pad(prices, ((0, 0), (0, 1))), run.bid_ends(kind)
        profit += padded[interval, source] - padded[interval, sink]
    mw = numbers(rows, "mw")
    below, above = mw - numbers(rows, "lower_mw"), numbers(rows, "upper_mw") - mw
    yield Gap("MW outside its bid", rows["resource"], -np.minimum(below, above), ROUNDING_MW, interval)
    regret = np.maximum(-profit * (below > ROUNDING_MW), profit * (above > ROUNDING_MW))
    yield Gap("$/MWh better off on another schedule", rows["resource"], regret, PRICE, interval)


def _lbmp(rows: pl.DataFrame) -> Floats:
    return numbers(rows, "energy") + numbers(rows, "losses") + numbers(rows, "congestion")


def _bus_prices(run: Pass) -> Floats:
    """As the dispatch faced them, before any scarcity rule."""
    posted, own = run.by_bus("energy") + run.by_bus("losses") + run.by_bus("congestion"), run.by_bus("dispatch_lbmp")
    return np.where(np.isnan(own), posted, own)
