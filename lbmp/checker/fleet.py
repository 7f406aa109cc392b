"""What the inputs allow each resource. Arrays are by resource, or interval by resource."""

import numpy as np
import polars as pl

from lbmp.checker.arrays import Flags, Floats, Tables, holds, numbers, places
from lbmp.checker.offers import offer_steps
from lbmp.checker.terms import Terms
from lbmp.checker.timeline import Timeline

_LONG_AGO_HOURS = 1e6


class Fleet:
    def __init__(self, inputs: Tables, timeline: Timeline, terms: Terms) -> None:
        self.rows = rows = inputs["resources"]
        self._inputs, self._timeline = inputs, timeline
        self.names = rows["resource"]
        self.bus = places(rows["bus"], inputs["buses"]["bus"])
        kind, mode = pl.col("kind"), pl.col("bid_mode")
        self.fixed_block = holds(rows, kind == "fixed_block")
        self.intermittent = holds(rows, kind.is_in(["wind", "solar"]))
        self.self_fixed = holds(rows, mode == "self_fixed")
        self.self_committed = self.self_fixed | holds(rows, mode == "self_flexible")
        floored = holds(rows, kind == "demand_response") & (timeline.market == "DA") & (terms.demand_floor > -np.inf)
        self.price_floor = np.where(floored, terms.demand_floor, -np.inf)
        self.bids_its_schedule = floored & self.self_committed
        """Under a floor price, demand reduction that schedules itself is a bid at the floor (2003 text)."""
        self.min_mw = numbers(rows, "min_mw") * ~(self.intermittent | (floored & self.self_fixed))
        self.max_mw = numbers(rows, "max_mw")

        self.ramped = ~(self.fixed_block | self.intermittent | self.self_fixed)
        self.ramp_up = numbers(rows, "ramp_mw_per_min", np.inf)
        self.ramp_down = numbers(rows, "ramp_down_mw_per_min", self.ramp_up)

        costly = (pl.col("min_gen_cost") != 0) | (pl.col("startup_cost") > 0)
        tiered = inputs["startup_costs"].filter(pl.col("cost") > 0)["resource"]
        bidding = pl.concat([tiered, inputs["commitment_bids"].filter(costly)["resource"]]).unique()
        has_commitment = (self.min_mw > 0) | holds(rows, costly) | (places(self.names, bidding) >= 0)
        self.always_online = ~has_commitment | self.intermittent | holds(rows, pl.col("must_run") | (kind == "storage"))

        self.iso_committed = ~self.always_online & ~self.self_committed
        self.start_minutes = np.where(self.iso_committed, numbers(rows, "start_minutes", np.inf), np.inf)
        """The notice that the market needs to start it."""
        self.ten_minute, self.fast = self.start_minutes <= 10, self.start_minutes <= 30
        self.min_run_hours, self.min_down_hours = (numbers(rows, f"min_{each}_hours", 0) for each in ("run", "down"))

        self.steps = offer_steps(inputs, timeline, terms)
        self.floor_mw, self.ceiling_mw, self.available = self._limits()
        self.opening = self._opening()

    def during(self, rows: pl.DataFrame) -> Flags:
        """Whether a timed table has a row for the resource in any part of the interval."""
        unit = places(rows["resource"], self.names)
        return self._timeline.profile(rows, unit, len(self.names), np.ones(len(rows))).highest() > 0

    def carried(self, column: str) -> Floats:
        """By resource: a column of the state in which real time left it at midnight; NaN if there is none."""
        if (rows := self._inputs.get("opening_handoff_units")) is None:
            return np.full(len(self.names), np.nan)
        rows = rows.with_columns(pl.col(pl.Datetime).dt.epoch("s"))
        return np.append(numbers(rows, column), np.nan)[places(self.names, rows["resource"])]

    def read_last_night(self, *, zero: bool = False) -> Flags:
        """By resource: whether the day before ended with a reading on its meter, or with one of zero."""
        if (rows := self._inputs.get("opening_last_observations")) is None:
            return np.zeros(len(self.names), dtype=bool)
        rows = rows.filter(pl.col("quantity").str.ends_with("meter_mw"), (pl.col("mw") <= 0) | (not zero))
        return places(self.names, rows["item"].unique()) >= 0

    @property
    def called_by_operator(self) -> Flags:
        """By resource: whether an RTD-CAM event commits it at some time of the day."""
        named = places(self.names, self._inputs["operator_events"]["resource"].drop_nulls().unique()) >= 0
        return np.asarray(named | (self.carried("instructed_until_at") > self._timeline.edges[0]))

    def at_starts(self, rows: pl.DataFrame) -> Flags:
        """Whether a timed table has a row for the resource as the interval starts."""
        unit, found = places(rows["resource"], self.names), np.zeros(self.available.shape, dtype=bool)
        interval, row = self._timeline.at_starts(rows, unit, len(self.names))
        found[interval, unit[row]] = True
        return found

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
        floor = np.where(self.fixed_block, ceiling, self._lowest_mw() * offered)
        floor = np.where(self.self_fixed, np.minimum(floor, 0), floor)
        available = (ceiling >= floor - 1e-6) & ((ceiling > 0) | (self.min_mw <= 0))
        return floor, np.maximum(ceiling, floor * available), available

    def _lowest_mw(self) -> Floats:
        """Storage withdraws no more than availability lets it."""
        return np.where(self.min_mw < 0, -self.derated(np.maximum(-self.min_mw, 0), "charge_mw"), self.min_mw)

    def derated(self, limit_mw: Floats, column: str = "mw") -> Floats:
        """A limit as availability lowers it. In real time a day-ahead forecast stands until there is a later one."""
        rows, market = self._inputs["availability"], pl.col("market")
        unit = places(rows["resource"], self.names)
        stands_in = holds(rows, market == "DA") & self.intermittent[unit]
        rank = np.select([holds(rows, market == self._timeline.market), holds(rows, market.is_null())], [2, 1], -1)
        mw = np.fmin(numbers(rows, column), limit_mw[unit])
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
