"""Contracts of the money: the charge and payment types, their amounts and the residual."""

from collections.abc import Mapping
from typing import Annotated, ClassVar

import pandera.polars as pa
import polars as pl
from pandera.engines.polars_engine import Decimal
from pandera.typing.polars import Series

from lbmp.choices import LOCATION_KINDS
from lbmp.contracts.posted import MarketInterval, Money

Energy = Annotated[Decimal, 18, 6]

CHARGE_TYPES = (
    "da_supplier_payment",
    "da_lse_charge",
    "da_transmission_charge",
    "rt_supplier_payment",
    "rt_lse_charge",
    "rt_transmission_charge",
    "rt_bilateral_supplier_payment",
    "rt_bilateral_lse_charge",
)
PAYMENT_TYPES = (
    "demand_reduction_incentive",
    "demand_reduction_make_whole",
    "special_case_guarantee",
    "rt_generator_shortfall",
    "rt_import_shortfall",
)


class LossAmounts(MarketInterval):
    """An hour's payment or charge for marginal losses (17.2.2.2)."""

    party: str
    charge_type: str = pa.Field(isin=CHARGE_TYPES)
    location_kind: str = pa.Field(isin=LOCATION_KINDS)
    location: str
    mwh: Series[Energy]
    amount: Series[Money]

    class Config:
        unique: ClassVar = ["party", "charge_type", "location_kind", "location", "interval_start"]


class LossResiduals(MarketInterval):
    """An hour's residual loss payment (17.2.1.2)."""

    charges: Series[Money]
    payments: Series[Money]
    residual: Series[Money]
    loss_energy_cost: Series[Money]
    over_collection: Series[Money]

    class Config:
        unique: ClassVar = ["market", "interval_start"]

    @pa.dataframe_check
    @classmethod
    def residual_is_charges_less_payments(cls, data: pa.PolarsData) -> pl.LazyFrame:
        return data.lazyframe.select(pl.col("residual") == pl.col("charges") - pl.col("payments"))

    @pa.dataframe_check
    @classmethod
    def residual_is_lost_energy_and_over_collection(cls, data: pa.PolarsData) -> pl.LazyFrame:
        return data.lazyframe.select(pl.col("residual") == pl.col("loss_energy_cost") + pl.col("over_collection"))


class SupplementalAmounts(MarketInterval):
    """An hour's incentive payment, or a day's guarantee with the cost and revenue behind it (2003 text)."""

    payment: str = pa.Field(isin=PAYMENT_TYPES)
    party: str
    resource: str
    location_kind: str = pa.Field(isin=LOCATION_KINDS)
    location: str
    mwh: Series[Energy]
    bid_cost: Series[Money] = pa.Field(nullable=True)
    revenue: Series[Money] = pa.Field(nullable=True)
    amount: Series[Money]
    formula: str = pa.Field(isin=("tariff", "our reading"))

    class Config:
        unique: ClassVar = ["payment", "party", "resource", "location", "interval_start"]

    @pa.dataframe_check
    @classmethod
    def a_guarantee_is_cost_less_revenue_and_never_negative(cls, data: pa.PolarsData) -> pl.LazyFrame:
        shortfall = pl.col("bid_cost") - pl.col("revenue")
        is_right = pl.when(shortfall > 0).then(pl.col("amount") == shortfall).otherwise(pl.col("amount") == 0)
        return data.lazyframe.select(is_right | (pl.col("payment") == "demand_reduction_incentive"))


SETTLED: Mapping[str, type[pa.DataFrameModel]] = {
    "loss_amounts": LossAmounts,
    "loss_residuals": LossResiduals,
    "supplemental_amounts": SupplementalAmounts,
}
