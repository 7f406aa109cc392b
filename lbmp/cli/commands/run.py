"""`lbmp run`."""

from typing import Annotated, Literal

import typer

from lbmp.api import runs
from lbmp.cli.app import Case, Day, Reason, Store, app
from lbmp.cli.summary import describe
from lbmp.cli.terminal import report, show


@app.command()
def run(
    case: Case,
    day: Day,
    market: Annotated[
        Literal["DA", "RT"] | None,
        typer.Option(case_sensitive=False, metavar="DA|RT", help="DA stops after the day-ahead market."),
    ] = None,
    tariff: Annotated[str | None, typer.Option(metavar="VERSION", help="The tariff, if not the case's.")] = None,
    reason: Reason = None,
    store: Store = None,
) -> None:
    """Run a market day, skipping the stages already done."""
    show(describe(runs.run(case, day, store=store, market=market, tariff=tariff, reason=reason, progress=report)))
