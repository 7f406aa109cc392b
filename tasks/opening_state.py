"""The state in which the day before left each resource."""

from collections.abc import Callable, Collection
from datetime import timedelta

import polars as pl

from lbmp.market.clock import day_bounds
from lbmp.market.settings import Settings
from lbmp.sql import read_sql
from lbmp.store.day_file import DayFile
from lbmp.store.ledger import Ledger
from lbmp.store.records import SNAPSHOT_STAGE
from lbmp.store.stage_names import POST_DAY_AHEAD


def opening_state(
    ledger: Ledger,
    settings: Settings,
    *,
    restate: Collection[str],
    progress: Callable[[str], None],
    independent: bool = False,
) -> pl.DataFrame:
    """The previous day's `closing_state` for each market; empty if the store has none or the day is `independent`.

    Once a market has posted prices it keeps the state that it opened with, unless the run may `restate` that market.
    """
    states = {} if independent else _closing_states(ledger.file, settings)
    posted = {"DA": POST_DAY_AHEAD in ledger.current, "RT": any(name.startswith("rt_") for name in ledger.current)}
    for market in (market for market in posted if posted[market] and market not in restate):
        latest, frozen = states.pop(market, None), _frozen_state(ledger, market)
        if frozen is not None:
            states[market] = frozen
        if latest is not None and (frozen is None or not frozen.equals(latest)):
            progress(
                f"The day before has changed since {ledger.file.day}'s {market} market opened. "
                "The old opening state stands; give --reason TEXT to take the new one."
            )
    return pl.concat([states[market] for market in sorted(states)], how="diagonal") if states else pl.DataFrame()


def _frozen_state(ledger: Ledger, market: str) -> pl.DataFrame | None:
    snapshot = ledger.current[SNAPSHOT_STAGE]
    if "opening_state" not in snapshot.tables:
        return None
    state = ledger.load(snapshot, ["opening_state"])["opening_state"].filter(pl.col("market") == market)
    return state if state.height else None


def _closing_states(today: DayFile, settings: Settings) -> dict[str, pl.DataFrame]:
    file = DayFile(today.path.parent, today.day - timedelta(days=1))
    if not file.path.exists():
        return {}
    midnight, _ = day_bounds(today.day, settings.timezone)
    with file.read() as connection:
        closing = connection.execute(read_sql("store/closing_runs"), {"midnight": midnight}).fetchall()
    # Read second, so that it has those runs even if the day before is being written meanwhile.
    ledger = Ledger(file)
    runs = {market: ledger.finished(fingerprint) for market, fingerprint in closing}
    return {market: ledger.load(run, ["closing_state"])["closing_state"] for market, run in runs.items() if run}
