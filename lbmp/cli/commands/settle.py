"""`lbmp settle`."""

from pathlib import Path
from typing import Annotated

import typer

from lbmp.api import posted_prices
from lbmp.cli.app import OnlyDay, Store, app
from lbmp.cli.listings import First, Last, Listing, ListingForm, show_rows
from lbmp.cli.terminal import report, show

_SHARE = "Compensable Overgeneration, as a share of upper_mw.  [default: the case's, else 0.03]"


@app.command()
def settle(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Your schedules and meter readings.")],
    day: OnlyDay = None,
    first: First = None,
    last: Last = None,
    form: ListingForm = Listing.TABLE,
    output: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the bill as .csv or .xlsx.")] = None,
    overgeneration_share: Annotated[float | None, typer.Option(metavar="SHARE", help=_SHARE)] = None,
    store: Store = None,
) -> None:
    """Work out your own loss payments and charges (17.2) at the posted prices.

    Each FILE is a CSV, xlsx or Parquet table. Columns in brackets may be absent.

    \b
      interval_start  market time, or a time with an offset
      [interval_end]  by default the series' regular step, at most an hour
      market          DA: a day-ahead schedule; RT: a meter reading or a
                      real-time schedule
      kind            generator, load, import, export, virtual_supply,
                      virtual_load, transmission, bilateral_sale or
                      bilateral_purchase
      location        a name or PTID; for transmission, the Point of Delivery
      mw              the mean over the row; positive for load and exports too
      [source]        for transmission, the Point of Receipt
      [signal_mw]     a generator's base point signal, which caps its payment
      [upper_mw]      its upper limit; needed with signal_mw
      [party]         whose row it is
      [name]          tells apart two units or contracts at one location

    \b
      interval_start,interval_end,market,kind,location,mw
      2024-07-15 17:00,2024-07-15 18:00,DA,load,N.Y.C.,100
      2024-07-15 17:00,2024-07-15 18:00,RT,load,N.Y.C.,110
    """
    bill = posted_prices.settle(
        files, day=day, first=first, last=last, overgeneration_share=overgeneration_share, output=output, store=store
    )
    if output is None:
        show_rows(bill.table() if form is Listing.TABLE else bill.lines, form)
    for notice in bill.notices:
        report(notice)
    say = show if output or form is Listing.TABLE else report
    verb, wrote = "are paid" if bill.due < 0 else "pay", f"; wrote {output}" if output else ""
    say(f"You {verb} ${abs(bill.due):,.2f} for losses on these {bill.lines.height:,} line(s){wrote}")
