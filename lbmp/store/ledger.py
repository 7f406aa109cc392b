"""A day's stage runs: which have finished, which are current, and their tables."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from datetime import UTC, datetime

import polars as pl

from lbmp.sql import read_sql
from lbmp.store import tables
from lbmp.store.day_file import Connection, DayFile
from lbmp.store.hashing import content_hash, storable
from lbmp.store.posting import post
from lbmp.store.records import SNAPSHOT_STAGE, Attempt, Ending, FinishedRun, Posting, StoredTable


class Ledger:
    """The runs in a day file, read once. To write, hold the day's lock from before it is made until the last call."""

    def __init__(self, file: DayFile) -> None:
        self.file = file
        self.current: dict[str, FinishedRun] = {}
        self._finished: dict[str, FinishedRun] = {}
        self._frames: dict[str, pl.DataFrame] = {}
        if not file.path.exists():
            return
        with file.read() as connection:
            rows = connection.execute(read_sql("store/finished_runs")).fetchall()
        for run_id, stage, fingerprint, settings, outputs, is_current in rows:
            stored = {output["table_name"]: StoredTable(**output) for output in outputs}
            run = self._finished[fingerprint] = FinishedRun(run_id, stage, fingerprint, settings, stored)
            if is_current:
                self.current[stage] = run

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
        """Store a run and its tables, post its prices and make it current, all in one commit."""
        frames = {name: storable(frame) for name, frame in outputs.items()}
        with self.file.commit() as connection:
            run_id = _add_run(connection, attempt, ending)
            stored = {name: self._place(attempt.stage, run_id, name, frame) for name, frame in frames.items()}
            for name, table in stored.items():
                if table.stored_run_id == run_id:
                    tables.append(connection, run_id, table, frames[name])
            tables.insert_rows(connection, "run_outputs", [{"run_id": run_id, **asdict(t)} for t in stored.values()])
            if posting:
                post(connection, run_id, frames["prices"], posting)
            connection.execute(read_sql("store/point"), {"stage": attempt.stage, "run_id": run_id})
        run = FinishedRun(run_id, attempt.stage, attempt.fingerprint, attempt.settings, stored)
        self.current[run.stage] = self._finished[run.fingerprint] = run
        self._frames.update({table.content_hash: frames[name] for name, table in stored.items()})
        return run

    def reinstate(self, run: FinishedRun, posting: Posting | None = None) -> None:
        """Make an earlier run current again. Going back to its prices is a revision like any other."""
        prices = self.load(run, ["prices"] if posting else [])
        with self.file.commit() as connection:
            if posting:
                post(connection, run.run_id, prices["prices"], posting)
            connection.execute(read_sql("store/point"), {"stage": run.stage, "run_id": run.run_id})
        self.current[run.stage] = run

    def record_failure(self, attempt: Attempt, ending: Ending) -> None:
        """Keep the record of a run that made nothing."""
        with self.file.commit() as connection:
            _add_run(connection, attempt, ending)

    def _place(self, stage: str, run_id: int, name: str, frame: pl.DataFrame) -> StoredTable:
        digest = content_hash(frame)
        if stage != SNAPSHOT_STAGE:
            return StoredTable("results", name, digest, frame.height, frame.columns, run_id)
        earlier = (run.tables.get(name) for run in self._finished.values() if run.stage == SNAPSHOT_STAGE)
        unchanged = next((table for table in earlier if table and table.content_hash == digest), None)
        return unchanged or StoredTable("inputs", name, digest, frame.height, frame.columns, run_id)


def _add_run(connection: Connection, attempt: Attempt, ending: Ending) -> int:
    [(run_id,)] = connection.execute("SELECT coalesce(max(run_id), 0) + 1 FROM lineage.runs").fetchall()
    row = {"run_id": run_id, "finished_at": datetime.now(UTC), **asdict(attempt), **asdict(ending)}
    inputs = row.pop("inputs")
    tables.insert_rows(connection, "runs", [row])
    tables.insert_rows(connection, "run_inputs", [{"run_id": run_id, **table} for table in inputs])
    return int(run_id)
