"""Contracts of the tables that the market's stages make. Prices here are not yet rounded."""

from collections.abc import Mapping
from typing import ClassVar

import pandera.polars as pa
import polars as pl
from pandera.typing.polars import Series

from lbmp.contracts.handoff import HANDOFF
from lbmp.contracts.inputs.reserves import PRODUCTS
from lbmp.contracts.tables import Interval, Table, Time
from lbmp.market.real_time.timeline import MODES
from lbmp.market.results.applied import RULES

_ROUNDING_MW = 1e-3


class _Pass(Interval):
    pass_name: str


class _Components(_Pass):
    energy: float
    losses: float
    congestion: float
    delivery_factor: float = pa.Field(gt=0)


class BusPrices(_Components):
    """The three components at each bus (17.1.1), and its weight in its zone's price (17.1.5) and in its load.

    Under a scarcity rule, the last two columns give the dispatch's own price and the congestion that the rule added.
    """

    bus: str
    load_weight: float
    load_share: float
    dispatch_lbmp: float = pa.Field(nullable=True)
    scarcity_congestion: float

    class Config:
        unique: ClassVar = ["pass_name", "interval_start", "bus"]

    @pa.dataframe_check
    @classmethod
    def losses_follow_the_delivery_factor(cls, data: pa.PolarsData) -> pl.LazyFrame:
        return data.lazyframe.select(
            (pl.col("losses") - (pl.col("delivery_factor") - 1) * pl.col("energy")).abs() < 1e-6
        )


class ProxyPrices(_Components):
    """Each proxy bus's price, the rule that made it, and the dispatch and RTC prices that the rule chose from."""

    proxy: str
    interface_congestion: float
    rule: str
    dispatch_lbmp: float
    rtc_lbmp: float = pa.Field(nullable=True)
    rtc_posted_at: Series[Time] = pa.Field(nullable=True)
    rtc_constraints: str = pa.Field(nullable=True)

    class Config:
        unique: ClassVar = ["pass_name", "interval_start", "proxy"]


class BindingConstraints(_Pass):
    """Transmission constraints with a shadow price or a raised limit (17.1.4). The limit is net of its margin."""

    facility: str
    contingency: str = pa.Field(nullable=True)
    direction: pl.Int64 = pa.Field(isin=(1, -1))
    factor_set: pl.Int64
    flow_mw: float
    limit_mw: float
    relaxed_mw: float = pa.Field(ge=0)
    shortage_mw: float = pa.Field(ge=0)
    shadow_price: float = pa.Field(ge=0)


class ShiftFactors(Table):
    """The shift factors of a binding constraint, in the direction in which it binds."""

    factor_set: pl.Int64
    bus: str
    shift_factor: float


class ProxyConstraints(_Pass):
    """Transfer and ramp limits that bind at a proxy bus, an interface or the whole border (17.1.6.1)."""

    facility: str
    kind: str = pa.Field(isin=("transfer", "ramp"))
    net_import_mw: float
    limit_mw: float
    congestion: float


class Balance(_Pass):
    """System totals."""

    supply_mw: float
    load_mw: float
    losses_mw: float
    unserved_mw: float = pa.Field(ge=0)
    excess_mw: float = pa.Field(ge=0)
    energy_price: float

    @pa.dataframe_check
    @classmethod
    def supply_meets_load_and_losses(cls, data: pa.PolarsData) -> pl.LazyFrame:
        used = pl.col("load_mw") + pl.col("losses_mw") + pl.col("excess_mw")
        return data.lazyframe.select((pl.col("supply_mw") + pl.col("unserved_mw") - used).abs() < _ROUNDING_MW)


class Dispatch(_Pass):
    """Each resource, and each step of a bid, with the offer step that it stands on.

    For a marginal one, lbmp is offer_price plus the three effects.
    """

    resource: str
    kind: str
    location_kind: str
    location: str
    sink: str = pa.Field(nullable=True)
    """Where a wheel or a DC line withdraws what it injects at `location`."""
    mw: float
    online: bool
    flexible: bool
    lower_mw: float
    upper_mw: float
    lbmp: float
    offer_price: float
    step_from_mw: float
    step_to_mw: float
    marginal: bool
    stored_mwh: float = pa.Field(nullable=True)
    reserve_effect: float
    ramp_effect: float
    storage_effect: float

    @pa.dataframe_check
    @classmethod
    def output_is_within_its_limits(cls, data: pa.PolarsData) -> pl.LazyFrame:
        return data.lazyframe.select(
            pl.col("mw").is_between(pl.col("lower_mw") - _ROUNDING_MW, pl.col("upper_mw") + _ROUNDING_MW)
        )


class ReserveAwards(_Pass):
    """The regulation and reserves that each resource holds."""

    resource: str
    product: str = pa.Field(isin=PRODUCTS)
    mw: float = pa.Field(gt=0)


class RequirementResults(_Pass):
    """Each reserve requirement's shortage and shadow price."""

    requirement: str
    product: str = pa.Field(isin=PRODUCTS)
    region: str = pa.Field(nullable=True)
    required_mw: float = pa.Field(gt=0)
    shortage_mw: float = pa.Field(ge=0)
    shadow_price: float = pa.Field(ge=0)


class ZoneReservePrices(_Pass):
    """Each product's clearing price by zone."""

    product: str = pa.Field(isin=PRODUCTS)
    zone: str
    price: float = pa.Field(ge=0)


class FinalSchedules(Interval):
    """What is settled. Injections are positive."""

    resource: str
    kind: str
    party: str
    location_kind: str = pa.Field(isin=("generator", "zone", "proxy"))
    location: str
    mw: float
    signal_mw: float
    upper_mw: float = pa.Field(nullable=True)


class BilateralSchedules(Interval):
    """Each bilateral transaction, with the supplier and the buyer out of whose schedules it is taken."""

    bilateral: str
    party: str
    supplier: str
    source_kind: str = pa.Field(isin=("generator", "proxy"))
    source: str
    buyer: str
    sink_kind: str = pa.Field(isin=("zone", "proxy"))
    sink: str
    mw: float = pa.Field(ge=0)


class ExpectedFlows(_Pass):
    """Flows that no bid causes: unscheduled ones, and what a tie carries beyond its share (17.1.1.1)."""

    kind: str = pa.Field(isin=("unscheduled", "tie"))
    tie: str = pa.Field(nullable=True)
    from_bus: str
    to_bus: str
    mw: float
    """Injected at from_bus and withdrawn at to_bus."""


class ProxyWeights(Table):
    """Where a MW imported at each proxy bus enters the network (17.1.1.1.2)."""

    proxy: str
    bus: str
    weight: float


class Activations(Interval):
    """Each zone and period that activates automated mitigation."""

    zone: str
    lbmp: float = pa.Field(nullable=True)
    shadow_price: float = pa.Field(ge=0)


class Mitigations(Interval):
    """Each bid that was replaced, and the impact on its zone's price that was the reason."""

    resource: str
    zone: str
    bid: str = pa.Field(isin=("energy", "min_gen", "startup"))
    up_to_mw: float = pa.Field(nullable=True)
    offered: float
    mitigated: float
    lbmp_as_offered: float
    lbmp_as_mitigated: float


class StartOrders(Interval):
    """The time for which each long-start unit is ordered to be online (2001 text, IV)."""

    resource: str = pa.Field(unique=True)


class CamRuns(Interval):
    """The intervals that RTD-CAM priced (17.1.2.1.3)."""

    mode: str = pa.Field(isin=list(MODES))


class AppliedRules(_Pass):
    """Where a rule of an earlier tariff acted on the prices, with the figures that it acted on."""

    rule: str = pa.Field(isin=list(RULES))
    detail: str


class _Advice(Interval):
    program: str
    posted_at: Series[Time]
    lbmp: float


class AdvisoryLbmps(_Advice):
    """Zonal and proxy prices at the later points of RTC and RTD."""

    location_kind: str = pa.Field(isin=("zone", "proxy"))
    location: str
    energy: float
    losses: float


class AdvisoryDispatch(_Advice):
    """The schedules at those points that are not zero."""

    resource: str
    mw: float


RESULTS: Mapping[str, type[pa.DataFrameModel]] = {
    "bus_prices": BusPrices,
    "proxy_prices": ProxyPrices,
    "binding_constraints": BindingConstraints,
    "shift_factors": ShiftFactors,
    "proxy_constraints": ProxyConstraints,
    "balance": Balance,
    "dispatch": Dispatch,
    "reserve_awards": ReserveAwards,
    "requirement_results": RequirementResults,
    "zone_reserve_prices": ZoneReservePrices,
    "final_schedules": FinalSchedules,
    "bilateral_schedules": BilateralSchedules,
    "expected_flows": ExpectedFlows,
    "proxy_weights": ProxyWeights,
    "activations": Activations,
    "mitigations": Mitigations,
    "start_orders": StartOrders,
    "cam_runs": CamRuns,
    "applied_rules": AppliedRules,
    "advisory_lbmps": AdvisoryLbmps,
    "advisory_dispatch": AdvisoryDispatch,
    **HANDOFF,
}
