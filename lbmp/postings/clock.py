"""From a file's stamps, which seldom have a time zone, to instants."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from itertools import groupby
from zoneinfo import ZoneInfo

import polars as pl

from lbmp.files.problems import Problems
from lbmp.files.stamps import parse_stamp

_INSTANT = pl.Datetime("us", "UTC")
_READINGS = {"stamp": pl.String(), "clock": pl.String(), "wall": pl.Datetime("us"), "early": _INSTANT, "late": _INSTANT}
Reading = tuple[datetime | None, datetime | None, datetime | None]


def read_stamps(rows: pl.DataFrame, problems: Problems) -> pl.DataFrame:
    """Add `wall`, the clock time, and its `early` and `late` instants, which differ only in the repeated hour."""
    zone, rows = ZoneInfo(problems.timezone), rows.with_columns(pl.col("stamp", "clock").fill_null(""))
    typed = rows.select("stamp", "clock").unique().iter_rows()
    readings = pl.DataFrame([(*each, *_read(each[0], each[1], zone)) for each in typed], _READINGS, orient="row")
    rows = rows.join(readings, ["stamp", "clock"], maintain_order="left")
    problems.refuse(rows.filter(pl.col("wall").is_null()), "Time Stamp {stamp!r} is not a time")
    unplaced = rows.filter(pl.col("wall").is_not_null() & pl.col("early").is_null())
    problems.refuse(unplaced.filter(clock=""), f"{{stamp}} does not exist in {zone.key}: the clocks skip it")
    cause = f"{{stamp}} {{clock}} is not a time in {zone.key}; for another market, give --timezone"
    problems.refuse(unplaced.remove(clock=""), cause)
    problems.raise_errors()
    return rows


def _read(stamp: str, clock: str, zone: ZoneInfo) -> Reading:
    wall = parse_stamp(stamp)
    if wall is None:
        return None, None, None
    if wall.tzinfo:
        return wall.astimezone(zone).replace(tzinfo=None), wall, wall
    folds = [wall.replace(tzinfo=zone, fold=fold) for fold in (0, 1)]
    if clock:
        instant = _on_named_clock(folds, clock.upper())
        return wall, instant, instant
    early, late = (each.astimezone(UTC) for each in folds)
    return (wall, early, late) if early <= late else (wall, None, None)


def _on_named_clock(folds: Sequence[datetime], clock: str) -> datetime | None:
    """The instant, if the market keeps that clock then or until then, as at 02:00 EDT in autumn."""
    wall, zone = folds[0].replace(tzinfo=None), folds[0].tzinfo
    stated = parse_stamp(f"{wall:%Y-%m-%d %H:%M:%S} {clock}")
    if clock in ("Z", "UTC", "GMT") and stated:
        return stated
    for each in (*folds, folds[0] - timedelta(seconds=1)):
        instant = (wall - (each.utcoffset() or timedelta())).replace(tzinfo=UTC)
        kept = {(instant - timedelta(seconds=back)).astimezone(zone).utcoffset() for back in (0, 1)}
        if (each.tzname() == clock or instant == stated) and each.utcoffset() in kept:
            return instant
    return None


def place_stamps(rows: pl.DataFrame, values: Sequence[str], is_hourly: bool, problems: Problems) -> pl.DataFrame:
    """Add `at`, each row's instant. Only a location's row order tells the two autumn hours apart."""
    wall = pl.col("wall")
    repeated = pl.col("early") != pl.col("late")
    late: list[int] = []
    if rows.select(repeated.any()).item():
        marked = rows.with_columns(
            repeated=repeated,
            run=repeated.rle_id().over("place"),
            before=wall.shift().over("place"),
            after=wall.shift(-1).over("place"),
        )
        for run in marked.filter("repeated").partition_by("place", "run"):
            before, after = run["before"][0], run["after"][-1]
            if (before and before > run["wall"][0]) or (after and after < run["wall"][-1]):
                cause = "{location} at {stamp} is out of time order, so the two autumn hours cannot be told apart"
                problems.refuse(run.head(1), f"{cause}; use the file as posted, or add a Time Zone column")
                problems.raise_errors()
            second = _hours_change(run, values) if is_hourly else _clock_goes_back(run)
            late += run["source_row"].to_list()[second:]
    return rows.with_columns(at=pl.when(pl.col("source_row").is_in(late)).then("late").otherwise("early"))


def _clock_goes_back(run: pl.DataFrame) -> int:
    walls = run["wall"].to_list()
    return next((at for at in range(1, len(walls)) if walls[at] < walls[at - 1]), len(walls))


def _hours_change(run: pl.DataFrame, values: Sequence[str]) -> int:
    """Where the second hour begins. Either hour's row may be duplicated, and the two may have the same prices."""
    first = len(list(next(groupby(run.select(values).iter_rows()))[1]))
    return 1 if first == run.height else first
