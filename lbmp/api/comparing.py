"""Comparing two results."""

from __future__ import annotations

from typing import TYPE_CHECKING

from lbmp.api.arguments import DayLike, PathLike, as_day_range, as_store
from lbmp.choices import as_location_kind
from lbmp.errors import InputError

if TYPE_CHECKING:
    from lbmp.audit.comparison import Comparison


def compare(
    a: PathLike | None = None,
    b: PathLike | None = None,
    *,
    day: DayLike | None = None,
    first: DayLike | None = None,
    last: DayLike | None = None,
    revisions: tuple[int, int] | None = None,
    kind: str = "zone",
) -> Comparison:
    """Store `b` less store `a`, on the days that both hold, at locations of one `kind`.

    With no `b`, two `revisions` of one day in `a`: by default the one before the latest, and the latest.
    """
    from lbmp.audit.comparison import compare_stores
    from lbmp.audit.sides import count_revisions
    from lbmp.store.posted_days import chosen_days

    kind = as_location_kind(kind)
    days, store = as_day_range(day, first, last), as_store(a)
    if b is None or revisions:
        only, *others = chosen_days(store, days)
        if others:
            raise InputError("Revisions are those of one day: name it with --day, or give two stores and no revisions.")
        if not revisions:
            latest = count_revisions(store, only)
            if latest == 1:
                raise InputError(f"{store}: {only} has never been restated; give a second store to compare it with.")
            revisions = latest - 1, latest
    return compare_stores((store, store if b is None else as_store(b)), days, kind, revisions or (None, None))
