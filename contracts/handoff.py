"""Contracts of the tables that one stage hands the next."""

from collections.abc import Mapping

import pandera.polars as pa
import polars as pl
from pandera.typing.polars import Series

from lbmp.contracts.tables import Interval, Table, Time


class _UnitState(Table):
    resource: str = pa.Field(unique=True)
    online: bool
    hours: float = pa.Field(ge=0)
    stored_mwh: float = pa.Field(nullable=True)


class ClosingState(_UnitState):
    """The state in which the stage leaves each resource; the day's last one opens the next day."""

    market: str = pa.Field(isin=("DA", "RT"))
    mw: float
    ordered_from_at: Series[Time] = pa.Field(nullable=True)
    ordered_until_at: Series[Time] = pa.Field(nullable=True)


class HandoffUnits(_UnitState):
    """What the next real-time run knows of each resource."""

    tripped: bool
    earlier_stored_mwh: float = pa.Field(nullable=True)
    output_mw: float
    base_point_mw: float
    earlier_base_point_mw: float = pa.Field(nullable=True)
    pricing_base_point_mw: float
    signal_mw: float
    posted_at: Series[Time]
    started_at: Series[Time] = pa.Field(nullable=True)
    instructed_until_at: Series[Time] = pa.Field(nullable=True)


class LastObservations(Table):
    """The meters and forecast errors of the day's last minutes, which the next day's first runs start from."""

    quantity: str = pa.Field(isin=("meter_mw", "earlier_meter_mw", "load_error_mw", "flow_error_mw"))
    item: str
    mw: float


class Outlook(Table):
    """How far past midnight RTC had inputs, and their digest."""

    until_at: Series[Time]
    digest: str


class PlanUnits(Interval):
    """RTC's latest commitments and schedules, and RT-AMP's impact test where it mitigates."""

    resource: str
    online: float = pa.Field(isin=(0, 1))
    mw: float
    as_offered: float = pa.Field(nullable=True)
    as_mitigated: float = pa.Field(nullable=True)
    next_as_offered: float = pa.Field(nullable=True)
    next_as_mitigated: float = pa.Field(nullable=True)


class PlanBids(Interval):
    """RTC's latest schedules of transactions."""

    bidder: str
    bidder_mw: float


class PlanProxies(Interval):
    """Each proxy bus's price in the RTC run that scheduled it, and the congestion from each kind of constraint."""

    proxy: str
    energy: float
    losses: float
    congestion: float
    transfer: float
    ramp: float
    area_ramp: float
    next_ramp: float
    posted: float = pa.Field(nullable=True)


class ClearedUnits(Interval):
    """A day-ahead pass's unrounded result over its whole horizon, for later passes."""

    resource: str
    online: bool
    mw: float
    stored_mwh: float = pa.Field(nullable=True)
    lbmp: float
    zone_lbmp: float


class ClearedBids(Interval):
    """The same for each step of a bid."""

    step: pl.Int64
    mw: float
    lbmp: float


class ClearedShortages(Interval):
    """The same for what it left short: energy and transmission as step 0, then each reserve requirement."""

    step: pl.Int64
    mw: float


class HintInjections(Interval):
    """Where the next solve starts its loss iteration."""

    bus: str
    mw: float


class HintConstraints(Table):
    """The constraints that the next solve holds from its start."""

    facility: str
    contingency: str = pa.Field(nullable=True)
    direction: pl.Int64 = pa.Field(isin=(1, -1))


HANDOFF: Mapping[str, type[pa.DataFrameModel]] = {
    "closing_state": ClosingState,
    "handoff_units": HandoffUnits,
    "last_observations": LastObservations,
    "outlook": Outlook,
    "cleared_units": ClearedUnits,
    "cleared_bids": ClearedBids,
    "cleared_shortages": ClearedShortages,
    "hint_injections": HintInjections,
    "hint_constraints": HintConstraints,
    "rtc_hint_injections": HintInjections,
    "rtc_hint_constraints": HintConstraints,
    "plan_units": PlanUnits,
    "plan_bids": PlanBids,
    "plan_proxies": PlanProxies,
}
