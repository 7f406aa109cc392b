"""Each unit's offer curve, with the bids that price its first MW in place of its own."""

import numpy as np
import polars as pl

from lbmp.checker.arrays import Tables, keys, numbers, places
from lbmp.checker.terms import Terms
from lbmp.checker.timeline import Timeline

_CURVE = ("interval", "unit")


def offer_steps(inputs: Tables, timeline: Timeline, terms: Terms) -> pl.DataFrame:
    """The steps in force as each interval starts: `interval`, `unit`, `up_to_mw` and `price`."""
    resources, offers = inputs["resources"], inputs["offers"]
    units = resources.with_columns(unit=pl.int_range(pl.len()), mode=pl.col("bid_mode").fill_null(""))

    def in_force(rows: pl.DataFrame, by: str, *columns: str) -> pl.DataFrame:
        distinct = keys(rows, by).unique(maintain_order=True)
        interval, row = timeline.at_starts(rows, places(keys(rows, by), distinct), len(distinct))
        unit = places(rows["resource"], resources["resource"])[row]
        return pl.DataFrame(
            {"interval": interval, "unit": unit, **{name: numbers(rows, name)[row] for name in columns}}
        )

    steps = in_force(offers, "resource", "up_to_mw", "price")
    if terms.decremental_bids:  # 2001 text, IV
        generators = units.filter(~pl.col("kind").is_in(["storage", "demand_response"]), pl.col("mode") != "self_fixed")
        rows = inputs["bilaterals"].filter(pl.col("to_proxy").is_null()).join(generators, "resource", "semi")
        steps = _with_first_blocks(steps, in_force(rows, "bilateral", "mw", "price").drop_nans("price"), units)
    if timeline.market == "DA" and terms.demand_floor > -np.inf:  # a self-schedule is a bid at the floor (2003 text)
        reducers, floor = units.filter(kind="demand_response"), pl.lit(terms.demand_floor, pl.Float64)
        rows = inputs["self_schedules"].join(reducers.filter(mode="self_flexible"), "resource", "semi")
        steps = _with_first_blocks(steps, in_force(rows, "resource", "mw").with_columns(price=floor), units)
        fixed = reducers.filter(mode="self_fixed").select("unit", up_to_mw="max_mw", price=floor)
        intervals = pl.DataFrame({"interval": np.arange(len(timeline))})
        steps = pl.concat([steps.join(fixed, "unit", "anti"), intervals.join(fixed, how="cross")])
    return steps


def _with_first_blocks(steps: pl.DataFrame, blocks: pl.DataFrame, units: pl.DataFrame) -> pl.DataFrame:
    """The blocks cover a unit's first MW and its own steps the rest. Then all are taken cheapest first."""
    if blocks.is_empty():
        return steps
    top, floor = pl.col("up_to_mw"), pl.col("floor_mw")
    from_zero = pl.col("kind").is_in(["fixed_block", "wind", "solar"])
    limits = units.select("unit", "min_mw", "max_mw", floor_mw=pl.when(from_zero).then(0.0).otherwise("min_mw"))
    blocks = blocks.join(limits, "unit").sort(*_CURVE, "price")
    blocks = blocks.with_columns(up_to_mw=pl.min_horizontal(pl.col("mw").cum_sum().over(_CURVE), "max_mw"))
    offered = steps.select(_CURVE).unique().with_columns(offered=True)
    blocks = blocks.filter(top > floor).join(offered, _CURVE, "left", maintain_order="left")
    blocks = blocks.filter(pl.col("offered").fill_null(False) | (top.max().over(_CURVE) >= pl.col("min_mw")))
    own = steps.join(blocks, _CURVE, "semi").join(limits, "unit").filter(top > floor)
    edges = pl.concat([blocks.rename({"price": "bid"}), own], how="diagonal")
    edges = edges.sort(*_CURVE, "up_to_mw", maintain_order=True)
    pieces = edges.with_columns(
        price=pl.coalesce(pl.col(each).backward_fill().over(_CURVE) for each in ("bid", "price")),
        width=top - top.shift().over(_CURVE).fill_null(floor),
    )
    pieces = pieces.filter(pl.col("width") > 0).sort(*_CURVE, "price", maintain_order=True)
    pieces = pieces.with_columns(up_to_mw=(floor + pl.col("width").cum_sum().over(_CURVE)).round(9))
    return pl.concat([steps.join(blocks, _CURVE, "anti"), pieces.select(steps.columns)])
