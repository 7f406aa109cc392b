"""Balance, transmission limits and the network's part in prices, from recomputed flows (17.1.1, 17.1.4)."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from lbmp.checker import losses
from lbmp.checker.arrays import FLOW_MW, PRICE, Floats, Gap, Ints, holds, numbers, places, totals
from lbmp.checker.stored import Market, Pass

_SYSTEM = pl.Series(["the system"])
_PAIRS_AT_ONCE = 20_000
_FACTORS_AT_ONCE = 500
_DIRECTIONS = {1: "forward", -1: "reverse"}


def balance(run: Pass) -> Iterator[Gap]:
    lost_mw = losses.total_mw(run)[:, None]
    surplus = run.injection_mw.sum(axis=1, keepdims=True) - lost_mw
    yield Gap("MW out of balance", _SYSTEM, np.abs(surplus), FLOW_MW)
    yield Gap("MW from its stored losses", _SYSTEM, np.abs(run.total("losses_mw") - lost_mw), FLOW_MW)


def normal_limits(run: Pass) -> Iterator[Gap]:
    flow = run.flow_mw @ run.grid.facility_weights.T
    for direction, word in _DIRECTIONS.items():
        limit = _normal_limits(run.market, direction)[1] + _allowance(run, direction, emergency=False)
        yield Gap(f"MW over its {word} limit", run.grid.facilities, direction * flow - limit, FLOW_MW)


def emergency_limits(run: Pass) -> Iterator[Gap]:
    grid, limit = run.grid, _emergency_limits(run.market)
    if grid.contingencies.is_empty():
        return
    forward, reverse = (limit + _allowance(run, way, emergency=True)[:, : len(limit)] for way in _DIRECTIONS)
    is_lower = limit < _normal_limits(run.market, 1)[1][0, : len(limit)]
    for circuit, intervals in run.market.circuits:
        flow = run.flow_mw[intervals]
        branches, contingencies = circuit.at_risk(np.abs(flow).max(axis=0), limit)
        for first in range(0, len(branches), _PAIRS_AT_ONCE):
            branch, contingency = (part[first : first + _PAIRS_AT_ONCE] for part in (branches, contingencies))
            after = flow @ circuit.after(branch, contingency).T
            over = np.maximum(after - forward[intervals][:, branch], -after - reverse[intervals][:, branch])
            # An overload that the contingency does not worsen is the normal limit's, and is checked there.
            is_worse = is_lower[branch] | (np.sign(after) * (after - flow[:, branch]) > FLOW_MW)
            row, pair = np.nonzero((over > FLOW_MW) & is_worse)
            names = grid.branches.gather(branch[pair]) + " after " + grid.contingencies.gather(contingency[pair])
            yield Gap("MW over its emergency limit", names, over[row, pair], FLOW_MW, intervals[row])


def binding_constraints(run: Pass) -> Iterator[Gap]:
    """A constraint has a price only where its flow is at its limit."""
    rows, interval, facility, contingency = _constraints(run)
    direction, flow = numbers(rows, "direction"), np.empty(len(rows))
    for circuit, intervals in run.market.circuits:
        here = np.flatnonzero(np.isin(interval, intervals))
        weights = circuit.after(facility[here], contingency[here]).tocoo()
        parts = weights.data * run.flow_mw[interval[here][weights.row], weights.col]
        flow[here] = direction[here] * np.bincount(weights.row, parts, len(here))
    forward, reverse = (_normal_limits(run.market, way)[0][interval, facility] for way in _DIRECTIONS)
    limit = np.where(direction > 0, forward, reverse)
    limit[contingency >= 0] = _emergency_limits(run.market)[facility[contingency >= 0]]
    room = limit + numbers(rows, "relaxed_mw") + numbers(rows, "shortage_mw") - flow
    priced = numbers(rows, "shadow_price") > PRICE
    yield Gap("MW from its stored flow", rows["facility"], np.abs(flow - numbers(rows, "flow_mw")), FLOW_MW, interval)
    yield Gap("MW under its limit, yet priced", rows["facility"], np.where(priced, room, 0), FLOW_MW, interval)


def congestion(run: Pass) -> Iterator[Gap]:
    """Stored shift factors are the lossy flow's, and congestion is minus the sum of shift factor x shadow price."""
    grid, stored = run.grid, run.market.results["shift_factors"]
    rows, interval, facility, contingency = _constraints(run)
    sets = _factor_sets(stored).unique(maintain_order=True)
    at = places(_factor_sets(stored), sets), places(stored["bus"], grid.buses)
    # One more row, of zeros, stands for a set that is missing.
    factors = totals((len(sets) + 1, len(grid.buses)), *at, numbers(stored, "shift_factor"))
    used = places(_factor_sets(rows), sets) % len(factors)
    true = numbers(rows, "direction")[:, None] * _shift_factors(run, interval, facility, contingency)
    tolerance = np.full(len(rows), 1e-6)
    if grid.loss_per_mw2.any() and not run.market.has_supplied_losses:  # as closely as the price needs
        size = np.maximum(np.abs(true).max(axis=1), 1)
        tolerance = np.clip(0.025 / np.maximum(numbers(rows, "shadow_price"), 1), 7e-5 * size, 4e-3 * size)
    error = np.abs(true - factors[used]).max(axis=1)
    yield Gap("from a stored shift factor", rows["facility"], error, tolerance, interval)
    if run is run.market.pricing:
        prices = totals((len(run.timeline), len(factors)), interval, used, numbers(rows, "shadow_price"))
        dispatched = run.by_bus("congestion") - run.by_bus("scarcity_congestion")
        yield Gap("$/MWh from its congestion", grid.buses, np.abs(dispatched + prices @ factors), PRICE)


def delivery_factors(run: Pass) -> Iterator[Gap]:
    """Inside the control area a delivery factor is one less the marginal losses, as closely as the price needs."""
    if run is not run.market.pricing:
        return
    error = run.by_bus("delivery_factor") - 1 + losses.marginal(run)
    tolerance = np.clip(0.04 / np.maximum(np.abs(run.total("energy_price")), 1), 5e-5, 2.1e-3)
    yield Gap("from its delivery factor", run.grid.buses, np.abs(error) * ~run.grid.external, tolerance)


def _shift_factors(run: Pass, interval: Ints, facility: Ints, contingency: Ints) -> Floats:
    factors, market = np.empty((len(interval), len(run.grid.buses))), run.market
    for circuit, intervals in market.circuits:
        here = np.flatnonzero(np.isin(interval, intervals))
        for first in range(0, len(here), _FACTORS_AT_ONCE):
            part = here[first : first + _FACTORS_AT_ONCE]
            weights = circuit.after(facility[part], contingency[part]).toarray()
            flow = run.flow_mw[interval[part]] * (not market.has_supplied_losses)
            factors[part] = circuit.lossy_sensitivity(weights, flow, at_sender=market.terms.loss_matrix)
    return factors


def _factor_sets(rows: pl.DataFrame) -> pl.Series:
    """Each stage numbers its own."""
    return rows["stage"] + " " + rows["factor_set"].cast(pl.String)


def _constraints(run: Pass) -> tuple[pl.DataFrame, Ints, Ints, Ints]:
    """The stored constraints, with each one's interval, facility and contingency."""
    rows, grid = run.rows("binding_constraints"), run.grid
    facility, contingency = places(rows["facility"], grid.facilities), places(rows["contingency"], grid.contingencies)
    return rows, run.timeline.of(rows), facility, contingency


def _allowance(run: Pass, direction: int, *, emergency: bool) -> Floats:
    """How far each limit was raised or bought through. A facility has one shortage, whatever the contingency."""
    rows, interval, facility, contingency = _constraints(run)
    bought = holds(rows, pl.col("direction") == direction)
    raised = bought & ((contingency >= 0) == emergency)
    allowance = np.zeros((2, len(run.timeline), len(run.grid.facilities)))
    for part, chosen, column in zip(allowance, (bought, raised), ("shortage_mw", "relaxed_mw"), strict=True):
        np.maximum.at(part, (interval[chosen], facility[chosen]), numbers(rows, column)[chosen])
    return np.asarray(allowance.sum(axis=0))


def _normal_limits(market: Market, direction: int) -> tuple[Floats, Floats]:
    """The lowest and the highest limit of each facility within each interval, less its margin."""
    branches, rows, names = market.inputs["branches"], market.inputs["interface_limits"], market.grid.interfaces
    fixed = numbers(branches, "limit_mw", np.inf) - numbers(branches, "margin_mw", 0)
    mw = numbers(rows, f"{_DIRECTIONS[direction]}_limit_mw", np.inf) - numbers(rows, "margin_mw", 0)
    timed = market.timeline.profile(rows, places(rows["interface"], names), len(names), mw, np.inf)
    always = np.tile(fixed, (len(market.timeline), 1))
    return np.hstack([always, timed.lowest()]), np.hstack([always, timed.highest()])


def _emergency_limits(market: Market) -> Floats:
    rows = market.inputs["branches"]
    return numbers(rows, "emergency_limit_mw", numbers(rows, "limit_mw", np.inf)) - numbers(rows, "margin_mw", 0)
