"""Opening one table's file as a frame under the table's own column names."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import partial

import polars as pl

from lbmp.contracts.inputs import TABLES
from lbmp.contracts.inputs.schema import Table
from lbmp.errors import InputError
from lbmp.files import size_limits
from lbmp.files.problems import Problems, likely_meant
from lbmp.files.source import Source, normalise
from lbmp.files.text_rows import MOST_TITLE_ROWS, Grid, read_sheet, read_text

_SPLIT_THOUSANDS = re.compile(r"(^|,)[-($]*[1-9]\d{0,2},\d{3}(\.\d+)?\)?(,|$)")


@dataclass(frozen=True)
class RawTable:
    """Every column of a table, as text or as Parquet typed it, with `source_file` and `source_row`."""

    rows: pl.LazyFrame
    count: int
    delimiter: str | None


def open_table(table: Table, source: Source, problems: Problems) -> RawTable:
    """Open a table. Raises InputError if none of it can be read."""
    size_limits.check_size(source.path)
    if source.suffix == ".parquet":
        count, delimiter = _count_parquet_rows(table, source), None
        scan = pl.scan_parquet(source.path, glob=False)
        header = scan.collect_schema().names()
        positions = _match_header(table, header, str(source), problems)
        named = [pl.nth(position + 1).alias(name) for name, position in positions.items()]
        rows = scan.with_row_index("\0row", offset=1).select(*named, source_row="\0row")
    else:
        score = partial(_known_names, known=table.columns)
        if source.suffix == ".xlsx":
            grid = read_sheet(source.path, source.sheet, lambda sheet: normalise(sheet) == table.name, score)
        else:
            grid = read_text(source.path, score, source.data)
        unread = [sheet for sheet in grid.unread_sheets if normalise(sheet) not in TABLES]
        problems.warnings += [f"{source} [{sheet}]: not a known table, so not read" for sheet in unread]
        frame = _under_header(table, grid, source, problems)
        rows, count, delimiter = frame.lazy(), frame.height, grid.delimiter
    present = rows.collect_schema()
    absent = [pl.lit(None).alias(name) for name in table.columns if name not in present]
    return RawTable(rows.with_columns(*absent, source_file=pl.lit(str(source))), count, delimiter)


def _count_parquet_rows(table: Table, source: Source) -> int:
    """Check the limits from the footer alone."""
    import pyarrow as pa  # type: ignore[import-untyped,unused-ignore]
    import pyarrow.parquet as pq  # type: ignore[import-untyped,unused-ignore]

    try:
        footer = pq.read_metadata(source.path)
        size_bytes = sum(footer.row_group(at).total_byte_size for at in range(footer.num_row_groups))
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError(f"{source}: not a readable Parquet file; it may be cut short or in another format") from error
    size_limits.check_unzipped(str(source), size_bytes, size_limits.MOST_UNZIPPED_PARQUET_BYTES)
    most_rows = size_limits.MOST_TIMED_PARQUET_ROWS if table.series else size_limits.MOST_ROWS
    size_limits.check_count(str(source), footer.num_rows, most_rows, "rows")
    return int(footer.num_rows)


def _known_names(cells: list[str], known: Collection[str]) -> int:
    return len({normalise(cell) for cell in cells}.intersection(known))


def _under_header(table: Table, grid: Grid, source: Source, problems: Problems) -> pl.DataFrame:
    if not grid.rows:
        raise InputError(f"{source}: the file is empty; it needs at least a header")
    scores = [_known_names(cells, table.columns) for _, cells in grid.rows[:MOST_TITLE_ROWS]]
    top = scores.index(max(scores))
    (number, header), body = grid.rows[top], grid.rows[top + 1 :]
    positions = _match_header(table, header, f"{source}, row {number}", problems)
    if grid.delimiter:
        body = _aligned_rows(table, body, header, source, problems)
    _warn_of_unnamed_columns(header, body, source, problems)
    columns = {name: [cells[at] if at < len(cells) else None for _, cells in body] for name, at in positions.items()}
    numbers = pl.Series("source_row", [number for number, _ in body], pl.Int64)
    return pl.DataFrame(columns, schema=dict.fromkeys(columns, pl.String)).with_columns(numbers)


def _aligned_rows(
    table: Table, body: list[tuple[int, list[str]]], header: list[str], source: Source, problems: Problems
) -> list[tuple[int, list[str]]]:
    """Refuse rows with cells beyond the header: an unquoted `1,175` has shifted every value after it."""
    width = max(at for at, name in enumerate(header) if name.strip()) + 1
    long = {number for number, cells in body if len(cells) > width and "".join(cells[width:]).strip()}
    last = table.columns.get(normalise(header[-1]))
    if (last is None or last.optional) and any(len(cells) == len(header) for _, cells in body):
        # The cell that was pushed out may be a blank one.
        surplus = ((number, cells) for number, cells in body if len(cells) > len(header))
        long |= {number for number, cells in surplus if _SPLIT_THOUSANDS.search(",".join(cells))}
    if body and len(body[-1][1]) < width and body[1:] and all(len(cells) >= width for _, cells in body[:-1]):
        problems.warnings.append(f"{source}, row {body[-1][0]}: the last row lacks cells; the file may be cut short")
    if not long:
        return body
    rows = pl.DataFrame({"source_row": sorted(long), "source_file": str(source)})
    problems.refuse(rows, f"more cells than the header's {width}; put quotes round a value that holds the separator")
    problems.damaged.add(table.name)
    return [row for row in body if row[0] not in long]


def _warn_of_unnamed_columns(
    header: list[str], body: list[tuple[int, list[str]]], source: Source, problems: Problems
) -> None:
    unnamed = [at for at, name in enumerate(header) if not name.strip()]
    for number, cells in body if unnamed else ():
        if filled := [at + 1 for at in unnamed if at < len(cells) and cells[at].strip()]:
            problems.warnings.append(f"{source}, row {number}: column {filled[0]} has no name, so is not read")
            return


def _match_header(table: Table, header: list[str], where: str, problems: Problems) -> dict[str, int]:
    size_limits.check_count(where, sum(map(bool, header)), size_limits.MOST_COLUMNS, "columns")
    names = [normalise(name) for name in header]
    positions = {name: at for at, name in enumerate(names) if name in table.columns}
    faults = [f"the column {name} appears twice" for name in positions if names.count(name) > 1]
    absent = [name for name in table.columns if name not in positions]
    for typed, name in zip(header, names, strict=True):
        if not name or name in positions:
            continue
        if meant := _column_meant(name, absent):
            faults.append(f"unknown column {typed!r}; did you mean {meant}?")
            absent.remove(meant)
        else:
            problems.warnings.append(f"{where}: the column {typed!r} is not part of {table.name}, so not read")
    needed = [name for name in absent if not table.columns[name].optional and name != "interval_end"]
    faults += [f"the column {name} is missing" for name in needed]
    if faults:
        raise InputError(f"{where}: {fault}" for fault in faults)
    return positions


def _column_meant(name: str, absent: list[str]) -> str | None:
    """Allow for a slip of the keys, and for a unit left off (`limit`) or put on (`Price ($/MWh)`)."""
    bare = re.sub(r"_?[(\[].*|_(in_|per_)?(\$|usd|mwh?\b).*", "", name[:100])
    same_but_unit = (known for known in absent if re.fullmatch(rf"{re.escape(bare)}(_(mw|pu|hours|deg|min).*)?", known))
    return likely_meant(name, absent) or next(same_but_unit, None)
