"""Auditing, settling at and exporting the posted prices, computed or imported."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from lbmp.api.arguments import DayLike, PathLike, as_day_range, as_path, as_paths, as_store
from lbmp.errors import InputError

if TYPE_CHECKING:
    from lbmp.audit.price_audit import PriceAudit
    from lbmp.postings.exporting import Export
    from lbmp.settlement.participant_bill import LossBill


def audit_prices(
    *,
    day: DayLike | None = None,
    first: DayLike | None = None,
    last: DayLike | None = None,
    store: PathLike | None = None,
) -> PriceAudit:
    """Check the posted prices of one day, of `first` to `last`, or of all the store's days.

    This is `lbmp audit`. It has another name because `lbmp.audit` is a package.
    """
    from lbmp.audit.price_audit import audit_store

    return audit_store(as_store(store), as_day_range(day, first, last))


def settle(
    files: PathLike | Iterable[PathLike],
    *,
    day: DayLike | None = None,
    first: DayLike | None = None,
    last: DayLike | None = None,
    overgeneration_share: float | None = None,
    output: PathLike | None = None,
    store: PathLike | None = None,
) -> LossBill:
    """A participant's loss payments and charges (17.2) for the schedules and meter readings in `files`.

    `output` names a .csv or .xlsx file to write them to. The store is only read.
    """
    from lbmp.files.writer import check_output, write_table
    from lbmp.settlement.participant_bill import settle_files

    paths = as_paths(files)
    if not paths:
        raise InputError("Give at least one file of schedules and meter readings.")
    if overgeneration_share is not None and not 0 <= overgeneration_share <= 1:
        raise InputError(f"The overgeneration share is {overgeneration_share}; it must be from 0 to 1, as in 0.03.")
    if output is not None:
        check_output(as_path(output))
        if as_path(output).resolve() in {path.resolve() for path in paths}:
            raise InputError(f"{output}: the bill would overwrite the file that it is made from")
    bill = settle_files(paths, as_store(store), as_day_range(day, first, last), overgeneration_share)
    if output is not None:
        table = bill.table()
        write_table(as_path(output), table.columns, table.iter_rows())
    return bill


def export(
    output: PathLike,
    *,
    format: str = "csv",
    day: DayLike | None = None,
    first: DayLike | None = None,
    last: DayLike | None = None,
    store: PathLike | None = None,
) -> Export:
    """Write the posted prices to the folder `output` in NYISO's layout, as `csv`, `parquet` or `xlsx` files."""
    from lbmp.postings.exporting import export_store

    return export_store(as_store(store), as_day_range(day, first, last), as_path(output), format.lower())
