"""Explaining a price or a residual."""

from __future__ import annotations

from datetime import datetime
from typing import TYPE_CHECKING, Literal, overload

from lbmp.api.arguments import PathLike, as_store
from lbmp.choices import as_location_kind, check_market
from lbmp.errors import InputError

if TYPE_CHECKING:
    from lbmp.audit.explanations import Explanation, HourExplanation, PriceExplanation, ResidualExplanation


@overload
def explain(
    location: str,
    *,
    market: str,
    at: datetime | str,
    kind: str | None = None,
    hourly: Literal[False] = False,
    store: PathLike | None = None,
) -> PriceExplanation: ...
@overload
def explain(
    location: str,
    *,
    market: str,
    at: datetime | str,
    kind: str | None = None,
    hourly: Literal[True],
    store: PathLike | None = None,
) -> HourExplanation: ...
@overload
def explain(
    *, market: str, at: datetime | str, residual: Literal[True], store: PathLike | None = None
) -> ResidualExplanation: ...
@overload
def explain(
    location: str | None = None,
    *,
    market: str,
    at: datetime | str,
    kind: str | None = None,
    hourly: bool = False,
    residual: bool = False,
    store: PathLike | None = None,
) -> Explanation: ...
def explain(
    location: str | None = None,
    *,
    market: str,
    at: datetime | str,
    kind: str | None = None,
    hourly: bool = False,
    residual: bool = False,
    store: PathLike | None = None,
) -> Explanation:
    """Why a location's price is what it is in the interval that holds `at`, which is market time unless it has a zone.

    `hourly` opens the hour's price into its intervals. `residual`, with no location, opens the hour's residual loss
    payment into its charges.
    """
    from lbmp.audit.finding import find_interval, find_kind, open_at
    from lbmp.audit.hours import explain_hour, explain_residual
    from lbmp.audit.prices import explain_prices

    market = market.upper()
    check_market(market)
    kind = None if kind is None else as_location_kind(kind)
    if residual and (location is not None or kind):
        raise InputError("The residual is the whole market's: give no location or kind with it.")
    if not residual and location is None:
        raise InputError("Name a location, or ask for the residual.")
    with open_at(as_store(store), at) as (day, when):
        if location is None:
            return explain_residual(day, market, when)
        kind = find_kind(day, location, kind)
        if hourly:
            return explain_hour(day, market, kind, location, when)
        return explain_prices(day, [find_interval(day, market, kind, location, when)])[0]
