"""Check that a day file is as its commits left it, then recompute the day from the file alone."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from itertools import groupby
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import duckdb
import polars as pl

from lbmp.audit.verify_layout import edited_columns, edited_definitions
from lbmp.audit.verify_replay import Replay
from lbmp.audit.verify_seals import broken_chain, check_neighbours, seals_of, unsealed_rows
from lbmp.audit.verify_tables import edited_prices, edited_tables, stored_tables, time_zone
from lbmp.engine.code_version import code_version
from lbmp.errors import InputError, LbmpError
from lbmp.sql import read_sql
from lbmp.sql.evaluation import evaluate
from lbmp.store import catalog
from lbmp.store.day_file import Connection, DayFile, StoreError
from lbmp.store.imports import verify_imports
from lbmp.store.ledger import Ledger
from lbmp.store.query import day_files
from lbmp.store.records import SNAPSHOT_STAGE
from lbmp.store.sealing import HOURS
from lbmp.store.seals import FIRST_SEALED_FORMAT, Seal, history

_UNSEALED = (
    "This file is of format 1, and has no seal until it is next written to. Its tables and prices are checked, "
    "but an edit to the record of its runs, such as a time or a notice, may not show."
)


@dataclass
class Findings:
    tables_hashed: int = 0
    stages_recomputed: int = 0
    problems: list[str] = field(default_factory=list)
    files_imported: int = 0
    notes: list[str] = field(default_factory=list)
    seals: Sequence[Seal] = ()
    not_replayed: list[str] = field(default_factory=list)
    replay_differs: list[str] = field(default_factory=list)
    price_changes: list[tuple[Any, ...]] = field(default_factory=list)
    timezone: str = "UTC"


def verify_day(
    store: Path, day: date, progress: Callable[[str], None], *, seal: str | None = None, replay: bool = False
) -> Findings:
    file, found = DayFile(store, day), Findings()
    if not file.path.exists():
        raise InputError(f"{file.path}: the store has no such day")
    # Any of them may be written meanwhile, so each day is read before the one whose seals it names.
    later = seals_of(store, day + timedelta(days=1)) or ()
    with file.read() as connection:
        try:
            _check_integrity(connection, file, found)
        except (duckdb.Error, LookupError, ValueError, TypeError) as error:
            found.problems.append(f"the record cannot be read: {str(error).splitlines()[0]}")
            return found
    problems, notes = check_neighbours(file, found.seals, later)
    found.problems += problems
    found.notes += notes
    if seal:
        _check_seal(seal, found)
    try:
        _recompute(Replay(Ledger(file), replay, progress), found)
    except (StoreError, ValueError, TypeError) as error:
        found.problems.append(f"recomputing stopped: {error}")
    return found


def day_of_seal(store: Path, seal: str) -> date:
    if not (days := day_files(store)):
        raise InputError(f"{store}: the store holds no market days")
    for day in reversed(days):
        if any(each.seal == seal for each in seals_of(store, day) or ()):
            return day
    raise LbmpError(f"The seal does NOT verify: no readable day of {store} has {seal} in its history")


def _check_integrity(connection: Connection, file: DayFile, found: Findings) -> None:
    [(version,)] = connection.execute("SELECT schema_version FROM lineage.day_file").fetchall()
    seals = found.seals = history(connection)
    problems, is_sealed = found.problems, version >= FIRST_SEALED_FORMAT
    problems += edited_definitions(connection, version, seals)
    stored = stored_tables(connection)
    problems += edited_columns(connection, version, stored)
    names = [name for name in catalog.columns(connection) if name.startswith(("inputs.", "results."))]
    problems += edited_tables(connection, names, stored)
    found.tables_hashed, found.timezone = len(stored), time_zone(connection)

    chain = list(broken_chain(seals, file.day, version)) if is_sealed else []
    unsealed = dict(unsealed_rows(connection, seals, version)) if is_sealed and not chain else {}
    # Hours that an import has sealed stand, even if this version would weight them otherwise.
    sealed_by_import = any(rows.table == HOURS for each in seals if not each.is_migration for rows in each.rows())
    found.files_imported, imports = verify_imports(connection, file, weigh_hours=bool(unsealed) or not sealed_by_import)
    problems += [*chain, *imports]
    problems += [problem for table, problem in unsealed.items() if not any(table in each for each in imports)]

    began_unsealed = not seals or seals[0].is_migration
    faults = connection.execute(read_sql("verify/record"), {"is_unsealed": began_unsealed}).fetchall()
    problems += [fault for (fault,) in faults]
    problems += edited_prices(connection, stored)
    if not is_sealed:
        found.notes.append(_UNSEALED)
        if connection.execute("FROM lineage.runs WHERE contains(code_version, ', calculation ')").fetchall():
            problems.append("it has no seals, though the version that ran it seals every commit")
    elif seals and began_unsealed:
        found.notes.append(
            f"It was first sealed at {_time(seals[0])}, as it then stood. The seals show nothing of what came before."
        )


def _check_seal(seal: str, found: Findings) -> None:
    seals = found.seals
    match = next((each for each in seals if each.seal == seal), None)
    if match is None:
        why = "its history does not pass through that seal"
        if any(each.day_before == seal for each in seals):
            why = "that seal is the previous day's, and vouches for nothing in this one"
        found.problems.append(f"{why}: {seal}")
    elif not found.problems:
        later = len(seals) - match.position
        since = f"{later} commit{'s have' if later > 1 else ' has'} followed" if later else "no commit has followed"
        found.notes.append(f"Its history passes through the seal given, which is of {_time(match)}; {since}.")


def _recompute(replay: Replay, found: Findings) -> None:
    ledger = replay.ledger
    if not found.files_imported and not ledger.current.keys() - {SNAPSHOT_STAGE}:
        found.problems.append("it has no current results and no imported files, so there is nothing to verify")
    try:
        replay.run()
    finally:
        found.stages_recomputed = replay.recomputed
        found.problems += replay.problems
    found.not_replayed = [run.stage for run in replay.skipped]
    found.not_replayed += [stage for stages in replay.failed.values() for stage in stages]
    found.replay_differs = [ledger.runs[run_id].stage for run_id in replay.changed]
    found.notes += _not_replayed(replay)
    posted, replayed = replay.prices()
    if posted:
        tables = {"posted": pl.concat(posted), "replayed": pl.concat(replayed)}
        zone = ZoneInfo(found.timezone)
        found.price_changes = [
            (market, kind, location, datetime.fromtimestamp(start, zone), *prices)
            for market, kind, location, start, *prices in evaluate("verify/replayed", tables).rows()
        ]


def _not_replayed(replay: Replay) -> Iterator[str]:
    skipped = sorted(replay.skipped, key=lambda run: run.code_version)
    for version, runs in groupby(skipped, lambda run: run.code_version):
        yield f"Not replayed: {_span(run.stage for run in runs)}. The version that would replay them is {version}."
    if skipped:
        yield f"This is {code_version()}; --replay shows what it would post."
    for cause, stages in replay.failed.items():
        yield f"This version cannot replay {_span(stages)}, whose stored results stand in: {cause}"


def _span(stages: Iterable[str]) -> str:
    names = list(stages)
    return " and ".join(names) if len(names) < 3 else f"{len(names)} stages, from {names[0]} to {names[-1]}"


def _time(seal: Seal) -> str:
    return f"{seal.sealed_at:%Y-%m-%d %H:%M:%S} UTC"
