"""Reading one time as it was typed."""

import re
from datetime import UTC, datetime, timedelta, timezone

_EXCEL_EPOCH = datetime(1899, 12, 30)
_EXCEL_SERIAL = re.compile(r"\d{5}([.,]\d+)?")
_STAMP = re.compile(
    r"""(?: (?P<year>\d{4})[-/](?P<month>\d\d?)[-/](?P<day>\d\d?)
          | (?P<us_month>\d\d?)/(?P<us_day>\d\d?)/(?P<us_year>\d{4}|\d\d) )
        (?: [T\s]+ (?P<hour>\d\d?) : (?P<minute>\d\d) (?: : (?P<second>[0-5]\d(?:\.\d+)?) )?
            \s* (?P<half>AM|PM)?
            \s* (?P<offset>Z|UTC|GMT|EST|EDT|[+-]\d\d(?::?[0-5]\d)?)? )?""",
    re.VERBOSE | re.ASCII,
)
_NAMED_OFFSETS = {"Z": "+00", "UTC": "+00", "GMT": "+00", "EST": "-05", "EDT": "-04"}


def parse_stamp(text: str) -> datetime | None:
    """An ISO, US or Excel time: in UTC if it gives an offset, naive if not, and None if it is no time."""
    if _EXCEL_SERIAL.fullmatch(text):
        return _EXCEL_EPOCH + timedelta(seconds=round(float(text.replace(",", ".")) * 86_400))
    match = _STAMP.fullmatch(text.upper())
    try:
        return _assemble(match) if match else None
    except (ValueError, OverflowError):
        return None


def _assemble(match: re.Match[str]) -> datetime | None:
    year = int(match["year"] or f"20{match['us_year']}"[-4:])
    hour, minute, second = int(match["hour"] or 0), int(match["minute"] or 0), float(match["second"] or 0)
    if match["half"]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + (12 if match["half"] == "PM" else 0)
    if minute > 59 or (hour, minute, second) > (24, 0, 0) or not 1900 <= year <= 2200:
        return None
    midnight = datetime(year, int(match["month"] or match["us_month"]), int(match["day"] or match["us_day"]))
    # Spreadsheets build times by adding fractions of a day, which leaves them milliseconds off.
    stamp = midnight + timedelta(hours=hour, minutes=minute, seconds=round(second))
    if not match["offset"]:
        return stamp
    offset = _NAMED_OFFSETS.get(match["offset"], match["offset"]).replace(":", "")
    shift = timedelta(hours=int(offset[1:3]), minutes=int(offset[3:] or 0))
    return stamp.replace(tzinfo=timezone(-shift if offset[0] == "-" else shift)).astimezone(UTC)
