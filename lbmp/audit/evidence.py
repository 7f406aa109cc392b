"""The market's results that stand behind a price. Each record is a row of a query in sql/explain, field for column."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal


@dataclass(frozen=True)
class BusWeight:
    bus: str
    weight: float
    lbmp: float


@dataclass(frozen=True)
class Constraint:
    """A binding constraint as felt at the location. `shortage_mw` is flow that was priced at the shortage cost."""

    facility: str
    contingency: str | None
    direction: int
    flow_mw: float
    limit_mw: float
    relaxed_mw: float
    shortage_mw: float
    shadow_price: float
    shift_factor: float
    contribution: Decimal


@dataclass(frozen=True)
class MarginalUnit:
    """A unit or bid that sets prices: the `lbmp` at its location is its offer plus the three effects."""

    resource: str
    kind: str
    location: str | None
    mw: float
    step_from_mw: float
    step_to_mw: float
    offer_price: float
    reserve_effect: float
    ramp_effect: float
    storage_effect: float
    lbmp: float
    at_step_edge: bool


@dataclass(frozen=True)
class Mitigation:
    """A bid that was replaced, with its zone's LBMP in the impact test."""

    resource: str
    bid: str
    up_to_mw: float | None
    offered: float
    mitigated: float
    lbmp_as_offered: float
    lbmp_as_mitigated: float


@dataclass(frozen=True)
class ReserveRequirement:
    requirement: str
    product: str
    region: str | None
    required_mw: float
    shortage_mw: float
    shadow_price: float


@dataclass(frozen=True)
class Balance:
    supply_mw: float
    load_mw: float
    losses_mw: float
    unserved_mw: float
    excess_mw: float


@dataclass(frozen=True)
class ProxyRule:
    proxy: str
    rule: str
    dispatch_lbmp: float
    rtc_lbmp: float | None
    rtc_posted_at: datetime | None
    interface_congestion: float
    rule_adjustment: float
    rtc_constraints: str | None


@dataclass(frozen=True)
class ProxyLimit:
    facility: str
    kind: str
    net_import_mw: float
    limit_mw: float
    congestion: float


@dataclass(frozen=True)
class AppliedRule:
    rule: str
    detail: str
