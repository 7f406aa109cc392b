"""`lbmp import rts-gmlc`."""

from pathlib import Path
from typing import Annotated

import typer

from lbmp.api import cases
from lbmp.cli.app import Case, Lossless, OnlyDay, import_app
from lbmp.cli.terminal import show_conversion


@import_app.command("rts-gmlc")
def import_rts_gmlc(
    source: Annotated[Path, typer.Argument(metavar="SOURCE", help="RTS-GMLC's RTS_Data folder.")],
    case: Case,
    day: OnlyDay = None,
    lossless: Lossless = False,
    contingencies: Annotated[bool, typer.Option("--contingencies", help="Secure the loss of each branch.")] = False,
) -> None:
    """Convert the RTS-GMLC test system to a case."""
    notes = cases.import_rts_gmlc(source, case, day=day, lossless=lossless, contingencies=contingencies)
    show_conversion(case, notes)
