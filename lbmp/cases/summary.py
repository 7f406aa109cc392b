"""Checking a case without running it."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import polars as pl

from lbmp.cases.case import Case, load_case
from lbmp.cases.case_toml import salvage_settings
from lbmp.cases.checks.coverage import check_coverage
from lbmp.cases.snapshot import take_snapshot
from lbmp.files.intervals import END, START
from lbmp.files.problems import Problems
from lbmp.market.clock import day_bounds
from lbmp.market.settings import Settings


@dataclass(frozen=True)
class CaseSummary:
    settings: Settings
    days: tuple[date, ...]
    rows: Mapping[str, int]
    warnings: tuple[str, ...]

    def __str__(self) -> str:
        days = f"{len(self.days)} days from {self.days[0]} to {self.days[-1]}" if self.days[1:] else self.days[0]
        lines = [
            f"Case {self.settings.name} is valid for {days} ({self.settings.timezone}, tariff {self.settings.tariff})."
        ]
        lines += [f"  {name:<22}{count:>12,} {'row' if count == 1 else 'rows'}" for name, count in self.rows.items()]
        return "\n".join([*lines, *(f"Warning: {warning}" for warning in self.warnings)])


def check_case(case: Path, day: date | None = None) -> CaseSummary:
    """Check one day, or every day on which load is bid. Raises InputError listing every problem."""
    if day is not None:
        snapshot = take_snapshot(case, day)
        return CaseSummary(snapshot.settings, (day,), _counts(snapshot.tables), snapshot.warnings)
    problems = Problems()
    settings = salvage_settings(case, None, problems)
    read = load_case(case, settings, None, problems)
    days = _market_days(read.tables["load_bids"], settings)
    if days and problems.intact("timezone"):
        check_coverage(read.loaded, days, {}, problems)
        _warn_of_days_without_load(read, days, problems)
    problems.raise_errors()
    return CaseSummary(settings, tuple(days), _counts(read.tables), tuple(problems.warnings))


def _counts(tables: Mapping[str, pl.DataFrame]) -> dict[str, int]:
    return {name: rows.height for name, rows in tables.items() if rows.height}


def _days_touched(rows: pl.DataFrame, timezone: str) -> list[date]:
    first, last = (time.dt.convert_time_zone(timezone).dt.date() for time in (START, END.dt.offset_by("-1us")))
    spans = rows.select(first, last).unique()
    return spans.select(pl.date_ranges(START, END).explode().unique().sort()).to_series().to_list()


def _market_days(bids: pl.DataFrame, settings: Settings) -> list[date]:
    """The days on which load is bid, but for a last part-day that is only the look-ahead of the one before."""
    days = _days_touched(bids, settings.timezone) if bids.height else []
    if not settings.look_ahead_hours or len(days) < 2:
        return days
    _, last_midnight = day_bounds(days[-1], settings.timezone)
    return days[:-1] if bids.select(END.max()).item() < last_midnight else days


def _warn_of_days_without_load(case: Case, days: list[date], problems: Problems) -> None:
    for name in ("load_forecast", "load_actual"):
        rows = case.tables[name]
        if rows.height and len(days) > 1 and (missing := set(days) - set(_days_touched(rows, problems.timezone))):
            problems.warnings.append(
                f"{case.sources[name]}: no rows on {len(missing)} of the days, from {min(missing)}"
            )
