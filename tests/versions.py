"""What the tests of the earlier tariffs share."""

import polars as pl

from lbmp.engine.gates import DAY_AHEAD_NEEDS, check_independently, real_time_needs, select_checked


def objections(market):
    """What the independent checker finds wrong with a result of run_market."""
    tables = {name: outcome.tables for name, outcome in market.outcomes.items()}
    needs = {"DA": DAY_AHEAD_NEEDS, "RT": real_time_needs([name for name in tables if name.startswith("rt_")])}
    checks = pl.concat(
        check_independently(each, market.context, select_checked(each, market.inputs), tables, needs[each])
        for each in needs
    )
    return checks.filter(~pl.col("success")).select("expectation", "examples").rows()
