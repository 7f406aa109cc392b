"""What the contracts of the stages' tables are built on."""

from typing import Annotated

import pandera.polars as pa
import polars as pl
from pandera.engines.polars_engine import DateTime
from pandera.typing.polars import Series

Time = Annotated[DateTime, False, "UTC", "us"]


class Table(pa.DataFrameModel):
    class Config:
        strict = True


class Interval(Table):
    interval_start: Series[Time]
    interval_end: Series[Time]

    @pa.dataframe_check
    @classmethod
    def interval_ends_after_it_starts(cls, data: pa.PolarsData) -> pl.LazyFrame:
        return data.lazyframe.select(pl.col("interval_end") > pl.col("interval_start"))


class PassInterval(Interval):
    pass_name: str
