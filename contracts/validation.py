"""Check a table against its contract and say which rows break it."""

import pandera.polars as pa
import polars as pl
from pandera.config import ValidationDepth, config_context
from pandera.errors import SchemaError, SchemaErrors

from lbmp.contracts.screening import Screen, screen_for
from lbmp.errors import LbmpError

_ROWS_SHOWN = 5
_SCREENS: dict[tuple[object, ...], Screen | None] = {}


class ContractError(LbmpError):
    """A table breaks its contract."""


def validate(model: type[pa.DataFrameModel], frame: pl.DataFrame, name: str) -> None:
    """Raise ContractError, with the offending rows, unless `frame` meets `model` and all its numbers are finite."""
    layout = (model, *frame.columns, *map(repr, frame.dtypes))
    if (screen := _SCREENS.get(layout)) and screen.passes(frame):
        return
    validate_in_full(model, frame, name)
    if layout not in _SCREENS:
        _SCREENS[layout] = screen_for(model, frame.schema)


def validate_in_full(model: type[pa.DataFrameModel], frame: pl.DataFrame, name: str) -> None:
    """The same by pandera itself, which is slow but says what is wrong."""
    try:
        # Said outright, so that no environment variable can turn the checks off.
        with config_context(validation_enabled=True, validation_depth=ValidationDepth.SCHEMA_AND_DATA):
            model.validate(frame, lazy=True)
    except SchemaErrors as errors:
        raise ContractError(_describe(errors.failure_cases, frame, name)) from None
    except SchemaError as error:
        raise ContractError(f"{name} breaks its contract: {error}") from None
    if frame.height and (numbers := [column for column, dtype in frame.schema.items() if dtype.is_float()]):
        refuse(frame.filter(pl.any_horizontal(~pl.col(numbers).is_finite())), name, "every number is finite")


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
