"""Importing NYISO's postings."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from lbmp.api.arguments import PathLike, as_path, as_store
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
    progress: Callable[[str], None] | None = None,
) -> Imported:
    """Put NYISO's price and load files, zips or folders in the store. If any is refused, nothing is stored.

    `market` is for hourly price files whose names do not say. `force` goes back to a file that a later one corrected.
    """
    from lbmp.postings.importing import import_postings

    paths = [as_path(file) for file in ([files] if isinstance(files, str | os.PathLike) else files)]
    if not paths:
        raise InputError("Name at least one file, zip or folder to import.")
    market = market and market.upper()
    check_market(market)
    tell = progress or (lambda line: None)
    return import_postings(paths, as_store(store), timezone, market, force, tell)
