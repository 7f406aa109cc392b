"""Watches a store from outside, as a reader of its prices would, and notes each broken promise."""

from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from lbmp.store.query import day_files, open_views
from soaking.feed import HOUR, STEP, steps

_COLUMNS = (
    "market, location_kind, location, epoch(interval_start), epoch(interval_end), lbmp, energy, losses, congestion"
)
Prices = dict[tuple[Any, ...], tuple[Any, ...]]


def _rows(store: Path, view: str, more: str = "") -> list[tuple[Any, ...]]:
    if not day_files(store):
        return []
    with open_views(store, for_query=view) as connection:
        return connection.execute(f"SELECT {_COLUMNS}{more} FROM {view} ORDER BY ALL").fetchall()


def _prices(store: Path, view: str = "posted_prices") -> Prices:
    return {row[:5]: row[5:] for row in _rows(store, view)}


def _named(keys: list[tuple[Any, ...]]) -> str:
    market, _, location, start, _ = min(keys, key=lambda key: key[3])
    return f"{len(keys)}, from {market} {location} at {datetime.fromtimestamp(start, UTC)}"


class Witness:
    def __init__(self, store: Path) -> None:
        self._store = store
        self.seen: Prices = {}
        self.restated: set[tuple[Any, ...]] = set()
        self.problems: list[str] = []

    @property
    def posted_to(self) -> float:
        return max((key[4] for key in self.seen if key[0] == "RT"), default=0)

    def look(self, after: str, *, had_reason: bool) -> None:
        prices = _prices(self._store)
        moved = [key for key, price in self.seen.items() if prices.get(key) != price]
        if had_reason:
            self.restated.update(moved)
        elif moved:
            self.problems.append(f"{after} changed prices without a reason: {_named(moved)}")
        self.seen = prices

    def expect_each_interval_once(self, start: datetime, ends: dict[str, datetime], reason: str) -> None:
        """And a second time only where it was seen to be restated."""
        history = _rows(self._store, "price_history", ", revision, reason")
        expected = [
            (market, *place, time.timestamp(), (time + step).timestamp())
            for market, step in (("DA", HOUR), ("RT", STEP))
            for place in {("bus", "A"), ("zone", "Z"), *(row[1:3] for row in history)}
            for time in steps(start, ends[market], step)
        ]
        if sorted(row[:5] for row in history if row[-2] == 1) != sorted(expected):
            self.problems.append(f"the first postings are not the {len(expected)} intervals, once each")
        revisions = sorted((*row[:5], *row[-2:]) for row in history if row[-2] != 1)
        if revisions != sorted((*key, 2, reason) for key in self.restated):
            self.problems.append(f"{len(revisions)} revisions are stored, and {len(self.restated)} were given a reason")

    def expect_same_as(self, other: Path) -> None:
        for view in ("posted_prices", "hourly_prices"):
            ours, theirs = _prices(self._store, view), _prices(other, view)
            if differing := [key for key in ours | theirs if ours.get(key) != theirs.get(key)]:
                self.problems.append(f"{view} differ from an undisturbed run's: {_named(differing)}")
