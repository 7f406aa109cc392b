"""Real time in motion: RTC and RTD in turn, with all that each hands on."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from lbmp.market.arrays import filled
from lbmp.market.clock import HOUR, MINUTE, Periods
from lbmp.market.inputs.day import MarketDay
from lbmp.market.mitigation import conduct_test, record_mitigations
from lbmp.market.real_time.border import Border
from lbmp.market.real_time.conditions import Conditions
from lbmp.market.real_time.limits import Reading, as_metered
from lbmp.market.real_time.memory import Memory
from lbmp.market.real_time.midnight import HINT_PREFIXES, Outlook, carried_tables
from lbmp.market.real_time.notices import Notices
from lbmp.market.real_time.plan import Plan, read_plan, record_plan
from lbmp.market.real_time.rtc import rtc
from lbmp.market.real_time.rtd import Dispatched, rtd
from lbmp.market.real_time.scarcity_rules import ScarcityRules
from lbmp.market.real_time.state import State, read_state, record_state
from lbmp.market.real_time.timeline import INTERVAL, QUARTER, Run
from lbmp.market.results.advisory import record_advice
from lbmp.market.results.proxies import record_proxy_prices
from lbmp.market.results.reading import read_hints, record_hints
from lbmp.market.results.report import Report, Sheet
from lbmp.market.results.scarcity import record_scarcity_floors
from lbmp.market.results.schedules import record_closing_state, record_schedules
from lbmp.market.stage import Tables


class Operation:
    def __init__(self, day: MarketDay, earlier: Mapping[str, Tables], handoff: Tables | None) -> None:
        self._day, self._known, self._report = day, Conditions(day, earlier), Report(day)
        self._programs, self._border = day.tariff.programs, Border(day, earlier["pass_5"])
        self._scarcity = ScarcityRules(day, day.tariff.scarcity_price) if day.tariff.scarcity_price else None
        self._has_mitigations = False
        self.notices = Notices(self._known)
        self._state, self._rtd, self._rtc = State.opening(day.fleet.opening_state()), Memory(), Memory()
        if carried := handoff or carried_tables(day.tables):
            self._state = read_state(carried["handoff_units"], day.fleet.names, self._state)
        if handoff:
            self._resume(handoff)
        else:
            self._open_the_day(carried)

    def run(self, run: Run) -> None:
        """RTD is initialised five minutes before it posts, or when the last run posted if that is later; RTD-CAM at
        once. Each RTC run comes before the first RTD run of its quarter-hour."""
        known, last = self._known, np.fmax.reduce(self._state.posted_at)
        if last >= known.opens:  # a reading may have come since that run
            self._meter_storage(Periods.of(int(last), run.start))
        lead = 0 if run.event else int(np.fmin(INTERVAL, run.start - last))
        reading = Reading(known.metered_mw(run.start - lead), lead)
        self._state = self._with_instructions(as_metered(self._day.fleet, self._state, reading), run)
        quarter = run.start - (run.start - known.opens) % QUARTER
        if not last >= quarter:
            if self._commits_at(quarter):
                self._commit(quarter, run.start)
            else:
                self._take_over(run.start)
        done = rtd(known, run, self._state, reading, self._plan, self._rtd.hints_for(run.points))
        self._state, self._rtd = done.state, Memory.of(done.physical)
        self._meter_storage(run.interval)
        self._record(run, done)
        self.notices.watch(run, done.physical, self._state, self._plan)

    def tables(self, now: int) -> Tables:
        day, known, report = self._day, self._known, self._report
        record_state(report, day.fleet.names, self._state)
        record_plan(report, day, self._plan)
        for prefix, memory in zip(HINT_PREFIXES, (self._rtd, self._rtc), strict=True):
            record_hints(report, day.system.grid, memory.periods, memory.hints, prefix)
        record_closing_state(report, self._state.taken_over(now).units)
        if now == known.closes:
            known.last_observations(int(self._state.posted_at[0]), self._plan).record(report, day)
            if day.span[1] > now:
                known.outlook(now, day.span[1]).record(report)
        return report.tables()

    def _resume(self, handoff: Tables) -> None:
        self._plan = read_plan(self._day, handoff)
        self._rtd, self._rtc = (Memory(*read_hints(handoff, self._day.system.grid, each)) for each in HINT_PREFIXES)

    def _open_the_day(self, carried: Tables) -> None:
        """Last night's plan stands if it was made on today's inputs. Otherwise RTC runs again as if before midnight,
        and keeps only its starts and mitigations."""
        known, opens, storage = self._known, self._known.opens, self._day.fleet.storage
        stored_mwh = self._state.stored_mwh.copy()  # a store's limits may have changed overnight
        stored_mwh[storage.unit] = np.fmax(stored_mwh[storage.unit], storage.min_mwh).clip(max=storage.max_mwh)
        self._state = replace(self._state, stored_mwh=stored_mwh)
        self.notices.open_with(self._state)
        if "outlook" in carried and (seen := Outlook.read(carried["outlook"])) == known.outlook(opens, seen.until_at):
            self._resume(carried)
            return
        plan = read_plan(self._day, carried) if carried else Plan.blank(self._day, Periods.of(opens, opens + QUARTER))
        self._plan = replace(plan, next_as_offered=plan.as_offered, next_as_mitigated=plan.as_mitigated)
        if not self._commits_at(opens):
            self._take_over(opens)
        self._commit(next(filter(self._commits_at, range(opens - QUARTER, opens - HOUR, -QUARTER))), opens)

    def _meter_storage(self, interval: Periods) -> None:
        """Follow the meters through the last run's interval."""
        if storage := self._known.storage:
            state = self._state
            before_mwh = state.earlier_stored_mwh
            stored_mwh = storage.as_metered(interval, before_mwh, state.base_point_mw, state.stored_mwh)
            self._state = replace(state, stored_mwh=filled(stored_mwh, state.stored_mwh))

    def _commits_at(self, quarter: int) -> bool:
        """An hourly program posts at a quarter past, when RTC15 would."""
        return (quarter - QUARTER - self._known.opens) % (self._programs.commitment_minutes * MINUTE) == 0

    def _take_over(self, now: int) -> None:
        """Between BME's runs, a unit that SCD started is committed through the hour in which its minimum run ends."""
        state, plan = self._state, self._plan
        until = state.started_at + np.maximum(self._day.fleet.min_run_hours * HOUR, 1)
        self._plan = replace(plan, online=np.maximum(plan.online, plan.periods.starts[:, None] < until))
        self._state = state.taken_over(now)

    def _commit(self, posted_at: int, now: int) -> None:
        self._plan, done = rtc(self._known, posted_at, now, self._state, self._plan, self._rtc)
        self._state = self._state.taken_over(now)
        if done:
            self._rtc = Memory.of(done.physical)
            record_advice(self._report, self._programs.commitment, posted_at, done.physical, done.pricing)

    def _with_instructions(self, state: State, run: Run) -> State:
        """A unit that the operator commits stays on for the event and its minimum run, to the next quarter-hour."""
        if not (run.event and run.event.resources):
            return state
        fleet, event = self._day.fleet, run.event
        until = np.maximum(run.points.edges[1], event.start + fleet.min_run_hours * HOUR * ~state.online)
        until = np.where(np.isin(fleet.names, event.resources), np.ceil(until / QUARTER) * QUARTER, np.nan)
        return replace(state, instructed_until_at=np.fmax(state.instructed_until_at, until))

    def _record(self, run: Run, done: Dispatched) -> None:
        day, report, state, physical = self._day, self._report, done.state, done.physical
        binding = np.arange(len(run.points)) == 0
        Sheet(report, physical, "physical", binding, cut_at=run.end, online=state.online | state.started).schedules()
        sheet = Sheet(report, done.pricing, "pricing", binding, cut_at=run.end)
        sheet.schedules()
        if done.hybrid:
            Sheet(report, done.hybrid, "hybrid", binding, cut_at=run.end).dispatch()
        scarce, applied = self._scarcity.apply(run.interval, physical, done.pricing) if self._scarcity else (None, ())
        sheet.bus_prices(scarce)
        record_scarcity_floors(sheet, scarce)
        sheet.rules(*done.applied, *applied)
        sheet.reserve_prices()
        record_proxy_prices(sheet, self._border.prices(run, scarce or done.pricing, self._plan))
        mw, upper_mw = physical.mw[:1], physical.problem.units.max_mw[:1]
        record_schedules(
            report, run.interval, mw, state.signal_mw[None], upper_mw, physical.bid_mw[:1], day.loads.actual
        )
        record_advice(report, self._programs.dispatch, run.start, physical, done.pricing)
        mode = run.event.mode.name if run.event else None
        report.add("cam_runs", np.array([bool(mode)]), interval_start=run.start, interval_end=run.end, mode=mode)
        if done.conduct or not self._has_mitigations:  # the table is there even if it is empty
            conduct, plan = (
                done.conduct or conduct_test(day, run.points, physical.problem.units),
                self._plan.over(run.interval),
            )
            impact = plan.as_offered, plan.as_mitigated
            record_mitigations(report, day, run.interval, conduct, ~np.isnan(plan.as_offered), impact)
            self._has_mitigations = True
