"""From what a user typed to a day file, a location and an interval."""

import difflib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

from lbmp.audit.prices import PriceKey
from lbmp.audit.reader import DayReader, microseconds, open_day
from lbmp.errors import InputError
from lbmp.store.query import day_files


@contextmanager
def open_at(store: Path, at: datetime | str) -> Iterator[tuple[DayReader, datetime]]:
    """The day that holds an instant, and that instant in the market's time zone."""
    when, files = _parse(at), day_files(store)
    if not files:
        raise InputError(f"{store}: no market days here. Run `lbmp demo` or `lbmp run`, or name a store with --store.")
    day = when.date()
    nearest = min(files, key=lambda stored: abs(stored - day))
    # A time with an offset may belong to the day before or after, and only a day file knows the market's zone.
    if abs(nearest - day) <= timedelta(days=2 if when.tzinfo else 0):
        with open_day(files[nearest]) as reader:
            when = reader.local(when if when.tzinfo else _in_zone(when, reader.zone))
            day = when.date()
            if day == nearest:
                yield reader, when
                return
    if day not in files:
        raise InputError(f"{store}: the store has no {day}; its first day is {min(files)} and its last {max(files)}.")
    with open_day(files[day]) as reader:
        yield reader, when


def find_kind(day: DayReader, location: str, kind: str | None) -> str:
    """The kind of the one location that has this name."""
    known = day.rows("locations")
    kinds = [each for name, each in known if name == location]
    if kind is not None and kind in kinds:
        return kind
    if kind is None and len(kinds) == 1:
        return str(kinds[0])
    if kinds:
        options = " or ".join(f"--kind {each}" for each in kinds)
        raise InputError(f"{location!r} names a {' and a '.join(kinds)}; give {options}.")
    if not known:
        raise InputError("No price is posted on this day yet.")
    names = sorted({name for name, each in known if kind in (None, each)})
    typed = location.casefold()
    close = difflib.get_close_matches(typed, {name.casefold() for name in names}, 5)
    near = [name for match in close for name in names if name.casefold() == match]
    near += [name for name in names if typed in name.casefold() and name not in near]
    hint = f"Did you mean {', '.join(map(repr, near[:5]))}?" if near else "The posted_prices view lists the names."
    raise InputError(f"No {kind or 'location'} named {location!r} has a price on this day. {hint}")


def find_interval(day: DayReader, market: str, kind: str, location: str, at: datetime) -> PriceKey:
    series = day.rows("series", market=market, kind=kind, location=location)
    posted = [(start, end) for start, end, lbmp, _ in series if lbmp is not None]
    for start, end in posted:
        if start <= at < end:
            return PriceKey(market, kind, location, start)
    missing = f"{location} has no {market} price at {at.isoformat(' ')}"
    for start, end, _, reason in series:
        if start <= at < end:
            raise InputError(f"{missing}: it was withdrawn ({reason}). The price_history view has its revisions.")
    if day.rows("imported_hour", market=market, kind=kind, location=location, at_us=microseconds(at)):
        raise InputError(f"{missing} but the hourly one; give --hourly.")
    if not posted:
        raise InputError(f"{missing}, nor at any time that day.")
    raise InputError(f"{missing}; its prices run from {posted[0][0].isoformat(' ')} to {posted[-1][1].isoformat(' ')}.")


def _parse(at: datetime | str) -> datetime:
    if isinstance(at, datetime):
        return at
    text = str(at).strip()
    try:
        when = datetime.fromisoformat(text)
    except ValueError:
        when = None
    if when is None or len(text) <= len(date.min.isoformat()):
        raise InputError(f"{text!r} is not a time; write it as 'YYYY-MM-DD HH:MM', with an offset if you wish.")
    return when


def _in_zone(wall: datetime, zone: ZoneInfo) -> datetime:
    first, second = (wall.replace(tzinfo=zone, fold=fold) for fold in (0, 1))
    if first.utcoffset() == second.utcoffset():
        return first
    if first.astimezone(UTC).astimezone(zone).replace(tzinfo=None) != wall:
        raise InputError(f"{wall} does not exist in {zone.key}: the clocks skip it.")
    raise InputError(f"{wall} happens twice in {zone.key}; give {first.isoformat()} or {second.isoformat()}.")
