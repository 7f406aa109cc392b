"""One run of the Real-Time Dispatch (17.1.2.1.2). SCD is the same, with a single point."""

from dataclasses import dataclass, replace

import numpy as np

from lbmp.market.arrays import NON_ZERO_MW, Flags, Floats, filled
from lbmp.market.clock import HOUR
from lbmp.market.fixed_blocks import blocked_on, with_unneeded_blocked_on
from lbmp.market.mitigation import Conduct, conduct_test
from lbmp.market.model.problem import REGULATION, Hints, Problem, Units
from lbmp.market.model.solution import Solution
from lbmp.market.model.solve import dispatch
from lbmp.market.real_time.conditions import Conditions
from lbmp.market.real_time.ex_post import ex_post
from lbmp.market.real_time.limits import Reading, following, limited, pricing_limits, reachable, toward
from lbmp.market.real_time.plan import Plan
from lbmp.market.real_time.signals import base_point_signals, with_fixed_generators
from lbmp.market.real_time.state import State
from lbmp.market.real_time.timeline import QUARTER, Run
from lbmp.market.results.applied import AppliedRule

_SLACK_MW = 1e-4


@dataclass(frozen=True)
class Dispatched:
    physical: Solution
    hybrid: Solution | None
    """The second pass, where a third one prices."""
    pricing: Solution
    applied: tuple[AppliedRule, ...]
    conduct: Conduct | None
    """The bids as offered, if any is mitigated."""
    state: State


def rtd(known: Conditions, run: Run, state: State, reading: Reading, plan: Plan, hints: Hints) -> Dispatched:
    """The first pass sets physical base points, and the last one prices."""
    passes, tariff = Passes(known, run, state, reading, plan), known.day.tariff
    physical = passes.first(hints)
    second, applied = passes.second(physical), list[AppliedRule]()
    has_third = "RT" in tariff.blocks_unneeded_units_in

    def priced(hybrid: Solution) -> Solution:
        return passes.third(physical, hybrid) if has_third else hybrid

    if tariff.ex_post:
        second, applied = ex_post(known, run, physical, second, priced)
    pricing = priced(second)
    if pricing is not second:
        applied += blocked_on(known.day.fleet, pricing, 1)
    state = passes.state_after(physical, second if tariff.carries_hybrid_base_points else pricing)
    return Dispatched(physical, second if has_third else None, pricing, tuple(applied), passes.conduct, state)


class Passes:
    def __init__(self, known: Conditions, run: Run, state: State, reading: Reading, plan: Plan) -> None:
        self._known, self._run, self._state, self._reading, self._plan = known, run, state, reading, plan
        day, points, ahead = known.day, run.points, plan.over(run.points)
        offered, mitigated = known.units(points, state, run.start), ~np.isnan(ahead.as_offered)
        self.conduct = conduct_test(day, points, offered) if mitigated.any() else None
        self._offered = offered = self.conduct.mitigated(mitigated) if self.conduct else offered

        offline_hours = state.hours + (points.starts[:, None] - run.start) / HOUR
        rested = state.online | state.started | (offline_hours + 1e-6 >= offered.min_down_hours)
        planned = np.where(known.fast, (ahead.online > 0) & rested, known.committed_day_ahead(points))
        self._planned = offered.must_run | (planned & offered.may_run)
        may_start = rested[0] if run.event is None or run.event.mode.starts_units else state.started
        uncommitted = ~state.online & ~np.logical_or.accumulate(self._planned)
        self.ten_minute = known.ten_minute & may_start & uncommitted & offered.may_run
        """Where a ten-minute unit that RTC has not committed is flexible."""
        next_rtc = run.start + QUARTER - (run.start - known.opens) % QUARTER
        held_until = np.maximum(state.started_at + offered.min_run_hours * HOUR, next_rtc)
        self._held = self.ten_minute & (points.starts[:, None] < held_until)
        """Where RTD has started one, which is an instruction to be online."""
        # Its start-up bid is spread over its upper limit for its minimum run, of at least an hour (17.1).
        spread_mwh = np.maximum(offered.max_mw[0], NON_ZERO_MW) * np.maximum(offered.min_run_hours, 1)
        self._adder = self.ten_minute * offered.startup_cost_after(0, state.hours) / spread_mwh
        self._fixed = (day.fleet.self_fixed | known.iso_fixed) & ~self.ten_minute
        self._schedule_mw = np.where(day.fleet.self_fixed, offered.upper_mw, plan.mean(plan.mw, points))
        self._problem = self._market(plan)
        self._units = self._committed(prepared=True)

    def first(self, hints: Hints) -> Solution:
        """Committed Fixed Block Units are blocked on, and uncommitted ten-minute units flexible (17.1.2.1.2.1)."""
        physical = self._physical(hints)
        if physical.unserved_mw.max() > NON_ZERO_MW:  # a stop on time is not worth shedding load
            prepared, self._units = self._units, self._committed(prepared=False)
            if not _same_limits(prepared, self._units, "upper_mw", "shutdown_limit_mw"):
                unprepared = self._physical(physical.hints)
                if unprepared.unserved_mw.sum() < physical.unserved_mw.sum() - NON_ZERO_MW:
                    return unprepared
            self._units = prepared
        return physical

    def second(self, physical: Solution) -> Solution:
        """Fixed Block Units and units instructed to be online are flexible too (17.1.2.1.2.2)."""
        state, day = self._state, self._known.day
        instructed = self._known.instructed(self._run.points, state) & ~self._fixed & (self._units.min_mw > 0)
        blocks = day.fleet.fixed_block & ~self._fixed
        flexible = self.ten_minute | (self._units.must_run & (blocks | instructed))
        units = self._limited(pricing_limits(self._units, state, self._reading, self._first_limits()), flexible)
        # Until RTC takes over a unit that RTD started, its downward response rate is zero (17.1).
        # The slack keeps it marginal under a steady load, whose next MW it would serve.
        floor_mw = (self.ten_minute & state.started) * filled(state.pricing_base_point_mw - _SLACK_MW, 0)
        units = replace(units, lower_mw=np.where(floor_mw > 0, np.minimum(floor_mw, units.upper_mw), units.lower_mw))
        if day.tariff.ex_post:  # a unit that was never started made no energy, so it cannot set that price
            units = replace(units, upper_mw=units.upper_mw * ~(self.ten_minute & (physical.mw < _SLACK_MW)))
        if _same_limits(units, physical.problem.units, "min_mw", "lower_mw", "upper_mw"):
            return physical
        return dispatch(self._problem.with_units(units), physical.hints)

    def third(self, physical: Solution, hybrid: Solution) -> Solution:
        """The second pass, with the committed blocks that it had no use for blocked on (2010 text, 16.1.1.1.2.3)."""
        committed = self._known.day.fleet.fixed_block & (~self.ten_minute | self._held)
        return with_unneeded_blocked_on(committed & (physical.mw > NON_ZERO_MW), hybrid)

    def state_after(self, physical: Solution, pricing: Solution) -> State:
        run, state, fleet = self._run, self._state, self._known.day.fleet
        base_point_mw, pricing_mw, elapsed = physical.mw[0], pricing.mw[0], run.end - run.start
        online = physical.online[0] & ~self.ten_minute[0]
        started_at = np.where(base_point_mw > NON_ZERO_MW, filled(state.started_at, run.start), state.started_at)
        has_failed = state.started & ~online & ~self.ten_minute[0]  # before RTC took it over; its rest begins now
        hours = np.where((online == state.online) & ~has_failed, state.hours, 0) + elapsed / HOUR
        output_mw, share = base_point_mw, elapsed / (run.points.edges[1] - run.start)
        if share < 1:  # the next run finds the units still on their way
            ramping = online & state.online & (physical.problem.units.ramp_up_mw[0] < np.inf)
            output_mw = np.where(ramping, toward(fleet, state.output_mw, base_point_mw, elapsed), base_point_mw)
            pricing_mw = np.where(ramping, toward(fleet, state.pricing_base_point_mw, pricing_mw, elapsed), pricing_mw)
        fixed = self._fixed[0], self._schedule_mw[0]
        return replace(
            state,
            online=online,
            hours=np.where(online & state.started, (run.end - state.started_at) / HOUR, hours),
            stored_mwh=state.stored_mwh + share * (physical.stored_mwh[0] - state.stored_mwh),
            earlier_stored_mwh=state.stored_mwh,
            output_mw=output_mw,
            base_point_mw=base_point_mw,
            earlier_base_point_mw=state.base_point_mw,
            pricing_base_point_mw=pricing_mw,
            signal_mw=base_point_signals(self._known, run, state, self._reading, physical, *fixed),
            posted_at=np.full(len(online), float(run.start)),
            started_at=np.where(self.ten_minute[0], started_at, np.nan),
        )

    def _market(self, plan: Plan) -> Problem:
        """The binding point serves its interval's actual load, and transactions flow as RTC scheduled them."""
        known, run, book = self._known, self._run, self._known.day.book
        load_mw = known.forecast_mw(run.points, run.interval)
        load_mw[0] = known.day.loads.actual.by_zone(run.interval)[0]
        problem = known.problem(run.points, self._offered, load_mw, plan, run.interval)
        bids = book.scheduled(problem.bids, plan.mean(plan.bidder_mw, run.points), ~book.steps_of("dc_line"))
        reserves = problem.reserves
        if self.ten_minute.any():  # the model counts them as online, but what they offer is what they can start
            at_rest = self.ten_minute & ~self._held
            reserves = replace(
                reserves,
                online_mw=np.where(at_rest[..., None], reserves.offline_mw, reserves.online_mw),
                ten_minute_mw=np.where(at_rest, np.inf, reserves.ten_minute_mw),
                half_hour_mw=np.where(at_rest, reserves.offline_half_hour_mw, reserves.half_hour_mw),
            )
        if run.event and run.event.mode.is_pickup:
            regulation = reserves.counts[:, :, REGULATION].sum(axis=1) > 0
            reserves = replace(reserves, step_mw=reserves.step_mw * ~regulation[:, None])
        return replace(problem, bids=bids, reserves=reserves, follows_schedule=True)

    def _committed(self, *, prepared: bool) -> Units:
        units = following(self._offered, self._planned, prepared=prepared)
        if prepared:
            units = self._known.descending(units, self._run.points, self._state, self._plan)
        units = with_fixed_generators(self._known, self._run, units, self._fixed, self._schedule_mw)
        return units.committed(units.must_run | self.ten_minute)

    def _first_limits(self) -> tuple[Floats, Floats]:
        return reachable(self._units, self._state.output_mw)

    def _limited(self, limits: tuple[Floats, Floats], flexible: Flags) -> Units:
        units = limited(self._units, *limits)
        return replace(units, upper_mw=np.where(flexible, units.max_mw, units.upper_mw)).flexible(flexible, self._adder)

    def _physical(self, hints: Hints) -> Solution:
        units = self._limited(self._first_limits(), self.ten_minute)
        min_mw, lower_mw = (np.where(self._held, self._offered.min_mw, mw) for mw in (units.min_mw, units.lower_mw))
        return dispatch(self._problem.with_units(replace(units, min_mw=min_mw, lower_mw=lower_mw)), hints)


def _same_limits(one: Units, other: Units, *limits: str) -> bool:
    return all(np.array_equal(getattr(one, mw), getattr(other, mw)) for mw in limits)
