"""When RTD runs, and the points in time that each run addresses (17.1.2.1.1, 17.1.2.1.3)."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import polars as pl

from lbmp.market.clock import MINUTE, Periods, seconds

INTERVAL = 5 * MINUTE
QUARTER = 15 * MINUTE
LOOK_AHEAD = 11 * QUARTER
"""RTC's ten points follow the quarter-hour in which it posts."""


@dataclass(frozen=True)
class Mode:
    """A mode of RTD-CAM."""

    name: str
    minutes: tuple[int, ...]
    """The length of each of its points."""
    commits: bool = False
    is_pickup: bool = False
    """A pickup sets regulation schedules to zero."""
    starts_units: bool = True
    """Whether RTD may start ten-minute units by itself."""


RESERVE_PICKUP = Mode("reserve_pickup", (10,), commits=True, is_pickup=True)
MAX_GEN_PICKUP = Mode("max_gen_pickup", (5,), commits=True, is_pickup=True)
MODES = {
    mode.name: mode
    for mode in (
        RESERVE_PICKUP,
        MAX_GEN_PICKUP,
        Mode("base_points_no_commit", (5,), starts_units=False),
        Mode("base_points_commit", (5,), commits=True),
        Mode("resequencing", (5, 5)),
    )
}


@dataclass(frozen=True)
class Event:
    """An activation of RTD-CAM, with the operator's choices."""

    start: int
    end: int
    mode: Mode
    region: str | None
    raise_signals: bool
    resources: tuple[str, ...]


@dataclass(frozen=True)
class Run:
    """An RTD run. Its first point binds from `start` until the next run posts at `end`."""

    start: int
    end: int
    points: Periods
    event: Event | None = None

    @property
    def interval(self) -> Periods:
        return Periods.of(self.start, self.end)


def rtd_points(posted_at: int) -> Periods:
    """The next five-minute mark, then the four quarter-hours after it."""
    first = (posted_at // INTERVAL + 1) * INTERVAL
    second = (first // QUARTER + 1) * QUARTER
    return Periods.of(posted_at, first, *range(second, second + 4 * QUARTER, QUARTER))


def runs(start: int, end: int, rows: pl.DataFrame, most_points: int) -> Iterator[Run]:
    """The day's runs, given its operator_events. An event cuts short the run in force, and so does midnight."""
    events, at = _events(rows), start
    while at < end:
        event = next((each for each in reversed(events) if each.start <= at), None)
        if event and at < event.end:
            edges = (at + MINUTE * sum(event.mode.minutes[:count]) for count in range(len(event.mode.minutes) + 1))
            points = Periods.of(*edges)
        else:
            event, points = None, rtd_points(at)
        until = min(int(points.edges[1]), end, *(each.start for each in events if each.start > at))
        yield Run(at, until, Periods(points.edges[: most_points + 1]), event)
        at = until


def split(whole: Iterable[Run], cuts: Iterable[int]) -> Iterator[Run]:
    """Prices already posted up to a time inside a run stay as they are, so the rest of it is a run of its own."""
    cuts = sorted(cuts)
    for run in whole:
        for cut in (cut for cut in cuts if run.start < cut < run.end):
            yield replace(run, end=cut)
            run = replace(run, start=cut, points=Periods.of(cut, *run.points.edges[1:]))
        yield run


def _events(rows: pl.DataFrame) -> list[Event]:
    events = []
    for _, group in rows.sort("interval_start", "resource").group_by("interval_start", maintain_order=True):
        row = group.row(0, named=True)
        times = seconds(row["interval_start"]), seconds(row["interval_end"])
        resources = tuple(group["resource"].drop_nulls())
        events.append(Event(*times, MODES[row["mode"]], row["region"], bool(row["raise_signals"]), resources))
    return events
