"""What must hold on any network (17.1.1)."""

import polars as pl
import pytest
from markets import random_day, random_network, run_market


def tolerance(market, lossy):
    """In $/MWh. The tariff's shift factors ignore how losses move flows, so congestion is off by that share."""
    marginal_loss = (market.rows("bus_prices", at="00:00")["delivery_factor"] - 1).abs().max()
    return (
        0.02 + market.rows("binding_constraints", at="00:00")["shadow_price"].sum() * marginal_loss if lossy else 1e-3
    )


@pytest.mark.parametrize(("lossy", "limited"), [(False, True), (True, False), (True, True)])
@pytest.mark.parametrize("seed", range(2))
def test_a_bus_price_is_the_cost_of_one_more_mw_there(seed, lossy, limited):
    tables = random_network(seed, lossy=lossy, limited=limited)
    market, step_mw = run_market(**tables), 1.0 if lossy else 0.1
    for bus in ("1", "4"):
        more = run_market(**tables | {"load_bids": [*tables["load_bids"], {"lse": "MORE", "zone": bus, "mw": step_mw}]})
        cost = (more.outcomes["pass_5"].objective - market.outcomes["pass_5"].objective) / (24 * step_mw)
        # Over a finite step the cost lies between the prices at its two ends.
        low, high = sorted(each.price(f"B{bus}", digits=6) for each in (market, more))
        assert low - tolerance(market, lossy) <= cost <= high + tolerance(market, lossy)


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


@pytest.mark.parametrize(("lossy", "limited"), [(False, True), (True, False), (True, True)])
@pytest.mark.parametrize("seed", range(2))
def test_the_reference_bus_moves_the_components_but_not_the_lbmp(seed, lossy, limited):
    tables = random_network(seed, lossy=lossy, limited=limited)
    first, buses = run_market(**tables), [row["bus"] for row in tables["buses"]]
    other = max(buses, key=lambda bus: abs(first.price(bus) - first.price("B0")))
    moved = run_market(**tables, settings={"reference_bus": other})
    before, after = ([each.price(bus, digits=8) for bus in buses] for each in (first, moved))
    assert after == pytest.approx(before, abs=tolerance(first, lossy) if lossy else 1e-6)
    assert moved.components(other)[1:] == pytest.approx((0, 0), abs=1e-9)
    assert abs(moved.components(other)[0] - first.components(other)[0]) > 0.1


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
