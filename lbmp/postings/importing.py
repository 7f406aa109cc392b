"""Postings into a store. Every file is read and checked before the first day is written."""

import tempfile
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import polars as pl

from lbmp.postings.layouts import Layout
from lbmp.postings.parsing import Posting, read_postings
from lbmp.store.day_file import DayFile
from lbmp.store.imports import Added, Delivery, add_to_day, check_importable

_WRITERS = 2


@dataclass(frozen=True)
class Imported:
    """What an import did. `files` counts them by kind; a value is one price or load for one interval."""

    store: Path
    days: tuple[date, ...]
    files: dict[str, int]
    new_values: int
    revised_values: int
    warnings: tuple[str, ...]

    def __str__(self) -> str:
        first, last = self.days[0], self.days[-1]
        span = str(first) if first == last else f"{len(self.days):,} days, {first} to {last}"
        lines = [f"{title}: {count:,} file{'s' * (count > 1)}" for title, count in self.files.items()]
        outcome = f"{self.new_values:,} new values and {self.revised_values:,} revised"
        changed = self.new_values or self.revised_values
        return "\n".join([*lines, f"{span}, in {self.store}: {outcome if changed else 'nothing changed'}"])


@dataclass(frozen=True)
class _Waiting:
    """A file's rows for one day, kept on disk so that memory does not grow with the number of files."""

    layout: Layout
    source_file: str
    path: Path

    def delivery(self) -> Delivery:
        rows = pl.read_parquet(self.path, glob=False)
        return Delivery(self.layout.series, self.layout.market, self.source_file, rows)


def import_postings(
    paths: Iterable[Path], store: Path, timezone: str, market: str | None, force: bool, progress: Callable[[str], None]
) -> Imported:
    warnings: list[str] = []

    def warn(warning: str) -> None:
        warnings.append(warning)
        progress(f"warning: {warning}")

    with tempfile.TemporaryDirectory(prefix="lbmp-") as folder:
        days, files = _set_aside(read_postings(paths, warn, timezone=timezone, market=market), Path(folder))
        for day, waiting in days.items():
            check_importable(DayFile(store, day), any(each.layout.market for each in waiting), timezone)
        new = revised = 0

        def write(day: date) -> Added:
            deliveries = [each.delivery() for each in days[day]]
            return add_to_day(DayFile(store, day), deliveries, timezone, force=force, on_wait=progress)

        with ThreadPoolExecutor(_WRITERS) as pool:
            for day, added in zip(days, pool.map(write, days), strict=True):
                new, revised = new + added.new, revised + added.revised
                for name in added.superseded:
                    warn(f"{name}: imported before, and {day} has been corrected since; --force goes back to this file")
                progress(f"{day}: {added.new:,} new, {added.revised:,} revised")
    return Imported(store, tuple(days), dict(files), new, revised, tuple(warnings))


def _set_aside(postings: Iterable[Posting], folder: Path) -> tuple[dict[date, list[_Waiting]], Counter[str]]:
    days: defaultdict[date, list[_Waiting]] = defaultdict(list)
    files: Counter[str] = Counter()
    for number, posting in enumerate(postings):
        files[posting.layout.title] += 1
        for rows in posting.rows.partition_by("day"):
            day = rows["day"][0]
            path = folder / f"{number}_{day}.parquet"
            rows.drop("day").write_parquet(path)
            days[day].append(_Waiting(posting.layout, posting.source_file, path))
    return dict(sorted(days.items())), files
