"""`lbmp compare`."""

import json
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from lbmp.api import comparing
from lbmp.cli.app import OnlyDay, Store, app
from lbmp.cli.listings import First, Last, Listing, ListingForm, show_rows
from lbmp.cli.terminal import report, show
from lbmp.errors import InputError


class Part(StrEnum):
    ERRORS = "errors"
    LOCATIONS = "locations"
    HOURS = "hours"
    MONEY = "money"
    STAGES = "stages"
    PRICES = "prices"


_TITLES = {
    Part.ERRORS: "Hourly LBMPs, B less A, $/MWh",
    Part.LOCATIONS: "Mean difference by location, $/MWh",
    Part.HOURS: "Mean difference by hour, $/MWh",
    Part.MONEY: "Payments, charges and residual, $",
    Part.STAGES: "The first stage at which the two part",
}


@app.command()
def compare(
    a: Annotated[Path | None, typer.Argument(metavar="[STORE_A]", help="The store to compare from.")] = None,
    b: Annotated[Path | None, typer.Argument(metavar="[STORE_B]", help="The store to compare it with.")] = None,
    day: OnlyDay = None,
    first: First = None,
    last: Last = None,
    revisions: Annotated[
        tuple[int, int] | None, typer.Option(metavar="A B", help="Two revisions of a day; its first posting is 1.")
    ] = None,
    kind: Annotated[str, typer.Option("--kind", metavar="KIND", help="zone, bus, generator or proxy.")] = "zone",
    part: Annotated[Part | None, typer.Option("--show", case_sensitive=False, help="Only this table.")] = None,
    form: ListingForm = Listing.TABLE,
    store: Store = None,
) -> None:
    """Set two results side by side: two tariffs, two cases, computed against imported, or two revisions.

    Every difference is B less A. With one store, a day's latest revision is compared with the one before.
    """
    if a and store:
        raise InputError("Name the stores as arguments, or one store with --store, but not both ways.")
    result = comparing.compare(a or store, b, day=day, first=first, last=last, revisions=revisions, kind=kind)
    for notice in result.notices:
        report(f"note: {notice}")
    if part or form is Listing.CSV:
        show_rows(getattr(result, part or Part.PRICES), form)
    elif form is Listing.JSON:
        show("{")
        for each in Part:
            show(f'"{each}":')
            show_rows(getattr(result, each), form)
            show(",")
        show(f'"notices": {json.dumps(result.notices)}\n}}')
    else:
        for each, title in _TITLES.items():
            rows = getattr(result, each)
            show(f"{title}{': none' * rows.is_empty()}")
            if rows.height:
                show_rows(rows, form)
            show("")
