"""Finding a case's tables among its files, and opening each as a frame under its own column names."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from lbmp.cases.grids import Grid, check_size, read_sheet, read_text, sheet_names
from lbmp.cases.problems import Problems, likely_meant
from lbmp.contracts.inputs import TABLES
from lbmp.contracts.inputs.schema import Table
from lbmp.errors import InputError

SUFFIXES = (".csv", ".tsv", ".txt", ".parquet", ".xlsx")
MOST_TITLE_ROWS = 20


@dataclass(frozen=True)
class Source:
    path: Path
    sheet: str | None = None

    def __str__(self) -> str:
        return self.path.name if self.sheet is None else f"{self.path.name} [{self.sheet}]"


@dataclass(frozen=True)
class RawTable:
    """Every column of a table, as text or as Parquet typed it, with `source_file` and `source_row`."""

    rows: pl.LazyFrame
    count: int
    delimiter: str | None


def normalise(name: str) -> str:
    return re.sub(r"[\s\-]+", "_", name.strip().lower())


def find_tables(case: Path, problems: Problems) -> dict[str, Source]:
    found: dict[str, Source] = {}
    candidates = _candidates(case, problems)
    for name, source in candidates:
        if name in found:
            problems.errors.append(f"{source}: the {name} table is also in {found[name]}; keep one")
        elif name in TABLES and source.path.suffix.lower() in SUFFIXES:
            found[name] = source
        elif name in TABLES:
            problems.warnings.append(f"{source}: not read; a table is a CSV, Parquet or xlsx file")
        elif source.path.suffix.lower() in SUFFIXES:
            problems.warnings.append(f"{source}: not a known table, so not read")
    for name, source in candidates:
        meant = likely_meant(name.split(".")[0], TABLES.keys() - found.keys())
        if name not in found and meant and (name == meant or source.path.suffix.lower() in SUFFIXES):
            fix = "save it as CSV, Parquet or xlsx" if name == meant else "rename it, or move it out of the case"
            problems.errors.append(f"{source}: this looks like the {meant} table; {fix}")
            problems.damaged.add(meant)
    for name, table in TABLES.items():
        if table.required and name not in found and problems.intact(name):
            problems.errors.append(f"{name}.csv: the case has no {name} table, which is required")
            problems.damaged.add(name)
    return found


def _candidates(case: Path, problems: Problems) -> list[tuple[str, Source]]:
    candidates = []
    for path in sorted(case.iterdir()):
        name = normalise(path.stem)
        if path.name.startswith((".", "~$")) or path.is_dir():
            continue
        if path.suffix.lower() != ".xlsx" or likely_meant(name, TABLES):
            candidates.append((name, Source(path)))
            continue
        try:
            candidates += [(normalise(sheet), Source(path, sheet)) for sheet in sheet_names(path)]
        except InputError as error:
            problems.errors += error.problems
    return candidates


def open_table(table: Table, source: Source, problems: Problems) -> RawTable:
    """Open a table. Raises InputError if none of it can be read."""
    check_size(source.path)
    suffix = source.path.suffix.lower()
    if suffix == ".parquet":
        scan = pl.scan_parquet(source.path, glob=False)
        header = scan.collect_schema().names()
        positions = _match_header(table, header, str(source), problems)
        named = [pl.col(header[position]).alias(name) for name, position in positions.items()]
        rows = scan.with_row_index("\0row", offset=1).select(*named, source_row="\0row")
        count, delimiter = scan.select(pl.len()).collect().item(), None
    else:
        if suffix == ".xlsx":
            grid = read_sheet(source.path, source.sheet, lambda sheet: normalise(sheet) == table.name)
        else:
            grid = read_text(source.path, lambda cells: _known_names(cells, table.columns))
        frame = _under_header(table, grid, source, problems)
        rows, count, delimiter = frame.lazy(), frame.height, grid.delimiter
    present = rows.collect_schema()
    absent = [pl.lit(None).alias(name) for name in table.columns if name not in present]
    return RawTable(rows.with_columns(*absent, source_file=pl.lit(str(source))), count, delimiter)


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
    columns = {name: [cells[at] if at < len(cells) else None for _, cells in body] for name, at in positions.items()}
    numbers = pl.Series("source_row", [number for number, _ in body], pl.Int64)
    return pl.DataFrame(columns, schema=dict.fromkeys(columns, pl.String)).with_columns(numbers)


def _aligned_rows(
    table: Table, body: list[tuple[int, list[str]]], header: list[str], source: Source, problems: Problems
) -> list[tuple[int, list[str]]]:
    """Refuse rows with cells beyond the header: an unquoted `1,175` has shifted every value after it."""
    width = max(at for at, name in enumerate(header) if name.strip()) + 1
    long = {number for number, cells in body if len(cells) > width and "".join(cells[width:]).strip()}
    if not long:
        return body
    rows = pl.DataFrame({"source_row": sorted(long), "source_file": str(source)})
    problems.refuse(rows, f"more cells than the header's {width}; put quotes round a value that holds the separator")
    problems.damaged.add(table.name)
    return [row for row in body if row[0] not in long]


def _match_header(table: Table, header: list[str], where: str, problems: Problems) -> dict[str, int]:
    names = [normalise(name) for name in header]
    positions = {name: at for at, name in enumerate(names) if name in table.columns}
    faults = [f"the column {name} appears twice" for name in positions if names.count(name) > 1]
    absent = [name for name in table.columns if name not in positions]
    for typed, name in zip(header, names, strict=True):
        if not name or name in positions:
            continue
        without_unit = [known for known in absent if re.fullmatch(rf"{re.escape(name)}_(mw|pu|hours).*", known)]
        if meant := likely_meant(name, absent) or next(iter(without_unit), None):
            faults.append(f"unknown column {typed!r}; did you mean {meant}?")
            absent.remove(meant)
        else:
            problems.warnings.append(f"{where}: the column {typed!r} is not part of {table.name}, so not read")
    needed = [name for name in absent if not table.columns[name].optional and name != "interval_end"]
    faults += [f"the column {name} is missing" for name in needed]
    if faults:
        raise InputError(f"{where}: {fault}" for fault in faults)
    return positions
