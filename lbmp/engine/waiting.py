"""How far the data lets a day go. A scheduled run waits for what is missing, and a run by hand refuses."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from lbmp.cases.actual_load import Series, first_gap, series_in
from lbmp.cases.snapshot import Snapshot
from lbmp.errors import InputError, NotReadyError
from lbmp.market.clock import day_bounds
from lbmp.store.day_file import DayFile, StoreError
from lbmp.store.ledger import Ledger
from lbmp.store.stage_names import POST_DAY_AHEAD

_LOOK_BACK = timedelta(minutes=15)
"""A run reads the load of up to this long before it."""
_SERIES_SHOWN = 3


@dataclass(frozen=True)
class Wait:
    """Real time can go only `until` this time."""

    until: datetime
    cause: str


def wait_for_bids(snapshot: Snapshot, ledger: Ledger) -> None:
    """The day-ahead market does not clear on a table that lacks its last line."""
    cut = [said for name, said in snapshot.unfinished.items() if name != "load_actual"]
    if cut and POST_DAY_AHEAD not in ledger.current:
        raise NotReadyError(cut)


def wait_for_load(snapshot: Snapshot, ledger: Ledger, until: datetime) -> Wait | None:
    """Once a market has a feed of actual load, the bids never stand in for it."""
    had, zone = _series_had(ledger), snapshot.settings.timezone
    if not (had or snapshot.has_load_feed or (not ledger.real_time() and _had_load_the_day_before(ledger.file))):
        return None
    ends = (run.window_end - _LOOK_BACK for run in ledger.real_time() if run.window_end)
    gap = first_gap(snapshot.tables, had, max([day_bounds(ledger.file.day, zone)[0], *ends]), until)
    if gap is None:
        return None
    cause = f"load_actual has no row for {_named(gap.series)} at {gap.at.astimezone(ZoneInfo(zone)):%H:%M %Z}"
    return Wait(gap.at, "; ".join(filter(None, [cause, snapshot.unfinished.get("load_actual")])))


def refuse_lost_series(snapshot: Snapshot, ledger: Ledger) -> None:
    if lost := sorted(_series_had(ledger) - series_in(snapshot.tables["load_actual"])):
        raise InputError(
            f"load_actual: {ledger.file.day} was priced on actual load for {_named(tuple(lost))}, which has no row "
            "now; put its rows back, with 0 if it took nothing"
        )


def _series_had(ledger: Ledger) -> set[Series]:
    """Those on which the latest real-time window ran."""
    last = max(ledger.real_time(), key=lambda run: run.window_end or datetime.min, default=None)
    if last is None or last.snapshot_run_id is None:
        return set()
    return series_in(ledger.load(ledger.runs[last.snapshot_run_id], ["load_actual"])["load_actual"])


def _had_load_the_day_before(file: DayFile) -> bool:
    with suppress(StoreError):
        return bool(_series_had(Ledger(DayFile(file.path.parent, file.day - timedelta(days=1)))))
    return False


def _named(series: tuple[Series, ...]) -> str:
    more = f" and {len(series) - _SERIES_SHOWN} more" if len(series) > _SERIES_SHOWN else ""
    return ", ".join(f"{lse!r} in zone {zone!r}" for lse, zone in series[:_SERIES_SHOWN]) + more
