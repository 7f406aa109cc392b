"""The later points of RTC and RTD, which bind nobody."""

import pandera.polars as pa
from pandera.typing.polars import Series

from lbmp.contracts.tables import Interval, Time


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
