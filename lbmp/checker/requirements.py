"""The reserve demand curves of the case, beside what one pass held and left short."""

import numpy as np
import polars as pl

from lbmp.checker.arrays import ROUNDING_MW, Flags, Floats, holds, keys, numbers, places, totals
from lbmp.checker.stored import Market, Pass

PRODUCTS = ("regulation", "spin_10", "nonsync_10", "reserve_30")
_MET_BY = {
    "regulation": PRODUCTS[:1],
    "spin_10": PRODUCTS[1:2],
    "nonsync_10": PRODUCTS[1:3],
    "reserve_30": PRODUCTS[1:],
}
_KEY = ("requirement", "product", "region")
_SCARCITY = ("Scarcity reserve", "reserve_30", None)
_AWARD_ROUNDING_MW = 5e-5


def held_mw(run: Pass) -> Floats:
    """Product by interval by resource."""
    rows, shape = run.rows("reserve_awards"), (len(run.timeline), len(run.fleet.names))
    at, product = (run.timeline.of(rows), places(rows["resource"], run.fleet.names)), rows["product"]
    return np.array([totals(shape, *at, numbers(rows, "mw") * (product == each).to_numpy()) for each in PRODUCTS])


class Requirements:
    """Arrays are interval by requirement, and then by step or by zone. The last requirement is scarcity reserve."""

    def __init__(self, run: Pass) -> None:
        market, timeline, grid = run.market, run.timeline, run.grid
        rows, results = market.inputs["reserve_requirements"], run.rows("requirement_results")
        listed = pl.concat([rows.select(_KEY), results.select(_KEY)]).unique(maintain_order=True)
        scarcity = pl.DataFrame([_SCARCITY], listed.schema, orient="row")
        listed = pl.concat([listed.join(scarcity, _KEY, "anti", nulls_equal=True, maintain_order="left"), scarcity])
        self.names, named, count = listed["requirement"], keys(listed, *_KEY), len(listed)
        self.stored_mw, self.shortage_mw, self.shadow_price = (
            timeline.table(results, places(keys(results, *_KEY), named), count, numbers(results, column), 0)
            for column in ("required_mw", "shortage_mw", "shadow_price")
        )
        self.met_by: Flags = np.array([np.isin(PRODUCTS, _MET_BY[grade]) for grade in listed["product"]])
        """Requirement by product."""
        self.zones = np.tile([_zones_in(market, region) for region in listed["region"]], (len(timeline), 1, 1))

        # As MW that are bought, the steps line up from the dearest down, which is how they are averaged over time.
        at = places(keys(rows, *_KEY), named)
        bought, self.step_price = timeline.steps(rows, at, count, -numbers(rows, "mw"), numbers(rows, "price"))
        self.step_mw = -bought
        if market.real_time:
            pickups = market.results["cam_runs"].filter(pl.col("mode").is_in(["reserve_pickup", "max_gen_pickup"]))
            self.step_mw[np.ix_(timeline.of(pickups), holds(listed, pl.col("product") == "regulation"))] = 0
            self._add_scarcity_reserve(market)
        self.mw = self.step_mw.sum(axis=-1)

        by_zone = held_mw(run) @ (grid.zone_of_bus[run.fleet.bus][:, None] == np.arange(len(grid.zones)))
        met_mw = np.einsum("ptz,rp,trz->tr", by_zone, self.met_by, self.zones)
        self.surplus_mw: Floats = met_mw + self.shortage_mw - self.mw
        self.rounding_mw = ROUNDING_MW + _AWARD_ROUNDING_MW * len(run.fleet.names)

    def prices(self) -> Floats:
        """Product by interval by zone: the sum of the shadow prices of all that it helps to meet."""
        return np.asarray(np.einsum("tr,rp,trz->ptz", self.shadow_price, self.met_by, self.zones))

    def _add_scarcity_reserve(self, market: Market) -> None:
        """A call adds a step to a 30-minute requirement for just the called zones, or else is one itself (17.1)."""
        rows, zones, price = (
            market.inputs["demand_response_calls"],
            market.grid.zones,
            market.terms.scarcity_reserve_price,
        )
        if price is None or rows.is_empty():
            return
        called_mw = market.timeline.profile(rows, places(rows["zone"], zones), len(zones), numbers(rows, "mw")).mean()
        self.zones[:, -1] = called = called_mw > 0
        fits = (self.zones == called[:, None]).all(axis=-1) & self.met_by[:, -1]
        # Several may fit, and the results show which one took it.
        taker = np.where(fits, self.stored_mw - self.step_mw.sum(axis=-1), -np.inf).argmax(axis=1)
        step_mw = called_mw.sum(axis=1, keepdims=True) * (taker[:, None] == np.arange(len(self.names)))
        self.step_mw = np.dstack([self.step_mw, step_mw])
        self.step_price = np.dstack([self.step_price, np.full_like(step_mw, price)])


def _zones_in(market: Market, region: str | None) -> Flags:
    """The case's own regions come first, then its zones, then the tariff's regions."""
    grid = market.grid
    zones = market.inputs["reserve_regions"].filter(pl.col("region") == (region or ""))["zone"].to_list()
    if not zones and region in grid.zones.to_list():
        zones = [region]
    if not zones and region in (None, "NYCA"):
        return np.isin(np.arange(len(grid.zones)), grid.zone_of_bus[~grid.external])
    return np.isin(grid.zones.to_list(), zones or market.terms.regions.get(str(region), ()))
