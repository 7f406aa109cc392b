"""The deployments of prefect.yaml, served from this process with no work pool."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime, time, timedelta
from pathlib import Path
from typing import Any

from prefect import Flow, get_client
from prefect.runner import Runner
from prefect.schedules import Cron
from prefect.states import Scheduled
from prefect.types.entrypoint import EntrypointType

from lbmp.engine.due import latest_first
from lbmp.flows.day_ahead import day_ahead
from lbmp.flows.real_time import real_time
from lbmp.flows.scheduled import Market
from lbmp.flows.settlement import settlement
from lbmp.runtime.prefect_server import prefect_server

_DAY_AHEAD_HOUR, _SETTLEMENT_HOUR = 5, 4
SCHEDULES: dict[Flow[Any, Any], str] = {
    day_ahead: f"0 {_DAY_AHEAD_HOUR} * * *",
    real_time: "*/5 * * * *",
    settlement: f"0 {_SETTLEMENT_HOUR} * * *",
}


def serve(case: Path, store: Path, tariff: str | None, progress: Callable[[str], None]) -> None:
    """Run on the schedule until Ctrl-C or SIGTERM."""
    market = Market.find(case, store)
    with prefect_server(scheduling=True), suppress(KeyboardInterrupt):
        asyncio.run(_serve(market, tariff, progress))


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


async def _serve(market: Market, tariff: str | None, progress: Callable[[str], None]) -> None:
    runner = Runner(name="lbmp", limit=len(SCHEDULES))
    parameters = {"case": str(market.case), "store": str(market.store), "tariff": tariff}
    missed = missed_runs(market, datetime.now(UTC))
    async with get_client() as client:
        for flow, cron in SCHEDULES.items():
            deployment = await flow.ato_deployment(
                flow.name,
                schedule=Cron(cron, timezone=market.timezone),
                parameters=parameters,
                concurrency_limit=1,
                entrypoint_type=EntrypointType.MODULE_PATH,
            )
            deployment_id = await runner.aadd_deployment(deployment)
            if flow.name in missed:
                state: Any = Scheduled(scheduled_time=missed[flow.name].astimezone(UTC))
                await client.create_flow_run_from_deployment(deployment_id, state=state)
            progress(f"Serving {flow.name} at '{cron}' in {market.timezone}")
    await runner.start(webserver=False)
