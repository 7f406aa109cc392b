"""`lbmp explain`."""

from enum import StrEnum
from typing import Annotated

import typer

from lbmp.api import explaining
from lbmp.choices import LOCATION_KINDS
from lbmp.cli.app import Store, app
from lbmp.cli.terminal import show


class Form(StrEnum):
    TEXT = "text"
    JSON = "json"


@app.command()
def explain(
    market: Annotated[str, typer.Option("--market", metavar="DA|RT", help="The market.")],
    at: Annotated[
        str, typer.Option("--at", metavar="TIME", help="'YYYY-MM-DD HH:MM' in market time, or with an offset.")
    ],
    location: Annotated[
        str | None, typer.Argument(metavar="LOCATION", help="A bus, generator, zone or proxy, or the word residual.")
    ] = None,
    kind: Annotated[
        str | None, typer.Option("--kind", metavar="|".join(LOCATION_KINDS), help="For a name that several share.")
    ] = None,
    hourly: Annotated[bool, typer.Option("--hourly", help="Open the hour's price into its intervals.")] = False,
    residual: Annotated[bool, typer.Option("--residual", help="Open the hour's residual into its charges.")] = False,
    form: Annotated[Form, typer.Option("--format", case_sensitive=False, help="The output's form.")] = Form.TEXT,
    store: Store = None,
) -> None:
    """Say why a price is what it is."""
    from lbmp.cli.explanation import as_json, as_text

    if location == "residual" and kind is None:
        location, residual = None, True
    found = explaining.explain(location, market=market, at=at, kind=kind, hourly=hourly, residual=residual, store=store)
    show(as_json(found) if form is Form.JSON else as_text(found))
