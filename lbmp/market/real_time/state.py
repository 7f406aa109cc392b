"""What one real-time run tells the next of each unit."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from lbmp.market.arrays import Flags, Floats, Names
from lbmp.market.clock import HOUR
from lbmp.market.inputs.columns import positions
from lbmp.market.model.problem import UnitState
from lbmp.market.results.recorder import Recorder, everywhere


@dataclass(frozen=True)
class State:
    """By unit, as the next run posts. NaN is an unknown output, or no such time."""

    online: Flags
    tripped: Flags
    hours: Floats
    stored_mwh: Floats
    earlier_stored_mwh: Floats
    """When the last run posted."""
    output_mw: Floats
    """Where the unit is if it followed its base points."""
    base_point_mw: Floats
    earlier_base_point_mw: Floats
    """That of the run before the last."""
    pricing_base_point_mw: Floats
    signal_mw: Floats
    posted_at: Floats
    """When the last run posted."""
    started_at: Floats
    """When RTD started it. It counts as offline until RTC takes it over."""
    instructed_until_at: Floats

    @classmethod
    def opening(cls, units: UnitState) -> "State":
        mw, never = units.mw, np.full(len(units.mw), np.nan)
        stored_mwh = units.stored_mwh, never
        return cls(units.online, never > 0, units.hours, *stored_mwh, mw, mw, mw, mw, mw, never, never, never)

    @property
    def started(self) -> Flags:
        return ~np.isnan(self.started_at)

    @property
    def units(self) -> UnitState:
        return UnitState(self.online, self.hours, self.output_mw, self.stored_mwh)

    def taken_over(self, now: int) -> "State":
        """With the units that RTD started as committed ones."""
        hours = np.where(self.started, (now - self.started_at) / HOUR, self.hours)
        return replace(self, online=self.online | self.started, hours=hours, started_at=np.nan * self.started_at)


def record_state(recorder: Recorder, resources: Names, state: State) -> None:
    recorder.add("handoff_units", everywhere(len(resources)), resource=resources, **vars(state))


def read_state(rows: pl.DataFrame, resources: Names, otherwise: State) -> State:
    """What the rows do not say, as of a resource that is new today, is as `otherwise` has it."""
    rows, at = rows.with_columns(pl.col(pl.Datetime).dt.epoch("s")), positions(resources, rows["resource"].to_list())
    stored = {
        name: np.where(at >= 0, rows[name].to_numpy()[at], given).astype(given.dtype)
        for name, given in vars(otherwise).items()
        if name in rows.columns
    }
    return replace(otherwise, **stored)
