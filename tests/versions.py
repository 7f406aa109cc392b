"""What the tests of the earlier tariffs share."""

import polars as pl
from markets import DAY

from lbmp.tasks.gates import DAY_AHEAD_NEEDS, check_independently, real_time_needs, select_checked
from lbmp.tasks.session import DayRequest, open_day


def objections(market):
    """What the independent checker finds wrong with a result of run_market."""
    tables = {name: outcome.tables for name, outcome in market.outcomes.items()}
    needs = {"DA": DAY_AHEAD_NEEDS, "RT": real_time_needs([name for name in tables if name.startswith("rt_")])}
    checks = pl.concat(
        check_independently(each, market.context, select_checked(each, market.inputs), tables, needs[each])
        for each in needs
    )
    return checks.filter(~pl.col("success")).select("expectation", "examples").rows()


def store_day(case, store, until, tariff):
    """Run the day's market stages into a store, without Prefect."""
    with open_day(DayRequest(case, DAY, store, until=until, tariff=tariff)) as session:
        session.engine.store_snapshot(session.warnings)
        for stage in (*session.day_ahead, *session.real_time):
            session.engine.run(stage)
