"""`lbmp backfill`."""

from __future__ import annotations

from collections.abc import Iterator
from textwrap import indent
from typing import TYPE_CHECKING, Annotated

import typer

from lbmp.api import operating
from lbmp.cli.app import Case, LastMarket, Reason, Store, Tariff, app
from lbmp.cli.terminal import report, show
from lbmp.errors import InputError, LbmpError

if TYPE_CHECKING:
    from lbmp.engine.backfill_summary import BackfillSummary


@app.command()
def backfill(
    case: Case,
    first: Annotated[str, typer.Option("--from", metavar="YYYY-MM-DD", help="The first market day.")],
    last: Annotated[str, typer.Option("--to", metavar="YYYY-MM-DD", help="The last market day.")],
    workers: Annotated[int | None, typer.Option(metavar="N", help="Start a local Dask cluster of N workers.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Join this Dask cluster.")] = None,
    independent: Annotated[
        bool, typer.Option("--independent", help="Open each day from the case, so that all can run at once.")
    ] = False,
    market: LastMarket = None,
    tariff: Tariff = None,
    reason: Reason = None,
    store: Store = None,
) -> None:
    """Run a range of days. One that fails does not stop the rest."""
    summary = operating.backfill(
        case,
        first,
        last,
        store=store,
        workers=workers,
        scheduler=scheduler,
        independent=independent,
        market=market,
        tariff=tariff,
        reason=reason,
        progress=report,
    )
    show("\n".join(_describe(summary)))
    if failed := summary.failed:
        kind = InputError if all(each.is_bad_input for each in failed) else LbmpError
        days = ", ".join(str(each.day) for each in failed)
        raise kind(f"{days} failed; mend the cause and run the same command again")


def _describe(summary: BackfillSummary) -> Iterator[str]:
    follows_failure = False
    for each in summary.days:
        if each.error is not None:
            yield f"{each.day}  failed\n{indent(each.error, '    ')}"
        elif follows_failure:
            yield f"{each.day}  done, but the day before did not finish, so its end state may be missing"
        else:
            yield f"{each.day}  done"
        follows_failure = each.error is not None and not summary.independent
    done, mode = len(summary.days) - len(summary.failed), "independent" if summary.independent else "chained"
    yield f"{done} of {len(summary.days)} {mode} days done in {summary.store}"
