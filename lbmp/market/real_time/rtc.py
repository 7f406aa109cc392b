"""One run of the Real-Time Commitment, with RT-AMP beside it (17.1.2.1.4). BME is the same, by the hour."""

from dataclasses import dataclass, replace

import numpy as np

from lbmp.market.arrays import Flags
from lbmp.market.clock import HOUR, MINUTE, Periods
from lbmp.market.mitigation import activation_test, conduct_test, impact_test, zone_lbmp_by_unit
from lbmp.market.model.problem import Hints, Problem, Units
from lbmp.market.model.solution import Solution
from lbmp.market.model.solve import commit, commit_roughly, dispatch
from lbmp.market.real_time.border import with_border_prices
from lbmp.market.real_time.bound import Bound
from lbmp.market.real_time.conditions import Conditions
from lbmp.market.real_time.limits import following
from lbmp.market.real_time.memory import Memory
from lbmp.market.real_time.plan import Plan
from lbmp.market.real_time.state import State
from lbmp.market.real_time.timeline import INTERVAL, LOOK_AHEAD


@dataclass(frozen=True)
class Evaluation:
    physical: Solution
    pricing: Solution


def rtc(
    known: Conditions, posted_at: int, now: int, state: State, plan: Plan, memory: Memory
) -> tuple[Plan, Evaluation | None]:
    """Its points follow the period in which it posts, which earlier runs have settled.

    A market with nothing for RTC to decide is not solved.
    """
    day, fleet = known.day, known.day.fleet
    step, start = day.tariff.programs.commitment_minutes * MINUTE, max(posted_at, known.opens)
    second = start + step - (start - known.opens) % step
    periods = Periods.of(start, *range(second, posted_at + LOOK_AHEAD + 1, step))
    latest = Periods.of(start - INTERVAL, start)
    old = plan.over(periods)
    old = replace(old, as_offered=old.next_as_offered, as_mitigated=old.next_as_mitigated)
    bound = Bound(known, periods, posted_at)
    taken = state.taken_over(now)
    # RTD-CAM can hold a run past its quarter-hour, from which minimum run and down times are counted.
    offers = known.units(periods, replace(taken, hours=taken.hours - (now - start) / HOUR), now)
    units = _units(known, periods, offers, state, old, bound)
    conduct = conduct_test(day, periods, units)
    trades = ~day.book.steps_of("dc_line")
    none = np.nan * old.mw
    if not (known.fast.any() or known.iso_fixed.any() or trades.any() or conduct.failing.any()):
        return Plan.blank(day, periods), None

    # A unit that is bound to stay off can still hold offline reserve, so the reserves are those of the offers.
    problem = known.problem(periods, offers, known.forecast_mw(periods, latest), plan, latest).with_units(units)
    if posted_at < known.opens and plan.periods.edges[0] < known.opens:
        net_import_mw = plan.bidder_mw[plan.at(known.opens - 1)] @ day.book.imports
        problem = replace(problem, interchange=replace(problem.interchange, initial_mw=net_import_mw))
    bids = replace(problem.bids, held=bound.held[:, day.book.bidder])
    bids = day.book.scheduled(bids, old.bidder_mw, bound.bidders[:, day.book.bidder] & trades)
    is_traded = bool((bids.upper_mw > bids.lower_mw)[:, trades].any())
    problem = replace(problem, bids=bids, binding_periods=bound.binding_periods * is_traded, rolls_on=True)
    hints = replace(memory.hints_for(periods), online=(old.online > 0) | units.must_run)
    evaluations: dict[bytes, Evaluation] = {}

    def evaluate(mitigated: Flags) -> Evaluation:
        where = mitigated & conduct.failing
        if where.tobytes() not in evaluations:
            needs_prices = is_traded or bool(conduct.failing.any())
            as_bid = problem.with_units(conduct.mitigated(where))
            evaluations[where.tobytes()] = _evaluate(as_bid, fleet.flexible_blocks, hints, needs_prices)
        return evaluations[where.tobytes()]

    run = evaluate(~np.isnan(old.as_offered))
    impact = none, none
    # The test starts from the bids as offered, so mitigation lasts as long as its cause.
    if conduct.failing.any() and activation_test(day, (offered := evaluate(none > 0)).pricing).met.any():
        before, after = (zone_lbmp_by_unit(day, each.pricing) for each in (offered, evaluate(conduct.failing)))
        met = conduct.failing & impact_test(day.settings, before, after)
        impact = np.where(met, before, np.nan), np.where(met, after, np.nan)
    new = replace(
        old,
        online=run.physical.online.astype(np.float64),
        mw=run.physical.mw,
        bidder_mw=np.where(bound.bidders, old.bidder_mw, day.book.by_bidder(run.physical.bid_mw)),
        next_as_offered=impact[0],
        next_as_mitigated=impact[1],
    )
    return with_border_prices(new, run.pricing, bound, posted_at), run


def _units(known: Conditions, periods: Periods, offered: Units, state: State, old: Plan, bound: Bound) -> Units:
    """Units that start within thirty minutes are open once their notice has passed; the rest keep their day-ahead
    commitment. One that RTD has started is taken over as committed."""
    planned = np.where(known.fast, (old.online > 0) & bound.units, known.committed_day_ahead(periods))
    planned[0] |= state.started
    given = known.descending(following(offered, offered.must_run | (planned & offered.may_run)), periods, state)
    ordered = known.fast & bound.starts & (old.online > 0) & ~state.online
    ordered[0] |= state.started
    open_ = known.fast & ~bound.units
    held_mw = np.clip(old.mw, offered.min_mw, offered.max_mw)
    held = known.iso_fixed & bound.output & (old.online > 0)
    return replace(
        offered,
        must_run=np.where(open_, offered.must_run | (ordered & offered.may_run), given.must_run),
        may_run=np.where(open_, offered.may_run, given.may_run),
        lower_mw=np.where(held, held_mw, offered.lower_mw),
        upper_mw=np.where(held, held_mw, np.where(open_, offered.upper_mw, given.upper_mw)),
        min_run_hours=offered.min_run_hours * known.fast,
        min_down_hours=offered.min_down_hours * known.fast,
    )


def _evaluate(problem: Problem, fixed_block: Flags, hints: Hints, needs_prices: bool) -> Evaluation:
    """Prices come from a dispatch with Fixed Block Units flexible, where anything hangs on them."""
    if not needs_prices:
        physical = commit_roughly(problem, hints)
        return Evaluation(physical, physical)
    units = problem.units
    if units.undecided.any():
        commitment = commit(problem, hints)
        units, hints = units.committed(commitment.online), commitment.hints
    physical, blocks = dispatch(problem.with_units(units), hints), units.must_run & fixed_block
    pricing = dispatch(problem.with_units(units.flexible(blocks)), physical.hints) if blocks.any() else physical
    return Evaluation(physical, pricing)
