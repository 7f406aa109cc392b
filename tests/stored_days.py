"""A small market run into a real store, without Prefect."""

from datetime import datetime, time, timedelta
from zoneinfo import ZoneInfo

from markets import DAY, TIMEZONE

from lbmp.engine.held_day import open_day
from lbmp.engine.session import DayRequest


def run_into(store, case, *, day=DAY, hours=0, **options):
    """Day-ahead, then so many hours of real time, then settlement."""
    until = datetime.combine(day, time(), ZoneInfo(TIMEZONE)) + timedelta(hours=hours) if hours else None
    run_stages(DayRequest(case, day, store, None if hours else "DA", until=until, **options))
    return store


def run_stages(request, *, settle=True):
    with open_day(request) as session:
        session.engine.store_snapshot(session.warnings)
        for stage in (*session.day_ahead, *session.real_time):
            session.engine.run(stage)
        for stage in session.settlement() if settle else ():
            session.engine.run(stage)
