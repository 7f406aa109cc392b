"""A party's statement."""

from __future__ import annotations

from typing import TYPE_CHECKING

from lbmp.api.arguments import DayLike, PathLike, as_day_range, as_path, as_store

if TYPE_CHECKING:
    from lbmp.settlement.statements import Statement


def statement(
    party: str,
    *,
    day: DayLike | None = None,
    first: DayLike | None = None,
    last: DayLike | None = None,
    output: PathLike | None = None,
    store: PathLike | None = None,
) -> Statement:
    """A party's own loss payments and charges for one day, from `first` to `last`, or for all the store's days.

    `output` names a .csv or .xlsx file to write them to.
    """
    from lbmp.files.writer import check_output, write_table
    from lbmp.settlement.statements import read_statement

    days = as_day_range(day, first, last)
    if output is not None:
        check_output(as_path(output))
    result = read_statement(as_store(store), party, days)
    if output is not None:
        table = result.table()
        write_table(as_path(output), table.columns, table.iter_rows())
    return result
