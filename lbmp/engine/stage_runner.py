"""Run one stage: fingerprint it, then skip it or compute, validate and commit it. Prefect plays no part here."""

import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime

from lbmp.contracts.stage_outputs import check_outputs
from lbmp.engine.code_version import code_version
from lbmp.engine.open_lineage import lineage_events
from lbmp.errors import InputError, LbmpError
from lbmp.market.clock import day_bounds
from lbmp.market.stage import Context, MarketStage, Tables
from lbmp.stage_kind import Kind
from lbmp.store.day_file import StoreError
from lbmp.store.hashing import content_hash, digest_of
from lbmp.store.in_progress import clear_note, write_note
from lbmp.store.ledger import Ledger
from lbmp.store.posting import RestatementError
from lbmp.store.records import SNAPSHOT_STAGE, Attempt, Ending, FinishedRun, Input, Invocation, Posting


@dataclass(frozen=True)
class Caller:
    """The Prefect runs that asked for a stage."""

    flow_run_id: str | None = None
    task_run_id: str | None = None


@dataclass
class Engine:
    """Runs stages on one snapshot of a day. The caller holds the day's lock, and ends with `publish`.

    Stages in `force` run even if they are up to date. Those in `kept` stay as they are even if they are not.
    """

    ledger: Ledger
    context: Context
    snapshot: Tables
    reason: str | None = None
    progress: Callable[[str], None] = lambda line: None
    force: frozenset[str] = frozenset()
    kept: frozenset[str] = frozenset()
    invocation: Invocation | None = None

    def store_snapshot(self, warnings: tuple[str, ...] = (), caller: Caller | None = None) -> None:
        """The stage `inputs`. Its fingerprint is that of the tables it stores."""
        attempt = self.plan_snapshot(warnings, caller)
        with self._recording_failure(attempt):
            if not self._reuse(attempt, None):
                with lineage_events(attempt, self.ledger.file.path, self.progress) as stored:
                    self.ledger.finish(attempt, Ending(notices=warnings), self.snapshot)
                    stored += self.snapshot
                self._report(attempt)

    def run(self, stage: MarketStage, caller: Caller | None = None) -> None:
        """Bring a stage up to date with the snapshot and the current runs of the stages that it needs.

        A stage that returns a `prices` table posts it in the same commit.
        """
        selected = stage.select(self.snapshot)
        attempt = self.plan(stage, selected, caller)
        with self._recording_failure(attempt):
            if self._reuse(attempt, stage):
                return
            with lineage_events(attempt, self.ledger.file.path, self.progress) as stored:
                earlier = {
                    name: self.ledger.load(self.ledger.current[name], need) for name, need in stage.needs.items()
                }
                outcome = stage.compute(self.context, selected, earlier)
                check_outputs(outcome.tables, self._window(stage))
                ending = Ending("finished", outcome.solver_status, outcome.objective, outcome.bound, outcome.notices)
                self.ledger.finish(attempt, ending, outcome.tables, self._posting(stage, outcome.tables))
                stored += outcome.tables
            self._report(attempt)

    def publish(self) -> None:
        """Make current all that the run has held back, or refuse it all if posted prices would move for no reason."""
        try:
            for moves in self.ledger.publish():
                self.progress(f"revised {moves}")
        except RestatementError as error:
            run = next(run for run in self.ledger.current.values() if run.run_id == error.run_id)
            invocation = json.dumps(asdict(replace(self.invocation or Invocation(), reason="TEXT")))
            attempt = replace(self._attempt(run.stage, run.kind), fingerprint=run.fingerprint, invocation=invocation)
            with suppress(StoreError):
                self.ledger.record_failure(attempt, Ending("failed", error=str(error)))
            error.args = (f"{self.context.day}, from stage {run.stage} on: {error}",)
            raise

    def plan_snapshot(self, warnings: tuple[str, ...], caller: Caller | None = None) -> Attempt:
        """The attempt that would store the snapshot."""
        hashes = {name: content_hash(frame) for name, frame in self.snapshot.items()}
        return self._attempt(SNAPSHOT_STAGE, Kind.DAY_AHEAD, [hashes, warnings], caller)

    def standing_run(self, attempt: Attempt) -> FinishedRun | None:
        """The finished run that makes this attempt needless, if there is one."""
        if attempt.stage in self.force:
            return None
        current = self.ledger.current.get(attempt.stage)
        if current and (current.fingerprint == attempt.fingerprint or attempt.stage in self.kept):
            return current
        return self.ledger.finished(attempt.fingerprint)

    def plan(self, stage: MarketStage, selected: Tables, caller: Caller | None = None) -> Attempt:
        """The attempt that would run a stage on the current runs of those that it needs."""
        snapshot_id = self.ledger.current[SNAPSHOT_STAGE].run_id
        inputs = [Input(SNAPSHOT_STAGE, snapshot_id, name, content_hash(frame)) for name, frame in selected.items()]
        for source, names in stage.needs.items():
            run = self.ledger.current.get(source)
            if run is None:
                raise LbmpError(f"{stage.name} needs {source}, which has not run for {self.context.day}")
            inputs += [Input(source, run.run_id, name, run.tables[name].content_hash) for name in names]
        start, end = self._window(stage)
        # Run ids stay out of the fingerprint: an earlier stage that runs again to the same result changes nothing.
        contents = sorted((table.source_stage, table.table_name, table.content_hash) for table in inputs)
        attempt = self._attempt(stage.name, stage.kind, [contents, start.timestamp(), end.timestamp()], caller)
        return replace(attempt, inputs=tuple(inputs), snapshot_run_id=snapshot_id, window_start=start, window_end=end)

    def _attempt(self, stage: str, kind: Kind, contents: object = None, caller: Caller | None = None) -> Attempt:
        settings, caller = self.context.settings.model_dump_json(), caller or Caller()
        return Attempt(
            stage=stage,
            kind=kind,
            fingerprint=digest_of(stage, self.context.day, settings, code_version(), contents),
            started_at=datetime.now(UTC),
            settings=settings,
            code_version=code_version(),
            flow_run_id=caller.flow_run_id,
            task_run_id=caller.task_run_id,
            invocation=json.dumps(asdict(self.invocation)) if self.invocation else None,
        )

    def _reuse(self, attempt: Attempt, stage: MarketStage | None) -> bool:
        run = self.standing_run(attempt)
        if run is None:
            write_note(self.ledger.file, attempt)
            return False
        if run.code_version != attempt.code_version:
            self.progress(f"{run.stage}: kept as another version of lbmp posted it")
        elif run.fingerprint != attempt.fingerprint:
            self.progress(f"{run.stage}: kept as posted, though its inputs have changed")
        elif run == self.ledger.current.get(run.stage):
            if run.stage in self.ledger.open_stages:
                # Pointing at it again closes the later attempts, which were on inputs since taken back.
                self.ledger.held.setdefault(run.stage, None)
            self.progress(f"{run.stage}: unchanged")
        else:
            self.ledger.reinstate(run, self._posting(stage, run.tables) if stage else None)
            self.progress(f"{run.stage}: reusing run {run.run_id}")
        return True

    def _window(self, stage: MarketStage) -> tuple[datetime, datetime]:
        return stage.window or day_bounds(self.context.day, self.context.settings.timezone)

    def _posting(self, stage: MarketStage, tables: Mapping[str, object]) -> Posting | None:
        market = "RT" if stage.kind is Kind.REAL_TIME else "DA"
        return Posting(market, *self._window(stage), self.reason) if "prices" in tables else None

    def _report(self, attempt: Attempt) -> None:
        self.progress(f"{attempt.stage}: done in {(datetime.now(UTC) - attempt.started_at).total_seconds():.1f} s")

    @contextmanager
    def _recording_failure(self, attempt: Attempt) -> Iterator[None]:
        try:
            yield
        except BaseException as error:
            status = "failed" if isinstance(error, Exception) else "interrupted"
            explained = isinstance(error, LbmpError)
            # A full disk refuses the record too; the first error is the one to show, and the note stays.
            with suppress(StoreError):
                self.ledger.record_failure(attempt, Ending(status, error=str(error) if explained else repr(error)))
                clear_note(self.ledger.file)
            if explained and not isinstance(error, InputError):
                error.args = (f"{self.context.day}, stage {attempt.stage}: {error}",)
            raise
        clear_note(self.ledger.file)
