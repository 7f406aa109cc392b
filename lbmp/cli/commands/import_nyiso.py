"""`lbmp import nyiso`."""

from pathlib import Path
from typing import Annotated

import typer

from lbmp.api import postings
from lbmp.cli.app import Store, import_app
from lbmp.cli.terminal import report, show


@import_app.command("nyiso")
def import_nyiso(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Daily files, monthly zips or folders.")],
    timezone: Annotated[str, typer.Option("--timezone", metavar="NAME", help="The market's.")] = "America/New_York",
    market: Annotated[
        str | None, typer.Option("--market", metavar="DA|RT", help="For hourly price files whose names do not say.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Go back to a file that a later one corrected.")] = False,
    store: Store = None,
) -> None:
    """Put NYISO's posted prices and loads in the store."""
    show(str(postings.import_nyiso(files, store=store, timezone=timezone, market=market, force=force, progress=report)))
