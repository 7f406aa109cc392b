"""Assemble the case's tables from a PGLib-UC file."""

import re
from contextlib import suppress
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl

from lbmp.errors import InputError
from lbmp.importers import research
from lbmp.importers.case_writer import write_case
from lbmp.importers.pglib_uc.source import Instance, Renewable, Thermal, read_instance
from lbmp.importers.research import CurveError, Offer

BUS, ZONE = "BUS", "SYSTEM"
PRODUCT = "reserve_30"
MIP_GAP = 0.009
"""The gap is a share of the cost found, so this keeps that cost within 1% of the least."""

APPROXIMATIONS = (
    f"There is no network: one bus, {BUS}, in one zone, {ZONE}.",
    "Offers are the production costs, one step for each segment. Renewable units offer their hourly range at $0.",
    f"Spinning reserve is {PRODUCT} from thermal units that are online, at $0. It shares their hourly ramp.",
)


def import_pglib_uc(source: Path, case: Path, *, day: date | None = None) -> list[str]:
    """Write a case whose day-ahead market commits over all the file's hours. Returns notes on what is approximated."""
    instance = read_instance(source)
    day = day or _day_in_name(source)
    curves = _offers(instance, source.name)
    offers, hours = research.offers_table(curves), research.hours(day, instance.time_periods)
    if offers.is_empty():
        raise InputError(f"{source.name}: every unit has its minimum equal to its maximum, so none can set a price")
    penalties = research.Penalties.above(offers)
    tables = {
        "buses": pl.DataFrame({"bus": BUS, "zone": ZONE, "load_weight": 1}),
        "offers": offers,
        "load_bids": hours.with_columns(lse=pl.lit("LSE"), zone=pl.lit(ZONE), mw=pl.Series(instance.demand)),
        **_unit_tables(instance, curves, hours),
        **_reserve_tables(instance, hours, penalties.constraint),
    }
    ahead = instance.time_periods - 24
    commitment = {"look_ahead_hours": ahead, "reserves_share_ramp": True, "mip_gap": MIP_GAP, "mip_polish": True}
    write_case(case, research.case_settings(source, BUS, penalties) | commitment, tables)
    return [
        f"Run {day}, in UTC: it commits over all {instance.time_periods} hours and posts the first 24.",
        *APPROXIMATIONS,
        f"Missing reserve costs ${penalties.constraint:,.0f}/MWh and unserved energy ${penalties.energy:,.0f}/MWh. "
        "A run says if it incurs either.",
        *research.levelling_notes(curves),
        *_exceptions(instance),
    ]


def _day_in_name(source: Path) -> date:
    if found := re.search(r"(19|20)\d\d-\d\d-\d\d", source.name):
        with suppress(ValueError):
            return date.fromisoformat(found[0])
    return research.DEFAULT_DAY


def _offers(instance: Instance, file: str) -> dict[str, Offer]:
    offers, problems = {}, []
    for name, unit in instance.thermal_generators.items():
        mw, cost = np.array([(point.mw, point.cost) for point in unit.piecewise_production]).T
        least, most = unit.power_output_minimum, unit.power_output_maximum
        try:
            if not np.allclose((mw[0], mw[-1]), (least, most), rtol=0, atol=0.01):
                raise CurveError(f"its cost points run from {mw[0]:g} to {mw[-1]:g} MW, not {least:g} to {most:g}")
            offers[name] = research.piecewise_offer(mw, cost, least, most)
        except CurveError as error:
            problems.append(f"{file}, unit {name!r}: {error}")
    research.refuse(problems)
    for name, plant in instance.renewable_generators.items():
        offers[name] = research.stepped_offer(0, np.array([0, max(plant.power_output_maximum)]), np.zeros(1))
    return offers


def _unit_tables(instance: Instance, curves: dict[str, Offer], hours: pl.DataFrame) -> dict[str, pl.DataFrame]:
    thermal, renewable = instance.thermal_generators, instance.renewable_generators
    rows = [_thermal(name, unit, curves[name]) for name, unit in thermal.items()]
    rows += [_renewable(name, unit) for name, unit in renewable.items()]
    floors_mw = {
        name: np.minimum(unit.power_output_minimum, unit.power_output_maximum).tolist()
        for name, unit in renewable.items()
        if _has_floor(unit)
    }
    resources = pl.DataFrame(rows, infer_schema_length=None)
    return {
        "resources": resources.with_columns(bus=pl.lit(BUS), kind=pl.lit("dispatchable")),
        "startup_costs": pl.DataFrame(
            {"resource": name, "hours_offline": tier.lag, "cost": tier.cost}
            for name, unit in thermal.items()
            for tier in unit.startup[1:]
        ),
        "availability": _hourly(hours, {name: unit.power_output_maximum for name, unit in renewable.items()}),
        "self_schedules": _hourly(hours, floors_mw),
    }


def _reserve_tables(instance: Instance, hours: pl.DataFrame, shortage_price: float) -> dict[str, pl.DataFrame]:
    units = instance.thermal_generators.items()
    ranges_mw = {name: unit.power_output_maximum - unit.power_output_minimum for name, unit in units}
    return {
        "reserve_offers": pl.DataFrame(
            [{"resource": name, "product": PRODUCT, "max_mw": mw, "price": 0.0} for name, mw in ranges_mw.items() if mw]
        ),
        "reserve_requirements": hours.with_columns(
            requirement=pl.lit("Spinning"),
            product=pl.lit(PRODUCT),
            mw=pl.Series(instance.reserves),
            price=shortage_price,
        ),
    }


def _thermal(name: str, unit: Thermal, offer: Offer) -> dict[str, object]:
    """The source's ramps act on output above the minimum, so they also bound the hours of a start and a stop."""
    least, most = unit.power_output_minimum, unit.power_output_maximum
    on_at_zero = unit.unit_on_t0 and unit.power_output_t0 == 0
    return {
        "resource": name,
        "min_mw": least,
        "max_mw": most,
        "must_run": unit.must_run,
        # A ramp that spans the unit's range limits nothing in the source, but would limit its reserve here.
        "ramp_mw_per_min": unit.ramp_up_limit / 60 if unit.ramp_up_limit < most - least else None,
        "ramp_down_mw_per_min": unit.ramp_down_limit / 60,
        "startup_limit_mw": min(unit.ramp_startup_limit, least + unit.ramp_up_limit),
        "shutdown_limit_mw": min(unit.ramp_shutdown_limit, least + unit.ramp_down_limit),
        "min_run_hours": unit.time_up_minimum,
        "min_down_hours": unit.time_down_minimum,
        "startup_cost": unit.startup[0].cost,
        "min_gen_cost": offer.min_gen_cost,
        "initial_mw": None if on_at_zero else unit.power_output_t0,
        "initially_online": True if on_at_zero else None,
        "initial_hours": unit.time_up_t0 if unit.unit_on_t0 else unit.time_down_t0,
    }


def _renewable(name: str, unit: Renewable) -> dict[str, object]:
    mode = "self_flexible" if _has_floor(unit) else None
    return {"resource": name, "min_mw": 0.0, "max_mw": max(unit.power_output_maximum), "bid_mode": mode}


def _has_floor(unit: Renewable) -> bool:
    return any(unit.power_output_minimum)


def _hourly(hours: pl.DataFrame, series: dict[str, list[float]]) -> pl.DataFrame:
    frames = [hours.with_columns(resource=pl.lit(name), mw=pl.Series(mw)) for name, mw in series.items()]
    return pl.concat(frames) if frames else pl.DataFrame()


def _exceptions(instance: Instance) -> list[str]:
    """Where the market's own rules differ from the source's model."""
    units = instance.thermal_generators.items()
    found = {
        "These fields are not read": list(map(repr, instance.unread)),
        "These open online at 0 MW, which is taken as an unknown output": [
            name for name, unit in units if unit.unit_on_t0 and unit.power_output_t0 == 0
        ],
        "These may start to, and stop from, a minimum that is above their start-up or shutdown limit": [
            name
            for name, unit in units
            if min(unit.ramp_startup_limit, unit.ramp_shutdown_limit) < unit.power_output_minimum - research.SAME_MW
        ],
    }
    return [f"{what}: {research.listed(names)}." for what, names in found.items() if names]
