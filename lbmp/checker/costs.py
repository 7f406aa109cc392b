"""What each unit's output costs, from its offer as mitigated."""

import numpy as np
import polars as pl

from lbmp.checker.arrays import ROUNDING_MW, Floats, numbers, places
from lbmp.checker.exemptions import metered_ex_post
from lbmp.checker.stored import Pass


def marginal_costs(run: Pass) -> tuple[Floats, Floats]:
    """The least that each unit's last MW can cost, and the most that its next can."""
    price = _step_prices(run)
    last, following = (_cost_at(run, price, run.mw + side * ROUNDING_MW) for side in (-1, 1))
    if not run.flexible.any():
        return last, following
    fleet, upper_mw = run.fleet, run.by_unit("upper_mw")
    # Costs are spread up to the upper limit, which the results do not show if an emergency or an outage has moved it.
    unknown = np.zeros(upper_mw.shape, dtype=bool)
    if run.market.real_time:
        moved = fleet.during(run.market.inputs["forced_outages"]) | (
            numbers(fleet.rows, "emergency_max_mw") > fleet.max_mw
        )
        held = metered_ex_post(run) | ~fleet.fixed_block
        unknown = moved & held & (np.abs(upper_mw - fleet.ceiling_mw) > ROUNDING_MW)
        upper_mw = np.where(moved & ~held, upper_mw, np.maximum(upper_mw, fleet.ceiling_mw))
    else:
        upper_mw = fleet.ceiling_mw
    upper_mw, hourly = np.maximum(upper_mw, 1e-9), _min_gen_cost(run) * ~fleet.self_fixed
    cheapest = _least_average_cost(run, price, hourly, upper_mw)

    def from_zero(cost: Floats, mw: Floats) -> Floats:
        hull = np.where(mw < fleet.min_mw, cheapest, np.maximum(cheapest, cost))
        return np.where(fleet.fixed_block, cost + hourly / upper_mw, hull)

    least, most = (cost / upper_mw / np.maximum(numbers(fleet.rows, "min_run_hours", 0), 1) for cost in _starts(run))
    from_last = np.where(unknown, -np.inf, from_zero(last, run.mw - ROUNDING_MW) + least)
    from_next = np.where(unknown, np.inf, from_zero(following, run.mw + ROUNDING_MW) + most)
    return np.where(run.flexible, from_last, last), np.where(run.flexible, from_next, following)


def _cost_at(run: Pass, price: Floats, mw: Floats) -> Floats:
    """Past the end of a curve, its last price carries on."""
    steps = run.fleet.steps
    at = steps["interval"].to_numpy(), steps["unit"].to_numpy()
    cost = np.full(mw.shape, -np.inf)
    np.maximum.at(cost, at, price)
    # Prices never fall along a curve, so the cheapest step that ends above an output is the one that holds it.
    np.minimum.at(cost, at, np.where(numbers(steps, "up_to_mw") > mw[at], price, np.inf))
    return np.where(np.isfinite(cost), cost, 0)


def _least_average_cost(run: Pass, price: Floats, hourly: Floats, upper_mw: Floats) -> Floats:
    """The slope on which a unit's convex cost leaves zero: the least cost a MW at its minimum or at a step's end."""
    fleet = run.fleet
    fixed = np.where(fleet.min_mw > 0, hourly, 0)
    cheapest = np.where(fleet.min_mw > 0, fixed / np.maximum(fleet.min_mw, 1e-9), np.inf)
    steps = fleet.steps.with_columns(price=pl.Series(price))
    steps = steps.filter(run.flexible[steps["interval"].to_numpy(), steps["unit"].to_numpy()])
    steps = steps.sort("interval", "unit", "up_to_mw")
    at = steps["interval"].to_numpy(), steps["unit"].to_numpy()
    top, floor, curve = numbers(steps, "up_to_mw"), fleet.min_mw[at[1]], at[0] * len(fleet.names) + at[1]
    is_last = np.diff(curve, append=-1) != 0
    top = np.clip(np.where(is_last, np.inf, top), floor, np.maximum(upper_mw[at], floor))
    width = top - np.where(np.diff(curve, prepend=-1) != 0, floor, np.roll(top, 1))
    cost = width * numbers(steps, "price")
    so_far = cost.cumsum() - (cost.cumsum() - cost)[np.searchsorted(curve, curve)]
    np.minimum.at(cheapest, at, np.where(top > 0, (fixed[at] + so_far) / np.maximum(top, 1e-9), np.inf))
    return cheapest


def _starts(run: Pass) -> tuple[Floats, Floats]:
    """The least and the most start-up cost that RTD may add to a ten-minute unit that RTC has not committed (17.1).

    Which tier applies, and whether it was mitigated, is left open.
    """
    market, fleet = run.market, run.fleet
    if not market.real_time:
        return np.zeros(run.mw.shape), np.zeros(run.mw.shape)
    tiers = market.inputs["startup_costs"]
    unit, first, coldest = places(tiers["resource"], fleet.names), *np.zeros((2, len(fleet.names)))
    np.maximum.at(coldest, unit, numbers(tiers, "cost"))
    warmest = tiers.sort("hours_offline").unique("resource", keep="first")
    first[places(warmest["resource"], fleet.names)] = numbers(warmest, "cost")
    standing = numbers(fleet.rows, "startup_cost", first)
    hot = _commitment_bid(run, "startup_cost", standing)
    mitigated = fleet.during(market.results["mitigations"].filter(bid="startup"))
    return hot * (market.physical.flexible & ~mitigated), (
        hot + (coldest - standing).clip(0)
    ) * market.physical.flexible


def _min_gen_cost(run: Pass) -> Floats:
    fleet, rows = run.fleet, run.market.results.get("mitigations")
    cost = _commitment_bid(run, "min_gen_cost", numbers(fleet.rows, "min_gen_cost", 0))
    floor = fleet.price_floor
    cost = np.where(np.isfinite(floor), np.maximum(cost, floor * fleet.min_mw), cost)
    return cost if rows is None else _replaced(run, cost, rows.filter(bid="min_gen"), "mitigated")


def _commitment_bid(run: Pass, column: str, standing: Floats) -> Floats:
    return _replaced(run, np.tile(standing, (len(run.timeline), 1)), run.market.inputs["commitment_bids"], column)


def _replaced(run: Pass, values: Floats, rows: pl.DataFrame, column: str) -> Floats:
    """Interval by unit, with a timed table's value wherever it has one as the interval starts."""
    unit = places(rows["resource"], run.fleet.names)
    interval, row = run.timeline.at_starts(rows, unit, len(run.fleet.names))
    given = np.full(values.shape, np.nan)
    given[interval, unit[row]] = numbers(rows, column)[row]
    return np.where(np.isnan(given), values, given)


def _step_prices(run: Pass) -> Floats:
    """The price of each step, raised to any floor and replaced where the mitigations table says."""
    fleet, rows = run.fleet, run.market.results.get("mitigations")
    floor = fleet.price_floor[fleet.steps["unit"].to_numpy()]
    offered = fleet.steps.with_columns(price=pl.Series(np.maximum(numbers(fleet.steps, "price"), floor)))
    if rows is None or (rows := rows.filter(bid="energy")).is_empty():
        return numbers(offered, "price")
    unit = places(rows["resource"], fleet.names)
    interval, row = run.timeline.at_starts(rows, unit, len(fleet.names))
    replaced = rows[row].select("up_to_mw", "mitigated", price="offered")
    replaced = replaced.with_columns(interval=pl.Series(interval), unit=pl.Series(unit[row]))

    def keyed(steps: pl.DataFrame) -> pl.DataFrame:
        top = np.minimum(numbers(steps, "up_to_mw"), fleet.max_mw[steps["unit"].to_numpy()])
        return steps.with_columns(up_to_mw=pl.Series(top.round(6)))

    key = ["interval", "unit", "up_to_mw", "price"]
    steps = keyed(offered).join(keyed(replaced).unique(key), key, "left", maintain_order="left")
    return numbers(steps, "mitigated", numbers(steps, "price"))
