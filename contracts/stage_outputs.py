"""What must hold of a stage's tables together: each has a contract, they cover the stage's time, and they agree."""

from collections.abc import Mapping
from datetime import datetime

import polars as pl

from lbmp.contracts.posted import POSTED
from lbmp.contracts.results import RESULTS
from lbmp.contracts.settlement import SETTLED
from lbmp.contracts.validation import ContractError, refuse, validate

Window = tuple[datetime, datetime]

# The columns that name one series, in the tables whose every series must cover the stage's time.
_SERIES = {
    "balance": ("pass_name",),
    "bus_prices": ("pass_name", "bus"),
    "proxy_prices": ("pass_name", "proxy"),
    "prices": ("location_kind", "location"),
}
_NEVER_EMPTY = ("balance", "bus_prices", "prices", "hourly_lbmps", "loss_residuals")
_INTERVAL = ("interval_start", "interval_end")


def check_outputs(tables: Mapping[str, pl.DataFrame], window: Window) -> None:
    """Raise ContractError unless a stage's tables may be stored."""
    for name, frame in tables.items():
        model = POSTED.get(name) or SETTLED.get(name) or RESULTS.get(name)
        if model is None:
            raise ContractError(f"{name} has no contract")
        validate(model, frame, name)
        if name in _NEVER_EMPTY and frame.is_empty():
            raise ContractError(f"{name} breaks its contract: it has no rows")
        if name in _SERIES and frame.height:
            check_coverage(frame, name, _SERIES[name], window)
    if "final_schedules" in tables and "balance" in tables:
        _check_schedules(tables["final_schedules"], tables["balance"], window)


def check_coverage(frame: pl.DataFrame, name: str, series: tuple[str, ...], window: Window) -> None:
    """Each series runs from the window's start to its end with no gap or overlap.

    Only a pass may go on past the end, as commitment does when it looks ahead.
    """
    start, end = window
    follows_on = pl.col("interval_start") == pl.col("interval_end").shift().over(series).fill_null(start)
    last_end = pl.col("interval_end").max().over(series)
    reaches_end = last_end >= end if "pass_name" in series else last_end == end
    is_last = pl.col("interval_end") == last_end
    broken = frame.select(*series, *_INTERVAL).sort("interval_start").filter(~follows_on | (is_last & ~reaches_end))
    refuse(broken, name, f"each series covers {start} to {end} without a gap or an overlap")


def _check_schedules(schedules: pl.DataFrame, balance: pl.DataFrame, window: Window) -> None:
    """Settlement joins schedules to prices by interval, so a row on any other interval would go unsettled."""
    priced = balance.select(_INTERVAL).filter(pl.col("interval_end") <= window[1])
    refuse(schedules.join(priced, on=_INTERVAL, how="anti"), "final_schedules", "each row is on a priced interval")
    resources = schedules.filter(pl.col("location_kind") == "generator")
    if resources.height:
        check_coverage(resources, "final_schedules", ("resource",), window)
