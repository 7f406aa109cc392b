"""Reserve prices against the demand curves, and awards against the prices."""

from collections.abc import Iterator
from itertools import permutations

import numpy as np
import polars as pl

from lbmp.checker.arrays import PRICE, ROUNDING_MW, Flags, Floats, Gap, holds, numbers, places
from lbmp.checker.curves import price_range
from lbmp.checker.delivery import ALL, REGULATION, Limit, delivery_limits
from lbmp.checker.exemptions import exempt, metered_ex_post
from lbmp.checker.history import may_have_tripped
from lbmp.checker.requirements import PRODUCTS, Requirements, held_mw
from lbmp.checker.stored import Pass
from lbmp.checker.units import operating_range


def prices(run: Pass) -> Iterator[Gap]:
    """A shadow price is the demand curve's at the shortage, and a product earns those of all that it helps to meet."""
    if run is not run.market.pricing:
        return
    wanted, grid = Requirements(run), run.grid
    least, most = price_range(wanted.step_mw, wanted.step_price, wanted.shortage_mw, ROUNDING_MW)
    most = np.where((wanted.surplus_mw > wanted.rounding_mw) | (wanted.mw <= 0), 0, most)
    yield Gap("$/MWh under its demand curve", wanted.names, least - wanted.shadow_price, PRICE)
    yield Gap("$/MWh over its demand curve", wanted.names, wanted.shadow_price - most, PRICE)
    internal = np.isin(np.arange(len(grid.zones)), grid.zone_of_bus[~grid.external])
    for product, price in zip(PRODUCTS, wanted.prices(), strict=True):
        rows = run.rows("zone_reserve_prices").filter(product=product)
        posted = run.timeline.table(rows, places(rows["zone"], grid.zones), len(grid.zones), numbers(rows, "price"), 0)
        yield Gap(f"$/MWh from its shadow prices for {product}", grid.zones, np.abs(posted - price * internal), PRICE)


def responses(run: Pass) -> Iterator[Gap]:
    """No unit holds reserve at a loss, or passes over a better use of its room or its ramp.

    That bounds what its headroom is worth, which is the reserve effect on which its energy dispatch is judged.
    """
    if run is not run.market.pricing:
        return
    fleet, held, (offered_mw, price) = run.fleet, held_mw(run), _offers(run)
    margin = Requirements(run).prices()[..., run.grid.zone_of_bus[fleet.bus]] - price
    has = held > ROUNDING_MW
    yield Gap("$/MWh lost on reserve that it holds", fleet.names, np.where(has, -margin, 0).max(axis=0), PRICE)

    known = _limits_are_known(run)
    floor = operating_range(run)[0]
    headroom, footroom = Limit("", ALL, fleet.ceiling_mw - run.mw), Limit("", [REGULATION], run.mw - floor)
    others = [*delivery_limits(run), footroom]

    def binds(limit: Limit) -> Flags:
        return np.asarray(held[limit.products].sum(axis=0) > limit.most_mw - ROUNDING_MW)

    binding = [(limit.products, binds(limit)) for limit in others]

    def could_add(product: int, instead_of: int | None = None) -> Flags:
        """Headroom aside, whether more of a product would fit, once another has made way."""
        stopped = [where for products, where in binding if product in products and instead_of not in products]
        has_more = held[product] < offered_mw[product] - ROUNDING_MW
        return np.asarray(known & has_more & ~np.any(stopped, axis=0))

    swapped = [
        np.where(has[worse] & could_add(better, worse), margin[better] - margin[worse], 0)
        for better, worse in permutations(ALL, 2)
    ]
    yield Gap("$/MWh forgone on another reserve product", fleet.names, np.max(swapped, axis=0), PRICE)
    forgone = np.max([np.where(could_add(each), margin[each], 0) for each in ALL], axis=0).clip(min=0)
    is_full = binds(headroom)
    yield Gap("$/MWh forgone on reserve that it has room for", fleet.names, forgone * ~is_full, PRICE)

    # One more MW of energy costs a full unit its least valuable reserve, and frees a MW to regulate down.
    most = np.where(is_full, np.where(has, margin, np.inf).min(axis=0), 0)
    freed = np.where(has[REGULATION], margin[REGULATION], np.where(offered_mw[REGULATION] > 0, np.inf, 0))
    least, effect = forgone - np.where(binds(footroom), freed, 0), run.by_unit("reserve_effect")
    can_move = run.by_unit("upper_mw") > run.by_unit("lower_mw") + ROUNDING_MW
    error = np.where(known & can_move, np.maximum(least - effect, effect - most), 0)
    yield Gap("$/MWh from the effect that its reserves allow", fleet.names, error, PRICE)


def _offers(run: Pass) -> tuple[Floats, Floats]:
    """Product by interval by resource: the MW that the market could take, and their price."""
    fleet, rows = run.fleet, run.market.inputs["reserve_offers"]
    mw, price = np.zeros((2, len(PRODUCTS), 1, len(fleet.names)))
    at = places(rows["product"], pl.Series(PRODUCTS)), 0, places(rows["resource"], fleet.names)
    mw[at], price[at] = numbers(rows, "max_mw"), numbers(rows, "price")
    early_wind = (pl.col("kind") == "wind") & (pl.col("max_mw") <= 12) & (pl.col("in_service_year") < 2002)
    is_fixed = holds(fleet.rows, pl.col("bid_mode").is_in(["self_fixed", "iso_fixed"]) | early_wind)
    mw = mw * ~(is_fixed | (run.online & fleet.fixed_block)) * fleet.available
    mw[PRODUCTS.index("nonsync_10")] *= ~(run.online & fleet.iso_committed)
    return mw, price


def _limits_are_known(run: Pass) -> Flags:
    """Interval by resource: where the inputs show all that could hold its reserves back."""
    market, fleet = run.market, run.fleet
    # A store's energy has a value of its own, and so has a ramp that reserves share with energy.
    coupled = holds(fleet.rows, pl.col("kind") == "storage") | (run.online & market.terms.reserves_share_ramp)
    starting = market.physical.flexible
    return ~(coupled | starting | exempt(market) | metered_ex_post(run) | may_have_tripped(market))
