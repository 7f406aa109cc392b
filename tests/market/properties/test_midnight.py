"""With the same day-ahead commitment, the same hours have the same real-time prices wherever midnight falls.

A market is run straight through its 01:00, and again on a clock an hour behind, on which that instant is midnight.
"""

from dataclasses import replace
from datetime import datetime, timedelta

from markets import DAY, Market, run_stages
from random_markets import run_draw
from random_markets.running import opening_tables, read_draw, real_time_names
from random_markets.sketch import MIDNIGHT
from random_markets.trials import assert_same_market, holds_on_draws, traits

from lbmp.market.real_time.stages import real_time_stages

PARTING, ONE_O_CLOCK, END = (MIDNIGHT + timedelta(minutes=minutes) for minutes in (15, 60, 80))
"""The two runs share their first quarter-hour, which saves running the whole of the day before."""


def test_midnight_moves_no_real_time_price():
    wanted = ["RT congestion with losses", "fixed_blocks", "proxies", "meters", "storage"]
    # A final level is due at midnight, wherever that is.
    holds_on_draws(_check, (1, 5), meeting=wanted, without=["final_levels"])


def _check(draw):
    draw = _without_events_at_midnight(draw)
    day_ahead = run_draw(draw)
    through = _real_time(day_ahead, day_ahead.context, day_ahead.inputs, END)
    behind = draw.with_settings(timezone="Etc/GMT+5")
    evening = _real_time(day_ahead, *read_draw(behind, DAY - timedelta(days=1)), ONE_O_CLOCK, taking_over=through)
    context, inputs = read_draw(behind, DAY)
    morning = _real_time(day_ahead, context, inputs | opening_tables(evening), END)
    halves = {name: run.outcomes[name] for run in (evening, morning) for name in real_time_names(run)}
    assert_same_market(through, replace(through, outcomes=halves), "RT", since=PARTING)
    return traits(through, "RT") | set(draw.features)


def _real_time(day_ahead, context, inputs, until, taking_over=None):
    """Real time on the given day-ahead results: from the day's opening, or from where another run was at PARTING."""
    stages, earlier = real_time_stages(context, inputs, until, [PARTING]), dict(day_ahead.outcomes)
    if taking_over:
        first = next(at for at, stage in enumerate(stages) if stage.window[0] == PARTING)
        earlier[stages[first - 1].name], stages = taking_over.outcomes["rt_0000"], stages[first:]
    return Market(context, inputs, run_stages(context, inputs, stages, earlier))


def _without_events_at_midnight(draw):
    """Midnight ends the interval in force, which only RTD-CAM can have carried past it."""
    latest = ONE_O_CLOCK - timedelta(minutes=20)
    events = [row for row in draw.rows("operator_events") if datetime.fromisoformat(row["interval_start"]) < latest]
    tables = {name: rows for name, rows in (draw.tables | {"operator_events": events}).items() if rows}
    return replace(draw, tables=tables)
