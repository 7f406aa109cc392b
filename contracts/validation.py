"""Check a table against its contract and say which rows break it."""

import math
from contextlib import AbstractContextManager

import pandera.polars as pa
import polars as pl
from pandera.config import ValidationDepth, config_context
from pandera.errors import SchemaError, SchemaErrors

from lbmp.contracts.row_schema import row_schema
from lbmp.errors import LbmpError

_ROWS_SHOWN = 5
_TABLES_KEPT = 8
_MOST_ROWS_KEPT = 2_000
# For each contract and layout that pandera has passed, the latest tables that it passed. Many are empty or repeated.
_PASSED: dict[tuple[object, ...], tuple[pl.DataFrame, ...]] = {}


class ContractError(LbmpError):
    """A table breaks its contract."""


def validate(model: type[pa.DataFrameModel], frame: pl.DataFrame, name: str) -> None:
    """Raise ContractError, with the offending rows, unless `frame` meets `model` and all its numbers are finite.

    Pandera is not asked again what it has answered: whether these column names and types, or these very rows, pass.
    """
    layout = (model, *frame.columns, *map(repr, frame.dtypes))
    passed = _PASSED.get(layout, ())
    if any(frame.height == each.height and frame.equals(each) for each in passed):
        return
    if layout not in _PASSED or not _rows_pass(model, frame):
        validate_in_full(model, frame, name)
    # A copy, because the caller can change its frame in place.
    _PASSED[layout] = (frame.clone(), *passed)[:_TABLES_KEPT] if frame.height <= _MOST_ROWS_KEPT else passed


def validate_in_full(model: type[pa.DataFrameModel], frame: pl.DataFrame, name: str) -> None:
    """Check column by column, which is slow but says all that is wrong."""
    try:
        with _every_check():
            model.validate(frame, lazy=True)
    except SchemaErrors as errors:
        raise ContractError(_describe(errors.failure_cases, frame, name)) from None
    except SchemaError as error:
        raise ContractError(f"{name} breaks its contract: {error}") from None
    if not _has_finite_sums(frame):
        numbers = [column for column, dtype in frame.schema.items() if dtype.is_float()]
        refuse(frame.filter(pl.any_horizontal(~pl.col(numbers).is_finite())), name, "every number is finite")


def _rows_pass(model: type[pa.DataFrameModel], frame: pl.DataFrame) -> bool:
    with_nulls = frozenset(column.name for column in frame.iter_columns() if column.has_nulls())
    try:
        with _every_check():
            # Given a lazy frame, pandera does not collect a copy to return.
            row_schema(model, with_nulls).validate(frame.lazy())
    except (SchemaError, SchemaErrors):
        return False
    return _has_finite_sums(frame)


def _every_check() -> AbstractContextManager[object]:
    """Said outright, so that no environment variable can turn the checks off."""
    return config_context(validation_enabled=True, validation_depth=ValidationDepth.SCHEMA_AND_DATA)


def _has_finite_sums(frame: pl.DataFrame) -> bool:
    """One NaN or infinity spoils its column's sum, which takes no query to find."""
    return all(math.isfinite(column.sum()) for column in frame.iter_columns() if column.dtype.is_float())


def refuse(offending: pl.DataFrame, name: str, rule: str) -> None:
    """Raise ContractError if there are any `offending` rows."""
    if offending.height:
        raise ContractError(f"{name} breaks its contract: {rule}\n{_show(offending)}")


def _describe(failures: pl.DataFrame, frame: pl.DataFrame, name: str) -> str:
    lines = [f"{name} breaks its contract:"]
    for (column, check), cases in failures.group_by("column", "check", maintain_order=True):
        rows = cases["index"].drop_nulls().unique(maintain_order=True)
        detail = _show(frame[rows]) if len(rows) else "    " + ", ".join(map(str, cases["failure_case"][:_ROWS_SHOWN]))
        lines.append(f"  {column or name}: {check}\n{detail}")
    return "\n".join(lines)


def _show(rows: pl.DataFrame) -> str:
    lines = [", ".join(f"{k}={v}" for k, v in row.items()) for row in rows.head(_ROWS_SHOWN).iter_rows(named=True)]
    if rows.height > _ROWS_SHOWN:
        lines.append(f"and {rows.height - _ROWS_SHOWN:,} more rows")
    return "\n".join(f"    {line}" for line in lines)
