"""What each pass dispatched, and the schedules that are settled."""

import pandera.polars as pa
import polars as pl

from lbmp.contracts.tables import Interval, PassInterval

_ROUNDING_MW = 1e-3


class Balance(PassInterval):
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


class Dispatch(PassInterval):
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


class ExpectedFlows(PassInterval):
    """Flows that no bid causes: unscheduled ones, and what a tie carries beyond its share (17.1.1.1)."""

    kind: str = pa.Field(isin=("unscheduled", "tie"))
    tie: str = pa.Field(nullable=True)
    from_bus: str
    to_bus: str
    mw: float
    """Injected at from_bus and withdrawn at to_bus."""
