"""Who is online, and for how long."""

from collections.abc import Iterator

import numpy as np

from lbmp.checker.arrays import ROUNDING_MW, Gap
from lbmp.checker.exemptions import exempt
from lbmp.checker.history import SECOND, History
from lbmp.checker.stored import Pass

_BOUND_HOURS = 2


def run_times(run: Pass) -> Iterator[Gap]:
    """Minimum times bind the market's own choices. They give way to an outage and to a reliability commitment.

    Real time chooses for the units that start within thirty minutes. The others follow the day-ahead commitment.
    """
    market, fleet, history = run.market, run.fleet, History(run)
    if market.real_time and run is market.pricing:
        return
    excused, was_on = exempt(market), history.was_on
    instructed = np.logical_or.accumulate(fleet.during(market.inputs["reliability_commitments"]))
    chosen = (run.online != was_on) & (fleet.fast if market.real_time else fleet.iso_committed)
    chosen &= ~instructed & ~excused & ~history.as_it_began(excused)
    if market.real_time:
        chosen &= ~fleet.called_by_operator
        if "opening_state" in market.inputs:  # the day before bound the first stops, and its outages are not known here
            chosen &= (history.began >= 0) | ~was_on | (run.timeline.hours.cumsum() > _BOUND_HOURS)[:, None]
    stops, starts = chosen & was_on & fleet.available, chosen & ~was_on & ~history.as_it_began(~fleet.available)
    for what, where, hours in (("run", stops, fleet.min_run_hours), ("down", starts, fleet.min_down_hours)):
        short = np.where(where, hours - history.hours, 0)
        yield Gap(f"hours short of its minimum {what} time", fleet.names, short, SECOND)


def as_committed(run: Pass) -> Iterator[Gap]:
    """Pricing has the physical pass's commitment, and real time's ten-minute units that are free to start."""
    market, fleet = run.market, run.fleet
    # A unit that is merely free to run can set a price.
    mw = np.maximum(np.abs(run.mw), run.by_unit("upper_mw"))
    unscheduled = fleet.self_committed & ~(fleet.self_fixed & market.real_time)
    unscheduled = unscheduled & ~fleet.during(market.inputs["self_schedules"])
    yield Gap("MW with no self-schedule", fleet.names, mw * unscheduled, ROUNDING_MW)
    if run is market.pricing:
        # An ex post price comes from the energy that was made.
        may_start = market.physical.flexible & ((market.physical.mw > 0) | (not market.terms.ex_post))
        idle = ~(market.physical.online | may_start)
        yield Gap("MW while the physical pass has it offline", fleet.names, mw * idle, ROUNDING_MW)
