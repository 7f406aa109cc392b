"""A market's intervals, and what the rows of a timed table say within each."""

from copy import copy
from dataclasses import dataclass

import numpy as np
import polars as pl

from lbmp.checker.arrays import Flags, Floats, Ints, holds, runs_of, totals

_RTD_SECONDS = 300
_RESERVE_PICKUP_SECONDS = 600


@dataclass(frozen=True)
class Profile:
    """Values by key over slices of time. Each interval is a run of slices, from its entry in `first` to `last`."""

    values: Floats
    seconds: Ints
    first: Ints
    last: Ints

    def mean(self) -> Floats:
        weighted = self._reduce(np.add, self.values * self.seconds[:, None])
        return np.asarray(weighted / self._reduce(np.add, self.seconds[:, None].astype(np.float64)))

    def highest(self) -> Floats:
        return self._reduce(np.maximum, self.values)

    def lowest(self) -> Floats:
        return self._reduce(np.minimum, self.values)

    def _reduce(self, how: np.ufunc, values: Floats) -> Floats:
        bounds = np.column_stack([self.first, self.last]).ravel()
        return np.asarray(how.reduceat(np.vstack([values, values[-1:]]), bounds)[::2])


class Timeline:
    """The intervals of a results table, which its contract makes follow on without a gap."""

    def __init__(self, rows: pl.DataFrame, market: str) -> None:
        self.market = market
        self.edges = np.union1d(_seconds(rows, "interval_start"), _seconds(rows, "interval_end"))
        self.hours: Floats = np.diff(self.edges) / 3600
        self._looks_from, self._looks_to = self.edges[:-1], self.edges[1:]

    def as_dispatched(self, cam_runs: pl.DataFrame, events: pl.DataFrame) -> "Timeline":
        """A run that an event or midnight cuts short had solved for the whole of its first point (17.1.2.1.3)."""
        starts, ends, at = self.edges[:-1], self.edges[1:], self.of(cam_runs)
        planned = (starts // _RTD_SECONDS + 1) * _RTD_SECONDS
        is_cut = np.isin(ends[at], np.append(_seconds(events, "interval_start"), ends[-1]))
        length = np.where(holds(cam_runs, pl.col("mode") == "reserve_pickup"), _RESERVE_PICKUP_SECONDS, _RTD_SECONDS)
        planned[at] = np.where(is_cut, starts[at] + length, ends[at])
        timeline = copy(self)
        timeline._looks_to = np.maximum(planned, ends)
        return timeline

    def widened(self, minutes: int) -> "Timeline":
        """Each interval stands for the whole of the periods of this length that it touches."""
        timeline, length, opens = copy(self), 60 * minutes, self.edges[0]
        timeline._looks_from = self._looks_from - (self._looks_from - opens) % length
        timeline._looks_to = self._looks_to + (opens - self._looks_to) % length
        return timeline

    def looks_past(self, time: int) -> Flags:
        return self._looks_to > time

    def __len__(self) -> int:
        return len(self.hours)

    def of(self, results: pl.DataFrame) -> Ints:
        """The interval of each row of results."""
        return np.searchsorted(self.edges, _seconds(results, "interval_start"), side="right") - 1

    def table(self, results: pl.DataFrame, key: Ints, count: int, values: Floats, absent: float = np.nan) -> Floats:
        """Results as interval by key."""
        table, known = np.full((len(self), count), float(absent)), key >= 0
        table[self.of(results)[known], key[known]] = values[known]
        return table

    def profile(
        self,
        rows: pl.DataFrame,
        key: Ints,
        count: int,
        values: Floats,
        otherwise: Floats | float = 0.0,
        rank: Ints | None = None,
    ) -> Profile:
        """The sum of each key's rows in force, or `otherwise` where it has none."""
        edges = self._slices(rows)
        piece, row = self._in_force(rows, key, count, edges, rank)
        shape = len(edges) - 1, count
        present = totals(shape, piece, key[row], np.ones(len(row))) > 0
        return self._over(edges, np.where(present, totals(shape, piece, key[row], values[row]), otherwise))

    def steps(self, rows: pl.DataFrame, key: Ints, count: int, mw: Floats, price: Floats) -> tuple[Floats, Floats]:
        """Interval by key by step: each step's mean MW, and its price weighted by MW.

        At each moment a key's rows are its steps, in rising order of what a MW of each costs: minus its price if the
        MW are negative.
        """
        edges = self._slices(rows)
        piece, row = self._in_force(rows, key, count, edges, None)
        order = np.lexsort(((np.sign(mw) * price)[row], key[row], piece))
        piece, row = piece[order], row[order]
        curve = piece * count + key[row]
        step = np.arange(len(row)) - np.searchsorted(curve, curve)
        width = int(step.max(initial=0)) + 1
        shape, column = (len(edges) - 1, count * width), key[row] * width + step
        size, value = (
            self._over(edges, totals(shape, piece, column, each[row])).mean().reshape(len(self), count, width)
            for each in (mw, mw * price)
        )
        return size, np.divide(value, size, out=np.zeros_like(size), where=size != 0)

    def at_starts(self, rows: pl.DataFrame, key: Ints, count: int) -> tuple[Ints, Ints]:
        """Pairs of an interval and a row that is in force as it starts."""
        return self._in_force(rows, key, count, self.edges, None)

    def sampled(self, rows: pl.DataFrame, key: Ints, count: int, values: Floats, when: Ints) -> Floats:
        """Each key's value just before each of some times, which rise; NaN where it has no row."""
        seconds, at = np.unique(when - 1, return_inverse=True)
        first, last = (np.searchsorted(seconds, bound) for bound in self._bounds(rows))
        row, later = runs_of((last - first) * (key >= 0))
        table = np.full((len(seconds), count), np.nan)
        table[first[row] + later, key[row]] = values[row]
        return table[at]

    def next_start(self, rows: pl.DataFrame, key: Ints, count: int) -> Floats:
        """Interval by key: when its first row starts, from the interval's end on; infinite if none does."""
        starts, first = _seconds(rows, "interval_start"), np.full((len(self), count), np.inf)
        last_before = np.searchsorted(self.edges[1:], starts, side="right") - 1
        known = (last_before >= 0) & (key >= 0)
        np.minimum.at(first, (last_before[known], key[known]), starts[known])
        return np.minimum.accumulate(first[::-1])[::-1]

    def _slices(self, rows: pl.DataFrame) -> Ints:
        looks = self._looks_from, self._looks_to.clip(max=self.edges[-1])
        return np.unique(np.concatenate([self.edges, *looks, *self._bounds(rows)]))

    def _over(self, edges: Ints, values: Floats) -> Profile:
        """Past the last interval, the last value holds."""
        later = np.unique(self._looks_to[self._looks_to > edges[-1]])
        values, edges = np.vstack([values, values[-1:].repeat(len(later), axis=0)]), np.append(edges, later)
        return Profile(values, np.diff(edges), *np.searchsorted(edges, [self._looks_from, self._looks_to]))

    def _bounds(self, rows: pl.DataFrame) -> tuple[Ints, Ints]:
        first, last = int(self.edges[0]), int(self.edges[-1])
        starts, ends = _seconds(rows, "interval_start", first), _seconds(rows, "interval_end", last)
        return starts.clip(first, last), ends.clip(first, last)

    def _in_force(self, rows: pl.DataFrame, key: Ints, count: int, edges: Ints, rank: Ints | None) -> tuple[Ints, Ints]:
        """Timed rows override untimed ones, and one market's rows those for both. A negative rank never holds."""
        if rank is None:
            rank = 2 * holds(rows, pl.col("interval_start").is_not_null()).astype(np.int64)
            if "market" in rows.columns:
                named = holds(rows, pl.col("market") == self.market)
                rank = np.where(holds(rows, pl.col("market") != self.market), -1, rank + named)
        first, last = (np.searchsorted(edges, bound) for bound in self._bounds(rows))
        row, later = runs_of((last - first) * (rank >= 0) * (key >= 0))
        piece = first[row] + later
        best = np.zeros((len(edges), count), dtype=np.int64)
        np.maximum.at(best, (piece, key[row]), rank[row])
        wins = rank[row] == best[piece, key[row]]
        return piece[wins], row[wins]


def _seconds(rows: pl.DataFrame, column: str, blank: int = 0) -> Ints:
    return rows[column].dt.epoch("s").fill_null(blank).to_numpy()
