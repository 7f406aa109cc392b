"""Whether a case's days depend on each other."""

from datetime import date, timedelta
from pathlib import Path

import polars as pl

from lbmp.cases.case import load_case
from lbmp.cases.case_toml import salvage_settings
from lbmp.files.problems import Problems
from lbmp.market.clock import day_bounds

# Listing the harmless ones means that a column or kind added later chains the days.
_STATELESS_COLUMNS = ("resource", "bus", "kind", "max_mw", "owner", "ptid", "source_file", "source_row")
_STATELESS_KINDS = ("dispatchable", "wind", "solar")


def carries_state(case: Path, first: date, last: date) -> bool:
    """False only for a sound case with no ramp, commitment, storage, proxy or mitigation."""
    problems = Problems()
    settings = salvage_settings(case, None, problems)
    start, end = day_bounds(first, settings.timezone)[0], day_bounds(last, settings.timezone)[1]
    tables = load_case(case, settings, (start, end + timedelta(hours=settings.look_ahead_hours)), problems).tables
    resources = tables["resources"]
    others = resources.drop(_STATELESS_COLUMNS, strict=False).with_columns(
        pl.col("min_mw", "startup_cost", "min_gen_cost").replace(0, None)
    )
    return bool(
        problems.errors
        or any(column.count() for column in others)
        or not resources["kind"].is_in(_STATELESS_KINDS).all()
        or tables["storage"].height
        or tables["startup_costs"].height
        or tables["commitment_bids"].height
        or tables["proxy_buses"].height
        or tables["offers"]["reference_price"].count()
    )
