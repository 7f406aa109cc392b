"""At the prices of the pricing pass, nothing would rather be dispatched otherwise within that pass's limits."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from lbmp.checker.arrays import PRICE, ROUNDING_MW, Floats, Gap, holds, numbers, places
from lbmp.checker.stored import Pass

_EFFECTS = ("reserve_effect", "ramp_effect", "storage_effect")


def units(run: Pass) -> Iterator[Gap]:
    """A unit earns its bus's price less the effects; the ramp effect carries the prices of other intervals."""
    if run is not run.market.pricing:
        return
    earned = _bus_prices(run)[:, run.fleet.bus] - sum(run.by_unit(effect) for effect in _EFFECTS)
    last_cost, next_cost = _offered_costs(run)
    # A unit that is treated as flexible has its commitment costs in its price, so the stored step stands.
    stored = run.by_unit("offer_price")
    last_on_step = run.mw > run.by_unit("step_from_mw") + ROUNDING_MW
    next_on_step = run.mw < run.by_unit("step_to_mw") - ROUNDING_MW
    last_cost = np.where(run.flexible, np.where(last_on_step, stored, -np.inf), last_cost)
    next_cost = np.where(run.flexible, np.where(next_on_step, stored, np.inf), next_cost)
    could_fall = run.mw > run.by_unit("lower_mw") + ROUNDING_MW
    could_rise = run.mw < run.by_unit("upper_mw") - ROUNDING_MW
    yield Gap("$/MWh lost on its last MW", run.fleet.names, np.where(could_fall, last_cost - earned, 0), PRICE)
    yield Gap("$/MWh forgone on its next MW", run.fleet.names, np.where(could_rise, earned - next_cost, 0), PRICE)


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


def _offered_costs(run: Pass) -> tuple[Floats, Floats]:
    """The offer price of each unit's last MW and of its next. Past the end of a curve, its last price carries on."""
    steps = run.fleet.steps
    at = steps["interval"].to_numpy(), steps["unit"].to_numpy()
    top, price = numbers(steps, "up_to_mw"), _mitigated(run)
    dearest = np.full(run.mw.shape, -np.inf)
    np.maximum.at(dearest, at, price)

    def cost_at(mw: Floats) -> Floats:
        # Prices never fall along a curve, so the cheapest step that ends above an output is the one that holds it.
        cost = dearest.copy()
        np.minimum.at(cost, at, np.where(top > mw[at], price, np.inf))
        return np.where(np.isfinite(cost), cost, 0)

    return cost_at(run.mw - ROUNDING_MW), cost_at(run.mw + ROUNDING_MW)


def _mitigated(run: Pass) -> Floats:
    """The price of each step, raised to any floor and replaced where the mitigations table says."""
    fleet, rows = run.fleet, run.market.results.get("mitigations")
    reduces = holds(fleet.rows, pl.col("kind") == "demand_response")[fleet.steps["unit"].to_numpy()]
    floor = np.where(reduces & (not run.market.real_time), run.market.terms.demand_floor, -np.inf)
    offered = fleet.steps.with_columns(price=pl.Series(np.maximum(numbers(fleet.steps, "price"), floor)))
    if rows is None or (rows := rows.filter(bid="energy")).is_empty():
        return numbers(offered, "price")
    unit = places(rows["resource"], fleet.names)
    interval, row = run.timeline.at_starts(rows, unit, len(fleet.names))
    replaced = rows[row].select("up_to_mw", "mitigated", price="offered")
    replaced = replaced.with_columns(interval=pl.Series(interval), unit=pl.Series(unit[row]))

    def keyed(steps: pl.DataFrame) -> pl.DataFrame:
        top = np.minimum(numbers(steps, "up_to_mw"), fleet.max_mw[steps["unit"].to_numpy()])
        return steps.with_columns(up_to_mw=pl.Series(top))

    key = ["interval", "unit", "up_to_mw", "price"]
    steps = keyed(offered).join(keyed(replaced).unique(key), key, "left", maintain_order="left")
    return numbers(steps, "mitigated", numbers(steps, "price"))
