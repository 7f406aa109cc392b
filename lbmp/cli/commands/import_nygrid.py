"""`lbmp import nygrid`."""

from pathlib import Path
from typing import Annotated

import typer

from lbmp.api import cases
from lbmp.cli.app import Case, import_app
from lbmp.cli.terminal import show_conversion


@import_app.command("nygrid")
def import_nygrid(
    source: Annotated[Path, typer.Argument(metavar="SOURCE", help="The folder with grid, thermal and from_nyiso.")],
    case: Case,
    nyiso: Annotated[Path, typer.Option(metavar="FOLDER", help="NYISO's zonalBidLoad, isolf and pal files.")],
    neighbour_prices: Annotated[
        bool, typer.Option("--neighbour-prices", help="Bid imports and exports at the external zones' posted prices.")
    ] = False,
) -> None:
    """Convert the public New York model, with NYISO's posted load, to a case."""
    show_conversion(case, cases.import_nygrid(source, case, nyiso=nyiso, neighbour_prices=neighbour_prices))
