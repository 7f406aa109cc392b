"""`lbmp serve`."""

from typing import Annotated

import typer

from lbmp.api import operating
from lbmp.cli.app import Case, Store, app
from lbmp.cli.terminal import report


@app.command()
def serve(
    case: Case,
    tariff: Annotated[str | None, typer.Option(metavar="VERSION", help="The tariff, if not the case's.")] = None,
    store: Store = None,
) -> None:
    """Run the market on its schedule until interrupted."""
    operating.serve(case, store=store, tariff=tariff, progress=report)
