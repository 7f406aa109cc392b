"""The handle on a day that a flow gives its tasks, and the receipts that they hand each other."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import cached_property
from types import TracebackType
from typing import Self

from lbmp.engine.corrections import advice
from lbmp.engine.held_day import open_day
from lbmp.engine.session import DayRequest, Session
from lbmp.engine.stage_runner import Caller
from lbmp.engine.upgrades import upgrade_notice
from lbmp.errors import InputError, LbmpError
from lbmp.store.records import SNAPSHOT_STAGE, FinishedRun
from lbmp.store.stage_names import POST_DAY_AHEAD


class Receipt:
    """Proof that a stage is up to date; its tables stay in the store.

    It is no dataclass, because Prefect would look inside one and draw an edge to every stage that it mentions.
    """

    def __init__(self, run: FinishedRun, upstream: frozenset[str], *, is_new: bool) -> None:
        self.run, self.is_new = run, is_new
        self.stages = upstream | {run.stage}
        """This stage, and all that led to it in the same flow."""

    def __repr__(self) -> str:
        return f"<{self.run.stage}, run {self.run.run_id}>"


class Day:
    """The case is read and the day locked on first use, so that bad input fails the first task.

    Leaving the block publishes what is still held back, and frees the day.
    """

    def __init__(self, request: DayRequest, progress: Callable[[str], None] | None = None) -> None:
        self.request, self._progress = request, progress
        self._stack = ExitStack()
        self._receipts: dict[str, Receipt] = {}
        self._is_stopped = False

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self._stack.__exit__(kind, error, trace)
        if not error and (idle := [name for name in self.request.force if name not in self._receipts]):
            raise InputError(f"cannot force {', '.join(map(repr, idle))}: this flow does not run that part of the day")

    @cached_property
    def session(self) -> Session:
        return self._stack.enter_context(open_day(self.request, self._progress))

    def stop(self) -> None:
        """Let the stage under way finish, and start no other. Any thread may ask."""
        self._is_stopped = True

    def has(self, stage: str) -> bool:
        """Whether the day's case and tariff call for a stage that only some days have."""
        return self.session.has(stage)

    def is_kept(self, stage: str) -> bool:
        """Whether a live run leaves it as it was posted."""
        return stage in self.session.engine.kept

    def is_posted(self) -> bool:
        """Whether its day-ahead market is."""
        return POST_DAY_AHEAD in self.session.engine.ledger.current

    def windows(self) -> list[str]:
        """The real-time stages to run. Those that a live run keeps are no work, and get no task."""
        return [stage.name for stage in self.session.real_time if not self.is_kept(stage.name)]

    def holds_results_back(self) -> bool:
        """Whether it has replaced results behind posted prices, which wait until the run knows all that would move."""
        ledger = self.session.engine.ledger
        return any(ledger.held.values()) or bool(ledger.retired)

    def store_inputs(self, caller: Caller) -> Receipt:
        engine = self.session.engine
        if engine.kept:
            for line in advice(engine):
                engine.progress(line)
        elif notice := upgrade_notice(self.session):
            engine.progress(notice)
        before = engine.ledger.current.get(SNAPSHOT_STAGE)
        engine.store_snapshot(self.session.warnings, caller)
        return self._receipt(SNAPSHOT_STAGE, (), before)

    def run(self, name: str, receipts: Sequence[Receipt], caller: Caller) -> Receipt:
        """Bring a stage up to date, if the receipts are those that its `needs` call for."""
        if self._is_stopped:
            raise LbmpError(f"{self.request.day} was stopped before stage {name}")
        engine, stage = self.session.engine, self.session.stage(name)
        needless = {each.run.stage for each in receipts} - {SNAPSHOT_STAGE, *stage.needs}
        missing = (self._receipts.keys() & stage.needs).difference(*(each.stages for each in receipts))
        if needless or missing:
            raise ValueError(
                f"the flow gives {name} receipts for {sorted(needless)} too, and none for {sorted(missing)}"
            )
        before = engine.ledger.current.get(name)
        engine.run(stage, caller)
        return self._receipt(name, receipts, before)

    def _receipt(self, name: str, receipts: Sequence[Receipt], before: FinishedRun | None) -> Receipt:
        run, upstream = self.session.engine.ledger.current[name], frozenset().union(*(each.stages for each in receipts))
        self._receipts[name] = Receipt(run, upstream, is_new=run != before)
        return self._receipts[name]
