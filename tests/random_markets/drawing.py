"""Which features a seed draws."""

import os

from markets import TIMEZONE

from random_markets import fleet, grid, operations, trade
from random_markets.sketch import Dice, Draw

TARIFFS = ("2019", "2010", "2003", "2001")

# Each feature and the share of draws that have it. A feature may build on those above it.
_SHARES = {
    **{grid.network: 1, grid.losses: 0.8, grid.limits: 0.8, grid.transformers: 0.3, grid.contingencies: 0.4},
    **{grid.outages: 0.3, grid.interfaces: 0.3, grid.dc_lines: 0.3, grid.loss_coefficients: 0.3, grid.bus_loads: 0.3},
    **{grid.unscheduled_flows: 0.2, grid.shortage_costs: 0.15},
    **{fleet.base_units: 1, fleet.slow_units: 0.8, fleet.long_starts: 0.3, fleet.fixed_blocks: 0.6},
    **{fleet.fast_starts: 0.4, fleet.startup_tiers: 0.4, fleet.commitment_bids: 0.4, fleet.must_run: 0.3},
    **{fleet.self_schedules: 0.4, fleet.renewables: 0.5, fleet.storage: 0.5, fleet.final_levels: 0.5},
    **{fleet.demand_response: 0.3, fleet.derates: 0.3, fleet.real_time_offers: 0.3, fleet.reserves: 0.7},
    **{fleet.reliability: 0.25, fleet.mitigation: 0.25},
    **{trade.load: 1, trade.forecasts: 0.5, trade.real_time_forecasts: 0.3, trade.actual_load: 0.8},
    **{trade.capped_load: 0.3, trade.virtuals: 0.3, trade.proxies: 0.6, trade.external_buses: 0.6},
    **{trade.external_loops: 0.5, trade.controlled_ties: 0.3, trade.interchange_limits: 0.4, trade.wheels: 0.4},
    **{trade.bilaterals: 0.4, trade.look_ahead: 0.15},
    **{operations.meters: 0.4, operations.billing_meters: 0.2, operations.forced_outages: 0.3},
    **{operations.emergency_limits: 0.2, operations.operator_events: 0.3, operations.demand_response_calls: 0.3},
}
FEATURES = tuple(feature.__name__ for feature, share in _SHARES.items() if share < 1)


def random_market(seed, *, without=(), including=(), tariff=None):
    """The market of a seed, less some FEATURES and with others for certain. Seeds take the tariffs in turn."""
    assert {*without, *including} <= set(FEATURES), f"the features are {FEATURES}"
    settings = {"name": f"draw {seed}", "timezone": TIMEZONE, "tariff": tariff or TARIFFS[seed % 4], "mip_gap": 1e-6}
    draw, drawn = Draw(seed, settings, {}), []
    for feature, share in _SHARES.items():
        name = feature.__name__
        dice = Dice(draw, name)
        if (dice.chance(share) or name in including) and name not in without:
            feature(dice)
            drawn += [name] * (share < 1)
    return Draw(seed, settings, draw.tables, tuple(drawn))


def seeds(*usual):
    """The seeds that a test draws: its own, or those from first to last if LBMP_DRAWS is `first:last`."""
    if not (asked := os.environ.get("LBMP_DRAWS")):
        return usual
    first, _, last = asked.partition(":")
    return tuple(range(int(first), int(last or first) + 1))
