"""Checks of the operator's events."""

from collections.abc import Mapping

import polars as pl

from lbmp.files.problems import Problems


def check_events(tables: Mapping[str, pl.DataFrame], problems: Problems) -> None:
    events = tables["operator_events"]
    if events.is_empty() or not problems.intact("operator_events", "resources"):
        return
    choices = pl.struct("interval_end", "mode", "region", "raise_signals")
    differing = events.filter(choices.ne_missing(choices.first().over("interval_start")))
    problems.refuse(
        differing, "the event at {interval_start} has another end, mode, region or choice in an earlier row"
    )
    problems.refuse(
        events.filter(pl.col("interval_start").dt.microsecond() != 0), "an event must fall on a whole second"
    )
    starts = tables["resources"].select("resource", "start_minutes").unique("resource", keep="first")
    committed = events.join(starts, "resource", maintain_order="left")
    slow = committed.filter(
        pl.col("mode") == "base_points_commit", pl.col("start_minutes").fill_null(float("inf")) > 10
    )
    problems.refuse(slow, "{mode} can commit only units that start within ten minutes, and {resource!r} does not")
