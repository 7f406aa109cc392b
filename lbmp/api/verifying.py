"""Verify a stored day, and render its checks."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path

from lbmp.api.arguments import DayLike, PathLike, Progress, as_day, as_path, as_progress, as_store
from lbmp.errors import InputError

_PRICES_SHOWN = 10


@dataclass(frozen=True)
class ReplayedPrice:
    """A price that this version would post differently. None means no price: none was posted, or none would be."""

    market: str
    location_kind: str
    location: str
    interval_start: datetime
    posted_lbmp: Decimal | None
    lbmp: Decimal | None
    energy: Decimal | None
    losses: Decimal | None
    congestion: Decimal | None

    @property
    def move(self) -> Decimal:
        return abs((self.lbmp or Decimal()) - (self.posted_lbmp or Decimal()))


@dataclass(frozen=True)
class Verification:
    """What `verify` found. The day is intact if there are no `problems`; `notes` say what could not be checked.

    `seal` is the day's current one. `not_replayed` names the stages that another version ran. If the day
    `was_replayed` regardless, `replay_differs` names the stages that this version computes otherwise.
    """

    day: date
    tables_hashed: int
    stages_recomputed: int
    problems: tuple[str, ...]
    files_imported: int = 0
    seal: str | None = None
    notes: tuple[str, ...] = ()
    not_replayed: tuple[str, ...] = ()
    was_replayed: bool = False
    replay_differs: tuple[str, ...] = ()
    replayed_prices: tuple[ReplayedPrice, ...] = ()

    def __str__(self) -> str:
        if self.problems:
            return "\n".join([f"{self.day} does NOT verify:", *(f"  {problem}" for problem in self.problems)])
        seal = [f"Seal: {self.seal}"] if self.seal else []
        return "\n".join([f"{self.day} verifies: {self._checked()}.", *self.notes, *self._replay(), *seal])

    def _checked(self) -> str:
        if self.files_imported and not self.tables_hashed:
            files = f"{self.files_imported} imported file{'s' * (self.files_imported > 1)}"
            return f"the rows of {files} match their hashes, and any hourly prices are those made from them"
        same = self.stages_recomputed - len(self.replay_differs)
        second = f"{same} stages recompute to the same results" if same else "the posted prices are those stored"
        return f"{self.tables_hashed} tables match their hashes, and {second}"

    def _replay(self) -> Iterator[str]:
        if not (self.was_replayed and self.stages_recomputed):
            return
        if differing := self.replay_differs:
            yield f"This version computes {len(differing)} of the stages differently, starting with {differing[0]}."
        if not (prices := self.replayed_prices):
            yield f"This version would post the same prices{' in the stages that it ran' * bool(self.not_replayed)}."
            return
        counts = {market: sum(each.market == market for each in prices) for market in ("DA", "RT")}
        moved = " and ".join(f"{count:,} {market}" for market, count in counts.items() if count)
        yield f"This version would post {moved} prices differently. Nothing has been posted. The largest moves:"
        for each in sorted(prices, key=lambda each: -each.move)[:_PRICES_SHOWN]:
            was, now = ("no price" if lbmp is None else str(lbmp) for lbmp in (each.posted_lbmp, each.lbmp))
            where = f"{each.market} {each.location_kind} {each.location} at {each.interval_start:%H:%M:%S}"
            yield f"  {where}: posted {was}, would post {now}{' with other components' * (was == now)}"


def verify(
    day: DayLike | None = None,
    *,
    store: PathLike | None = None,
    progress: Progress | None = None,
    seal: str | None = None,
    replay: bool = False,
) -> Verification:
    """Check that a day's file is intact, and recompute from it alone the stages that this version ran.

    Its history must pass through `seal`, which also finds the day if none is given. With `replay`, stages that another
    version ran are recomputed too, and a difference in those is no problem.
    """
    from lbmp.audit.verification import day_of_seal, verify_day

    folder, kept = as_store(store), None if seal is None else seal.strip().lower()
    if kept is not None and not re.fullmatch("[0-9a-f]{64}", kept):
        raise InputError(f"{seal!r} is not a seal, which is 64 hexadecimal digits")
    if day is not None:
        market_day = as_day(day)
    elif kept:
        market_day = day_of_seal(folder, kept)
    else:
        raise InputError("Give the day to verify (--day), a seal (--seal), or both.")
    found = verify_day(folder, market_day, as_progress(progress), seal=kept, replay=replay)
    return Verification(
        market_day,
        found.tables_hashed,
        found.stages_recomputed,
        tuple(found.problems),
        found.files_imported,
        seal=found.seals[-1].seal if found.seals else None,
        notes=tuple(found.notes),
        not_replayed=tuple(found.not_replayed),
        was_replayed=replay,
        replay_differs=tuple(found.replay_differs),
        replayed_prices=tuple(ReplayedPrice(*row) for row in found.price_changes),
    )


def data_docs(day: DayLike, output: PathLike, *, store: PathLike | None = None) -> Path:
    """Build Great Expectations' Data Docs from a day's stored checks, and return the front page."""
    import polars as pl

    from lbmp.contracts.suites import build_data_docs
    from lbmp.store.day_file import DayFile
    from lbmp.store.ledger import Ledger

    ledger, folder = Ledger(DayFile(as_store(store), as_day(day))), as_path(output)
    checks = [run for run in ledger.current.values() if "check_results" in run.tables]
    if not checks:
        raise InputError(f"{ledger.file.path}: no checks have run for this day")
    # Great Expectations clears pages that it does not know from the folder.
    if folder.exists() and (folder.is_file() or (any(folder.iterdir()) and not (folder / "validations").is_dir())):
        raise InputError(f"{folder}: this is in use; name a new or empty folder")
    results = pl.concat(ledger.load(run, ["check_results"])["check_results"] for run in checks)
    return build_data_docs(results.drop_nulls("result"), str(as_day(day)), folder)
