"""A query's result as a table, CSV, JSON or Parquet."""

from __future__ import annotations

import csv
import io
import json
import math
from collections.abc import Callable
from decimal import Decimal
from enum import StrEnum
from typing import TYPE_CHECKING, BinaryIO, TextIO

from lbmp.cli.terminal import table
from lbmp.errors import InputError
from lbmp.files.writer import cell_text, csv_cell

if TYPE_CHECKING:
    from lbmp.store.query import Query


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
    is_nested = isinstance(value, bool | list | dict)
    return json.dumps(_json_value(value), ensure_ascii=False) if is_nested else cell_text(value)


def _spreadsheet_cell(value: object) -> str:
    return csv_cell(value) if isinstance(value, str) else _text(value)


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
