"""`lbmp statement`."""

from pathlib import Path
from typing import Annotated

import typer

from lbmp.api import statements
from lbmp.cli.app import OnlyDay, Store, app
from lbmp.cli.listings import First, Last
from lbmp.cli.terminal import report, show


@app.command()
def statement(
    party: Annotated[str, typer.Argument(metavar="PARTY", help="A supplier, LSE, trader or transmission customer.")],
    output: Annotated[Path, typer.Option(metavar="FILE", help="The .csv or .xlsx file to write.")],
    first: First = None,
    last: Last = None,
    day: OnlyDay = None,
    store: Store = None,
) -> None:
    """Write one party's loss payments and charges, with totals."""
    result = statements.statement(party, day=day, first=first, last=last, output=output, store=store)
    for notice in result.notices:
        report(notice)
    verb = "is paid" if result.due < 0 else "pays"
    show(f"{party} {verb} ${abs(result.due):,.2f} for losses from {result.first} to {result.last}; wrote {output}")
