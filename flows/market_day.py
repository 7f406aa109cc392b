"""A whole market day, as `lbmp run` runs it."""

from prefect import Flow, flow

from lbmp.engine.day import Day
from lbmp.flows.graph import whole_day
from lbmp.tasks.artifacts import publish_day


def market_day_flow(day: Day, *, with_summary: bool) -> Flow[[], None]:
    """The flow closes over the day, which is already open, since Prefect would store a parameter."""

    @flow(name="market-day", flow_run_name=f"market day {day.request.day}", persist_result=False)
    def market_day() -> None:
        """Day-ahead, real time and settlement, on one snapshot and under one lock."""
        with day:
            whole_day(day)
        if with_summary:
            publish_day(day.request.store, day.request.day)

    return market_day
