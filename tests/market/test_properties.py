"""What must hold where the draws of `properties/` seldom go: under every contingency, and at negative prices."""

import polars as pl
import pytest
from markets import random_day, random_network, run_market


@pytest.mark.parametrize("seed", range(3))
def test_one_more_mw_costs_the_price_under_contingencies_and_reserves(seed):
    tables = random_network(seed, lossy=False)
    tables["contingencies"] = [{"contingency": row["branch"], "branch": row["branch"]} for row in tables["branches"]]
    tables["reserve_offers"] = [
        {"resource": f"G{bus}", "product": "spin_10", "max_mw": 300, "price": 1 + 3 * bus} for bus in range(6)
    ]

    def run(reserve_mw=1050, *more):
        spin = [{"requirement": "SPIN", "product": "spin_10", "mw": reserve_mw, "price": 775}]
        return run_market(**tables | {"load_bids": [*tables["load_bids"], *more]}, reserve_requirements=spin)

    def assert_costs_its_price(more, price):
        cost = (more.outcomes["pass_5"].objective - market.outcomes["pass_5"].objective) / (24 * 0.1)
        low, high = sorted(map(price, (market, more)))
        assert low - 0.01 <= cost <= high + 0.01

    market = run()
    assert market.rows("binding_constraints")["contingency"].is_not_null().any()
    assert market.reserve_price("spin_10", zone="0") > 0
    for bus in ("1", "4"):
        more = run(1050, {"lse": "MORE", "zone": bus, "mw": 0.1})
        assert_costs_its_price(more, lambda each, bus=bus: each.price(f"B{bus}", digits=6))
    assert_costs_its_price(run(1050.1), lambda each: each.reserve_price("spin_10", zone="0"))


@pytest.mark.parametrize("seed", range(4))
def test_any_lawful_market_solves_and_balances(seed):
    market = run_market(**random_day(seed), until="00:20", contracts=seed == 0)
    for stage in market.outcomes:
        made = market.table(stage, "dispatch").group_by("pass_name", "interval_start").agg(pl.col("mw").sum())
        rows = market.table(stage, "balance").join(made, ["pass_name", "interval_start"])
        gap = rows["mw"] + rows["unserved_mw"] - rows["load_mw"] - rows["losses_mw"] - rows["excess_mw"]
        assert len(rows) >= 8
        assert gap.abs().max() < 0.002
        assert rows["losses_mw"].min() > -0.002
