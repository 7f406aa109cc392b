"""What to tell the operator, once for each cause. Messages wait in the schedule's record until they are sent."""

import re
from datetime import date, datetime, timedelta
from pathlib import Path

from lbmp.sql import read_sql
from lbmp.store.day_file import DayFile
from lbmp.store.incidents import Incident, ScheduleRecord, ScheduleState

_QUIET = timedelta(hours=1)
"""A feed that falls behind again this soon after catching up is not announced until the time has passed."""
_DAYS_REMEMBERED = 7


def announce_incident(state: ScheduleState, incident: Incident, now: datetime) -> None:
    cause = _cause_of(incident)
    if cause not in state.told:
        if abs(now.timestamp() - state.caught_up.get(cause, 0)) < _QUIET.total_seconds():
            return
        body = f"{incident.day} {incident.headline}: {incident.cause}"
        advice = f"\nTo resume: {incident.resume}" if incident.resume else ""
        state.unsent.append([incident.state, f"{incident.work} {incident.state}", body + advice])
    state.told[cause] = incident


def announce_recoveries(state: ScheduleState, now: datetime) -> None:
    """A cause that has only given way to another is no recovery."""
    standing = {_cause_of(each) for each in state.open.values()}
    ended = {cause: state.told.pop(cause) for cause in list(state.told) if cause not in standing}
    state.caught_up |= {cause: now.timestamp() for cause, each in ended.items() if each.state == "late"}
    for each in {each.key: each for each in ended.values() if each.key not in state.open}.values():
        body = f"{each.day} {each.work}: recovered at {now:%Y-%m-%d %H:%M}, from: {each.cause}"
        state.unsent.append(["recovered", f"{each.work} recovered", body])


def announce_shortages(store: Path, day: date) -> None:
    """Each kind of shortage that has set a posted price, once a day for each market and requirement or facility."""
    with DayFile(store, day).read() as connection:
        found = [line for (line,) in connection.execute(read_sql("summary/priced_shortages")).fetchall()]
    if not found:
        return
    with ScheduleRecord(store).changing() as state:
        told = state.shortages.setdefault(day.isoformat(), [])
        if new := [line for line in found if line not in told]:
            told += new
            state.unsent.append(["shortage", f"shortage on {day}", "\n".join(new)])
        state.shortages = dict(sorted(state.shortages.items())[-_DAYS_REMEMBERED:])


def _cause_of(incident: Incident) -> str:
    """Rows, times and days move on while the cause stays."""
    detail = re.sub(r"\d+", "#", incident.cause) if incident.state == "failed" else ""
    return f"{incident.work} {incident.state} {detail}"
