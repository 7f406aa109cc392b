"""When RTD runs, and the points in time that each run addresses (17.1.2.1.1)."""

from dataclasses import dataclass

from lbmp.market.clock import MINUTE, Periods

INTERVAL = 5 * MINUTE
QUARTER = 15 * MINUTE


@dataclass(frozen=True)
class Run:
    """An RTD run. Its first point binds from `start` until the next run posts at `end`."""

    start: int
    end: int
    points: Periods


def rtd_points(posted_at: int) -> Periods:
    """The next five-minute mark, then the four quarter-hours after it."""
    first = (posted_at // INTERVAL + 1) * INTERVAL
    second = (first // QUARTER + 1) * QUARTER
    return Periods.of(posted_at, first, *range(second, second + 4 * QUARTER, QUARTER))


def runs(start: int, end: int) -> list[Run]:
    return [Run(at, at + INTERVAL, rtd_points(at)) for at in range(start, end, INTERVAL)]
