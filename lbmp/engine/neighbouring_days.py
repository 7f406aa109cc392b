"""What a day takes from its neighbours: the state in which the day before ended, and the next day's first hours."""

from collections.abc import Callable, Collection, Mapping
from datetime import timedelta

import polars as pl

from lbmp.market.clock import day_bounds
from lbmp.market.real_time.midnight import OPENING, OVERNIGHT, opening_tables
from lbmp.market.real_time.outlook import NEXT_DAY
from lbmp.market.settings import Settings
from lbmp.market.stage import Tables
from lbmp.sql import read_sql
from lbmp.store.day_file import DayFile, StoreError
from lbmp.store.ledger import Ledger
from lbmp.store.records import SNAPSHOT_STAGE
from lbmp.store.stage_names import POST_DAY_AHEAD

_STATE = "opening_state"
_RECENT = timedelta(hours=1)
"""Real time's state of longer ago than this is further from midnight's than the day-ahead schedule is."""


def opening_state(
    ledger: Ledger,
    settings: Settings,
    *,
    restate: Collection[str],
    progress: Callable[[str], None],
    independent: bool = False,
) -> dict[str, pl.DataFrame]:
    """The previous day's `closing_state` for each market, and real time's hand-off.

    There is none if the store has none or the day is `independent`. Once a market has posted prices it keeps the
    state that it opened with, unless the run may `restate` that market.
    """
    states = {} if independent else _closing_states(ledger.file, settings)
    posted = {"DA": POST_DAY_AHEAD in ledger.current, "RT": bool(ledger.real_time())}
    for market in (market for market in posted if posted[market] and market not in restate):
        latest, frozen = states.pop(market, None), _frozen_state(ledger, market)
        if frozen is not None:
            states[market] = frozen
        if latest is not None and (frozen is None or _differs(frozen, latest)):
            progress(
                f"The day before has changed since {ledger.file.day}'s {market} market opened. "
                "The old opening state stands; give --reason TEXT to take the new one."
            )
    return _as_tables(states)


def scheduled_opening(
    ledger: Ledger, settings: Settings, *, for_real_time: bool
) -> tuple[dict[str, pl.DataFrame], list[str]]:
    """The same for a scheduled run, with its warnings. Nothing about the day before stops real time.

    If that day has not reached midnight, real time opens from the nearest state to it that there is.
    """
    posted = {"DA": POST_DAY_AHEAD in ledger.current, "RT": bool(ledger.real_time())}
    states = {market: state for market in posted if posted[market] and (state := _frozen_state(ledger, market))}
    unopened = [market for market in (("DA", "RT") if for_real_time else ("DA",)) if not posted[market]]
    before = DayFile(ledger.file.path.parent, ledger.file.day - timedelta(days=1))
    if not unopened or not before.path.exists():
        return _as_tables(states), []
    try:
        closing = _closing_states(ledger.file, settings)
        states |= {market: closing[market] for market in unopened if market in closing}
        recent = _recent_state(before, settings) if "RT" in unopened and "RT" not in states else None
        fault = f"{before.day} is not posted to midnight"
    except StoreError as error:
        if not for_real_time:
            raise
        recent, fault = None, str(error)
    sources = {market: "the case's initial conditions" for market in unopened if market not in states}
    if "RT" in sources and (state := recent or states.get("DA")):
        states["RT"] = {_STATE: state[_STATE].with_columns(market=pl.lit("RT"))}
        sources["RT"] = "its last posted interval" if recent else "its day-ahead schedule"
    return _as_tables(states), [
        f"{fault}, so the {market} market opens from {each}" for market, each in sources.items()
    ]


def _recent_state(file: DayFile, settings: Settings) -> Tables | None:
    ledger, since = Ledger(file), day_bounds(file.day, settings.timezone)[1] - _RECENT
    runs = {run.window_end: run for run in ledger.real_time() if run.window_end and run.window_end >= since}
    return {_STATE: ledger.load(runs[max(runs)], ["closing_state"])["closing_state"]} if runs else None


def _as_tables(states: Mapping[str, Tables]) -> dict[str, pl.DataFrame]:
    if not states:
        return {}
    both = pl.concat([states[market][_STATE] for market in sorted(states)], how="diagonal")
    return {**states.get("RT", {}), _STATE: both}


def with_outlook_as_posted(ledger: Ledger, settings: Settings, tables: Tables) -> dict[str, pl.DataFrame]:
    """A day that is posted to its end keeps what it saw of the next day, so that adding that day moves no price."""
    midnight = day_bounds(ledger.file.day, settings.timezone)[1]
    if not any(run.window_end == midnight for run in ledger.real_time()):
        return dict(tables)
    snapshot = ledger.current[SNAPSHOT_STAGE]
    seen = ledger.load(snapshot, (name for name in snapshot.tables if name.startswith(NEXT_DAY)))
    return {name: rows for name, rows in tables.items() if not name.startswith(NEXT_DAY)} | seen


def _differs(frozen: Tables, latest: Tables) -> bool:
    return any(name not in latest or not rows.equals(latest[name]) for name, rows in frozen.items())


def _frozen_state(ledger: Ledger, market: str) -> Tables | None:
    snapshot = ledger.current[SNAPSHOT_STAGE]
    if _STATE not in snapshot.tables:
        return None
    state = ledger.load(snapshot, [_STATE])[_STATE].filter(pl.col("market") == market)
    carried = [OPENING + name for name in OVERNIGHT if market == "RT" and OPENING + name in snapshot.tables]
    return {_STATE: state, **ledger.load(snapshot, carried)} if state.height else None


def _closing_states(today: DayFile, settings: Settings) -> dict[str, Tables]:
    file = DayFile(today.path.parent, today.day - timedelta(days=1))
    if not file.path.exists():
        return {}
    midnight, _ = day_bounds(today.day, settings.timezone)
    with file.read() as connection:
        closing = connection.execute(read_sql("store/closing_runs"), {"midnight": midnight}).fetchall()
    # Read second, so that it has those runs even if the day before is being written meanwhile.
    ledger = Ledger(file)
    states: dict[str, Tables] = {}
    for market, fingerprint in closing:
        if run := ledger.finished(fingerprint):
            carried = [name for name in OVERNIGHT if market == "RT" and name in run.tables]
            tables = ledger.load(run, ["closing_state", *carried])
            states[market] = {_STATE: tables["closing_state"], **opening_tables(tables)}
    return states
