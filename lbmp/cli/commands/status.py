"""`lbmp status`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Annotated

import typer

from lbmp.api import runs
from lbmp.cli.app import OnlyDay, Store, app
from lbmp.cli.terminal import printable, show, table
from lbmp.errors import InputError

if TYPE_CHECKING:
    from lbmp.store.status import DayStatus, StageStatus


@app.command()
def status(
    day: OnlyDay = None,
    every_day: Annotated[bool, typer.Option("--all", help="Every day, not just the latest two weeks.")] = False,
    store: Store = None,
) -> None:
    """Show which days and stages are done, failed, stale or not run."""
    days = runs.status(day, store=store, every_day=every_day)
    rows = [[str(each.day), each.day_ahead, _real_time(each), each.settlement] for each in days]
    lines = list(table(["Day", "Day-ahead", "Real time", "Settlement"], rows))
    if day:
        lines += ["", *table(["Stage", "State", "Why"], [_cells([each]) for each in days[0].stages])]
        lines += ["", f"To resume: {printable(days[0].resume)}"] if days[0].resume else []
    else:
        lines += [line for each in days for line in _trouble(each)]
        if not every_day and len(days) == runs.RECENT_DAYS:
            lines += ["", "These are the store's latest two weeks; --all shows every day."]
    show("\n".join(lines))
    if unreadable := [each.stages[0].detail for each in days if each.is_unreadable]:
        raise InputError(unreadable)


def _real_time(day: DayStatus) -> str:
    return f"to {day.real_time_until:%H:%M}" if day.real_time == "partial" else day.real_time


def _trouble(day: DayStatus) -> Iterator[str]:
    if day.is_imported or day.state in ("done", "not run"):
        return
    yield ""
    for (state, _), stages in groupby(day.stages, lambda each: (each.state, each.detail)):
        if state not in ("done", "not run"):
            names, _, why = _cells(list(stages))
            yield f"{day.day} {names}: {state}" + (f": {printable(why)}" if why else "")
    if day.resume:
        yield f"To resume {day.day}: {printable(day.resume)}"


def _cells(stages: Sequence[StageStatus]) -> list[str]:
    first = stages[0]
    names = f"{first.stage} to {stages[-1].stage}" if stages[1:] else first.stage
    return [names, first.state, " ".join(first.detail.split())]
