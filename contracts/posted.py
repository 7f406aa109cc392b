"""Contracts of posted and hourly prices, and of the checks that guard them."""

from collections.abc import Mapping
from typing import Annotated, ClassVar

import pandera.polars as pa
import polars as pl
from pandera.engines.polars_engine import Decimal
from pandera.typing.polars import Series

from lbmp.choices import LOCATION_KINDS
from lbmp.contracts.tables import Time

Money = Annotated[Decimal, 18, 2]


class MarketInterval(pa.DataFrameModel):
    market: str = pa.Field(isin=("DA", "RT"))
    interval_start: Series[Time]
    interval_end: Series[Time]

    class Config:
        strict = True

    @pa.dataframe_check
    @classmethod
    def interval_ends_after_it_starts(cls, data: pa.PolarsData) -> pl.LazyFrame:
        return data.lazyframe.select(pl.col("interval_end") > pl.col("interval_start"))


class Prices(MarketInterval):
    """A price and its three components (17.1.1), to the cent."""

    location_kind: str = pa.Field(isin=LOCATION_KINDS)
    location: str
    ptid: pl.Int64 = pa.Field(nullable=True)
    lbmp: Series[Money]
    energy: Series[Money]
    losses: Series[Money]
    congestion: Series[Money]

    class Config:
        unique: ClassVar = ["market", "location_kind", "location", "interval_start"]

    @pa.dataframe_check
    @classmethod
    def components_sum_to_the_lbmp(cls, data: pa.PolarsData) -> pl.LazyFrame:
        return data.lazyframe.select(pl.col("lbmp") == pl.col("energy") + pl.col("losses") + pl.col("congestion"))


class CheckResults(pa.DataFrameModel):
    """Each expectation of a gate. `result` is Great Expectations' own account, as JSON."""

    suite: str
    expectation: str
    blocks: bool
    success: bool
    failures: pl.Int64 = pa.Field(ge=0)
    examples: str
    result: str = pa.Field(nullable=True)


POSTED: Mapping[str, type[pa.DataFrameModel]] = {
    "check_results": CheckResults,
    "prices": Prices,
    "hourly_lbmps": Prices,
}
