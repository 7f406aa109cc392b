"""What `lbmp explain` answers. Prices are in $/MWh: a Decimal is rounded as posted, a float is the solver's own."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from lbmp.audit.sections import Citation


@dataclass(frozen=True)
class Price:
    """A posted price, or an hourly one, which has no revision."""

    market: str
    location_kind: str
    location: str
    ptid: int | None
    interval_start: datetime
    interval_end: datetime
    lbmp: Decimal
    energy: Decimal
    losses: Decimal
    congestion: Decimal
    revision: int | None
    source: str


@dataclass(frozen=True)
class Contribution:
    component: str
    cause: str
    name: str | None
    amount: Decimal


@dataclass(frozen=True)
class Revision:
    """One posting of a price. Null prices mean a withdrawal."""

    revision: int
    lbmp: Decimal | None
    energy: Decimal | None
    losses: Decimal | None
    congestion: Decimal | None
    posted_at: datetime
    reason: str | None
    run_id: int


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


@dataclass(frozen=True)
class InputFile:
    file: str
    sha256: str
    rows: int


@dataclass(frozen=True)
class SourceRow:
    role: str
    subject: str
    file: str
    row: int
    says: str


@dataclass(frozen=True)
class StageRun:
    run_id: int
    stage: str
    finished_at: datetime | None
    code_version: str
    fingerprint: str
    solver_status: str | None
    tariff: str | None
    reference_bus: str | None
    files: tuple[InputFile, ...]


@dataclass(frozen=True)
class PriceExplanation:
    """`contributions` add up to `price.lbmp`. A price with no market results behind it keeps the defaults."""

    price: Price
    contributions: tuple[Contribution, ...]
    revisions: tuple[Revision, ...]
    run: StageRun | None
    notes: tuple[str, ...]
    delivery_factor: float | None = None
    buses: tuple[BusWeight, ...] = ()
    constraints: tuple[Constraint, ...] = ()
    marginal_units: tuple[MarginalUnit, ...] = ()
    mitigations: tuple[Mitigation, ...] = ()
    reserves: tuple[ReserveRequirement, ...] = ()
    balance: Balance | None = None
    proxy: ProxyRule | None = None
    proxy_limits: tuple[ProxyLimit, ...] = ()
    rules: tuple[AppliedRule, ...] = ()
    sections: tuple[Citation, ...] = ()
    source_rows: tuple[SourceRow, ...] = ()


@dataclass(frozen=True)
class IntervalShare:
    seconds: float
    contribution: Decimal
    explanation: PriceExplanation


@dataclass(frozen=True)
class HourExplanation:
    """The intervals' contributions, `rounding` and `unexplained` add up to `price.lbmp`."""

    price: Price
    intervals: tuple[IntervalShare, ...]
    rounding: Decimal
    unexplained: Decimal
    sections: tuple[Citation, ...]
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Charge:
    charge_type: str
    party: str
    location_kind: str
    location: str
    mwh: Decimal
    amount: Decimal
    contribution: Decimal


@dataclass(frozen=True)
class ResidualExplanation:
    """In dollars. The contributions of `items` and `unexplained` add up to `residual`."""

    market: str
    interval_start: datetime
    interval_end: datetime
    charges: Decimal
    payments: Decimal
    residual: Decimal
    loss_energy_cost: Decimal
    over_collection: Decimal
    items: tuple[Charge, ...]
    unexplained: Decimal
    sections: tuple[Citation, ...]
    run: StageRun
    notes: tuple[str, ...]


Explanation = PriceExplanation | HourExplanation | ResidualExplanation
