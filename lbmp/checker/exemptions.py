"""Where what happens on the day overrides a rule."""

import numpy as np
import polars as pl

from lbmp.checker.arrays import Flags, Ints
from lbmp.checker.stored import Market, Pass


def disturbed(market: Market) -> Flags:
    """By interval: RTD-CAM priced it or cut it short, so its run looked at another stretch of time than it covers."""
    cam = np.zeros(len(market.timeline) + 1, dtype=bool)
    if market.real_time:
        cam[market.timeline.of(market.results["cam_runs"])] = True
    return cam[:-1] | cam[1:]


def past_midnight(market: Market) -> Flags:
    """By interval: midnight cut short an RTD-CAM run that had solved on the next day's inputs too."""
    return market.timeline.looks_past(market.timeline.edges[-1]) & ("next_day_load_bids" in market.inputs)


def read_at(market: Market) -> Ints:
    """When each run read the meters: as the last run posted, five minutes before it at most; RTD-CAM at once."""
    starts = market.timeline.edges[:-1]
    when = np.maximum(starts - 300, np.append(starts[0] - 300, starts[:-1]))
    cam = market.timeline.of(market.results["cam_runs"])
    when[cam] = starts[cam]
    return np.asarray(when)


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
    lasting[0] |= fleet.read_last_night(zero=not metered)
    for _ in range(3):  # a run reads the meter of two intervals before, and the next one follows from it
        lasting[1:] |= lasting[:-1].copy()
    return lasting
