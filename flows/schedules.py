"""When each flow runs, in market time. prefect.yaml says the same."""

from datetime import datetime, time, timedelta
from typing import Any

from prefect import Flow

from lbmp.engine.due import latest_first
from lbmp.flows.day_ahead import day_ahead
from lbmp.flows.deployed_run import Market
from lbmp.flows.real_time import real_time
from lbmp.flows.settlement import settlement

_DAY_AHEAD_HOUR, _SETTLEMENT_HOUR = 5, 4
SCHEDULES: dict[Flow[Any, Any], str] = {
    day_ahead: f"0 {_DAY_AHEAD_HOUR} * * *",
    real_time: "*/5 * * * *",
    settlement: f"0 {_SETTLEMENT_HOUR} * * *",
}


def missed_runs(market: Market, now: datetime) -> dict[str, datetime]:
    """The latest time that each flow was due. Schedules pause when serving stops, so the server queues none of these.

    A new market starts with today alone: a day-ahead run for tomorrow could otherwise get in before today's.
    """
    now = market.local(now)
    due = {real_time.name: now}
    if any(each.day_ahead for each in latest_first(market.store, now.date())):
        for flow, hour in ((day_ahead, _DAY_AHEAD_HOUR), (settlement, _SETTLEMENT_HOUR)):
            due[flow.name] = datetime.combine(now.date() - timedelta(days=now.hour < hour), time(hour), now.tzinfo)
    return due
