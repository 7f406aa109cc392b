"""Reading one time as it was typed."""

import re
from datetime import UTC, datetime, timedelta, timezone

FIRST_YEAR, LAST_YEAR = 1900, 2200
_EXCEL_EPOCH = datetime(1899, 12, 30)
_EXCEL_SERIAL = re.compile(r"\d{5}([.,]\d+)?")
_STAMP = re.compile(
    r"""(?: (?P<year>\d{4})[-/](?P<month>\d\d?)[-/](?P<day>\d\d?)
          | (?P<us_month>\d\d?)/(?P<us_day>\d\d?)/(?P<us_year>\d{4}|\d\d) )
        (?: ,? [T\s]+ (?P<hour>\d\d?)
            (?: : (?P<minute>\d\d) (?: : (?P<second>[0-5]\d(?:[.,]\d+)?) )? | (?=\s?[AP]M) )
            \s? (?P<half>AM|PM)?
            \s? (?: (?:UTC|GMT)(?=[+-]) )? (?P<offset>Z|UTC|GMT|EST|EDT|[+-]\d\d(?::?[0-5]\d)?)? )?""",
    re.VERBOSE | re.ASCII,
)
_MONTHS = "JANUARY FEBRUARY MARCH APRIL MAY JUNE JULY AUGUST SEPTEMBER OCTOBER NOVEMBER DECEMBER"
_MONTH_NUMBERS = {name[:length]: number for number, name in enumerate(_MONTHS.split(), 1) for length in (3, 4, 9)}
_NAMED_MONTH = re.compile(r"(?:(\d\d?)[- ]([A-Z]{3,9})|([A-Z]{3,9})\.? (\d\d?),?)[- ](?=\d)")
_COMPACT = re.compile(r"^(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d)")
_NAMED_OFFSETS = {"Z": "+00", "UTC": "+00", "GMT": "+00", "EST": "-05", "EDT": "-04"}


def parse_stamp(text: str) -> datetime | None:
    """An ISO, US or Excel time: in UTC if it gives an offset, naive if not, and None if it is no time."""
    if _EXCEL_SERIAL.fullmatch(text):
        return _EXCEL_EPOCH + timedelta(seconds=round(float(text.replace(",", ".")) * 86_400))
    match = _STAMP.fullmatch(_respelt(text))
    try:
        return _assemble(match) if match else None
    except (ValueError, OverflowError):
        return None


def _respelt(text: str) -> str:
    """Write `15-Jul-26`, `July 15, 2026` and `20260715T140000` in the forms that the pattern knows."""
    text = " ".join(text.upper().split())
    if named := _NAMED_MONTH.match(text):
        return f"{_MONTH_NUMBERS.get(named[2] or named[3])}/{named[1] or named[4]}/{text[named.end() :]}"
    return _COMPACT.sub(r"\1-\2-\3T\4:\5:\6", text)


def _assemble(match: re.Match[str]) -> datetime | None:
    year = int(match["year"] or f"20{match['us_year']}"[-4:])
    hour, minute = int(match["hour"] or 0), int(match["minute"] or 0)
    second = float((match["second"] or "0").replace(",", "."))
    if match["half"]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + (12 if match["half"] == "PM" else 0)
    if minute > 59 or (hour, minute, second) > (24, 0, 0) or not FIRST_YEAR <= year <= LAST_YEAR:
        return None
    midnight = datetime(year, int(match["month"] or match["us_month"]), int(match["day"] or match["us_day"]))
    # Spreadsheets build times by adding fractions of a day, which leaves them milliseconds off.
    stamp = midnight + timedelta(hours=hour, minutes=minute, seconds=round(second))
    if not match["offset"]:
        return stamp
    offset = _NAMED_OFFSETS.get(match["offset"], match["offset"]).replace(":", "")
    shift = timedelta(hours=int(offset[1:3]), minutes=int(offset[3:] or 0))
    return stamp.replace(tzinfo=timezone(-shift if offset[0] == "-" else shift)).astimezone(UTC)
