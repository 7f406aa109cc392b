"""`lbmp import pglib-uc`."""

from pathlib import Path
from typing import Annotated

import typer

from lbmp.api import cases
from lbmp.cli.app import Case, import_app
from lbmp.cli.terminal import show_conversion


@import_app.command("pglib-uc")
def import_pglib_uc(
    source: Annotated[Path, typer.Argument(metavar="SOURCE", help="A PGLib-UC .json file.")],
    case: Case,
    day: Annotated[
        str | None,
        typer.Option(
            "--day", metavar="YYYY-MM-DD", help="The first day.  [default: the one in SOURCE's name, else 2020-01-01]"
        ),
    ] = None,
    lossless: Annotated[
        bool, typer.Option("--lossless", help="Changes nothing: PGLib-UC has no network, so no losses.")
    ] = False,
) -> None:
    """Convert a PGLib-UC unit commitment case to a case."""
    notes = cases.import_pglib_uc(source, case, day=day)
    show_conversion(case, notes)
