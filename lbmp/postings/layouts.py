"""The kinds of file that NYISO posts, and how each is recognised."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from lbmp.errors import InputError
from lbmp.files.problems import likely_meant

ZONE_PTIDS = {
    "WEST": 61752, "GENESE": 61753, "CENTRL": 61754, "NORTH": 61755, "MHK VL": 61756, "CAPITL": 61757,
    "HUD VL": 61758, "MILLWD": 61759, "DUNWOD": 61760, "N.Y.C.": 61761, "LONGIL": 61762,
}  # fmt: skip
EXTERNAL_ZONE_PTIDS = {"H Q": 61844, "NPX": 61845, "O H": 61846, "PJM": 61847}

_PRICES = {"LBMP": "lbmp", "Marginal Cost Losses": "losses", "Marginal Cost Congestion": "congestion"}
_RESERVES = {
    "10 Min Spinning Reserve": "spin_10",
    "10 Min Non-Synchronous Reserve": "nonsync_10",
    "30 Min Operating Reserve": "reserve_30",
    "NYCA Regulation Capacity": "regulation",
}
_MOVEMENT = {"NYCA Regulation Movement": "regulation_movement"}
_BIDS = {
    "Energy Bid Load": "energy_bid",
    "Bilateral Load": "bilateral",
    "Price Cap Load": "price_cap",
    "Virtual Load": "virtual_load",
    "Virtual Supply": "virtual_supply",
}
_LABELS = {
    "Time Stamp": "stamp", "Time Zone": "clock", "Name": "location", "PTID": "ptid", "Location Kind": "location_kind",
}  # fmt: skip
_LOADS = {"Load": "actual", "Integrated Load": "actual_hourly", **_BIDS}
HEADINGS = {**_LABELS, **_PRICES, **_RESERVES, **_MOVEMENT, **_LOADS, **{zone: zone for zone in ZONE_PTIDS}}
HEADING_OF = {column: heading for heading, column in HEADINGS.items()}
PRICE_HEADER = ["Time Stamp", "Name", "PTID", *_PRICES]


@dataclass(frozen=True)
class Layout:
    """`word` is NYISO's in the file's name. A stamp marks the start of an `hour`, or an interval's `start` or `end`."""

    word: str
    title: str
    series: str
    market: str | None
    stamps: Literal["hour", "start", "end"]
    values: tuple[str, ...]
    optional: tuple[str, ...] = ()

    def values_among(self, columns: Collection[str]) -> list[str]:
        return [name for name in (*self.values, *self.optional) if name in columns]


def _columns(headings: Mapping[str, str]) -> tuple[str, ...]:
    return tuple(headings.values())


FORECAST = Layout("isolf", "load forecast", "loads", None, "hour", tuple(ZONE_PTIDS))
LAYOUTS = (
    Layout("damlbmp", "day-ahead prices", "prices", "DA", "hour", _columns(_PRICES)),
    Layout("realtime", "five-minute prices", "prices", "RT", "end", _columns(_PRICES)),
    Layout("rtlbmp", "hourly real-time prices", "hourly", "RT", "hour", _columns(_PRICES)),
    Layout("damasp", "day-ahead ancillary prices", "reserves", "DA", "hour", _columns(_RESERVES), _columns(_MOVEMENT)),
    Layout("rtasp", "real-time ancillary prices", "reserves", "RT", "end", _columns(_RESERVES), _columns(_MOVEMENT)),
    Layout("pal", "actual load", "loads", None, "start", ("actual",)),
    Layout("palintegrated", "hourly actual load", "loads", None, "hour", ("actual_hourly",)),
    Layout("zonalbidload", "bid load", "loads", None, "hour", _columns(_BIDS)),
    FORECAST,
)


def _plain(heading: str) -> str:
    """Without its unit, which is where NYISO's headers are cut off."""
    return re.sub(r"[\W_]+", "", heading.partition("(")[0]).lower()


_SHORTEST_CUT_OFF = 14
_KNOWN = {_plain(heading): column for heading, column in HEADINGS.items()}


@lru_cache(maxsize=1024)
def column_of(heading: str) -> str | None:
    plain = _plain(heading)
    if plain in _KNOWN or len(plain) < _SHORTEST_CUT_OFF:
        return _KNOWN.get(plain)
    cut_off = [column for known, column in _KNOWN.items() if known.startswith(plain)]
    return cut_off[0] if len(cut_off) == 1 else None


def meant_heading(heading: str, present: Collection[str]) -> str | None:
    """The absent column of which `heading` is a likely misspelling."""
    meant = likely_meant(_plain(heading), [plain for plain, column in _KNOWN.items() if column not in present])
    return HEADING_OF[_KNOWN[meant]] if meant else None


def fitting_layouts(columns: Collection[str], where: str) -> list[Layout]:
    """The layouts that have these columns. Day-ahead and real-time files share theirs."""
    nearest = max(LAYOUTS, key=lambda layout: sum(value in columns for value in layout.values))
    if not any(value in columns for value in nearest.values):
        raise InputError(f"{where}: not the header of a NYISO price or load file")
    needed = ("stamp", *(() if nearest is FORECAST else ("location",)), *nearest.values)
    if missing := [HEADING_OF[column] for column in needed if column not in columns]:
        raise InputError(f"{where}: the column {heading!r} is missing" for heading in missing)
    return [layout for layout in LAYOUTS if layout.values == nearest.values]


def choose_layout(fitting: Sequence[Layout], name: str, is_hourly: bool, market: str | None) -> Layout:
    """By the file's name, then that of its zip, then its stamps, and last by the `market` that the user gave."""
    if len(fitting) == 1:
        return fitting[0]
    for part in reversed(name.lower().split("/")):
        if re.search(r"(?<![a-z])(rtc|ham)(?![a-z])|(rtc|ham)(lbmp|asp)", part):
            raise InputError(f"{name}: RTC and hour-ahead prices are advisory, and are not imported")
        if len(named := [layout for layout in fitting if layout.word in part]) == 1:
            return named[0]
    left = [layout for layout in fitting if (layout.stamps == "hour") == is_hourly]
    if len(left := [layout for layout in left if market in (None, layout.market)]) == 1:
        return left[0]
    if not left:
        raise InputError(f"{name}: its time stamps are not those of a {market} file")
    raise InputError(
        f"{name}: day-ahead and hourly real-time files look alike inside. Keep NYISO's name for the file, "
        f"with {' or '.join(layout.word for layout in left)} in it, or give --market DA or --market RT"
    )
