"""A query's result as a table, CSV, JSON or Parquet."""

from __future__ import annotations

import csv
import io
import json
import math
from collections.abc import Callable
from datetime import date, time
from decimal import Decimal
from enum import StrEnum
from typing import TYPE_CHECKING, BinaryIO, TextIO

from lbmp.cli.terminal import table
from lbmp.errors import InputError

if TYPE_CHECKING:
    from lbmp.store.query import Query

FORMULA_MARKS = ("=", "+", "-", "@", "\t", "\r")


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"
    PARQUET = "parquet"


def write(result: Query, form: Format, stream: BinaryIO) -> None:
    if form in (Format.JSON, Format.PARQUET) and len(set(result.columns())) < len(result.columns()):
        raise InputError(f"{form} needs a different name for each column; rename the repeated ones with AS.")
    if form is Format.PARQUET:
        result.frame().write_parquet(stream)
        return
    text = io.TextIOWrapper(stream, encoding="utf-8", newline="")
    try:
        _TEXT_WRITERS[form](result, text)
    finally:
        text.detach()


def _write_table(result: Query, stream: TextIO) -> None:
    columns, rows = result.columns(), list(result.rows())
    numeric = {index for row in rows for index, value in enumerate(row) if isinstance(value, int | float | Decimal)}
    cells = [[_text(value) for value in row] for row in rows]
    stream.writelines(f"{line}\n" for line in table(columns, cells, numeric))


def _write_csv(result: Query, stream: TextIO) -> None:
    columns, rows = result.columns(), result.rows()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(map(_spreadsheet_cell, columns))
    writer.writerows(map(_spreadsheet_cell, row) for row in rows)


def _write_json(result: Query, stream: TextIO) -> None:
    columns, rows = result.columns(), result.rows()
    stream.write("[")
    for index, row in enumerate(rows):
        record = _json_value(dict(zip(columns, row, strict=True)))
        stream.write((",\n" if index else "\n") + json.dumps(record, ensure_ascii=False))
    stream.write("\n]\n")


_TEXT_WRITERS: dict[Format, Callable[[Query, TextIO], None]] = {
    Format.TABLE: _write_table,
    Format.CSV: _write_csv,
    Format.JSON: _write_json,
}


def _text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, bool | list | dict):
        return json.dumps(_json_value(value), ensure_ascii=False)
    return format(value, "f") if isinstance(value, Decimal) else str(value)


def _spreadsheet_cell(value: object) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe. Numbers are left alone."""
    return f"'{value}" if isinstance(value, str) and value.startswith(FORMULA_MARKS) else _text(value)


def _json_value(value: object) -> object:
    match value:
        case None | bool() | int() | str():
            return value
        case float() | Decimal() if math.isfinite(value):
            return float(value)
        case list() | tuple():
            return [_json_value(item) for item in value]
        case dict():
            return {str(key): _json_value(item) for key, item in value.items()}
    return _text(value)
