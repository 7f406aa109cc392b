"""The command groups, and the options that several commands share."""

from pathlib import Path
from typing import Annotated, Literal

import typer

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
import_app = typer.Typer(no_args_is_help=True, help="Convert data in another format.")
app.add_typer(import_app, name="import")

Case = Annotated[Path, typer.Argument(metavar="CASE", help="The case folder.")]
Day = Annotated[str, typer.Option("--day", metavar="YYYY-MM-DD", help="The market day.")]
OnlyDay = Annotated[str | None, typer.Option("--day", metavar="YYYY-MM-DD", help="Only this market day.")]
Lossless = Annotated[bool, typer.Option("--lossless", help="Set every resistance to zero.")]
LastMarket = Annotated[
    Literal["DA", "RT"] | None,
    typer.Option("--market", case_sensitive=False, metavar="DA|RT", help="DA stops after the day-ahead market."),
]
Tariff = Annotated[str | None, typer.Option("--tariff", metavar="VERSION", help="The tariff, if not the case's.")]
Reason = Annotated[str | None, typer.Option("--reason", metavar="TEXT", help="Why posted prices may change.")]
Store = Annotated[
    Path | None,
    typer.Option("--store", metavar="FOLDER", help="The store.  [default: $LBMP_STORE, else ./lbmp-store]"),
]


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"lbmp {version('lbmp')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Run an electricity market day as the New York ISO's tariff prescribes. Start with `lbmp demo`."""
