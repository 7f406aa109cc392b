"""Taking a draw through the stages that a real run has, with no store and no Prefect."""

import tempfile
from datetime import timedelta
from pathlib import Path

import polars as pl
from markets import DAY, Market, _instant, run_stages

from lbmp.cases.snapshot import take_snapshot
from lbmp.engine.gates import CHECK, DAY_AHEAD_NEEDS, check_independently, real_time_needs, select_checked
from lbmp.engine.posting import post_day_ahead, with_posting
from lbmp.engine.stages import day_ahead_plan, settlement_stages
from lbmp.market.clock import day_bounds
from lbmp.market.day_ahead.stages import day_ahead_stages
from lbmp.market.real_time import midnight
from lbmp.market.real_time.stages import real_time_stages
from lbmp.market.stage import Context, MarketStage
from lbmp.stage_kind import Kind


def read_draw(draw, day=DAY):
    """A day's context and inputs, read from files as any case is."""
    with tempfile.TemporaryDirectory() as folder:
        snapshot = take_snapshot(draw.write(Path(folder)), day)
    return Context(day, snapshot.settings), snapshot.tables


def run_draw(draw, until=None, *, after=None, contracts=False):
    """Day-ahead, then real time up to `until` ("HH:MM") if given. The day follows the run `after`, if there is one."""
    context, inputs = read_draw(draw, after.context.day + timedelta(days=1) if after else DAY)
    if after:
        inputs |= opening_tables(after)
    run = Market(context, inputs, run_stages(context, inputs, day_ahead_stages(context, inputs), contracts=contracts))
    return run_real_time(run, until, contracts=contracts) if until else run


def run_real_time(run, until, *, contracts=False):
    """A day-ahead run, with real time up to "HH:MM"."""
    context, inputs = run.context, run.inputs
    stages = real_time_stages(context, inputs, _instant(until, context.day, context.settings.timezone))
    return Market(context, inputs, run_stages(context, inputs, stages, run.outcomes, contracts=contracts))


def real_time_names(run):
    return [name for name in run.outcomes if name.startswith("rt_")]


def opening_tables(run):
    """What a day hands the next. Real time hands on nothing unless it reached midnight."""
    closing, carried = [run.outcomes["pass_6"].tables["closing_state"]], {}
    _, end = day_bounds(run.context.day, run.context.settings.timezone)
    for name in real_time_names(run)[-1:]:
        if (last := run.outcomes[name].tables)["balance"]["interval_end"].max() == end:
            closing.append(last["closing_state"])
            carried = midnight.opening_tables(last)
    return {"opening_state": pl.concat(closing, how="diagonal"), **carried}


def checker_failures(run):
    """Each rule of the independent checker that the run breaks, with examples."""
    tables, failures = {name: outcome.tables for name, outcome in run.outcomes.items()}, []
    for market, needs in (("DA", DAY_AHEAD_NEEDS), ("RT", real_time_needs(real_time_names(run)))):
        if needs:
            results = check_independently(market, run.context, select_checked(market, run.inputs), tables, needs)
            broken = results.filter(~pl.col("success")).select("expectation", "examples")
            failures += [f"{market}: {rule}: {examples}" for rule, examples in broken.rows()]
    return failures


def settle(run, *, gates=False):
    """Post and settle a run, and return the tables of each stage. `gates` adds the checks, which may raise."""
    context, inputs, names = run.context, run.inputs, real_time_names(run)
    posting = day_ahead_plan(context, inputs)[-2:] if gates else [post_day_ahead()]
    posting = [*posting, *(with_posting(_done(name, run.outcomes[name])) for name in names)]
    settling = [
        each for each in settlement_stages(names, context=context) if gates or each.name not in (CHECK, "close")
    ]
    outcomes = run_stages(context, inputs, [*posting, *settling], run.outcomes)
    return {name: outcome.tables for name, outcome in outcomes.items()}


def _done(name, outcome):
    return MarketStage(name, Kind.REAL_TIME, lambda _: {}, lambda *_: outcome)
