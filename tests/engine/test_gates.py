"""An implausible price warns; a broken identity blocks."""

from decimal import Decimal

import polars as pl
import pytest
from markets import load, run_market, units

from lbmp.contracts.validation import ContractError
from lbmp.engine.gates import gated_posting
from lbmp.engine.posting import post_day_ahead
from lbmp.engine.stages import real_time_plan, settlement_stages

CHECK, POST = gated_posting(post_day_ahead())


def day_ahead(mw, until=None):
    return run_market(
        buses="bus,load_weight \n A,0 \n B,1",
        branches="branch,from_bus,to_bus,r_pu \n AB,A,B,0.01",
        **units(GEN={"max_mw": 200, "price": 40}),
        load_bids=load(mw),
        until=until,
    )


def run(market, stages, tamper=lambda name, tables: tables):
    earlier = {name: tamper(name, dict(outcome.tables)) for name, outcome in market.outcomes.items()}
    notices = []
    for stage in stages:
        needed = {source: {name: earlier[source][name] for name in names} for source, names in stage.needs.items()}
        outcome = stage.compute(market.context, stage.select(market.inputs), needed)
        earlier[stage.name] = tamper(stage.name, dict(outcome.tables))
        notices += outcome.notices
    return earlier, notices


def changed(stage, table, change):
    return lambda name, tables: tables | {table: change(tables[table])} if name == stage else tables


def test_a_shortage_price_warns_and_still_posts():
    tables, notices = run(day_ahead(300), [CHECK, POST])
    assert len(notices) == 1 and "no LBMP is above $2,000/MWh" in notices[0]
    assert tables["post_day_ahead"]["prices"]["lbmp"].max() == 10_000


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (lambda rows: rows.with_columns(pl.col("energy") + (pl.col("bus") == "B")), "share one energy component"),
        (lambda rows: rows.with_columns(pl.col("congestion") + 1), "reference bus has no losses or congestion"),
        (lambda rows: rows.head(-1), "every location is priced"),
        (lambda rows: rows.head(-2), "reach the end of the day"),
    ],
)
def test_a_broken_identity_blocks_the_day_ahead_posting(change, named):
    with pytest.raises(ContractError, match=named):
        run(day_ahead(100), [CHECK, POST], changed("pass_5", "bus_prices", change))


@pytest.mark.parametrize(
    ("stage", "table", "column", "named"),
    [
        ("residual_losses", "loss_residuals", "residual", "line items sum to its residual"),
        ("hourly_prices", "hourly_lbmps", "lbmp", "time-weighted means"),
    ],
)
def test_a_cent_out_of_place_blocks_the_close(stage, table, column, named):
    tamper = changed(stage, table, lambda rows: rows.with_columns(pl.col(column) + Decimal("0.01")))
    with pytest.raises(ContractError, match=named):
        run(day_ahead(100), [CHECK, POST, *settlement_stages([])], tamper)


def test_a_dispatch_out_of_balance_blocks_the_day_ahead_posting():
    tamper = changed("pass_6", "dispatch", lambda rows: rows.with_columns(pl.col("mw") + 1))
    with pytest.raises(ContractError, match=r"injections meet load .* pass_6 00:00"):
        run(day_ahead(100), [CHECK, POST], tamper)


def test_a_real_time_dispatch_out_of_balance_blocks_the_close():
    market = day_ahead(100, until="00:10")
    stages = [CHECK, POST, *real_time_plan(market.context, market.inputs)[:1], *settlement_stages(["rt_0000"])]
    tamper = changed("rt_0000", "dispatch", lambda rows: rows.with_columns(pl.col("mw") + 1))
    with pytest.raises(ContractError, match=r"injections meet load .* pricing 00:00"):
        run(market, stages, tamper)
