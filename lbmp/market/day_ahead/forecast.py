"""The market as Passes 2 and 4 see it (17.1.3)."""

from dataclasses import replace

import numpy as np

from lbmp.market.day_ahead.handoff import Cleared
from lbmp.market.inputs.day import MarketDay
from lbmp.market.model.problem import Problem, Units

_ENERGY_WEIGHT = 1e-4
"""Pass 2 does not minimise the cost of energy. This much of it is kept so that its dispatch is in merit order."""
_GAP_BASE = 0.1
"""The added cost can be near zero, so its gap is a share of at least this much of the value of Pass 1's energy."""


def to_forecast_load(day: MarketDay, bid_load: Problem, first: Cleared) -> Problem:
    """The forecast replaces bid and virtual load. Exports keep Pass 1's schedules, as storage may; imports can rise."""
    units, bids, book = _with_forecast_wind(day, bid_load), bid_load.bids, day.book
    stores = (day.fleet.kind == "storage") & day.tariff.forecast_passes_hold_storage
    lower_mw, upper_mw = np.where(stores, first.mw, units.lower_mw), np.where(stores, first.mw, units.upper_mw)
    kept = first.bid_mw * book.steps_of("import", "export", "wheel")
    lines = book.steps_of("dc_line")
    return replace(
        bid_load,
        load_mw=day.loads.day_ahead_forecast(bid_load.periods),
        units=replace(units, lower_mw=lower_mw, upper_mw=upper_mw),
        bids=replace(
            bids,
            lower_mw=np.where(lines, bids.lower_mw, kept),
            upper_mw=np.where(lines | book.steps_of("import"), np.maximum(bids.upper_mw, kept * ~lines), kept),
        ),
    )


def _with_forecast_wind(day: MarketDay, bid_load: Problem) -> Units:
    """Wind counts at its forecast even where less was offered. Its last price carries on."""
    units, wind_mw = bid_load.units, day.fleet.wind_forecast(bid_load.periods)
    up_to_mw = units.curves.up_to_mw.copy()
    up_to_mw[..., -1] = np.fmax(up_to_mw[..., -1], wind_mw)
    return replace(
        units,
        max_mw=np.fmax(units.max_mw, wind_mw),
        upper_mw=np.fmax(units.upper_mw, wind_mw),
        curves=replace(units.curves, up_to_mw=up_to_mw),
    )


def at_incremental_cost(day: MarketDay, forecast: Problem, first: Cleared) -> Problem:
    """Cost an added commitment at its start-up and Minimum Generation Bids less its revenue at Pass 1's prices.

    An hour's net cost is never below zero: Pass 2 commits for reliability, not for profit. Added import capacity
    likewise costs what its bid exceeds Pass 1's price by.
    """
    units, bids, reserves = forecast.units, forecast.bids, forecast.reserves
    net_cost = units.curves.cost_at_minimum(units.min_mw) - first.unit_lbmp * units.min_mw
    units = units.flexible(day.fleet.flexible_blocks)
    # More than the weighted energy cost that a unit could save, so that none is committed for that.
    least = _ENERGY_WEIGHT * (np.ptp(units.curves.price) + reserves.price.max(initial=0) + 1)
    curves = replace(
        units.curves,
        price=_ENERGY_WEIGHT * units.curves.price,
        min_gen_cost=np.where(first.online, 0, np.maximum(net_cost, least * units.max_mw)),
    )
    premium = np.maximum(bids.price - first.bid_lbmp, 2 * least)
    added = day.book.steps_of("import") & (bids.upper_mw > bids.lower_mw)
    # Pass 1's shortage comes off the cheap end of each demand curve.
    wanted_mw = reserves.step_mw.sum(axis=-1) - first.reserve_shortage_mw
    step_mw = np.clip(wanted_mw[..., None] - (reserves.step_mw.cumsum(axis=-1) - reserves.step_mw), 0, reserves.step_mw)
    return replace(
        forecast,
        sunk_cost=units.cost_of_starts(first.online, forecast.periods),
        least_gap_base=max(_GAP_BASE * float(np.abs(first.unit_lbmp * first.mw).sum()), 1),
        units=replace(units, curves=curves, must_run=units.must_run | first.online),
        bids=replace(bids, price=premium * added),
        reserves=replace(reserves, price=_ENERGY_WEIGHT * reserves.price, step_mw=step_mw),
    )
