"""The day-ahead passes as stages: each reads tables, runs its pass and returns tables."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from lbmp.market.clock import Periods
from lbmp.market.day_ahead import passes
from lbmp.market.day_ahead.handoff import CLEARED, Cleared
from lbmp.market.day_ahead.long_start import RELIABILITY_FORECAST
from lbmp.market.day_ahead.reliability_forecast import looks_days_ahead, reliability_forecast_stage
from lbmp.market.day_ahead.step import Step, select
from lbmp.market.fixed_blocks import blocked_on
from lbmp.market.mitigation import activation_test, has_reference_levels, impact_test, record_mitigations
from lbmp.market.model.problem import Hints, UnitState
from lbmp.market.results.notices import final_level_notices, islanding_notices, reliability_notices
from lbmp.market.results.schedules import record_closing_state, record_schedules
from lbmp.market.stage import Context, MarketStage, Outcome, Tables
from lbmp.market.threads import one_thread
from lbmp.stage_kind import Kind


def day_ahead_stages(context: Context, tables: Tables) -> list[MarketStage]:
    """A case with no reference levels has nothing to mitigate, and so no Steps 1B and 1C.

    The reliability forecast runs only where the tariff has one and the case has a unit with a long start-up time.
    """
    ahead = looks_days_ahead(context, tables["resources"])
    orders: dict[str, tuple[str, ...]] = {RELIABILITY_FORECAST: ("start_orders",)} if ahead else {}

    def stage(name: str, run: Callable[[Step], Outcome], **needs: tuple[str, ...]) -> MarketStage:
        @one_thread()
        def compute(context: Context, selected: Tables, earlier: Mapping[str, Tables]) -> Outcome:
            return run(Step(name, context, selected, earlier))

        return MarketStage(name, Kind.DAY_AHEAD, partial(select, context), compute, orders | needs)

    stages = [reliability_forecast_stage(context)] if ahead else []
    stages.append(stage("pass_1a", _step_1a))
    first: dict[str, tuple[str, ...]] = {"pass_1a": CLEARED}
    if has_reference_levels(tables):
        tested = (*CLEARED, "activations")
        stages += [
            stage("pass_1b", _step_1b, pass_1a=tested),
            stage("pass_1c", _step_1c, pass_1a=tested, pass_1b=CLEARED),
        ]
        first = {"pass_1c": (*CLEARED, "mitigations")}
    return [
        *stages,
        stage("pass_2", _pass_2, **first),
        stage("pass_4", _pass_4, **first, pass_2=CLEARED),
        stage("pass_5", _pass_5, **first, pass_2=CLEARED),
        stage("pass_6", _pass_6, **first, pass_2=CLEARED, pass_5=CLEARED),
    ]


def _step_1a(step: Step) -> Outcome:
    """Commit to Bid Load as offered, and test for the activation of mitigation."""
    day, periods = step.day, step.periods
    commitment, solution = passes.pass_1(day, step.as_offered, Hints())
    activation = activation_test(day, solution)
    step.report.add(
        "activations",
        activation.met,
        interval_start=periods.starts[:, None],
        interval_end=periods.ends[:, None],
        zone=day.system.zones,
        lbmp=activation.lbmp,
        shadow_price=activation.shadow_price,
    )
    step.notices += [*islanding_notices(step.as_offered), *reliability_notices(day, solution)]
    step.notices += [*day.expected_flows.notices, *day.fleet.notices, *day.system.notices]
    return step.outcome(commitment, solution)


def _step_1b(step: Step) -> Outcome:
    """If mitigation is activated, commit again with every bid that fails the conduct test at its reference level."""
    if step.earlier["pass_1a"]["activations"].is_empty():
        return step.same_as("pass_1a", "not activated")
    if not step.conduct.failing.any():
        return step.same_as("pass_1a", "no bid fails the conduct test")
    trial = step.as_offered.with_units(step.conduct.mitigated(step.conduct.failing))
    return step.outcome(*passes.pass_1(step.day, trial, _starting_from(step.cleared("pass_1a"))))


def _step_1c(step: Step) -> Outcome:
    """Commit again with those bids mitigated in just the zones and hours where Step 1B met the impact test."""
    offered, trial, failing = step.cleared("pass_1a"), step.cleared("pass_1b"), step.conduct.failing
    where = failing & impact_test(step.day.settings, offered.zone_lbmp, trial.zone_lbmp)
    record_mitigations(step.report, step.day, step.periods, step.conduct, where, (offered.zone_lbmp, trial.zone_lbmp))
    if not where.any():
        return step.same_as("pass_1a", "no bid is mitigated")
    mitigated = zip(step.day.fleet.names, where.sum(axis=0).tolist(), strict=True)
    step.notices += [f"{name} is mitigated in {hours} hour{'s' * (hours > 1)}" for name, hours in mitigated if hours]
    if (where == failing).all():
        return step.same_as("pass_1b", "as Step 1B")
    final = step.as_offered.with_units(step.conduct.mitigated(where))
    return step.outcome(*passes.pass_1(step.day, final, _starting_from(trial)))


def _starting_from(cleared: Cleared) -> Hints:
    return replace(cleared.hints, online=cleared.online)


def _first(step: Step) -> Cleared:
    """The final step of Pass 1."""
    return step.cleared("pass_1c" if "pass_1c" in step.earlier else "pass_1a")


def _pass_2(step: Step) -> Outcome:
    return step.outcome(*passes.pass_2(step.day, step.bid_load, _first(step)))


def _pass_4(step: Step) -> Outcome:
    solution = passes.pass_4(step.day, step.bid_load, _first(step), step.cleared("pass_2"))
    return step.outcome(None, solution, tells_of_shortage=True)


def _pass_5(step: Step) -> Outcome:
    """The mitigations that its prices rest on are stored with them."""
    solution = passes.pass_5(step.day, step.bid_load, _first(step), step.cleared("pass_2"))
    record_mitigations(step.report, step.day, step.periods, step.conduct, *step.mitigations)
    step.notices += [*step.day.reserves.notices, *final_level_notices(step.day.fleet, solution.stored_mwh[-1])]
    step.applied += blocked_on(step.day.fleet, solution, step.as_offered.binding_periods)
    return step.outcome(None, solution, tells_of_shortage=True)


def _pass_6(step: Step) -> Outcome:
    """Fixed Block Units take Pass 6's schedules and everything else Pass 5's, though they need not sum to load."""
    day, bid_load, fifth, periods = step.day, step.bid_load, step.cleared("pass_5"), step.periods
    sixth, hours = passes.pass_6(day, bid_load, _first(step), step.cleared("pass_2"), fifth), bid_load.binding_periods
    mw, upper_mw = np.where(day.fleet.fixed_block, sixth.mw, fifth.mw)[:hours], bid_load.units.max_mw[:hours]
    binding = Periods(periods.edges[: hours + 1])
    record_schedules(step.report, binding, mw, mw, upper_mw, fifth.bid_mw[:hours], day.loads.bid)
    initial, online = bid_load.units.initial, sixth.online[:hours]
    unchanged = np.logical_and.accumulate((np.vstack([initial.online, online]) == online[-1])[::-1])[::-1]
    in_state = binding.hours @ unchanged[1:] + initial.hours * unchanged[0]
    closing = UnitState(online[-1], in_state, mw[-1], fifth.stored_mwh[hours - 1])
    if orders := step.orders:
        orders.record(step.report, day.fleet.names)
    record_closing_state(step.report, closing, (orders.start, orders.end) if orders else (np.nan, np.nan))
    return step.outcome(None, sixth)
