"""The rules, and what they read."""

from collections.abc import Callable, Iterator, Mapping

from lbmp.checker import (
    bids,
    borders,
    commitment,
    network,
    overloads,
    reserve_prices,
    reserves,
    responses,
    stops,
    storage,
    units,
    weights,
)
from lbmp.checker.arrays import Gap
from lbmp.checker.stored import Pass

IN_TIME = "slow units are brought down in time for their day-ahead stops"
"""This one only warns: RTD may keep a unit up for a shortage that it foresees, which the results do not show."""

RULES: Mapping[str, Callable[[Pass], Iterator[Gap]]] = {
    "injections meet load and recomputed losses": network.balance,
    "branch and interface flows are within their limits": network.normal_limits,
    "flows after each contingency are within emergency limits": network.emergency_limits,
    "each priced constraint is at its limit": network.binding_constraints,
    "each overload is charged once, at the shortage cost": overloads.charged_once,
    "congestion follows from the shift factors and shadow prices": network.congestion,
    "delivery factors follow from the flows": network.delivery_factors,
    "zonal and proxy weights are the case's": weights.as_given,
    "units are within their limits": units.limits,
    "units are within their ramps": units.ramps,
    "units keep their minimum run and down times": commitment.run_times,
    "units are online only where they were committed": commitment.as_committed,
    "units start and stop as committed day-ahead, and from within their shut-down limits": stops.as_scheduled,
    IN_TIME: stops.in_time,
    "storage follows its state of charge": storage.state_of_charge,
    "storage falls short of its final level only where it must": responses.final_levels,
    "reserve awards are within offers and headroom": reserves.awards,
    "each reserve award could be delivered": reserves.deliverable,
    "reserve requirements are met, less their shortage": reserves.requirements,
    "reserve prices follow from the demand curves and shortages": reserve_prices.prices,
    "interchange is within its transfer limits": borders.transfer_limits,
    "interchange is within its ramp limits": borders.ramp_limits,
    "bids have the prices and sizes that the case gave them": bids.as_given,
    "each unit's dispatch is its best response to its price": responses.units,
    "each bid's schedule is its best response to its price": responses.bids,
    "each reserve award is its best response to its price": reserve_prices.responses,
}

_EITHER_MARKET = (
    *("buses", "branches", "contingencies", "outages", "interfaces", "interface_limits", "loss_coefficients"),
    *("resources", "offers", "availability", "self_schedules", "storage"),
    *("startup_costs", "commitment_bids", "reliability_commitments"),
    *("load_bids", "proxy_buses", "interchange_limits", "reserve_offers", "reserve_requirements", "reserve_regions"),
    *("bus_loads", "ties", "transactions", "wheels", "bilaterals", "dc_lines", "dc_schedules"),
)
_OBSERVED = ("load_actual", "meter_readings", "forced_outages", "operator_events", "demand_response_calls")
INPUTS = {"DA": (*_EITHER_MARKET, "virtual_bids"), "RT": (*_EITHER_MARKET, *_OBSERVED)}
"""The case's tables that each market's check reads, besides `opening_state` if there is one."""
ACROSS_MIDNIGHT = {"DA": (), "RT": ("opening_handoff_units", "opening_last_observations", "next_day_load_bids")}
"""The tables that it reads where the day has them."""
RESULTS = (
    *("dispatch", "balance", "bus_prices", "proxy_prices", "binding_constraints", "shift_factors"),
    *("reserve_awards", "requirement_results", "zone_reserve_prices", "expected_flows", "proxy_weights"),
)
"""The tables that it needs of every stage. It also reads `mitigations` and `proxy_constraints` if given them,
and `cam_runs` in real time."""


UNIT_PLANS = "units"
BORDER_PLANS = "borders"
PLANS: Mapping[Callable[[Pass], Iterator[Gap]], str] = {
    **dict.fromkeys((commitment.run_times, stops.as_scheduled, storage.state_of_charge), UNIT_PLANS),
    **dict.fromkeys((borders.transfer_limits, borders.ramp_limits), BORDER_PLANS),
}
"""The rules that judge an interval by what earlier runs decided for it."""
