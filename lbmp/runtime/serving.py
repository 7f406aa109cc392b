"""The deployments of prefect.yaml, served from this process with no work pool."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from prefect import get_client
from prefect.runner import Runner
from prefect.schedules import Cron
from prefect.states import Scheduled
from prefect.types.entrypoint import EntrypointType

from lbmp.flows.deployed_run import Market
from lbmp.flows.schedules import SCHEDULES, missed_runs
from lbmp.runtime.prefect_server import prefect_server


def serve(case: Path, store: Path, tariff: str | None, progress: Callable[[str], None]) -> None:
    """Run on the schedule until Ctrl-C or SIGTERM."""
    market = Market.find(case, store)
    with prefect_server(scheduling=True), suppress(KeyboardInterrupt):
        asyncio.run(_serve(market, tariff, progress))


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
