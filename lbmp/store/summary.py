"""A stored day in a few figures."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from typing import TypeVar

from lbmp.sql import read_sql
from lbmp.store.query import open_one_day
from lbmp.store.seals import current_seal

Row = TypeVar("Row")


@dataclass(frozen=True)
class ZonePrice:
    """A zone's hourly prices over the day, in $/MWh."""

    market: str
    zone: str
    mean: float
    lowest: float
    highest: float
    mean_losses: float
    mean_congestion: float


@dataclass(frozen=True)
class BindingConstraint:
    market: str
    facility: str
    contingency: str | None
    intervals: int
    highest_shadow_price: float


@dataclass(frozen=True)
class Residual:
    """A market's loss charges, loss payments and their difference over the day, in dollars."""

    market: str
    charges: Decimal
    payments: Decimal
    residual: Decimal


@dataclass(frozen=True)
class Shortage:
    """The intervals in which a market could not balance and priced at the shortage cost."""

    market: str
    intervals: int
    first_start: datetime
    last_end: datetime
    unserved_mwh: float
    excess_mwh: float


@dataclass(frozen=True)
class Notice:
    text: str
    stages: list[str]


@dataclass(frozen=True)
class DaySummary:
    """What a day's current results come to. `seal` vouches for the day's file as it stands."""

    day: date
    store: Path
    zone_prices: tuple[ZonePrice, ...]
    constraints: tuple[BindingConstraint, ...]
    residuals: tuple[Residual, ...]
    shortages: tuple[Shortage, ...]
    notices: tuple[Notice, ...]
    seal: str | None = None


def summarise(store: Path, day: date) -> DaySummary:
    with open_one_day(store, day) as connection:

        def read(name: str, row_type: Callable[..., Row]) -> tuple[Row, ...]:
            result = connection.sql(read_sql(f"summary/{name}"))
            return tuple(row_type(**dict(zip(result.columns, row, strict=True))) for row in result.fetchall())

        return DaySummary(
            day=day,
            store=store,
            zone_prices=read("zone_prices", ZonePrice),
            constraints=read("constraints", BindingConstraint),
            residuals=read("residuals", Residual),
            shortages=read("shortages", Shortage),
            notices=read("notices", Notice),
            seal=current_seal(connection, day.isoformat()),
        )
