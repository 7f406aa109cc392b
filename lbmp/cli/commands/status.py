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
from lbmp.stage_kind import Kind

if TYPE_CHECKING:
    from lbmp.store.status import DayStatus, StageStatus


@app.command()
def status(
    day: OnlyDay = None,
    every_day: Annotated[bool, typer.Option("--all", help="Every day, not just the latest two weeks.")] = False,
    check: Annotated[
        bool, typer.Option("--check", help="Exit 1 if anything has failed, is late or awaits a decision.")
    ] = False,
    store: Store = None,
) -> None:
    """Show which days and stages are done, failed, stale or not run."""
    days = runs.status(day, store=store, every_day=every_day)
    rows = [[str(each.day), each.day_ahead, _real_time(each), each.settlement] for each in days]
    lines = list(table(["Day", "Day-ahead", "Real time", "Settlement"], rows))
    if seals := [f"Seal of {each.day}: {each.seal}" for each in days if each.seal]:
        lines += ["", *seals]
    if day:
        lines += ["", *table(["Stage", "State", "Why"], [_cells([each]) for each in days[0].stages])]
        lines += ["", *waiting] if (waiting := list(_waiting(days[0]))) else []
        lines += ["", f"To resume: {printable(days[0].resume)}"] if days[0].resume else []
    else:
        lines += [line for each in days for line in _trouble(each)]
        if not every_day and len(days) == runs.RECENT_DAYS:
            lines += ["", "These are the store's latest two weeks; --all shows every day."]
    show("\n".join(lines))
    if check and any(each.needs_attention for each in days):
        raise typer.Exit(1)
    if unreadable := [each.stages[0].detail for each in days if each.is_unreadable]:
        raise InputError(unreadable)


def _real_time(day: DayStatus) -> str:
    is_late = any(each.state == "late" and each.kind is Kind.REAL_TIME for each in day.incidents)
    return (f"to {day.real_time_until:%H:%M}" if day.real_time == "partial" else day.real_time) + ", late" * is_late


def _trouble(day: DayStatus) -> Iterator[str]:
    if day.is_imported or (day.state in ("done", "not run") and not day.needs_attention):
        return
    yield ""
    for (state, _), stages in groupby(day.stages, lambda each: (each.state, each.detail)):
        if state not in ("done", "not run"):
            names, _, why = _cells(list(stages))
            yield f"{day.day} {names}: {state}" + (f": {printable(why)}" if why else "")
    yield from _waiting(day)
    if day.resume:
        yield f"To resume {day.day}: {printable(day.resume)}"


def _waiting(day: DayStatus) -> Iterator[str]:
    for each in day.incidents:
        is_said = any(stage.detail == each.cause for stage in day.stages)
        yield printable(f"{day.day} {each.headline}" + ("" if is_said else f": {' '.join(each.cause.split())}"))
    if day.corrections:
        sources = printable(", ".join(each.source for each in day.corrections))
        yield f"{day.day}: a correction is pending, in {sources}, under prices that stay as posted"
        if any(each.is_untimed for each in day.corrections):
            yield "It has no start time, so accepting it reprices the whole day. Drop it if it is meant only from now."
        yield f"To accept it, run the day with --reason TEXT. To drop it: lbmp drop-correction {day.day} --reason TEXT"


def _cells(stages: Sequence[StageStatus]) -> list[str]:
    first = stages[0]
    names = f"{first.stage} to {stages[-1].stage}" if stages[1:] else first.stage
    return [names, first.state, " ".join(first.detail.split())]
