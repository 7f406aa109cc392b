"""Where what happens on the day overrides a rule."""

import numpy as np
import polars as pl

from lbmp.checker.arrays import Flags
from lbmp.checker.stored import Market, Pass


def disturbed(market: Market) -> Flags:
    """By interval: RTD-CAM priced it or cut it short, so its run looked at another stretch of time than it covers."""
    cam = np.zeros(len(market.timeline) + 1, dtype=bool)
    if market.real_time:
        cam[market.timeline.of(market.results["cam_runs"])] = True
    return cam[:-1] | cam[1:]


def metered_ex_post(run: Pass) -> Flags:
    """Interval by resource: where the pass may hold a unit at its meter reading, whatever it had offered."""
    market = run.market
    if market.real_time and market.terms.ex_post and run is market.pricing:
        return market.fleet.during(market.inputs["meter_readings"])
    return np.zeros(run.mw.shape, dtype=bool)


def exempt(market: Market, *, metered: bool = False) -> Flags:
    """Interval by resource: where the move into the interval, or a start or stop in it, is not the dispatch's choice.

    A run or a rest that begins in such an interval need not last its minimum time either. With `metered`, that is so
    wherever a unit starts from a meter reading instead of its last base point.
    """
    fleet = market.fleet
    if not market.real_time:
        return np.zeros((len(market.timeline), len(fleet.names)), dtype=bool)
    readings = market.inputs["meter_readings"].filter(metered | (pl.col("mw") <= 0))
    lasting = fleet.during(market.inputs["forced_outages"]) | fleet.during(readings) | disturbed(market)[:, None]
    for _ in range(3):  # a run reads the meter of two intervals before, and the next one follows from it
        lasting[1:] |= lasting[:-1].copy()
    return lasting
