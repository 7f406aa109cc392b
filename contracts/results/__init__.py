"""Contracts of the tables that the market's stages make. Prices here are not yet rounded."""

from collections.abc import Mapping

import pandera.polars as pa

from lbmp.contracts.handoff import HANDOFF
from lbmp.contracts.results import advisory, interventions, prices, reserves, schedules

RESULTS: Mapping[str, type[pa.DataFrameModel]] = {
    "bus_prices": prices.BusPrices,
    "proxy_prices": prices.ProxyPrices,
    "scarcity_floors": prices.ScarcityFloors,
    "binding_constraints": prices.BindingConstraints,
    "shift_factors": prices.ShiftFactors,
    "proxy_constraints": prices.ProxyConstraints,
    "balance": schedules.Balance,
    "dispatch": schedules.Dispatch,
    "reserve_awards": reserves.ReserveAwards,
    "requirement_results": reserves.RequirementResults,
    "zone_reserve_prices": reserves.ZoneReservePrices,
    "final_schedules": schedules.FinalSchedules,
    "bilateral_schedules": schedules.BilateralSchedules,
    "expected_flows": schedules.ExpectedFlows,
    "proxy_weights": prices.ProxyWeights,
    "activations": interventions.Activations,
    "mitigations": interventions.Mitigations,
    "start_orders": interventions.StartOrders,
    "cam_runs": interventions.CamRuns,
    "applied_rules": interventions.AppliedRules,
    "advisory_lbmps": advisory.AdvisoryLbmps,
    "advisory_dispatch": advisory.AdvisoryDispatch,
    **HANDOFF,
}
