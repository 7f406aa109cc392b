"""`lbmp audit`."""

import typer

from lbmp.api import posted_prices
from lbmp.cli.app import OnlyDay, Store, app
from lbmp.cli.listings import First, Last, Listing, ListingForm, show_rows
from lbmp.cli.terminal import report, show


@app.command()
def audit(
    day: OnlyDay = None, first: First = None, last: Last = None, form: ListingForm = Listing.TABLE, store: Store = None
) -> None:
    """Check posted prices, ours or NYISO's, and list each exception.

    The checks are one energy price across locations, hourly against five-minute prices, gaps, and external zones
    against their proxy buses. With no dates, every day in the store is checked. Exits 1 if there is an exception.
    """
    result = posted_prices.audit_prices(day=day, first=first, last=last, store=store)
    if form is not Listing.TABLE or not result.passed:
        show_rows(result.exceptions, form)
    say = show if form is Listing.TABLE else report
    for notice in result.unchecked:
        say(f"Not checked, {notice}")
    count = "no exceptions" if result.passed else f"{result.exceptions.height:,} exception(s)"
    say(f"{result.prices:,} prices on {len(result.days):,} day(s), {result.days[0]} to {result.days[-1]}: {count}")
    if not result.passed:
        raise typer.Exit(1)
