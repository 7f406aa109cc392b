"""Reserve awards against offers, headroom and requirements."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from lbmp.checker.arrays import ROUNDING_MW, Flags, Floats, Gap, numbers, places, totals
from lbmp.checker.exemptions import disturbed, metered_ex_post
from lbmp.checker.stored import Market, Pass
from lbmp.checker.units import operating_range

_MET_BY = {
    "regulation": ("regulation",),
    "spin_10": ("spin_10",),
    "nonsync_10": ("spin_10", "nonsync_10"),
    "reserve_30": ("spin_10", "nonsync_10", "reserve_30"),
}
_KEY = ("requirement", "product", "region")
_AWARD_ROUNDING_MW = 5e-5


def awards(run: Pass) -> Iterator[Gap]:
    names, held = run.fleet.names, _held(run)
    for product, mw in held.items():
        offers = run.market.inputs["reserve_offers"].filter(product=product)
        offered = np.append(numbers(offers, "max_mw"), 0)[places(names, offers["resource"])]
        yield Gap(f"MW of {product} beyond its offer", names, mw - offered, ROUNDING_MW)
    floor, ceiling = operating_range(run)
    ceiling = np.where(disturbed(run.market)[:, None], np.maximum(ceiling, run.fleet.max_mw), ceiling)
    floor = np.where(metered_ex_post(run), np.minimum(floor, 0), floor)
    total, regulation = np.sum(list(held.values()), axis=0), held["regulation"]
    yield Gap("MW beyond its headroom", names, (run.mw + total - ceiling) * (total > 0), ROUNDING_MW)
    yield Gap(
        "MW beyond its room to regulate down", names, (floor + regulation - run.mw) * (regulation > 0), ROUNDING_MW
    )
    yield Gap("MW spinning while offline", names, (regulation + held["spin_10"]) * ~run.online, ROUNDING_MW)


def requirements(run: Pass) -> Iterator[Gap]:
    market, timeline, held = run.market, run.timeline, _held(run)
    rows, results = market.inputs["reserve_requirements"], run.rows("requirement_results")
    distinct = rows.select(_KEY).unique(maintain_order=True)
    keys = _keys(distinct)
    required = timeline.profile(rows, places(_keys(rows), keys), len(keys), numbers(rows, "mw")).mean()
    short = required - timeline.table(
        results, places(_keys(results), keys), len(keys), numbers(results, "shortage_mw"), 0
    )
    for at, (_, grade, region) in enumerate(distinct.iter_rows()):
        inside = _zones_in(market, region)[run.grid.zone_of_bus[run.fleet.bus]]
        short[:, at] -= sum(held[product] @ inside for product in _MET_BY[grade])
    short[disturbed(market)] = 0  # a pickup also releases regulation
    tolerance = ROUNDING_MW + _AWARD_ROUNDING_MW * len(run.fleet.names)
    yield Gap("MW neither held nor reported short", distinct["requirement"], short, tolerance)


def _held(run: Pass) -> dict[str, Floats]:
    rows, shape = run.rows("reserve_awards"), (len(run.timeline), len(run.fleet.names))
    at, product = (run.timeline.of(rows), places(rows["resource"], run.fleet.names)), rows["product"]
    return {each: totals(shape, *at, numbers(rows, "mw") * (product == each).to_numpy()) for each in _MET_BY}


def _keys(rows: pl.DataFrame) -> pl.Series:
    return rows.select(pl.concat_str(pl.col(_KEY).fill_null(""), separator="\0")).to_series()


def _zones_in(market: Market, region: str | None) -> Flags:
    """The case's own regions come first, then its zones, then the tariff's regions."""
    grid = market.grid
    zones = market.inputs["reserve_regions"].filter(pl.col("region") == (region or ""))["zone"].to_list()
    if not zones and region in grid.zones.to_list():
        zones = [region]
    if not zones and region in (None, "NYCA"):
        return np.isin(np.arange(len(grid.zones)), grid.zone_of_bus[~grid.external])
    return np.isin(grid.zones.to_list(), zones or market.terms.regions[str(region)])
