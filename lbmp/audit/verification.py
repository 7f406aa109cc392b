"""Check a day file against its own hashes, then recompute the day from the file alone."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import duckdb
import polars as pl

from lbmp.engine.code_version import code_version
from lbmp.engine.stages import day_ahead_plan, real_time_plan, settlement_stages
from lbmp.errors import InputError, LbmpError
from lbmp.market.clock import instant
from lbmp.market.settings import Settings
from lbmp.market.stage import Context, MarketStage, Tables
from lbmp.sql import read_sql
from lbmp.stage_kind import Kind
from lbmp.store import tables
from lbmp.store.day_file import Connection, DayFile, StoreError
from lbmp.store.hashing import content_hash, storable
from lbmp.store.imports import verify_imports
from lbmp.store.records import SNAPSHOT_STAGE, StoredTable
from lbmp.store.stage_names import stored_kind

_PRICES_SHOWN = 20


@dataclass(frozen=True)
class _Run:
    run_id: int
    stage: str
    kind: Kind
    settings: Settings
    code_version: str
    snapshot_run_id: int | None
    window: tuple[int, int]
    is_current: bool
    sources: dict[str, int]
    outputs: list[StoredTable]


@dataclass(frozen=True)
class Findings:
    tables_hashed: int
    stages_recomputed: int
    problems: list[str]
    files_imported: int = 0


def verify_day(store: Path, day: date, progress: Callable[[str], None]) -> Findings:
    file = DayFile(store, day)
    if not file.path.exists():
        raise InputError(f"{file.path}: the store has no such day")
    with file.read() as connection:
        runs = _runs(connection)
        stored = {(table.stored_run_id, table.table_name): table for run in runs.values() for table in run.outputs}
        problems = [problem for table in stored.values() if (problem := _edited(connection, runs, table))]
        imported, edited_imports = verify_imports(connection, file)
        problems += edited_imports
        replay = _Replay(connection, day, runs, progress)
        current = [run for run in runs.values() if run.is_current and run.stage != SNAPSHOT_STAGE]
        try:
            for run in current:
                replay.tables_of(run)
        except (LbmpError, duckdb.Error) as error:
            return Findings(len(stored), replay.count, [*problems, *replay.problems, f"recomputing stopped: {error}"])
        problems += replay.problems
        if posted := [run for run in current if "prices" in replay.tables_of(run)]:
            prices = pl.concat(replay.tables_of(run)["prices"] for run in posted)
            problems += _edited_prices(connection, prices, posted[0].settings.timezone)
    return Findings(len(stored), replay.count, problems, imported)


class _Replay:
    """Recomputes each run from the snapshot it read and from its sources as recomputed, not as stored."""

    def __init__(self, connection: Connection, day: date, runs: dict[int, _Run], progress: Callable[[str], None]):
        self._connection, self._day, self._runs, self._progress = connection, day, runs, progress
        self._made: dict[int, Tables] = {}
        self.problems: list[str] = []
        self.count = 0

    def tables_of(self, run: _Run) -> Tables:
        if run.run_id not in self._made:
            if run.stage == SNAPSHOT_STAGE:
                self._made[run.run_id] = {each.table_name: tables.load(self._connection, each) for each in run.outputs}
            else:
                self._made[run.run_id] = self._recompute(run)
        return self._made[run.run_id]

    def _recompute(self, run: _Run) -> Tables:
        context, snapshot = Context(self._day, run.settings), self.tables_of(self._run(run.snapshot_run_id))
        stage = self._stage(run, context, snapshot)
        earlier = {
            source: {name: self.tables_of(self._run(run.sources.get(source)))[name] for name in names}
            for source, names in stage.needs.items()
        }
        outcome = stage.compute(context, stage.select(snapshot), earlier)
        made = {name: storable(frame) for name, frame in outcome.tables.items()}
        recorded = {table.table_name: table.content_hash for table in run.outputs}
        if differing := [name for name in recorded if name not in made or content_hash(made[name]) != recorded[name]]:
            problem = f"{run.stage} recomputes to different tables: {', '.join(differing)}"
            if run.code_version != code_version():
                problem += f"; it ran under {run.code_version}, this is {code_version()}"
            self.problems.append(problem)
        self.count += 1
        self._progress(f"{run.stage}: recomputed")
        return made

    def _stage(self, run: _Run, context: Context, snapshot: Tables) -> MarketStage:
        def candidates() -> Iterator[MarketStage]:
            yield from day_ahead_plan(context, snapshot)
            posted = sorted(name for name, each in run.sources.items() if self._run(each).kind is Kind.REAL_TIME)
            yield from settlement_stages(posted, on_these_inputs="pass_2" in run.sources, context=context)
            edges = [*run.window]  # a piece that ran live follows another, which sets where that one began
            if posted:
                edges += self._run(run.sources[posted[0]]).window
            yield from real_time_plan(context, snapshot, instant(run.window[1]), map(instant, edges))

        if stage := next((stage for stage in candidates() if stage.name == run.stage), None):
            return stage
        raise StoreError(f"the day's snapshot gives no stage {run.stage}")

    def _run(self, run_id: int | None) -> _Run:
        if run_id is None or run_id not in self._runs:
            raise StoreError("the record of a run that a later stage read is missing")
        return self._runs[run_id]


def _runs(connection: Connection) -> dict[int, _Run]:
    rows = connection.execute(read_sql("verify/runs")).fetchall()
    return {
        run_id: _Run(
            run_id,
            stage,
            stored_kind(kind, stage),
            Settings.model_validate_json(settings),
            version,
            snapshot,
            (start, end),
            is_current,
            {source["stage"]: source["run_id"] for source in sources},
            [StoredTable(**output) for output in outputs],
        )
        for run_id, stage, kind, settings, version, snapshot, start, end, is_current, sources, outputs in rows
    }


def _edited(connection: Connection, runs: dict[int, _Run], table: StoredTable) -> str | None:
    try:
        tables.load(connection, table)
    except (StoreError, duckdb.Error):
        stage = runs[table.stored_run_id].stage if table.stored_run_id in runs else "a missing stage"
        return f"{table.schema_name}.{table.table_name} of {stage} (run {table.stored_run_id}) does not match its hash"
    return None


def _edited_prices(connection: Connection, recomputed: pl.DataFrame, timezone: str) -> list[str]:
    connection.register("recomputed", recomputed.to_arrow())
    rows = connection.execute(read_sql("verify/prices"), {"timezone": timezone}).fetchall()
    problems = [
        f"{market} price of {kind} {location} at {time} ({what}): lbmp, energy, losses and congestion are "
        f"{stored}, not {expected}"
        for market, kind, location, time, what, stored, expected in rows[:_PRICES_SHOWN]
    ]
    if len(rows) > _PRICES_SHOWN:
        problems.append(f"and {len(rows) - _PRICES_SHOWN:,} more prices")
    return problems
