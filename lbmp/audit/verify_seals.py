"""Whether a day's rows are those that its seals cover, and its seals one chain with its neighbours'."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from pathlib import Path

import polars as pl

from lbmp.store.day_file import Connection, DayFile, StoreError
from lbmp.store.hashing import content_hash
from lbmp.store.sealing import HOURS, sealed_tables
from lbmp.store.seals import Rows, Seal, history


def broken_chain(seals: Sequence[Seal], day: date, version: int) -> Iterator[str]:
    if not seals:
        yield "lineage.seals is empty: the day's seals have been removed"
    elif seals[-1].schema_version != version:
        yield f"lineage.day_file says format {version}, but format {seals[-1].schema_version} was sealed"
    for previous, seal in zip([None, *seals], seals, strict=False):
        if seal.after(previous, day) != seal:
            yield f"lineage.seals is broken at commit {seal.position}: its seal does not follow from the one before"
            return


def unsealed_rows(connection: Connection, seals: Sequence[Seal], version: int) -> Iterator[tuple[str, str]]:
    """Each table that is not as it was sealed, and how."""
    covered: dict[str, list[tuple[Seal, Rows]]] = defaultdict(list)
    for seal in seals:
        for rows in seal.rows():
            covered[rows.table].append((seal, rows))
    covered[HOURS] = covered[HOURS][-1:]
    for table in (*sealed_tables(version), HOURS):
        if problem := _difference(connection.sql(f"FROM {table} ORDER BY rowid").pl(), covered[table]):
            yield table, f"{table} {problem}"


def _difference(frame: pl.DataFrame, covered: Sequence[tuple[Seal, Rows]]) -> str | None:
    end = 0
    for seal, rows in covered:
        if rows.start > end:
            return f"has {_count(rows.start - end)} that no commit sealed"
        if frame.height < rows.end:
            return f"has lost {_count(covered[-1][1].end - frame.height)} since it was sealed"
        added = frame.slice(rows.start, rows.end - rows.start)
        if content_hash(added if added.width == rows.columns else added[:, : rows.columns]) != rows.content_hash:
            return f"is not as commit {seal.position} sealed it at {seal.sealed_at:%Y-%m-%d %H:%M:%S} UTC"
        end = rows.end
    return f"has {_count(frame.height - end)} that no commit sealed" if frame.height > end else None


def _count(rows: int) -> str:
    return f"{rows:,} row{'s' * (rows != 1)}"


def check_neighbours(file: DayFile, seals: Sequence[Seal], later: Sequence[Seal]) -> tuple[list[str], list[str]]:
    """Problems and notes. Each commit names the previous day's seal, so each file bears witness to the one before."""
    problems, notes = [], []
    before, after = (file.day + timedelta(days=offset) for offset in (-1, 1))
    if any(seal.day_before for seal in seals):
        earlier = seals_of(file.path.parent, before)
        if earlier is None:
            notes.append(f"Its link to {before} was not checked: that day is not in the store, or cannot be read.")
        elif lost := _lost_link(earlier, seals):
            problems.append(f"it was chained to seal {lost} of {before}, which that day's file no longer has")
    if lost := _lost_link(seals, later):
        problems.append(
            f"{after} was chained to seal {lost} of this day, which this file does not have: "
            "it has been replaced or rolled back"
        )
    return problems, notes


def _lost_link(earlier: Sequence[Seal], later: Sequence[Seal]) -> str | None:
    known = {None, *(seal.seal for seal in earlier)}
    return next((seal.day_before for seal in later if seal.day_before not in known), None)


def seals_of(store: Path, day: date) -> list[Seal] | None:
    """None if the day is absent or cannot be read."""
    file = DayFile(store, day)
    if not file.path.exists():
        return None
    try:
        with file.read() as connection:
            return history(connection)
    except StoreError:
        return None
