"""A run of the schedule: its time, the late runs that it takes over, and its record."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime
from pathlib import Path
from uuid import UUID

from prefect import get_client, get_run_logger
from prefect.client.schemas.filters import FlowRunFilter
from prefect.client.schemas.objects import FlowRun, State
from prefect.runtime import deployment, flow_run
from prefect.states import Cancelled

from lbmp.engine.alerts import announce_shortages
from lbmp.engine.day import Day
from lbmp.engine.session import DayRequest
from lbmp.engine.until import clock_time
from lbmp.engine.watch import Watch
from lbmp.flows.deployed_run import Market, given_path
from lbmp.market.clock import day_bounds
from lbmp.stage_kind import Kind
from lbmp.store.records import Invocation
from lbmp.tasks.artifacts import publish_day
from lbmp.tasks.notifications import send_unsent


@dataclass(frozen=True)
class ScheduledRun:
    """`watch.due` is when it was due, however late it started."""

    market: Market
    watch: Watch
    tariff: str | None

    def attempt(
        self,
        kind: Kind,
        day: date,
        work: Callable[[Day], None],
        until: datetime | None = None,
        force: list[str] | None = None,
    ) -> bool:
        """Do part of a day without restating it. A failure is recorded, and raised only by `raise_for`."""
        market, midnight = self.market, day_bounds(day, self.market.timezone)[1]
        until = min(until.astimezone(UTC), midnight) if until else None
        only = None if kind is Kind.REAL_TIME else "DA"
        request = DayRequest(
            market.case, day, market.store, only, self.tariff, None, until, tuple(force or ()), scheduled=True
        )

        def run() -> str | None:
            with Day(request, market.log) as opened:
                work(opened)
            if kind is not Kind.SETTLEMENT:
                announce_shortages(market.store, day)
            publish_day(market.store, day)
            return opened.session.waits_for

        owed = midnight if kind is Kind.SETTLEMENT else until
        stop = clock_time(owed, day, market.timezone) if owed else None
        resume = Invocation(str(market.case), None if owed else "DA", self.tariff, stop).command(day, market.store)
        return self.watch.attempt(kind, day, market.local(owed) if owed else None, resume, run)

    def put_off(self, day: date, cause: str) -> None:
        """Record a day-ahead market as owed, so that later runs try it."""
        resume = Invocation(str(self.market.case), "DA", self.tariff).command(day, self.market.store)
        self.watch.attempt(Kind.DAY_AHEAD, day, None, resume, lambda: cause)

    def raise_for(self, *days: date) -> None:
        """Fail the flow if one of these days failed."""
        for day in days:
            if day in self.watch.errors:
                raise self.watch.errors[day]


@contextmanager
def scheduled_run(
    kind: Kind, case: Path | None, store: Path | None, tariff: str | None, due: datetime | None = None
) -> Iterator[ScheduledRun]:
    """With no time `due`, it takes the schedule's."""
    warn, scheduled = get_run_logger().warning, due or _take_over_late_runs()
    watch = Watch(given_path(store, "store"), kind, scheduled, flow_run.get_id(), lambda line: warn("%s", line))
    try:
        watch.due = watch.on_last_known_clock(scheduled)
        market = Market.find(case, store)
        watch.due = market.local(scheduled)
        watch.start(by_the_clock=due is None)
        yield ScheduledRun(market, watch, tariff)
    except Exception as error:
        if error not in watch.errors.values():
            with suppress(OSError):  # A store that takes no record is the first error's cause.
                watch.fail(error)
        raise
    finally:
        with suppress(OSError):
            watch.finish()
            send_unsent(watch.store, watch.log)


def _take_over_late_runs() -> datetime:
    """Queued runs start in any order. The first does the work of all that are overdue, and takes the latest's time."""
    due: datetime = flow_run.get_scheduled_start_time()
    if not (deployment_id := deployment.get_id()):
        return due
    overdue = FlowRunFilter.model_validate(
        {
            "deployment_id": {"any_": [deployment_id]},
            "state": {"type": {"any_": ["SCHEDULED"]}},
            "expected_start_time": {"before_": datetime.now(UTC)},
        }
    )
    with get_client(sync_client=True) as client:
        own, queued = client.read_flow_run(UUID(flow_run.get_id())), list[FlowRun]()
        while page := client.read_flow_runs(flow_run_filter=overdue, offset=len(queued)):
            queued += page
        for run in (run for run in queued if _asked(run.parameters) == _asked(own.parameters)):
            superseded: State[None] = Cancelled(name="Superseded", message=f"Run {own.id} took over its work")
            client.set_flow_run_state(run.id, superseded)
            due = max(due, run.expected_start_time or due)
    return due


def _asked(parameters: dict[str, object]) -> dict[str, object]:
    """A run that has started shows its defaults too."""
    return {name: value for name, value in parameters.items() if value is not None}
