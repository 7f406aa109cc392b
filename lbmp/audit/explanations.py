"""What `lbmp explain` answers. Prices are in $/MWh: a Decimal is rounded as posted, a float is the solver's own."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from lbmp.audit.evidence import (
    AppliedRule,
    Balance,
    BusWeight,
    Constraint,
    MarginalUnit,
    Mitigation,
    ProxyLimit,
    ProxyRule,
    ReserveRequirement,
)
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
