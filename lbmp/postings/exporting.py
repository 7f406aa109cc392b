"""Writing posted prices in the layout of NYISO's own files."""

import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from lbmp.errors import InputError
from lbmp.files.writer import FORMULA_MARKS, write_table
from lbmp.sql.evaluation import evaluate
from lbmp.store.posted_days import DayRange, PostedDay, absent_days, by_cause, chosen_days, read_day

NEW_YORK = "America/New_York"
_COLUMNS = {
    "location": "Name",
    "ptid": "PTID",
    "lbmp": "LBMP ($/MWHr)",
    "losses": "Marginal Cost Losses ($/MWHr)",
    "congestion": "Marginal Cost Congestion ($/MWHr)",
}


@dataclass(frozen=True)
class Export:
    """`notices` says what was left out, and what is needed to read the files back."""

    files: tuple[Path, ...]
    rows: int
    notices: tuple[str, ...]


def export_store(store: Path, days: DayRange, folder: Path, form: str) -> Export:
    """Files appear only once all are written. They replace those of the same names."""
    if form not in _WRITERS:
        raise InputError(f"Unknown format {form!r}; the formats are {', '.join(_WRITERS)}.")
    chosen = chosen_days(store, days)
    notices = [(day, "not in the store") for day in absent_days(chosen, days)] if days else []
    names, rows = [], 0
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder, prefix=".lbmp-") as drafts:
            for day in chosen:
                posted = read_day(store, day)
                notices += [(day, cause) for cause in _cautions(posted)]
                for stem, table in nyiso_tables(posted):
                    names.append(f"{stem}.{form}")
                    _WRITERS[form](Path(drafts, names[-1]), table)
                    rows += table.height
            files = tuple(Path(drafts, name).replace(folder / name) for name in names)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written as a folder of files ({error.strerror})") from error
    if not files:
        raise InputError(f"{store}: there are no prices to export from {chosen[0]} to {chosen[-1]}")
    return Export(files, rows, by_cause(notices))


def nyiso_tables(day: PostedDay) -> Iterator[tuple[str, pl.DataFrame]]:
    """Each of a day's files: its name without the suffix, and its rows."""
    rows = evaluate("export/files", {"prices": day.prices, "hourly": day.hourly})
    local = pl.col("stamp").dt.convert_time_zone(day.timezone)
    for (report, scope), part in rows.group_by("report", "scope", maintain_order=True):
        stamp = local.dt.to_string("%m/%d/%Y %H:%M:%S" if report == "realtime" else "%m/%d/%Y %H:%M")
        columns = [stamp.alias("Time Stamp"), *(pl.col(name).alias(title) for name, title in _COLUMNS.items())]
        if scope == "bus":
            columns.append(pl.col("location_kind").alias("Location Kind"))
        if _order_misleads(part, day.timezone):
            columns.append(local.dt.to_string("%Z").alias("Time Zone"))
        yield f"{day.day:%Y%m%d}{report}_{scope}", part.select(columns)


def _order_misleads(rows: pl.DataFrame, timezone: str) -> bool:
    """Whether a location enters the repeated hour's second pass without its clock going back, all a reader sees."""
    stamp = pl.col("stamp")
    wall = stamp.dt.convert_time_zone(timezone).dt.replace_time_zone(None)
    is_second = wall.dt.replace_time_zone(timezone, ambiguous="earliest").dt.convert_time_zone("UTC") != stamp
    went_back = (wall <= wall.shift()).fill_null(False).cum_max()
    return bool(rows.select((is_second & ~went_back).over("location_kind", "location").any()).item())


def _cautions(day: PostedDay) -> Iterator[str]:
    if day.prices.is_empty() and day.hourly.is_empty():
        yield "no prices are posted"
    elif day.timezone != NEW_YORK:
        yield f"the stamps are in {day.timezone}; import them with --timezone {day.timezone}"


def _write_csv(path: Path, table: pl.DataFrame) -> None:
    """NYISO quotes the header and the text of its real-time files, and nothing in its day-ahead ones."""
    name = pl.col("Name")
    # A name that has an apostrophe before its mark gets another, since the reader takes one off.
    runs = name.str.strip_chars_start("'").str.head(1).is_in(FORMULA_MARKS)
    guarded = table.with_columns(pl.when(runs).then("'" + name).otherwise(name).alias("Name"))
    plain = "damlbmp" in path.name
    guarded.write_csv(path, line_terminator="\r\n", quote_style="necessary" if plain else "non_numeric")


def _write_xlsx(path: Path, table: pl.DataFrame) -> None:
    write_table(path, table.columns, table.iter_rows())


def _write_parquet(path: Path, table: pl.DataFrame) -> None:
    table.write_parquet(path)


_WRITERS: dict[str, Callable[[Path, pl.DataFrame], None]] = {
    "csv": _write_csv,
    "parquet": _write_parquet,
    "xlsx": _write_xlsx,
}
