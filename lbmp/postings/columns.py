"""A posting's cells as typed columns, by the same reader as a case's tables."""

from contextlib import suppress
from dataclasses import replace

import polars as pl

from lbmp.choices import LOCATION_KINDS
from lbmp.contracts.inputs.schema import Column
from lbmp.errors import InputError
from lbmp.files import cells
from lbmp.files.problems import Problems
from lbmp.files.size_limits import check_count
from lbmp.files.stamps import parse_stamp
from lbmp.files.text_rows import MOST_TITLE_ROWS, Grid, read_sheet, read_text
from lbmp.files.writer import FORMULA_MARKS
from lbmp.postings import layouts
from lbmp.postings.layouts import HEADING_OF, PRICE_HEADER, Layout, column_of
from lbmp.postings.sources import MOST_FILE_BYTES, Source

MOST_ROWS = 3_000_000
MOST_COLUMNS = 100
_LABELS = ("stamp", "clock", "location", "ptid", "location_kind")
_NUMBER = Column("", pl.Float64(), False, "", "", None, {}, (), {})


def read_columns(source: Source, problems: Problems) -> tuple[list[Layout], pl.DataFrame]:
    """The layouts that fit the header, and the rows: labels as text, prices in whole cents and loads in MW."""
    grid = _grid(source)
    check_count(source.name, len(grid.rows), MOST_ROWS, "rows")
    where, header, body = _split_header(grid, source.name)
    positions = _positions(header, where)
    fitting = layouts.fitting_layouts(positions, where)
    values = fitting[0].values_among(positions)
    for at, heading in enumerate(header):
        if heading.strip() not in ("", "NYISO") and at not in map(positions.get, (*_LABELS, *values)):
            problems.warnings.append(f"{where}: the column {heading!r} is not read")
    if not body:
        raise InputError(f"{source.name}: there are no rows under the header")
    rows = _frame(body, {name: positions.get(name) for name in (*_LABELS, *values)}, source.name)
    if grid.delimiter:
        _refuse_ragged(rows, body, header, max(positions.values()), problems)
    rows = _labels(rows, fitting[0], grid.delimiter is not None, problems)
    rows = _numbers(rows, values, grid.delimiter, fitting[0].series == "loads", problems)
    problems.raise_errors()
    return fitting, rows


def _grid(source: Source) -> Grid:
    suffix = source.path.suffix.lower()
    try:
        if suffix == ".parquet":
            return _parquet(source)
        if suffix == ".xlsx":
            return read_sheet(source.path, None, lambda sheet: False, _score)
        return read_text(source.path, lambda row: _score(row) or _is_bare_price(row))
    except InputError as error:
        raise InputError(each.replace(source.path.name, source.name, 1) for each in error.problems) from error


def _parquet(source: Source) -> Grid:
    import pyarrow as pa  # type: ignore[import-untyped,unused-ignore]
    import pyarrow.parquet as pq  # type: ignore[import-untyped,unused-ignore]

    try:
        with pq.ParquetFile(source.path) as file:
            footer = file.metadata
            size = sum(footer.row_group(group).total_byte_size for group in range(footer.num_row_groups))
            check_count(source.path.name, footer.num_rows, MOST_ROWS, "rows")
            check_count(source.path.name, footer.num_columns, MOST_COLUMNS, "columns")
            check_count(source.path.name, size, MOST_FILE_BYTES, "bytes unpacked")
            table = file.read()
        columns = [column.cast(pa.large_string()).fill_null("").to_pylist() for column in table.columns]
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError(f"{source.path.name}: not a readable Parquet file ({error})") from error
    return Grid([(0, table.column_names), *enumerate(map(list, zip(*columns, strict=True)), 1)])


def _score(row: list[str]) -> int:
    return len({column_of(cell[:100]) for cell in row[:MOST_COLUMNS]} - {None})


def _is_bare_price(row: list[str]) -> bool:
    """The reference bus's files have no header."""
    return len(row) >= 6 and not "".join(row[6:]).strip() and parse_stamp(row[0].strip()) is not None


def _split_header(grid: Grid, name: str) -> tuple[str, list[str], list[tuple[int, list[str]]]]:
    if not grid.rows:
        raise InputError(f"{name}: the file is empty")
    for at, (number, row) in enumerate(grid.rows[:MOST_TITLE_ROWS]):
        if _score(row) > 2:
            check_count(f"{name}, row {number}", len(row), MOST_COLUMNS, "columns")
            # Daily files joined end to end repeat their header.
            body = [each for each in grid.rows[at + 1 :] if each[1][0] != row[0] or _score(each[1]) <= 2]
            return f"{name}, row {number}", row, body
        if _is_bare_price(row):
            if at:
                raise InputError(f"{name}, row {grid.rows[at - 1][0]}: not the header of a NYISO price or load file")
            return name, PRICE_HEADER, grid.rows
    raise InputError(f"{name}, row {grid.rows[0][0]}: not the header of a NYISO price or load file")


def _positions(header: list[str], where: str) -> dict[str, int]:
    columns = list(map(column_of, header))
    faults = [f"the column {HEADING_OF[name]!r} appears twice" for name in columns if name and columns.count(name) > 1]
    positions = {name: at for at, name in enumerate(columns) if name}
    for heading, name in zip(header, columns, strict=True):
        if not name and (meant := layouts.meant_heading(heading, positions)):
            faults.append(f"unknown column {heading!r}; did you mean {meant!r}?")
    if faults:
        raise InputError(f"{where}: {fault}" for fault in dict.fromkeys(faults))
    return positions


def _frame(body: list[tuple[int, list[str]]], positions: dict[str, int | None], name: str) -> pl.DataFrame:
    columns = {
        column: [None] * len(body) if at is None else [row[at] if at < len(row) else None for _, row in body]
        for column, at in positions.items()
    }
    rows = pl.DataFrame(columns, dict.fromkeys(columns, pl.String)).select(cells.text(each) for each in columns)
    return rows.with_columns(source_file=pl.lit(name), source_row=pl.Series([number for number, _ in body]))


def _refuse_ragged(
    rows: pl.DataFrame, body: list[tuple[int, list[str]]], header: list[str], last_read: int, problems: Problems
) -> None:
    width = max(at for at, heading in enumerate(header) if heading.strip()) + 1
    long = pl.Series([len(row) > width and bool("".join(row[width:]).strip()) for _, row in body])
    problems.refuse(rows.filter(long), f"more cells than the header's {width}")
    problems.refuse(rows.filter(pl.Series([len(row) <= last_read for _, row in body])), "the row is cut short")
    problems.raise_errors()


def _labels(rows: pl.DataFrame, layout: Layout, is_text: bool, problems: Problems) -> pl.DataFrame:
    name, kind = pl.col("location"), pl.col("location_kind").str.to_lowercase()
    if layout is layouts.FORECAST:
        rows = rows.with_columns(location=pl.lit("the forecast"))
    problems.refuse(rows.filter(name.is_null()), "Name is blank")
    cause = f"Location Kind {{location_kind!r}} is not one of {', '.join(LOCATION_KINDS)}"
    problems.refuse(rows.filter(~kind.is_in(LOCATION_KINDS)), cause)
    ptid = pl.col("ptid").str.strip_suffix(".0").cast(pl.Int64, strict=False)
    problems.refuse(rows.filter(ptid.is_null() & pl.col("ptid").is_not_null()), "PTID {ptid!r} is not a whole number")
    is_guarded = pl.lit(is_text) & name.str.strip_chars_start("'").str.head(1).is_in(FORMULA_MARKS)
    return rows.with_columns(pl.when(is_guarded).then(name.str.strip_prefix("'")).otherwise(name), kind, ptid)


def _numbers(
    rows: pl.DataFrame, names: list[str], delimiter: str | None, are_loads: bool, problems: Problems
) -> pl.DataFrame:
    parsed, mark = _parse_numbers(rows, names, delimiter)
    for name in names:
        heading, number, is_blank = HEADING_OF[name], parsed[name], rows[name].is_null()
        is_number = (number.is_finite() & (number.abs() <= 1e9)).fill_null(False)
        typed = rows.with_columns(typed=name)
        unread = typed.filter(~is_number & ~is_blank)
        is_ambiguous = cells.may_be_grouped(name) & mark.is_unclear
        problems.refuse(unread.filter(is_ambiguous), f"{heading} {{typed!r}} {cells.AMBIGUOUS}")
        problems.refuse(unread.remove(is_ambiguous), f"{heading} {{typed!r}} is not a finite number up to 1e9")
        if not are_loads:
            problems.refuse(typed.filter(is_blank), f"{heading} is blank")
            fraction = ((number * 100).round() - number * 100).abs()
            problems.refuse(typed.filter(is_number & (fraction > 1e-3)), f"{heading} {{typed!r}} is not in whole cents")
        elif blanks := is_blank.sum():
            problems.warn(
                typed.filter(is_blank).head(1), f"{heading} is blank, so unknown, in {blanks:,} rows from here"
            )
    problems.raise_errors()
    return rows.with_columns(parsed if are_loads else parsed.select((pl.all() * 100).round().cast(pl.Int64)))


def _parse_numbers(
    rows: pl.DataFrame, names: list[str], delimiter: str | None
) -> tuple[pl.DataFrame, cells.DecimalMark]:
    """A plain cast is much quicker, but between semicolons `1.175` may be more than a thousand."""
    if delimiter != ";":
        with suppress(pl.exceptions.InvalidOperationError):
            return rows.select(pl.col(names).cast(pl.Float64)), cells.DecimalMark.POINT
    mark = cells.decimal_mark(names, rows.lazy(), delimiter)
    return rows.select(
        cells.convert(replace(_NUMBER, name=name), pl.String(), mark).alias(name) for name in names
    ), mark
