"""A day's stage runs: which have finished, which are current, and their tables."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from datetime import UTC, datetime
from typing import Any

import polars as pl

from lbmp.sql import read_sql
from lbmp.stage_kind import Kind
from lbmp.store import tables
from lbmp.store.day_file import Connection, DayFile
from lbmp.store.hashing import content_hash, layout, storable
from lbmp.store.in_progress import DIED, clear_note, is_recorded, read_note
from lbmp.store.posting import Offer, post
from lbmp.store.records import SNAPSHOT_STAGE, Attempt, Ending, FinishedRun, Posting, StoredTable
from lbmp.store.stage_names import stored_kind


class Ledger:
    """The runs in a day file, read once. To write, hold the day's lock from before it is made until the last call.

    A held run is in `current`, for later stages to read, but is not current in the file until `publish`.
    """

    def __init__(self, file: DayFile) -> None:
        self.file = file
        self.current: dict[str, FinishedRun] = {}
        self.runs: dict[int, FinishedRun] = {}
        self.held: dict[str, Posting | None] = {}
        self.open_stages: dict[str, Kind] = {}
        self.retired: set[str] = set()
        self._finished: dict[str, FinishedRun] = {}
        self._frames: dict[str, pl.DataFrame] = {}
        self._layouts: set[tuple[object, ...]] = set()
        if not file.path.exists():
            return
        with file.read() as connection:
            rows = connection.execute(read_sql("store/finished_runs")).fetchall()
            unfinished = connection.execute(read_sql("store/open_stages")).fetchall()
        self.open_stages = {stage: stored_kind(kind, stage) for stage, kind in unfinished}
        for run_id, stage, kind, fingerprint, *recorded, start, end, status, notices, is_current in rows:
            window = (None if time is None else datetime.fromtimestamp(time, UTC) for time in (start, end))
            fields: list[Any] = [*recorded, *window, status, tuple(notices)]
            run = self.runs[run_id] = FinishedRun(run_id, stage, stored_kind(kind, stage), fingerprint, *fields)
            self._finished[fingerprint] = run
            if is_current:
                self.current[stage] = run

    def real_time(self) -> list[FinishedRun]:
        """The current real-time runs, by name."""
        return [run for _, run in sorted(self.current.items()) if run.kind is Kind.REAL_TIME]

    def finished(self, fingerprint: str) -> FinishedRun | None:
        """The latest finished run with this fingerprint."""
        return self._finished.get(fingerprint)

    def load(self, run: FinishedRun, names: Iterable[str]) -> dict[str, pl.DataFrame]:
        """Some of a run's tables. Each is read from disk at most once."""
        wanted = [run.tables[name] for name in names]
        if absent := [table for table in wanted if table.content_hash not in self._frames]:
            with self.file.read() as connection:
                self._frames.update({table.content_hash: tables.load(connection, table) for table in absent})
        return {table.table_name: self._frames[table.content_hash] for table in wanted}

    def finish(
        self, attempt: Attempt, ending: Ending, outputs: Mapping[str, pl.DataFrame], posting: Posting | None = None
    ) -> FinishedRun:
        """Store a run and its tables, post its prices and make it current, in one commit, unless it must be held."""
        is_held = self._must_hold(attempt.stage, posting)
        waiting = [] if is_held else self._held_offers()
        frames = {name: storable(frame) for name, frame in outputs.items()}
        with self.file.commit() as connection:
            run_id = _add_run(connection, attempt, ending)
            stored = {name: self._place(attempt.stage, run_id, name, frame) for name, frame in frames.items()}
            layouts = {
                name: (table.schema_name, name, layout(frames[name]))
                for name, table in stored.items()
                if table.stored_run_id == run_id
            }
            for name, each in layouts.items():
                tables.append(connection, run_id, stored[name], frames[name], is_known_to_fit=each in self._layouts)
            tables.insert_rows(connection, "run_outputs", [{"run_id": run_id, **asdict(t)} for t in stored.values()])
            if not is_held:
                offers = [Offer(run_id, frames["prices"], posting)] if posting else []
                self._make_current(connection, [*waiting, *offers], {attempt.stage: run_id})
        self._layouts.update(layouts.values())
        run = self.runs[run_id] = _finished_run(run_id, attempt, ending, stored.values())
        self.current[run.stage] = self._finished[run.fingerprint] = run
        self._frames.update({table.content_hash: frames[name] for name, table in stored.items()})
        if is_held:
            self.held[run.stage] = posting
        else:
            self._close(run.stage, *self.held)
            self.held.clear()
        return run

    def reinstate(self, run: FinishedRun, posting: Posting | None = None) -> None:
        """Make an earlier run current. Going back to its prices is a revision like any other."""
        is_held = self._must_hold(run.stage, posting)
        self.current[run.stage], self.held[run.stage] = run, posting
        if not is_held:
            self.publish()

    def retire(self, stages: Iterable[str]) -> None:
        """Drop stages that the day no longer has. What takes their place is held until `publish`."""
        for stage in stages:
            self.retired.add(stage)
            self.current.pop(stage, None)

    def publish(self) -> list[str]:
        """Post the held runs' prices and make them current, all or none. Returns how posted prices moved."""
        if not self.held and not self.retired:
            return []
        offers = self._held_offers()
        with self.file.commit() as connection:
            moves = self._make_current(connection, offers, dict.fromkeys(self.retired, 0))
        self._close(*self.held, *self.retired)
        self.retired.clear()
        self.held.clear()
        return moves

    def _close(self, *stages: str) -> None:
        self.open_stages = {stage: kind for stage, kind in self.open_stages.items() if stage not in stages}

    def _must_hold(self, stage: str, posting: Posting | None) -> bool:
        """Once a day has prices, whatever replaces a result waits until the run knows all that it would change.

        Prices for new time need not wait, unless they follow from held prices.
        """
        if self.retired:
            return True
        if stage in self.current:
            return any("prices" in run.tables for run in self.current.values())
        return any(self.held.values()) if posting else bool(self.held)

    def _held_offers(self) -> list[Offer]:
        runs = [(self.current[stage], posting) for stage, posting in self.held.items() if posting]
        return [Offer(run.run_id, self.load(run, ["prices"])["prices"], posting) for run, posting in runs]

    def _make_current(self, connection: Connection, offers: list[Offer], new: Mapping[str, int]) -> list[str]:
        moves = post(connection, offers)
        for stage, run_id in ({stage: self.current[stage].run_id for stage in self.held} | dict(new)).items():
            connection.execute(read_sql("store/point"), {"stage": stage, "run_id": run_id})
        return moves

    def recover(self) -> str | None:
        """Clear up after a writer that died, and record the stage that it was in as interrupted."""
        self.file.discard_draft()
        attempt = read_note(self.file)
        if attempt and self.file.path.exists():
            with self.file.read() as connection:
                if is_recorded(connection, attempt):
                    attempt = None
        if attempt:
            self.record_failure(attempt, Ending("interrupted", error=DIED))
        clear_note(self.file)
        return attempt.stage if attempt else None

    def record_failure(self, attempt: Attempt, ending: Ending) -> None:
        """Keep the record of a run that made nothing."""
        with self.file.commit() as connection:
            _add_run(connection, attempt, ending)
        self.open_stages[attempt.stage] = attempt.kind

    def _place(self, stage: str, run_id: int, name: str, frame: pl.DataFrame) -> StoredTable:
        digest = content_hash(frame)
        if stage != SNAPSHOT_STAGE:
            return StoredTable("results", name, digest, frame.height, frame.columns, run_id)
        snapshots = (run for run in self._finished.values() if run.stage == SNAPSHOT_STAGE and digest in run.made)
        earlier = (run.tables.get(name) for run in snapshots)
        unchanged = next((table for table in earlier if table and table.content_hash == digest), None)
        return unchanged or StoredTable("inputs", name, digest, frame.height, frame.columns, run_id)


def _finished_run(run_id: int, attempt: Attempt, ending: Ending, stored: Iterable[StoredTable]) -> FinishedRun:
    return FinishedRun(
        run_id,
        attempt.stage,
        attempt.kind,
        attempt.fingerprint,
        attempt.settings,
        made=json.dumps([vars(table) for table in stored]),
        read=json.dumps([vars(table) for table in attempt.inputs]),
        code_version=attempt.code_version,
        snapshot_run_id=attempt.snapshot_run_id,
        window_start=attempt.window_start,
        window_end=attempt.window_end,
        solver_status=ending.solver_status,
        notices=ending.notices,
    )


def _add_run(connection: Connection, attempt: Attempt, ending: Ending) -> int:
    [(run_id,)] = connection.execute("SELECT coalesce(max(run_id), 0) + 1 FROM lineage.runs").fetchall()
    row = {"run_id": run_id, "finished_at": datetime.now(UTC), **asdict(attempt), **asdict(ending)}
    inputs = row.pop("inputs")
    tables.insert_rows(connection, "runs", [row])
    tables.insert_rows(connection, "run_inputs", [{"run_id": run_id, **table} for table in inputs])
    return int(run_id)
