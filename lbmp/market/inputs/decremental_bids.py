"""Decremental Bids on bilaterals inside the control area (2001 text, IV)."""

from dataclasses import replace

import polars as pl

from lbmp.market.inputs.columns import distinct, positions
from lbmp.market.inputs.first_blocks import with_first_blocks
from lbmp.market.inputs.series import InForce, Span, for_market
from lbmp.market.stage import Tables

IS_DECREMENTAL_BID = pl.col("price").is_not_null() & pl.col("resource").is_not_null() & pl.col("to_proxy").is_null()
"""Of a row of bilaterals."""
TAKES_DECREMENTAL_BIDS = ~pl.col("kind").is_in(["storage", "demand_response"]) & pl.col("bid_mode").ne_missing(
    "self_fixed"
)
"""Of a row of resources."""


def with_decremental_bids(tables: Tables, market: str, span: Span) -> Tables:
    """A priced bilateral's MW are its generator's first, and are offered at that price.

    Below it the generator backs down and its owner buys the difference, so the bilateral is still delivered in full.
    """
    rows = tables["bilaterals"]
    if rows.is_empty() or (bids := for_market(rows, market).filter(IS_DECREMENTAL_BID)).is_empty():
        return tables
    generators = tables["resources"].filter(
        TAKES_DECREMENTAL_BIDS, pl.col("resource").is_in(bids["resource"].implode())
    )
    if generators.is_empty():
        return tables
    rows = for_market(rows, market).filter(pl.col("resource").is_in(generators["resource"].implode()))
    rows = rows.filter(pl.col("to_proxy").is_null())
    # Which row holds is settled for each bilateral, priced or not, before they are stacked by generator.
    bilaterals, key = distinct(rows, "bilateral")
    force = InForce.of(rows, key, len(bilaterals), span)
    unit = positions(rows["resource"], generators["resource"].to_list())
    by_generator = replace(force, count=len(generators), key=unit[force.row])
    return {**tables, "offers": with_first_blocks(tables["offers"], generators, by_generator, market, span)}
