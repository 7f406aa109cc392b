"""On-peak hours: those beginning 7 to 22, Monday to Friday, except NERC holidays."""

from calendar import MONDAY, SATURDAY, SUNDAY, THURSDAY
from datetime import date, datetime, timedelta
from functools import cache


def is_on_peak(local_time: datetime) -> bool:
    day = local_time.date()
    return 7 <= local_time.hour <= 22 and day.weekday() < SATURDAY and day not in _holidays(day.year)


@cache
def _holidays(year: int) -> frozenset[date]:
    """One that falls on a Sunday is kept on the Monday; one on a Saturday is not moved."""
    fixed = date(year, 1, 1), date(year, 7, 4), date(year, 12, 25)
    first_on_or_after = (date(year, 5, 25), MONDAY), (date(year, 9, 1), MONDAY), (date(year, 11, 22), THURSDAY)
    return frozenset(
        [day + timedelta(days=day.weekday() == SUNDAY) for day in fixed]
        + [day + timedelta(days=(weekday - day.weekday()) % 7) for day, weekday in first_on_or_after]
    )
