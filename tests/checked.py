"""The independent check, on a market that `run_market` has run."""

import polars as pl

from lbmp.tasks.gates import DAY_AHEAD_NEEDS, check_independently, real_time_needs, select_checked


def faults(market, which="DA", **changes):
    """What the check finds, once each named table of results has gone through its function."""
    earlier = {
        stage: {name: changes[name](rows) if name in changes else rows for name, rows in outcome.tables.items()}
        for stage, outcome in market.outcomes.items()
    }
    needs = DAY_AHEAD_NEEDS if which == "DA" else real_time_needs([each for each in earlier if each.startswith("rt_")])
    results = check_independently(which, market.context, select_checked(which, market.inputs), earlier, needs)
    return "\n".join(results.filter(~pl.col("success"))["examples"])
