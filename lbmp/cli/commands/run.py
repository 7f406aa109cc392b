"""`lbmp run`."""

from typing import Annotated, Any

import typer

from lbmp.api import runs
from lbmp.cli.app import Case, Day, LastMarket, Reason, Store, Tariff, app
from lbmp.cli.summary import describe
from lbmp.cli.terminal import report, show, table


@app.command()
def run(
    case: Case,
    day: Day,
    market: LastMarket = None,
    tariff: Tariff = None,
    reason: Reason = None,
    until: Annotated[str | None, typer.Option(metavar="HH:MM", help="Run real time only this far.")] = None,
    force: Annotated[list[str] | None, typer.Option(metavar="STAGE", help="Run it afresh; may be repeated.")] = None,
    independent: Annotated[bool, typer.Option("--independent", help="Ignore the state of the day before.")] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="List what would run and why; write nothing.")] = False,
    store: Store = None,
) -> None:
    """Run a market day, skipping the stages already done."""
    options: dict[str, Any] = {"store": store, "market": market, "tariff": tariff, "reason": reason, "until": until}
    options |= {"force": force or (), "independent": independent, "progress": report}
    if not dry_run:
        show(describe(runs.run(case, day, **options)))
        return
    steps = runs.dry_run(case, day, **options)
    rows = [[step.stage, step.action, step.why] for step in steps if step.action != "skip"]
    lines = [*table(["Stage", "Action", "Why"], rows), ""] if rows else []
    show("\n".join([*lines, f"{len(steps) - len(rows)} of {len(steps)} stages are up to date. Nothing was written."]))
