"""What was unusual?"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from lbmp.market.tariffs import TARIFFS
from lbmp.reporting.day import ReportedDay, counted

_MOST_NAMES = 3
_TOPICS = {
    "unserved": ("Shortages", "load unserved"),
    "excess": ("Shortages", "excess supply"),
    "reserve": ("Shortages", "reserve short: {}"),
    "overload": ("Shortages", "overloaded: {}"),
    "scarcity": ("Shortages", "scarcity pricing {}"),
    "mitigation": ("Mitigation", "{}"),
    "relaxation": ("Relaxed limits", "{}"),
    "cam": ("RTD-CAM", "{}"),
    "revision": ("Revised prices", "{}"),
    "irregular": ("Uneven intervals", "not five minutes long"),
}
_COMPUTED = ("Shortages", "Mitigation", "Relaxed limits", "RTD-CAM", "Revised prices")
_IMPORTED = ("Revised prices", "Uneven intervals")


@dataclass(frozen=True)
class Event:
    market: str
    what: str
    extent: str


@dataclass(frozen=True)
class _Total:
    topic: str
    market: str
    subjects: list[str]
    intervals: int
    first_start: datetime
    last_end: datetime
    most_mw: float | None


def read_events(day: ReportedDay, *, is_imported: bool) -> dict[str, list[Event]]:
    """The events under each heading that the day's data can speak to. An empty list means that there were none."""
    day.execute("report/events")
    if "results.requirement_results" in day.reader.tables:
        day.execute("report/priced_shortages")
    events: dict[str, list[Event]] = {heading: [] for heading in (_IMPORTED if is_imported else _COMPUTED)}
    for total in sorted(day.read("report/event_totals", _Total), key=lambda each: list(_TOPICS).index(each.topic)):
        heading, wording = _TOPICS[total.topic]
        size = "" if total.most_mw is None else f"up to {total.most_mw:,.2f} MW in "
        extent = f"{size}{counted(total.intervals, 'interval')}, {day.span(total.first_start, total.last_end)}"
        events.setdefault(heading, []).append(Event(total.market, wording.format(_few(total.subjects)), extent))
    tariffs = day.read("report/case", lambda _, tariff: TARIFFS.get(tariff))
    if any(tariff and tariff.programs.dispatch != "RTD" for tariff in tariffs):  # SCD has no RTD-CAM by that name
        return {"Operator events" if heading == "RTD-CAM" else heading: found for heading, found in events.items()}
    return events


def _few(names: Sequence[str]) -> str:
    return ", ".join(names[:_MOST_NAMES]) + (f" and {len(names) - _MOST_NAMES} more" if names[_MOST_NAMES:] else "")
