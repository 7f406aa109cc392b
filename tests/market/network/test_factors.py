"""Shift and delivery factors against a dense power flow that shares nothing with the model."""

import numpy as np
import pytest
from markets import random_network, run_market


@pytest.mark.parametrize("seed", range(2))
def test_shift_factors_and_flows_match_a_dense_power_flow(seed):
    tables = random_network(seed, lossy=False)
    market, names = run_market(**tables), [row["branch"] for row in tables["branches"]]
    binding = market.rows("binding_constraints", at="00:00")
    assert len(binding)
    for row in binding.iter_rows(named=True):
        branch = names.index(row["facility"])
        expected = [power_flow(tables, one_mw)[0][branch] for one_mw in np.eye(len(tables["buses"]))]
        factors = market.rows("shift_factors", factor_set=row["factor_set"]).sort("bus")["shift_factor"]
        assert row["direction"] * factors.to_numpy() == pytest.approx(expected, abs=1e-9)
    flows, _ = power_flow(tables, injections(tables, market))
    assert (np.abs(flows) <= [row["limit_mw"] + 0.01 for row in tables["branches"]]).all()


@pytest.mark.parametrize("seed", range(2))
def test_losses_and_delivery_factors_match_finite_differences(seed):
    tables = random_network(seed, lossy=True)
    market = run_market(**tables)
    mw = injections(tables, market)
    slopes = [(power_flow(tables, mw + step)[1] - power_flow(tables, mw - step)[1]) / 2 for step in np.eye(len(mw))]
    factors = market.rows("bus_prices", at="00:00").sort("bus")["delivery_factor"]
    assert factors.to_numpy() == pytest.approx(1 - np.array(slopes), abs=2e-4)
    assert mw.sum() == pytest.approx(power_flow(tables, mw)[1], abs=0.01)


def injections(tables, market):
    return np.array([market.mw(f"G{row['zone']}") - row["mw"] for row in tables["load_bids"]])


def power_flow(tables, injection_mw):
    """Flows and total losses, with bus 0 as the slack and each branch's losses drawn half at each end."""
    incidence = np.zeros((len(tables["branches"]), len(injection_mw)))
    for row, branch in zip(incidence, tables["branches"], strict=True):
        row[int(branch["from_bus"][1:])], row[int(branch["to_bus"][1:])] = 1, -1
    r, x = (np.array([branch[column] for branch in tables["branches"]]) for column in ("r_pu", "x_pu"))
    reduced, losses = incidence[:, 1:], np.zeros(len(r))
    for _ in range(30):
        net = injection_mw - np.abs(incidence).T @ losses / 2
        flows = reduced @ np.linalg.solve(reduced.T @ (reduced / x[:, None]), net[1:]) / x
        losses = r * flows**2 / 100
    return flows, losses.sum()
