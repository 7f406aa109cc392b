"""Recompute a day's current stages from its file alone."""

from collections.abc import Callable
from dataclasses import dataclass, field

import polars as pl

from lbmp.engine.code_version import code_version
from lbmp.engine.replay import stage_of
from lbmp.engine.stored_inputs import context_of, snapshot_of, sources_of
from lbmp.market.stage import Tables
from lbmp.store.day_file import StoreError
from lbmp.store.hashing import content_hash, storable
from lbmp.store.ledger import Ledger
from lbmp.store.records import SNAPSHOT_STAGE, FinishedRun, Input


@dataclass
class Replay:
    """A stage is recomputed if this code ran it, or `regardless`. Only in the first case is a difference a problem.

    Recomputing regardless, each stage reads what its sources now give, so that a change carries through the day.
    """

    ledger: Ledger
    regardless: bool
    progress: Callable[[str], None]
    recomputed: int = 0
    problems: list[str] = field(default_factory=list)
    skipped: list[FinishedRun] = field(default_factory=list)
    changed: dict[int, Tables] = field(default_factory=dict)
    """What each run that is no problem, and yet differs, now gives."""
    failed: dict[str, list[str]] = field(default_factory=dict)
    """The stages of another version that this code cannot run, by cause."""

    _seen: set[int] = field(default_factory=set)

    def run(self) -> None:
        for run in self.ledger.current.values():
            self._visit(run)

    def _visit(self, run: FinishedRun) -> None:
        if run.run_id in self._seen or run.stage == SNAPSHOT_STAGE:
            return
        self._seen.add(run.run_id)
        sources = self._sources(run)
        for source in sources.values():
            self._visit(source)
        is_own = run.code_version == code_version()
        if not (is_own or self.regardless):
            self.skipped.append(run)
            return
        is_evidence = is_own and not any(source.run_id in self.changed for source in sources.values())
        try:
            made = self._recompute(run, sources)
        # Today's code promises nothing about what another version, or an editor, left in the file.
        except Exception as error:
            cause = str(error).partition("\n")[0] or repr(error)
            if is_evidence:
                raise StoreError(f"{run.stage}: {cause}") from error
            self.failed.setdefault(cause, []).append(run.stage)
        else:
            self._compare(run, made, is_evidence)

    def prices(self) -> tuple[list[pl.DataFrame], list[pl.DataFrame]]:
        """As posted and as recomputed, of the current runs that differ."""
        runs = [run for run in self.ledger.current.values() if "prices" in self.changed.get(run.run_id, ())]
        posted = [self.ledger.load(run, ["prices"])["prices"] for run in runs]
        return posted, [self.changed[run.run_id]["prices"] for run in runs]

    def _sources(self, run: FinishedRun) -> dict[str, FinishedRun]:
        """The runs that it read. A stage's current run stands for an earlier one that gave it the same tables."""
        current, sources = self.ledger.current, sources_of(self.ledger, run)
        replaced = {table.source_stage for table in run.inputs if not _gives(current.get(table.source_stage), table)}
        return {stage: source if stage in replaced else current[stage] for stage, source in sources.items()}

    def _recompute(self, run: FinishedRun, sources: dict[str, FinishedRun]) -> Tables:
        ledger = self.ledger
        # Today's stage may need one that the stored run did not.
        stage, sources = stage_of(ledger, run), ledger.current | sources
        earlier = {name: self._tables(sources[name], need) if need else {} for name, need in stage.needs.items()}
        outcome = stage.compute(context_of(ledger, run), stage.select(snapshot_of(ledger, run)), earlier)
        return {name: storable(frame) for name, frame in outcome.tables.items()}

    def _tables(self, run: FinishedRun, names: tuple[str, ...]) -> Tables:
        if run.run_id in self.changed:
            return {name: self.changed[run.run_id][name] for name in names}
        return self.ledger.load(run, names)

    def _compare(self, run: FinishedRun, made: Tables, is_evidence: bool) -> None:
        hashes = {name: content_hash(frame) for name, frame in made.items()}
        recorded = {name: table.content_hash for name, table in run.tables.items()}
        differing = [name for name in recorded | hashes if recorded.get(name) != hashes.get(name)]
        if differing and is_evidence:
            self.problems.append(f"{run.stage} recomputes to different tables: {', '.join(differing)}")
        elif differing:
            self.changed[run.run_id] = made
        self.recomputed += 1
        self.progress(f"{run.stage}: recomputed")


def _gives(run: FinishedRun | None, table: Input) -> bool:
    made = run.tables.get(table.table_name) if run else None
    return made is not None and made.content_hash == table.content_hash
