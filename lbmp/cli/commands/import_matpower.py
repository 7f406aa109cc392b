"""`lbmp import matpower`."""

from pathlib import Path
from typing import Annotated

import typer

from lbmp.api import cases
from lbmp.cli.app import Case, Lossless, import_app
from lbmp.cli.terminal import show_conversion


@import_app.command("matpower")
def import_matpower(
    source: Annotated[Path, typer.Argument(metavar="SOURCE", help="A MATPOWER .m file.")],
    case: Case,
    day: Annotated[
        str | None, typer.Option("--day", metavar="YYYY-MM-DD", help="The day to cover.  [default: 2020-01-01]")
    ] = None,
    lossless: Lossless = False,
) -> None:
    """Convert a MATPOWER case file to a case."""
    notes = cases.import_matpower(source, case, day=day, lossless=lossless)
    show_conversion(case, notes)
