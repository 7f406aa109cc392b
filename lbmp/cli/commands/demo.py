"""`lbmp demo`."""

from pathlib import Path
from typing import Annotated

import typer

from lbmp.api import reports, runs
from lbmp.cli.app import Reason, Store, app
from lbmp.cli.summary import describe
from lbmp.cli.terminal import report, show


@app.command()
def demo(
    case: Annotated[Path, typer.Option(metavar="FOLDER", help="Where to write the case.")] = Path(runs.DEMO_CASE),
    reason: Reason = None,
    store: Store = None,
) -> None:
    """Write a synthetic New York case, run its day, show the result and write its report."""
    summary = runs.demo(case, store=store, reason=reason, progress=report)
    show(f"Synthetic demo: New York's zones with invented plants, lines and bids. The case is in {case}.\n")
    show(describe(summary))
    show(f"\nOpen the report in a browser: {reports.demo_report(summary.store, summary.day)}")
