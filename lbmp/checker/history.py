"""How long each unit has been on or off, and whether it has tripped. Arrays are interval by resource."""

import numpy as np
import polars as pl

from lbmp.checker.arrays import Flags, Floats, Ints, earlier, holds, latest, numbers, places
from lbmp.checker.exemptions import read_at
from lbmp.checker.stored import Market, Pass

SECOND = 1 / 3600


class History:
    """The run or rest that each interval inherits. In real time that is the physical pass's."""

    def __init__(self, run: Pass) -> None:
        opening = run.fleet.opening
        self.online = (run.market.physical if run.market.real_time else run).online
        self.was_on: Flags = earlier(self.online, holds(opening, pl.col("online")))
        self.began: Ints = earlier(latest(self.online != self.was_on), -1)
        """The interval in which it began; -1 if that was before the day."""
        clock = np.concatenate([[0], run.timeline.hours.cumsum()])
        since = np.where(self.began < 0, -numbers(opening, "hours"), clock[self.began])
        self.hours: Floats = clock[:-1, None] - since
        """How long it has lasted as the interval starts."""

    def as_it_began(self, flags: Flags) -> Flags:
        return np.take_along_axis(flags, np.maximum(self.began, 0), axis=0) & (self.began >= 0)


def tripped(market: Market) -> Flags:
    """It read zero after two base points above zero, and has not read more since (17.1.2.1.2.1.1)."""
    fleet, reading = market.fleet, _readings(market)
    ran = earlier(market.physical.mw > 0, False)
    trips = (reading <= 0) & ran & earlier(ran, False) & (fleet.min_mw > 0) & ~fleet.self_fixed
    returned = latest(reading > 0)
    opens_tripped = (fleet.carried("tripped") > 0) & ~fleet.read_last_night()
    return np.asarray((latest(trips) > returned) | (opens_tripped & (returned < 0)))


def may_have_tripped(market: Market) -> Flags:
    """Its last reading was zero, or it opened the day tripped and has not been read since."""
    fleet, reading = market.fleet, _readings(market)
    returned = latest(reading > 0)
    opens_tripped = (fleet.carried("tripped") > 0) | fleet.read_last_night(zero=True)
    return np.asarray((latest(reading <= 0) > returned) | (opens_tripped & (returned < 0)))


def _readings(market: Market) -> Floats:
    """What each run saw on the meters; NaN where there was no reading."""
    names = market.fleet.names
    if not market.real_time:
        return np.full(market.physical.mw.shape, np.nan)
    rows = market.inputs["meter_readings"]
    return market.timeline.sampled(
        rows, places(rows["resource"], names), len(names), numbers(rows, "mw"), read_at(market)
    )
