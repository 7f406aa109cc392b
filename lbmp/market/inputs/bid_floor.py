"""The floor on day-ahead demand reduction bids (2003 text)."""

import polars as pl

from lbmp.market.stage import Tables

_BIDS = {"offers": "price", "resources": "min_gen_cost", "commitment_bids": "min_gen_cost"}


def with_bid_floor(tables: Tables, floor_price: float) -> tuple[Tables, list[str]]:
    """Raise each lower bid, and its reference level, to the floor. Returns the tables and a notice for each bidder."""
    reducers = tables["resources"].filter(kind="demand_response")
    if reducers.is_empty():
        return tables, []
    is_reducer = pl.col("resource").is_in(reducers["resource"].to_list())
    least_cost = floor_price * pl.col("resource").replace_strict(reducers["resource"], reducers["min_mw"], default=None)

    def raised(column: str, floor: pl.Expr | float) -> pl.Expr:
        return pl.when(is_reducer & (pl.col(column) < floor)).then(floor).otherwise(column).alias(column)

    given = {**tables, "resources": tables["resources"].with_columns(pl.col("min_gen_cost").fill_null(0))}
    floored = {
        "offers": given["offers"].with_columns(raised("price", floor_price), raised("reference_price", floor_price)),
        "resources": given["resources"].with_columns(
            raised("min_gen_cost", least_cost), raised("reference_min_gen_cost", least_cost)
        ),
        "commitment_bids": given["commitment_bids"].with_columns(raised("min_gen_cost", least_cost)),
    }
    low = (given[name]["resource"].filter(given[name][bid] < floored[name][bid]) for name, bid in _BIDS.items())
    return {**tables, **floored}, [
        f"{name} bids demand reduction below the floor, and is taken at ${floor_price:g}/MWh"
        for name in pl.concat(low).unique().sort()
    ]
