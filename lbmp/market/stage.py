"""What the pipeline knows of a step of the calculation: what it reads and what it returns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime

import polars as pl

from lbmp.market.settings import Settings
from lbmp.stage_kind import Kind

Tables = Mapping[str, pl.DataFrame]


@dataclass(frozen=True)
class Context:
    """The day and the settings it is priced under; `settings.tariff` is the version in force."""

    day: date
    settings: Settings


@dataclass(frozen=True)
class Outcome:
    """A stage's tables, its solver's verdict, and what an operator should be told."""

    tables: Tables
    objective: float | None = None
    bound: float | None = None
    solver_status: str | None = None
    notices: tuple[str, ...] = ()


@dataclass(frozen=True)
class MarketStage:
    """A pure function of declared inputs, so that equal inputs mean the stage need not run again.

    `select` cuts the day's snapshot down to what the stage may read. `needs` names the tables it takes from each
    earlier stage. `compute` receives exactly those two, the second keyed by stage. `needs` is the one statement of
    the day's graph: the fingerprint is made from it, and a flow whose edges differ from it is refused.
    """

    name: str
    kind: Kind
    select: Callable[[Tables], Tables]
    compute: Callable[[Context, Tables, Mapping[str, Tables]], Outcome]
    needs: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    window: tuple[datetime, datetime] | None = None


def select_nothing(snapshot: Tables) -> Tables:
    """For a stage that reads only the results of others."""
    return {}
