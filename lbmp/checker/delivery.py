"""The most reserve that each unit could deliver: by its ramp, from rest, or from its store."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lbmp.checker.arrays import Flags, Floats, numbers, places
from lbmp.checker.history import SECOND, History, tripped
from lbmp.checker.storage import released_mwh
from lbmp.checker.stored import Pass

REGULATION, SPIN_10, NONSYNC_10, RESERVE_30 = ALL = [0, 1, 2, 3]
_SUSTAINED_HOURS = 1


class Limit(NamedTuple):
    """The most of some products together, interval by resource. `what` says what a MW more would be."""

    what: str
    products: list[int]
    most_mw: Floats


def delivery_limits(run: Pass) -> Iterator[Limit]:
    fleet, history = run.fleet, History(run)
    # RTD counts a ten-minute unit as online before it starts, and what it then holds is what it can start.
    at_rest = ~run.online | (run.market.physical.flexible & ~history.was_on)
    ramp = np.where(fleet.intermittent, np.inf, fleet.ramp_up)
    slowest = 60 if run.market.terms.reserves_share_ramp else 30
    for minutes, running, products in ((5, 5, ALL[:1]), (10, 10, ALL[:3]), (30, slowest, ALL)):
        yield Limit(f"MW beyond {running} minutes of its ramp", products, _only(~at_rest, running * ramp))
        start_mw = _from_rest_mw(run, minutes)
        yield Limit(f"MW beyond what it can start in {minutes} minutes", products, _only(at_rest, start_mw))
    yield Limit("MW spinning while offline", ALL[:NONSYNC_10], _only(at_rest, 0))
    resting = at_rest & (np.where(history.was_on, 0, history.hours) + SECOND < fleet.min_down_hours)
    is_out = ~fleet.available | tripped(run.market)
    # RTD's start of a unit comes to nothing if the unit fails before RTC takes it over, so no new rest begins.
    resting &= ~(run.market.physical.flexible & history.as_it_began(is_out))
    yield Limit("MW of reserve inside its minimum down time", ALL, _only(resting, 0))
    yield Limit("MW of reserve while it is out", ALL, _only(is_out, 0))
    yield Limit("MW beyond the energy in its store", ALL[SPIN_10:], _from_store_mw(run))


def _only(where: Flags, most_mw: Floats | float) -> Floats:
    return np.where(where, most_mw, np.inf)


def _from_rest_mw(run: Pass, minutes: int) -> Floats:
    fleet = run.fleet
    reached = np.maximum(np.maximum(fleet.min_mw, numbers(fleet.rows, "startup_limit_mw", 0)), minutes * fleet.ramp_up)
    return np.where(fleet.start_minutes <= minutes, np.where(fleet.fixed_block, np.inf, reached), 0)


def _from_store_mw(run: Pass) -> Floats:
    """The charging that it would stop, and what it has left to give for an hour."""
    rows, most_mw = run.market.inputs["storage"], np.full(run.mw.shape, np.inf)
    unit = places(rows["resource"], run.fleet.names)
    mw = run.mw[:, unit]
    left_mwh = run.by_unit("stored_mwh")[:, unit] + released_mwh(run, np.minimum(mw, 0)) - numbers(rows, "min_mwh", 0)
    spare_mw = left_mwh.clip(min=0) * numbers(rows, "discharge_efficiency", 1) / _SUSTAINED_HOURS
    most_mw[:, unit] = spare_mw - np.minimum(mw, 0)
    return most_mw
