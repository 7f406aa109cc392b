"""`lbmp verify` and `lbmp data-docs`."""

from pathlib import Path
from typing import Annotated

import typer

from lbmp.api import verifying
from lbmp.cli.app import Day, Store, app
from lbmp.cli.terminal import report, show


@app.command()
def verify(day: Day, store: Store = None) -> None:
    """Check a day's hashes, recompute it from its day file alone, and name anything that differs."""
    verification = verifying.verify(day, store=store, progress=report)
    show(str(verification))
    if verification.problems:
        raise typer.Exit(1)


@app.command("data-docs")
def data_docs(
    day: Day,
    output: Annotated[Path, typer.Option("--output", metavar="FOLDER", help="Where to build the site.")],
    store: Store = None,
) -> None:
    """Build Great Expectations' Data Docs from a day's stored checks."""
    show(str(verifying.data_docs(day, output, store=store)))
