"""Changing a run's inputs or results, to see what the independent checker then finds.

A market that was run on looser inputs, and is judged on the true ones, stands for a market that ignored them.
"""

import polars as pl
from markets import _instant

from lbmp.engine.gates import DAY_AHEAD_NEEDS, check_independently, real_time_needs, select_checked


def faults(market, which="DA", **changes):
    """The rules that fail once these tables, of inputs or of results, are changed."""

    def changed(tables):
        return {name: changes[name](rows) if name in changes else rows for name, rows in tables.items()}

    earlier = {stage: changed(outcome.tables) for stage, outcome in market.outcomes.items()}
    needs = DAY_AHEAD_NEEDS if which == "DA" else real_time_needs([each for each in earlier if each.startswith("rt_")])
    results = check_independently(which, market.context, select_checked(which, changed(market.inputs)), earlier, needs)
    return "\n".join(results.filter(~pl.col("success"))["examples"])


def put(column, value, **where):
    chosen = pl.all_horizontal(True, *(pl.col(name) == wanted for name, wanted in where.items()))
    return lambda rows: rows.with_columns(pl.when(chosen).then(value).otherwise(pl.col(column)).alias(column))


def add(column, amount, **where):
    return put(column, pl.col(column) + amount, **where)


def without(**where):
    return lambda rows: rows.remove(**where) if where else rows.clear()


def in_turn(*changes):
    def change(rows):
        for each in changes:
            rows = each(rows)
        return rows

    return change


def at(market, time):
    """The instant of "HH:MM" on the market's day."""
    return _instant(time, market.context.day, market.context.settings.timezone)
