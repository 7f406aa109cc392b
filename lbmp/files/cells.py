"""From cells as people type them to the types, keywords and ranges that a table's model declares."""

import operator
from enum import Enum

import polars as pl

from lbmp.contracts.inputs.schema import INTERVAL, Column, Table
from lbmp.files.problems import Problems
from lbmp.files.workbooks import UNCALCULATED

LARGEST_NUMBER = 1e12
AMBIGUOUS = (
    "is ambiguous: nothing in the file shows whether it has a thousands mark or decimals; "
    "leave out a thousands mark, or add a 0 to decimals"
)
_FLAGS = dict.fromkeys(["true", "yes", "y", "1", "1.0"], True) | dict.fromkeys(["false", "no", "n", "0", "0.0"], False)
_BOUNDS = {
    "greater_than_or_equal_to": (operator.lt, "at least"),
    "greater_than": (operator.le, "above"),
    "less_than_or_equal_to": (operator.gt, "at most"),
    "not_equal_to": (operator.eq, "other than"),
}
_SHEET_ERRORS = ["#N/A", "#REF!", "#NAME?", "#VALUE!", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!", UNCALCULATED]
_COMMA_GROUPS = r"^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$"
_POINT_GROUPS = r"^[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$"


class DecimalMark(Enum):
    POINT = "point"
    COMMA = "comma"
    UNKNOWN = "unknown"
    """`1,175` could be either, but a point is a decimal point."""
    EITHER = "either"
    """`1.175` could be either too, as in a file with semicolons, which decimal-comma countries write."""

    @property
    def is_unclear(self) -> bool:
        return self in (DecimalMark.UNKNOWN, DecimalMark.EITHER)


def text(name: str) -> pl.Expr:
    stripped = pl.col(name).cast(pl.String).str.strip_chars()
    return pl.when(stripped != "").then(stripped)


def read_plain_numbers(table: Table, rows: pl.LazyFrame, delimiter: str | None) -> tuple[pl.LazyFrame, DecimalMark]:
    """Convert a text file's numbers at once if all are plain, which is much quicker; if not, find its decimal mark."""
    found = rows.collect_schema()
    names = [name for name, column in table.columns.items() if column.dtype == pl.Float64 and found[name] == pl.String]
    if not names:
        return rows, DecimalMark.POINT
    if delimiter in (None, ";") and (mark := decimal_mark(names, rows, delimiter)) is not DecimalMark.POINT:
        return rows, mark
    if delimiter is None:
        return rows, DecimalMark.POINT
    try:
        return rows.with_columns(pl.col(names).replace("", None).cast(pl.Float64)).collect().lazy(), DecimalMark.POINT
    except pl.exceptions.InvalidOperationError:
        return rows, decimal_mark(names, rows, delimiter)


def decimal_mark(names: list[str], rows: pl.LazyFrame, delimiter: str | None) -> DecimalMark:
    """Judge from all of a file's numbers whether `1,175` is more than a thousand or less than two."""
    cells = pl.concat([rows.select(cell=pl.col(name)) for name in names]).unique().select(cell=_bare("cell"))
    has = pl.col("cell").str.contains
    comma = has(r"^[+-]?[\d.]*,\d+([eE][+-]?\d+)?$") & ~has(_COMMA_GROUPS)
    # A workbook's own numbers always come with a decimal point.
    point = has(r"\.\d") & ~(has(_POINT_GROUPS) & (has(",") | pl.lit(delimiter is not None)))
    commas, points = cells.select(comma=comma.any(), point=point.any()).collect().row(0)
    if commas and not points:
        return DecimalMark.COMMA
    if points or delimiter in (",", None):
        return DecimalMark.POINT
    return DecimalMark.EITHER if delimiter == ";" else DecimalMark.UNKNOWN


def may_be_grouped(name: str) -> pl.Expr:
    """Whether a cell's commas or points all stand where thousands marks would."""
    return _bare(name).str.contains(f"{_COMMA_GROUPS}|{_POINT_GROUPS}")


def convert(column: Column, found: pl.DataType, mark: DecimalMark) -> pl.Expr:
    """The column in its declared type; null where a cell is blank or makes no sense."""
    if found == pl.Null:
        return pl.col(column.name).cast(column.dtype)
    if column.keywords:
        spellings = {keyword.lower(): keyword for keyword in column.keywords}
        return _keyword(column.name).replace_strict(spellings, default=None, return_dtype=pl.String)
    if column.dtype == pl.Boolean:
        return _keyword(column.name).replace_strict(_FLAGS, default=None, return_dtype=pl.Boolean)
    if column.dtype == pl.String:
        name = text(column.name).str.strip_suffix(".0") if found.is_float() else text(column.name)
        return pl.when(~name.is_in(_SHEET_ERRORS)).then(name)
    number = pl.col(column.name).cast(pl.Float64) if found.is_numeric() else _number(column.name, mark)
    number = pl.when(number.is_finite() & (number.abs() <= LARGEST_NUMBER)).then(number)
    return pl.when(number == number.floor()).then(number).cast(pl.Int64) if column.dtype == pl.Int64 else number


def parse_cells(table: Table, raw: pl.DataFrame, mark: DecimalMark, problems: Problems) -> pl.DataFrame:
    """Convert every column but the interval. A faulty cell is reported and left null."""
    columns = [column for column in table.columns.values() if column.name not in INTERVAL]
    parsed = raw.with_columns(convert(column, raw.schema[column.name], mark).alias(column.name) for column in columns)
    identifying = {"zone", *table.key, *((*table.series.by, table.series.step) if table.series else ())}
    for column in columns:
        lost = parsed[column.name].null_count() > (raw[column.name].null_count() if column.optional else 0)
        faulty = lost and _refuse_nulls(column, raw.filter(parsed[column.name].is_null()), mark, problems)
        if faulty and column.name in identifying:
            problems.damaged.add(table.name)
        for check, bound in column.bounds.items() if raw.schema[column.name] != pl.Null else ():
            breaks, words = _BOUNDS[check]
            if (outside := breaks(parsed[column.name], bound)).any():
                problems.refuse(
                    parsed.filter(outside), f"{column.name} is {{{column.name}}}; it must be {words} {bound}"
                )
    return parsed


def _refuse_nulls(column: Column, rows: pl.DataFrame, mark: DecimalMark, problems: Problems) -> bool:
    name, before = column.name, len(problems.errors)
    rows = rows.with_columns(_typed=text(name))
    if not column.optional:
        problems.refuse(rows.filter(pl.col("_typed").is_null()), f"{name} is blank")
    rows = rows.drop_nulls("_typed")
    for keyword, cause in column.refused.items():
        problems.refuse(rows.filter(_keyword(name) == keyword), cause)
        rows = rows.filter(_keyword(name) != keyword)
    if column.dtype == pl.String and not column.keywords:
        problems.refuse(rows, f"{name} {{_typed!r}} is a spreadsheet's error, not a name")
        return len(problems.errors) > before
    if column.dtype == pl.Float64 and mark.is_unclear:
        problems.refuse(rows.filter(may_be_grouped(name)), f"{name} {{_typed!r}} {AMBIGUOUS}")
        rows = rows.remove(may_be_grouped(name))
    problems.refuse(rows, f"{name} {{_typed!r}} is not {_expected(column, mark)}")
    return len(problems.errors) > before


def _expected(column: Column, mark: DecimalMark) -> str:
    if column.keywords:
        return "one of " + ", ".join(column.keywords)
    if column.dtype == pl.Boolean:
        return "true or false"
    if column.dtype == pl.Int64:
        return "a whole number"
    return "a finite number of at most 1e12" + (" with a decimal comma" if mark is DecimalMark.COMMA else "")


def _keyword(name: str) -> pl.Expr:
    return text(name).str.to_lowercase().str.replace_all(r"[\s\-]+", "_")


def _bare(name: str) -> pl.Expr:
    """A number without its currency sign or spaces between thousands, and with a minus for an accountant's brackets."""
    cell = text(name).str.replace("\u2212", "-", literal=True).str.replace(r"^([(+-]?)\s*\$\s*|\s*\$$", "${1}")
    cell = cell.str.replace(r"^\(\s*(.*?)\s*\)$", "-${1}")
    return cell.str.replace(r"^([+-]?[1-9]\d{0,2})\s(\d{3})(?:\s(\d{3}))?([.,]\d+)?$", "${1}${2}${3}${4}")


def _number(name: str, mark: DecimalMark) -> pl.Expr:
    cell = _bare(name)
    if mark is DecimalMark.COMMA:
        cell = _ungrouped(cell, _POINT_GROUPS, ".").str.replace(",", ".", literal=True)
    elif mark is DecimalMark.POINT:
        cell = _ungrouped(cell, _COMMA_GROUPS, ",")
    elif mark is DecimalMark.EITHER:
        cell = pl.when(~cell.str.contains(_POINT_GROUPS)).then(cell)
    return cell.cast(pl.Float64, strict=False)


def _ungrouped(cell: pl.Expr, grouped: str, thousands_mark: str) -> pl.Expr:
    plain = cell.str.replace_all(thousands_mark, "", literal=True)
    return pl.when(cell.str.contains(grouped)).then(plain).otherwise(cell)
