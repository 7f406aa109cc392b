"""Collecting everything that is wrong with a case, so that it can be listed at once."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from difflib import get_close_matches
from string import Formatter
from zoneinfo import ZoneInfo

import polars as pl

from lbmp.errors import InputError

MOST_REPEATS = 10


@dataclass
class Problems:
    timezone: str = "UTC"
    errors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    damaged: set[str] = field(default_factory=set)
    """Tables that lost rows or names to an error. What seems to be missing from them is not reported again."""

    def refuse(self, rows: pl.DataFrame, cause: str) -> bool:
        """Record an error for each row, and say if there was any. `cause` may name columns in braces."""
        self.errors += self._describe(rows, cause)
        return not rows.is_empty()

    def warn(self, rows: pl.DataFrame, cause: str) -> None:
        self.warnings += self._describe(rows, cause)

    def intact(self, *tables: str) -> bool:
        return self.damaged.isdisjoint(tables)

    def raise_errors(self) -> None:
        if self.errors:
            raise InputError(dict.fromkeys(self.errors))

    def _describe(self, rows: pl.DataFrame, cause: str) -> list[str]:
        if rows.is_empty():
            return []
        lines = []
        # Other cells of a faulty row may hold values that Python cannot represent.
        needed = {name for _, name, _, _ in Formatter().parse(cause) if name} | {"source_file", "source_row"}
        for row in rows.head(MOST_REPEATS).select(sorted(needed)).iter_rows(named=True):
            shown = {name: self._show(value) for name, value in row.items()}
            lines.append(f"{row['source_file']}, row {row['source_row']}: {cause.format_map(shown)}")
        if rows.height > MOST_REPEATS:
            lines.append(f"{rows['source_file'][0]}: and {rows.height - MOST_REPEATS:,} more like the last")
        return lines

    def _show(self, value: object) -> object:
        if isinstance(value, float):
            return f"{value:.12g}"
        if isinstance(value, datetime):
            local = value.astimezone(ZoneInfo(self.timezone))
            return local.strftime("%Y-%m-%d %H:%M:%S %Z" if local.second else "%Y-%m-%d %H:%M %Z")
        if isinstance(value, str) and len(value) > 120:
            return value[:117] + "..."
        return value


def likely_meant(word: str, known: Iterable[str]) -> str | None:
    """The nearest known word, or else one with the same letters in another order, as `tpa` or `mw_limit`."""
    words = sorted(known)
    shuffled = (other for other in words if len(other) == len(word) and sorted(other) == sorted(word))
    return next(iter(get_close_matches(word, words, n=1, cutoff=0.8) or shuffled), None)


def suggestion(word: str, known: Iterable[str]) -> str:
    meant = likely_meant(word, known)
    return f"; did you mean {meant!r}?" if meant else ""
