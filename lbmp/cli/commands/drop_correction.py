"""`lbmp drop-correction`."""

from typing import Annotated

import typer

from lbmp.api import corrections
from lbmp.cli.app import Store, app
from lbmp.cli.terminal import report, show


@app.command("drop-correction")
def drop_correction(
    day: Annotated[str, typer.Argument(metavar="DAY", help="The market day, as YYYY-MM-DD.")],
    reason: Annotated[str, typer.Option("--reason", metavar="TEXT", help="Why the posted prices stand.")],
    store: Store = None,
) -> None:
    """Let a day's posted prices stand, though its case has since changed."""
    dropped = corrections.drop_correction(day, reason=reason, store=store, progress=report)
    show(f"{day}: the posted prices stand. Dropped the change to {', '.join(each.source for each in dropped)}.")
