"""What the inputs allow each resource. Arrays are by resource, or interval by resource."""

import numpy as np
import polars as pl

from lbmp.checker.arrays import Flags, Floats, Tables, holds, numbers, places
from lbmp.checker.timeline import Timeline

_LONG_AGO_HOURS = 1e6


class Fleet:
    def __init__(self, inputs: Tables, timeline: Timeline) -> None:
        self.rows = rows = inputs["resources"]
        self._inputs, self._timeline = inputs, timeline
        self.names = rows["resource"]
        self.bus = places(rows["bus"], inputs["buses"]["bus"])
        kind, mode = pl.col("kind"), pl.col("bid_mode")
        self.fixed_block = holds(rows, kind == "fixed_block")
        self.intermittent = holds(rows, kind.is_in(["wind", "solar"]))
        self.self_fixed = holds(rows, mode == "self_fixed")
        self.self_committed = self.self_fixed | holds(rows, mode == "self_flexible")
        self.min_mw = numbers(rows, "min_mw") * ~self.intermittent
        self.max_mw = numbers(rows, "max_mw")

        self.ramped = ~(self.fixed_block | self.intermittent | self.self_fixed)
        self.ramp_up = numbers(rows, "ramp_mw_per_min", np.inf)
        self.ramp_down = numbers(rows, "ramp_down_mw_per_min", self.ramp_up)

        costly = (pl.col("min_gen_cost") != 0) | (pl.col("startup_cost") > 0)
        tiered = inputs["startup_costs"].filter(pl.col("cost") > 0)["resource"]
        bidding = pl.concat([tiered, inputs["commitment_bids"].filter(costly)["resource"]]).unique()
        has_commitment = (self.min_mw > 0) | holds(rows, costly) | (places(self.names, bidding) >= 0)
        self.always_online = ~has_commitment | self.intermittent | holds(rows, pl.col("must_run") | (kind == "storage"))

        self.steps = self._steps()
        self.floor_mw, self.ceiling_mw, self.available = self._limits()
        self.opening = self._opening()

    def during(self, rows: pl.DataFrame) -> Flags:
        """Whether a timed table has a row for the resource in any part of the interval."""
        unit = places(rows["resource"], self.names)
        return self._timeline.profile(rows, unit, len(self.names), np.ones(len(rows))).highest() > 0

    def _steps(self) -> pl.DataFrame:
        """The steps of the offer that is in force as each interval starts."""
        offers = self._inputs["offers"]
        unit = places(offers["resource"], self.names)
        interval, row = self._timeline.at_starts(offers, unit, len(self.names))
        columns = {name: numbers(offers, name)[row] for name in ("up_to_mw", "price")}
        return pl.DataFrame({"interval": interval, "unit": unit[row], **columns})

    def _limits(self) -> tuple[Floats, Floats, Flags]:
        """The least and most output while online, and whether it can be online at all."""
        timeline, count = self._timeline, len(self.names)
        top = np.full((len(timeline), count), -np.inf)
        at = self.steps["interval"].to_numpy(), self.steps["unit"].to_numpy()
        np.maximum.at(top, at, numbers(self.steps, "up_to_mw"))
        needs_no_offer = self.self_fixed | ((self.min_mw == self.max_mw) & ~self.fixed_block)
        offered = np.isfinite(top) | needs_no_offer
        top = np.where(np.isfinite(top) & (top < self.max_mw), top, np.inf)
        ceiling = np.where(offered, np.minimum(self.derated(self.max_mw), top), 0)
        if timeline.market == "RT":
            forced = self._inputs["forced_outages"]
            unit = places(forced["resource"], self.names)
            interval, row = timeline.at_starts(forced, unit, count)
            np.minimum.at(ceiling, (interval, unit[row]), numbers(forced, "mw", 0)[row])
        floor = np.where(self.fixed_block, ceiling, self.min_mw * offered)
        floor = np.where(self.self_fixed, np.minimum(floor, 0), floor)
        available = (ceiling >= floor - 1e-6) & ((ceiling > 0) | (self.min_mw <= 0))
        return floor, np.maximum(ceiling, floor * available), available

    def derated(self, limit_mw: Floats) -> Floats:
        """A limit as availability lowers it. In real time a day-ahead forecast stands until there is a later one."""
        rows, market = self._inputs["availability"], pl.col("market")
        unit = places(rows["resource"], self.names)
        stands_in = holds(rows, market == "DA") & self.intermittent[unit]
        rank = np.select([holds(rows, market == self._timeline.market), holds(rows, market.is_null())], [2, 1], -1)
        mw = np.minimum(numbers(rows, "mw"), limit_mw[unit])
        return self._timeline.profile(rows, unit, len(self.names), mw, limit_mw, rank + (stands_in & (rank < 0))).mean()

    def scheduled_mw(self) -> Floats:
        """Self-schedules, as far as the unit's limits allow."""
        rows = self._inputs["self_schedules"]
        mw = self._timeline.profile(rows, places(rows["resource"], self.names), len(self.names), numbers(rows, "mw"))
        return np.clip(mw.mean(), self.floor_mw, self.ceiling_mw)

    def _opening(self) -> pl.DataFrame:
        """Each resource as the day opens: as the day before left it or, failing that, as the case says."""
        mw = numbers(self.rows, "initial_mw")
        unknown = np.isnan(mw)
        online = (
            (mw > 0) | holds(self.rows, pl.col("initially_online")) | self.self_fixed | (self.self_committed & unknown)
        )
        online |= self.always_online & (unknown | (self.min_mw <= 0))
        hours = numbers(self.rows, "initial_hours", _LONG_AGO_HOURS)
        state = pl.DataFrame({"resource": self.names, "online": online, "hours": hours, "mw": mw})
        stored = self._inputs["storage"].select("resource", stored_mwh=pl.coalesce("initial_mwh", "min_mwh", 0.0))
        state = state.join(stored, "resource", "left", maintain_order="left")
        if (carried := self._inputs.get("opening_state")) is None:
            return state
        carried = carried.filter(market=self._timeline.market).with_columns(pl.col("mw").fill_null(np.nan))
        return state.update(carried.select(state.columns), on="resource")
