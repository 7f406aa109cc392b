"""A request to run a day, and the session that it plans: an engine and the stages to give it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date, datetime
from pathlib import Path

from lbmp.cases.snapshot import Snapshot, take_snapshot
from lbmp.engine.ahead import Ahead
from lbmp.engine.ahead_process import Plan
from lbmp.engine.as_run import AsRun
from lbmp.engine.corrections import list_corrections
from lbmp.engine.neighbouring_days import opening_state, scheduled_opening, with_outlook_as_posted
from lbmp.engine.stage_runner import Engine
from lbmp.engine.stages import day_ahead_plan, real_time_plan, settlement_stages
from lbmp.engine.until import clock_time
from lbmp.engine.waiting import refuse_lost_series, wait_for_bids, wait_for_load
from lbmp.errors import InputError, LbmpError
from lbmp.market.real_time.stages import interval_ends
from lbmp.market.settings import Settings
from lbmp.market.stage import Context, MarketStage
from lbmp.settlement.supplemental_payments import PAYMENTS, has_payments
from lbmp.sql import read_sql
from lbmp.stage_kind import Kind
from lbmp.store.corrections import CORRECTIONS
from lbmp.store.ledger import Ledger
from lbmp.store.records import SNAPSHOT_STAGE, Invocation
from lbmp.store.stage_names import LAST_PASS, POST_DAY_AHEAD


@dataclass(frozen=True)
class DayRequest:
    """What to run. `market` is `DA` to stop short of real time.

    With `until` the run is live: real time stops at the last interval that ends by then, and without a `reason`
    what is already posted stays. `force` names stages to run afresh. An `independent` day ignores the day before.
    A `scheduled` run keeps all that is posted, and goes only as far as the data does.
    """

    case: Path
    day: date
    store: Path
    market: str | None = None
    tariff: str | None = None
    reason: str | None = None
    until: datetime | None = None
    force: tuple[str, ...] = ()
    independent: bool = False
    scheduled: bool = False
    on_one_core: bool = False

    @property
    def keeps_posted(self) -> bool:
        return bool(self.until or self.scheduled) and not self.reason


@dataclass(frozen=True)
class Session:
    """A day's engine and its stages in order."""

    engine: Engine
    warnings: tuple[str, ...]
    day_ahead: tuple[MarketStage, ...]
    real_time: tuple[MarketStage, ...]
    ahead: Ahead
    waits_for: str | None = None
    """Why real time stops short of the time asked for."""

    def __post_init__(self) -> None:
        self.engine.snapshot = {**self.engine.snapshot, CORRECTIONS: list_corrections(self.engine)}

    def settlement(self) -> list[MarketStage]:
        """These settle all that is posted, whichever run posted it.

        Supplemental payments are retired here, once the day-ahead market stands under a tariff that has none.
        """
        ledger = self.engine.ledger
        if PAYMENTS in {*ledger.current, *ledger.open_stages} and not has_payments(self.engine.context.settings):
            day_ahead = ledger.current.get(POST_DAY_AHEAD)
            if day_ahead and not has_payments(Settings.model_validate_json(day_ahead.settings)):
                ledger.retire([PAYMENTS])
        posted, day_ahead = ledger.real_time(), ledger.current.get(POST_DAY_AHEAD)
        as_run = AsRun(ledger, ledger.current[LAST_PASS], posted) if day_ahead and day_ahead.run_id else None
        return settlement_stages([run.stage for run in posted], as_run=as_run, context=self.engine.context)

    def has(self, name: str) -> bool:
        optional = (*self.day_ahead, *settlement_stages((), context=self.engine.context))
        return any(stage.name == name for stage in optional)

    def stage(self, name: str) -> MarketStage:
        market = [stage for stage in (*self.day_ahead, *self.real_time) if stage.name == name]
        return next(stage for stage in market or self.settlement() if stage.name == name)

    def require_day_ahead(self) -> None:
        """Later stages read the current day-ahead passes, so those must be the ones whose prices are posted."""
        ledger = self.engine.ledger
        if POST_DAY_AHEAD in ledger.current:
            with ledger.file.read() as connection:
                if not connection.execute(read_sql("store/unposted_tables")).fetchall():
                    return
        raise LbmpError(f"The day-ahead market of {ledger.file.day} has not been posted as it stands; run it first")


def snapshot_for(request: DayRequest) -> Snapshot:
    case, day, tariff, market = request.case, request.day, request.tariff, request.market
    return take_snapshot(case, day, tariff=tariff, market=market, until=request.until, waits=request.scheduled)


def plan_session(request: DayRequest, snapshot: Snapshot, ledger: Ledger, progress: Callable[[str], None]) -> Session:
    """Fit the request's stages around what the day has already posted. Its `until` must lie within the day."""
    context = Context(request.day, snapshot.settings)
    cuts, wait, doubts = _real_time_ends(ledger), None, list[str]()
    if request.scheduled:
        wait_for_bids(snapshot, ledger)
        if request.until and (wait := wait_for_load(snapshot, ledger, request.until)):
            request = replace(request, until=wait.until)
    elif request.market != "DA":
        refuse_lost_series(snapshot, ledger)
    if request.until and cuts and request.until < max(cuts):
        # Stopping sooner would leave later prices standing on a hand-off that no longer holds.
        request = replace(request, until=max(cuts))
        if request.reason or request.force:
            snapshot = snapshot_for(request)
    tables = dict(snapshot.tables)
    markets = ("DA",) if request.market == "DA" else ("DA", "RT")
    restate = markets if request.reason or (request.independent and not request.until) else ()
    if not (request.reason and "RT" in markets):
        tables = with_outlook_as_posted(ledger, snapshot.settings, tables)
    if request.scheduled:
        opening, doubts = scheduled_opening(ledger, snapshot.settings, for_real_time="RT" in markets)
    else:
        opening = opening_state(
            ledger, snapshot.settings, restate=restate, progress=progress, independent=request.independent
        )
    tables |= opening
    for doubt in doubts:
        progress(f"warning: {doubt}")
    if not request.keeps_posted:
        # Only a live run must fit around what is posted; any other takes the intervals that the events now give.
        cuts = sorted(interval_ends(context, tables).intersection(cuts))
    plan = Plan(context, tables, "RT" in markets, request.until, tuple(cuts))
    ahead = Ahead(plan, is_wanted=not request.on_one_core)
    session = Session(
        Engine(ledger, context, {**tables, "case_files": snapshot.files}, request.reason, progress),
        (*snapshot.warnings, *doubts),
        day_ahead_plan(context, tables, ahead.through),
        () if request.market == "DA" else real_time_plan(context, tables, request.until, cuts, ahead.through),
        ahead,
        wait.cause if wait else None,
    )
    _instruct(session, request)
    return session


def _real_time_ends(ledger: Ledger) -> list[datetime]:
    return [run.window_end for run in ledger.real_time() if run.window_end]


def _instruct(session: Session, request: DayRequest) -> None:
    """Tell the engine which stages to force and which to keep."""
    engine, market_stages = session.engine, [stage.name for stage in (*session.day_ahead, *session.real_time)]
    names = [SNAPSHOT_STAGE, *market_stages, *(stage.name for stage in settlement_stages((), context=engine.context))]
    if unknown := [name for name in request.force if name not in names]:
        raise InputError(f"cannot force {', '.join(map(repr, unknown))}; this run's stages are {', '.join(names)}")
    engine.force = frozenset(request.force)
    replanned = (Kind.DAY_AHEAD, Kind.REAL_TIME) if session.real_time else (Kind.DAY_AHEAD,)
    if not request.keeps_posted:
        known = {name: run.kind for name, run in engine.ledger.current.items()} | engine.ledger.open_stages
        engine.ledger.retire(name for name, kind in known.items() if kind in replanned and name not in names)
    if request.keeps_posted and POST_DAY_AHEAD in engine.ledger.current:
        # What follows a forced stage must be free to follow it.
        first = min((market_stages.index(name) for name in request.force if name in market_stages), default=None)
        engine.kept = frozenset(market_stages[:first]).intersection(engine.ledger.current)
    market, stop = request.market, request.until
    if request.scheduled and not stop and (ends := _real_time_ends(engine.ledger)):
        # By hand, only a run with a time to stop keeps what is posted.
        market, stop = None, max(ends)
    until = clock_time(stop, request.day, engine.context.settings.timezone) if stop else None
    engine.invocation = Invocation(
        str(request.case.absolute()), market, request.tariff, until, request.reason, request.independent
    )
