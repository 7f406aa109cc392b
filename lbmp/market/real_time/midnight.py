"""Midnight as one more hand-off: the day's last window leaves tables that open the next day's first."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl

from lbmp.market.arrays import Flags, Floats, Names, names
from lbmp.market.clock import instant
from lbmp.market.inputs.columns import instants, numbers, positions
from lbmp.market.inputs.day import MarketDay
from lbmp.market.inputs.selection import cut
from lbmp.market.real_time.outlook import FORESEEN
from lbmp.market.real_time.plan import PLAN
from lbmp.market.results.reading import HINTS
from lbmp.market.results.recorder import Recorder, everywhere
from lbmp.market.stage import Tables

HINT_PREFIXES = ("", "rtc_")
HANDOFF = ("handoff_units", *PLAN, *(prefix + name for prefix in HINT_PREFIXES for name in HINTS))
"""What each window leaves the next."""
OVERNIGHT = (*HANDOFF, "last_observations", "outlook")
"""What the day's last window leaves the next day, besides `closing_state`."""
OPENING = "opening_"


def opening_tables(last_window: Tables) -> dict[str, pl.DataFrame]:
    """The tables that the next day's snapshot takes, along with `closing_state` as its `opening_state`."""
    return {OPENING + name: last_window[name] for name in OVERNIGHT if name in last_window}


def carried_tables(tables: Tables) -> dict[str, pl.DataFrame]:
    """Those tables again, under the names that the day before gave them."""
    return {name: tables[OPENING + name] for name in OVERNIGHT if OPENING + name in tables}


@dataclass(frozen=True)
class Observations:
    """What the first runs of a day need to know of the last minutes of the day before. NaN is not known."""

    meter_mw: Floats
    """At midnight, by unit."""
    earlier_meter_mw: Floats
    """When the run that posts at midnight is initialised."""
    load_error_mw: Floats
    """By zone: actual load less the day-ahead forecast, in the last five minutes."""
    flow_error_mw: Floats
    """The same for each expected flow."""

    @classmethod
    def read(cls, day: MarketDay, rows: pl.DataFrame | None) -> "Observations":
        values = {}
        for quantity, items in _items(day).items():
            values[quantity] = np.full(len(items), np.nan)
            if rows is not None:
                own = rows.filter(quantity=quantity)
                values[quantity] = np.append(numbers(own, "mw"), np.nan)[positions(items, own["item"].to_list())]
        return cls(**values)

    def record(self, recorder: Recorder, day: MarketDay) -> None:
        for quantity, items in _items(day).items():
            mw = getattr(self, quantity)
            recorder.add("last_observations", ~np.isnan(mw), quantity=quantity, item=items, mw=mw)


def _items(day: MarketDay) -> Mapping[str, Names]:
    units, paths = day.fleet.names, day.expected_flows.names
    return {"meter_mw": units, "earlier_meter_mw": units, "load_error_mw": day.system.zones, "flow_error_mw": paths}


@dataclass(frozen=True)
class Outlook:
    """What RTC took the hours after midnight to be. Its plan for them stands only if the new day agrees."""

    until_at: int
    digest: str

    @classmethod
    def of(cls, day: MarketDay, midnight: int, until: int, committed: Flags) -> "Outlook":
        """`committed` is the slow units' day-ahead commitment over those hours."""
        digest = hashlib.sha256(day.settings.model_dump_json().encode() + committed.tobytes())
        for name in FORESEEN:
            digest.update(cut(day.tables[name], instant(midnight), instant(until)).write_csv().encode())
        return cls(until, digest.hexdigest())

    @classmethod
    def read(cls, rows: pl.DataFrame) -> "Outlook":
        return cls(int(instants(rows, "until_at")[0]), rows["digest"].item())

    def record(self, recorder: Recorder) -> None:
        recorder.add("outlook", everywhere(1), until_at=self.until_at, digest=names([self.digest]))
