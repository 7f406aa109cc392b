"""`lbmp report`."""

from pathlib import Path
from typing import Annotated

import typer

from lbmp.api import reports
from lbmp.cli.app import Day, Store, app
from lbmp.cli.terminal import show


@app.command()
def report(
    day: Day,
    output: Annotated[Path, typer.Option("--output", metavar="FILE", help="The .html file to write.")],
    store: Store = None,
) -> None:
    """Write a day's report as one HTML file that opens offline."""
    show(str(reports.report(day, output, store=store)))
