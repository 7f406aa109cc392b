"""Importing NYISO's postings."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from lbmp.api.arguments import PathLike, Progress, as_paths, as_progress, as_store
from lbmp.choices import check_market
from lbmp.errors import InputError

if TYPE_CHECKING:
    from lbmp.postings.importing import Imported


def import_nyiso(
    files: PathLike | Iterable[PathLike],
    *,
    store: PathLike | None = None,
    timezone: str = "America/New_York",
    market: str | None = None,
    force: bool = False,
    progress: Progress | None = None,
) -> Imported:
    """Put NYISO's price and load files, zips or folders in the store. If any is refused, nothing is stored.

    `market` is for hourly price files whose names do not say. `force` goes back to a file that a later one corrected.
    """
    from lbmp.postings.importing import import_postings

    paths = as_paths(files)
    if not paths:
        raise InputError("Name at least one file, zip or folder to import.")
    market = market and market.upper()
    check_market(market)
    return import_postings(paths, as_store(store), timezone, market, force, as_progress(progress))
