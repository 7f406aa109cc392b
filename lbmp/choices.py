"""The words that name a market or a kind of location, checked the same way wherever a user gives one."""

from lbmp.errors import InputError

LOCATION_KINDS = ("bus", "generator", "zone", "proxy")


def check_market(market: str | None) -> None:
    if market not in (None, "DA", "RT"):
        raise InputError(f"{market!r} is not a market; use DA or RT")


def as_location_kind(kind: str) -> str:
    if kind.lower() not in LOCATION_KINDS:
        raise InputError(f"{kind!r} is not a kind of location; choose from {', '.join(LOCATION_KINDS)}.")
    return kind.lower()
