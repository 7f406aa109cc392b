"""One day's inputs, read and checked."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from functools import partial
from pathlib import Path

import polars as pl

from lbmp.cases.actual_load import check_bidders_are_metered
from lbmp.cases.case import Case, load_case
from lbmp.cases.case_toml import salvage_settings, settings_file
from lbmp.cases.checks.coverage import check_coverage
from lbmp.cases.folder import find_tables
from lbmp.cases.moving_files import Reading
from lbmp.contracts.inputs import TABLES
from lbmp.errors import InputError, NotReadyError
from lbmp.files.intervals import END, START
from lbmp.files.problems import Problems
from lbmp.files.reader import Window, read_table
from lbmp.market.clock import day_bounds
from lbmp.market.day_ahead.long_start import WEEK_TABLES, has_long_start_units, week_end
from lbmp.market.real_time.outlook import FORESEEN, REACH, next_day_tables
from lbmp.market.settings import Settings
from lbmp.market.stage import Context
from lbmp.market.tariffs import TARIFFS

_READINGS = 3


@dataclass(frozen=True)
class Snapshot:
    """Every known table with every column, plus `source_file` and `source_row`, in file order.

    The rows that real time sees past midnight are in further tables, named for the next day.
    """

    settings: Settings
    tables: dict[str, pl.DataFrame]
    files: pl.DataFrame
    warnings: tuple[str, ...]
    unfinished: Mapping[str, str] = field(default_factory=dict)
    """By table: what to say of a last line that has no end."""
    has_load_feed: bool = False
    """Whether the case has a load_actual table, even an empty one."""


def take_snapshot(
    case: Path,
    day: date,
    *,
    tariff: str | None = None,
    market: str | None = None,
    until: datetime | None = None,
    waits: bool = False,
) -> Snapshot:
    """Read the rows that bear on a day and its look-ahead. Raises InputError listing every problem.

    Real-time series are needed only up to `until`, and not at all if `market` is "DA". A run that `waits` takes no
    unfinished line, and finds out for itself how far the series go.
    """
    for _ in range(_READINGS):
        reading = Reading(waits)
        take = partial(_take_snapshot, case, day, tariff, "DA" if waits else market, until, reading)
        try:
            snapshot = _despite_the_next_day(take)
        except InputError as error:
            if reading.has_moved():
                continue
            if waits and (cut := [said for name, said in reading.unfinished.items() if name != "load_actual"]):
                raise NotReadyError(dict.fromkeys([*cut, *error.problems])) from error
            raise
        if not reading.has_moved():
            return snapshot
    raise NotReadyError(f"{case}: its files keep changing while they are read")


def _despite_the_next_day(take: Callable[[bool], Snapshot]) -> Snapshot:
    """A fault in the next day's first hours does not stop this day, which then holds its last values past midnight."""
    try:
        return take(True)
    except InputError as error:
        snapshot = take(False)
        faults = (f"real time cannot look past midnight: {problem}" for problem in error.problems)
        return replace(snapshot, warnings=(*snapshot.warnings, *faults))


def _take_snapshot(
    case: Path,
    day: date,
    tariff: str | None,
    market: str | None,
    until: datetime | None,
    reading: Reading,
    sees_next_day: bool,
) -> Snapshot:
    problems, next_day = Problems(), {}
    with suppress(OSError):  # reading the settings reports it
        reading.watch(settings_file(case))
    settings = salvage_settings(case, tariff, problems)
    start, end = day_bounds(day, settings.timezone)
    window = (start, end + timedelta(hours=settings.look_ahead_hours)) if problems.intact("timezone") else None
    context = Context(day, settings)
    windows = dict.fromkeys(FORESEEN, window) | _week(case, context, window) if window else {}
    longer = {name: (start, max(last, end + REACH * sees_next_day)) for name, (_, last) in windows.items()}
    read = load_case(case, settings, window, problems, longer, reading)
    if window and sees_next_day:
        problems.raise_errors()
        next_day, read = next_day_tables(context, read.tables), _within(read, windows)
    if window:
        real_time_end = start if market == "DA" else until or end
        check_coverage(read.loaded, [day], {"RT": real_time_end.astimezone(start.tzinfo)}, problems)
        bids = read.tables["load_bids"].filter(START.lt(end), END.gt(start))
        if bids.is_empty() and not problems.errors:
            problems.errors.append(
                f"{read.sources['load_bids']}: no load is bid on {day}, so the case does not cover it"
            )
        if real_time_end > start and problems.intact("load_actual", "load_bids"):
            check_bidders_are_metered(read.tables, real_time_end, problems)
    problems.raise_errors()
    files, warnings = _files(case, read, reading), tuple(problems.warnings)
    return Snapshot(
        settings, read.tables | next_day, files, warnings, reading.unfinished, "load_actual" in read.sources
    )


def _within(case: Case, windows: Mapping[str, Window]) -> Case:
    """Only real time reads past these windows, and it has those rows in tables of their own."""
    loaded = dict(case.loaded)
    for name, (_, end) in windows.items():
        if len(loaded[name].rows) and "interval_start" in loaded[name].rows.columns:
            loaded[name] = replace(loaded[name], rows=loaded[name].rows.filter(START.is_null() | START.lt(end)))
    return replace(case, loaded=loaded)


def _week(case: Path, context: Context, window: Window) -> dict[str, Window]:
    """The longer windows of the reliability forecast, if it will run. `load_case` reports any fault met here."""
    tariff, unreported = TARIFFS.get(context.settings.tariff), Problems()
    if tariff is None or tariff.reliability_days == 1:
        return {}
    source = find_tables(case, unreported).get("resources")
    if source is None or not has_long_start_units(read_table(TABLES["resources"], source, None, unreported).rows):
        return {}
    return dict.fromkeys(WEEK_TABLES, (window[0], max(window[1], week_end(context))))


def _files(folder: Path, case: Case, reading: Reading) -> pl.DataFrame:
    toml, digests = settings_file(folder), reading.digests
    rows = [
        (str(source), digests[source.path], case.loaded[name].rows_in_file) for name, source in case.sources.items()
    ]
    schema = {"file": pl.String, "sha256": pl.String, "rows": pl.Int64}
    return pl.DataFrame([(toml.name, digests[toml], 0), *rows], schema, orient="row")
