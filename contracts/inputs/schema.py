"""The vocabulary in which case tables are declared, and the form in which the reader sees them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from types import ModuleType
from typing import Any, TypeVar

import pandera.polars as pa
import polars as pl
from pandera.engines.polars_engine import DateTime

INSTANT = pl.Datetime("us", "UTC")
INTERVAL = ("interval_start", "interval_end")
SOURCE = {"source_file": pl.String(), "source_row": pl.Int64()}


def column(
    description: str,
    unit: str = "",
    *,
    optional: bool = False,
    refers: str | None = None,
    refused: Mapping[str, str] | None = None,
    **checks: Any,
) -> Any:
    """Declare a column.

    `refers` is the `table.column` that must hold each value, `refused` explains keywords that are known but
    unsupported, and `checks` are pandera's: `isin`, `ge`, `gt`, `le` and `ne`.
    """
    metadata = {"unit": unit, "refers": refers, "refused": refused or {}}
    return pa.Field(description=description, nullable=optional, metadata=metadata, **checks)


def market_column(blank: str = "both") -> Any:
    return column(f"The market the row applies to; blank is {blank}.", optional=True, isin=["DA", "RT"])


def _time(description: str, *, optional: bool = False) -> Any:
    return column(description, optional=optional, dtype_kwargs={"time_unit": "us", "time_zone": "UTC"})


class Timed(pa.DataFrameModel):
    interval_start: DateTime = _time("When the row begins.")
    interval_end: DateTime = _time("When it ends; a file may leave this to the series' regular step.")


class OptionallyTimed(pa.DataFrameModel):
    interval_start: DateTime = _time("When the row begins; blank is always.", optional=True)
    interval_end: DateTime = _time("When it ends.", optional=True)


@dataclass(frozen=True)
class Column:
    name: str
    dtype: pl.DataType
    optional: bool
    description: str
    unit: str
    refers: str | None
    refused: Mapping[str, str]
    keywords: tuple[str, ...]
    bounds: Mapping[str, float]


@dataclass(frozen=True)
class Refuse:
    """Rows where `when` holds are refused. `cause` may name the row's columns in braces."""

    when: pl.Expr
    cause: str


@dataclass(frozen=True)
class Series:
    """How a table's rows form time series."""

    by: tuple[str, ...]
    step: str | None = None
    """A row with a value in this column is one step of a curve, so it may share its time with others."""
    may_overlap: bool = False
    covers_day: bool = False
    """A series that touches a day must cover it. Steps are exempt."""
    every_day: bool = False
    """The table, if the case has it, must have rows for each day that is run."""
    market: str | None = None
    """The market of rows that name none; None is both."""
    history_days: int = 0
    instants: bool = False
    """A row with no end is a moment, and is given one second."""


@dataclass(frozen=True)
class Table:
    name: str
    model: type[pa.DataFrameModel]
    required: bool = False
    key: tuple[str, ...] = ()
    series: Series | None = None
    rules: tuple[Refuse, ...] = field(default=(), compare=False)

    @cached_property
    def columns(self) -> Mapping[str, Column]:
        return {name: _describe(name, declared) for name, declared in self.model.to_schema().columns.items()}

    def empty(self) -> pl.DataFrame:
        return self._empty.clone()

    @cached_property
    def _empty(self) -> pl.DataFrame:
        return pl.DataFrame(schema={name: column.dtype for name, column in self.columns.items()} | SOURCE)


Model = TypeVar("Model", bound=type[pa.DataFrameModel])
_DECLARED: list[Table] = []


def case_table(
    name: str,
    *rules: Refuse,
    required: bool = False,
    key: tuple[str, ...] = (),
    series: Series | None = None,
) -> Callable[[Model], Model]:
    """Make a model a case table. No two rows may agree on all of `key`."""

    def declare(model: Model) -> Model:
        _DECLARED.append(Table(name, model, required, key, series, rules))
        return model

    return declare


def tables_in(*modules: ModuleType) -> list[Table]:
    return [table for module in modules for table in _DECLARED if table.model.__module__ == module.__name__]


def _describe(name: str, declared: Any) -> Column:
    checks = {check.name: next(iter(check.statistics.values())) for check in declared.checks}
    keywords = tuple(checks.pop("isin", ()))
    dtype = pl.Schema({name: declared.dtype.type})[name]
    return Column(
        name, dtype, declared.nullable, declared.description, keywords=keywords, bounds=checks, **declared.metadata
    )
