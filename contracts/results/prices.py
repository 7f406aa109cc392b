"""Prices at buses and proxy buses, and the constraints and factors behind them."""

from typing import ClassVar

import pandera.polars as pa
import polars as pl
from pandera.typing.polars import Series

from lbmp.contracts.tables import PassInterval, Table, Time


class _Components(PassInterval):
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


class ScarcityFloors(PassInterval):
    """What a zone's or a proxy's congestion differs by from its buses' mean, under a scarcity rule.

    Each location takes the greater of its own two prices (2010 text, 16.1.1.2.2 and 16.1.1.3.2).
    """

    location_kind: str = pa.Field(isin=("zone", "proxy"))
    location: str
    congestion: float

    class Config:
        unique: ClassVar = ["pass_name", "interval_start", "location_kind", "location"]


class BindingConstraints(PassInterval):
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


class ProxyConstraints(PassInterval):
    """Transfer and ramp limits that bind at a proxy bus, an interface or the whole border (17.1.6.1).

    A `ramp` row limits the change into its period. `next_ramp` is what the next period's adds to this one's price.
    """

    facility: str
    kind: str = pa.Field(isin=("transfer", "ramp", "next_ramp"))
    net_import_mw: float
    limit_mw: float
    congestion: float


class ProxyWeights(Table):
    """Where a MW imported at each proxy bus enters the network (17.1.1.1.2)."""

    proxy: str
    bus: str
    weight: float
