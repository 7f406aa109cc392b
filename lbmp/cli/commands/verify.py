"""`lbmp verify` and `lbmp data-docs`."""

from pathlib import Path
from typing import Annotated

import typer

from lbmp.api import verifying
from lbmp.cli.app import Day, Store, app
from lbmp.cli.terminal import report, show


@app.command()
def verify(
    day: Annotated[
        str | None, typer.Option("--day", metavar="YYYY-MM-DD", help="The market day; else the one that has the seal.")
    ] = None,
    seal: Annotated[
        str | None, typer.Option("--seal", metavar="HEX", help="A seal that the day's history must pass through.")
    ] = None,
    replay: Annotated[
        bool, typer.Option("--replay", help="Recompute what other versions ran too, and show what this one would post.")
    ] = False,
    store: Store = None,
) -> None:
    """Check a day's seals and hashes, recompute it from its day file alone, and name anything that differs."""
    verification = verifying.verify(day, store=store, progress=report, seal=seal, replay=replay)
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
