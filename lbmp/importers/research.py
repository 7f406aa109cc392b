"""What the importers of research formats share: cost curves as offers, a calendar, and limits kept out of the way."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path

import numpy as np
import polars as pl

from lbmp.errors import InputError
from lbmp.files.text_rows import decode
from lbmp.market.arrays import Floats
from lbmp.market.settings import Settings

DEFAULT_DAY = date(2020, 1, 1)
MOST_SOURCE_BYTES = 100_000_000
MOST_PROBLEMS = 20
LARGEST_PRICE = 1e5
LARGEST_NUMBER = 1e12
ROUNDING_PRICE = 0.005
"""A slope that falls by less than this, in $/MWh, is put down to the rounding of a curve's points."""
SAME_MW = 1e-6
# As multiples of the offer limit: far above any price that offers can make, and in the tariff's order.
_CONSTRAINT_PENALTY, _ENERGY_PENALTY = 100, 250


class CurveError(ValueError):
    """Why a cost curve cannot be an offer. The importer adds whose curve it is."""


@dataclass(frozen=True)
class Offer:
    min_gen_cost: float
    up_to_mw: Floats
    price: Floats
    levelled: bool = False


def read_source(path: Path) -> str:
    try:
        if not path.is_file():
            raise InputError(f"{path}: " + ("this is not a file" if path.exists() else "the file is missing"))
        if path.stat().st_size > MOST_SOURCE_BYTES:
            raise InputError(f"{path.name}: larger than the limit of {MOST_SOURCE_BYTES // 10**6} MB")
        return decode(path).replace("\r\n", "\n").replace("\r", "\n")
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror or error})") from error


def refuse(problems: Sequence[str]) -> None:
    if more := problems[MOST_PROBLEMS:]:
        raise InputError([*problems[:MOST_PROBLEMS], f"and {len(more):,} more"])
    if problems:
        raise InputError(problems)


def piecewise_offer(mw: Floats, cost: Floats, min_mw: float, max_mw: float) -> Offer:
    """A step for each segment between the limits. The first and last segments carry on past their points."""
    repeated = np.append(False, (np.abs(np.diff(mw)) < SAME_MW) & np.isclose(cost[1:], cost[:-1]))
    mw, cost = mw[~repeated], cost[~repeated]
    if (np.diff(mw) < SAME_MW).any():
        raise CurveError("the MW of its cost points must rise")
    if len(mw) == 1:
        if max_mw - min_mw >= SAME_MW:
            raise CurveError("its cost curve has one point, which prices no range of output")
        return stepped_offer(cost[0], np.array([min_mw, max_mw]), np.zeros(1))
    slope, corners = np.diff(cost) / np.diff(mw), mw[1:-1]
    edges = np.array([min_mw, *corners[(corners > min_mw + SAME_MW) & (corners < max_mw - SAME_MW)], max_mw])
    segment = np.searchsorted(corners, (edges[:-1] + edges[1:]) / 2)
    first = segment[0]
    return stepped_offer(cost[first] + slope[first] * (min_mw - mw[first]), edges, slope[segment])


def stepped_offer(min_gen_cost: float, edges_mw: Floats, price: Floats) -> Offer:
    """Steps between the edges, of which the first is the unit's minimum."""
    if not abs(min_gen_cost) <= LARGEST_NUMBER:
        raise CurveError(f"its cost at minimum output, {min_gen_cost:g}, is beyond +/-{LARGEST_NUMBER:g}")
    if edges_mw[0] == edges_mw[-1]:
        return Offer(float(min_gen_cost), np.zeros(0), np.zeros(0))
    if not (np.abs(price) <= LARGEST_PRICE).all():
        raise CurveError(f"its marginal cost goes beyond the limit of +/-{LARGEST_PRICE:,.0f} $/MWh")
    rising = np.maximum.accumulate(price)
    fall = rising - price
    if fall.max() > ROUNDING_PRICE:
        at = int(np.argmax(fall > ROUNDING_PRICE))
        raise CurveError(
            f"its marginal cost falls from {rising[at]:g} to {price[at]:g} $/MWh at {edges_mw[at]:g} MW; "
            "offer steps may not fall"
        )
    return Offer(float(min_gen_cost), edges_mw[1:], rising.round(9), levelled=bool(fall.max() > 1e-6))


def offers_table(offers: dict[str, Offer]) -> pl.DataFrame:
    return pl.DataFrame(
        {
            "resource": [name for name, offer in offers.items() for _ in offer.price],
            "up_to_mw": np.concatenate([offer.up_to_mw for offer in offers.values()]),
            "price": np.concatenate([offer.price for offer in offers.values()]),
        }
    )


def levelling_notes(offers: dict[str, Offer]) -> list[str]:
    levelled = [name for name, offer in offers.items() if offer.levelled]
    return [f"Marginal costs that dip by under half a cent are levelled: {listed(levelled)}."] if levelled else []


def listed(names: Sequence[object]) -> str:
    return ", ".join(map(str, names[:10])) + (f" and {len(names) - 10:,} more" if names[10:] else "")


@dataclass(frozen=True)
class Penalties:
    """A research model has no price limit and breaks no constraint, so the market's own are moved out of reach."""

    offer_limit: float

    @classmethod
    def above(cls, offers: pl.DataFrame) -> "Penalties":
        dearest = np.abs(offers["price"].to_numpy()).max(initial=0)
        return cls(max(Settings.model_fields["offer_limit"].default, math.ceil(dearest)))

    @property
    def constraint(self) -> float:
        return _CONSTRAINT_PENALTY * self.offer_limit

    @property
    def energy(self) -> float:
        return _ENERGY_PENALTY * self.offer_limit


def case_settings(source: Path, reference_bus: str, penalties: Penalties) -> dict[str, object]:
    """The sources have no clock; in UTC every day has 24 hours."""
    return {
        "name": "".join(filter(str.isprintable, source.stem)),
        "timezone": "UTC",
        "reference_bus": reference_bus,
        "offer_limit": penalties.offer_limit,
        "energy_shortage_cost": penalties.energy,
    }


def hours(day: date, count: int) -> pl.DataFrame:
    """The first `count` hours from the day's start."""
    start = datetime.combine(day, time(), UTC)
    try:
        edges = [start + timedelta(hours=hour) for hour in range(count + 1)]
    except OverflowError as error:
        raise InputError(f"the day {day} is too late to hold the case's {count} hours") from error
    return pl.DataFrame({"interval_start": edges[:-1], "interval_end": edges[1:]})
