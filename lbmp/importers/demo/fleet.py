"""The demo's resources. Each is a technology at a bus, with a size and the price of its first offer step."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl


@dataclass(frozen=True)
class Technology:
    """Operating limits and costs, per MW of capacity where size matters."""

    kind: str = "dispatchable"
    bid_mode: str | None = None
    min_share: float = 0.0
    ramp_share_per_min: float | None = None
    start_minutes: float | None = None
    min_run_hours: float | None = None
    min_down_hours: float | None = None
    startup_cost_per_mw: float = 0.0
    step_markups: tuple[float, ...] = (1.0,)
    reserve_prices: tuple[tuple[str, float], ...] = ()


RESPONSE_MINUTES = {"regulation": 5, "spin_10": 10, "nonsync_10": 10, "reserve_30": 30}
SYNCHRONISED = (("regulation", 8.0), ("spin_10", 3.0), ("reserve_30", 1.0))

NUCLEAR = Technology(min_share=0.95, ramp_share_per_min=0.001, min_down_hours=48, startup_cost_per_mw=500)
HYDRO = Technology(ramp_share_per_min=0.1, step_markups=(1, 2, 3.5, 5), reserve_prices=SYNCHRONISED)
RUN_OF_RIVER = Technology(bid_mode="self_fixed", step_markups=())
WIND = Technology(kind="wind")
SOLAR = Technology(kind="solar")
BATTERY = Technology(kind="storage", min_share=-1)
DEMAND_SIDE = Technology(kind="demand_response", min_share=0.5, min_run_hours=2, startup_cost_per_mw=20)
COMBINED_CYCLE = Technology(
    min_share=0.4,
    ramp_share_per_min=0.04,
    min_run_hours=6,
    min_down_hours=4,
    startup_cost_per_mw=40,
    step_markups=(1, 1.1, 1.25),
    reserve_prices=SYNCHRONISED,
)
STEAM = Technology(
    min_share=0.2,
    ramp_share_per_min=0.025,
    min_run_hours=8,
    min_down_hours=8,
    startup_cost_per_mw=60,
    step_markups=(1, 1.15, 1.35),
    reserve_prices=SYNCHRONISED[1:],
)


def _turbine(start_minutes: float, product: str, reserve_price: float) -> Technology:
    return Technology(
        kind="fixed_block",
        min_share=1,
        start_minutes=start_minutes,
        min_run_hours=1,
        min_down_hours=1,
        startup_cost_per_mw=12,
        reserve_prices=((product, reserve_price),),
    )


TURBINE_10 = _turbine(10, "nonsync_10", 2.0)
TURBINE_30 = _turbine(30, "reserve_30", 0.5)


@dataclass(frozen=True)
class Unit:
    name: str
    bus: str
    technology: Technology
    max_mw: float
    price: float
    initial_mw: float = 0.0

    @property
    def min_mw(self) -> float:
        return round(self.max_mw * self.technology.min_share, 1)

    @property
    def offered_from_mw(self) -> float:
        return 0.0 if self.technology.kind == "fixed_block" else self.min_mw

    @property
    def ramp_mw_per_min(self) -> float | None:
        share = self.technology.ramp_share_per_min
        return None if share is None else round(share * self.max_mw, 2)


UNITS = (
    Unit("FALLS_HYDRO", "NIAGARA", HYDRO, 2700, 4.1, 2500),
    Unit("ERIE_STEAM", "BUFFALO", STEAM, 600, 27.3),
    Unit("ERIE_WIND", "BUFFALO", WIND, 400, -8),
    Unit("LAKESHORE_NUCLEAR", "ROCHESTER", NUCLEAR, 580, 6.2, 580),
    Unit("GENESEE_CC", "ROCHESTER", COMBINED_CYCLE, 500, 22.4),
    Unit("ONTARIO_NUCLEAR", "OSWEGO", NUCLEAR, 3000, 5.4, 3000),
    Unit("ONTARIO_CC", "OSWEGO", COMBINED_CYCLE, 1200, 19.6, 720),
    Unit("ONONDAGA_CC", "SYRACUSE", COMBINED_CYCLE, 1000, 21.2, 400),
    Unit("ONONDAGA_STEAM", "SYRACUSE", STEAM, 800, 31.5),
    Unit("SEAWAY_HYDRO", "MASSENA", HYDRO, 900, 3.7, 900),
    Unit("NORTH_WIND", "MASSENA", WIND, 700, -12),
    Unit("PLATEAU_WIND", "MARCY", WIND, 500, -10),
    Unit("MOHAWK_RIVER", "MARCY", RUN_OF_RIVER, 350, 0),
    Unit("CAPITAL_CC_1", "ALBANY", COMBINED_CYCLE, 1200, 26.1, 1150),
    Unit("CAPITAL_CC_2", "ALBANY", COMBINED_CYCLE, 1000, 28.7, 800),
    Unit("CAPITAL_STEAM", "ALBANY", STEAM, 1100, 33.4),
    Unit("CAPITAL_SOLAR", "ALBANY", SOLAR, 300, 0),
    Unit("CATSKILL_HYDRO", "ALBANY", HYDRO, 600, 24.0, 150),
    Unit("VALLEY_CC_1", "NEWBURGH", COMBINED_CYCLE, 1100, 27.4, 660),
    Unit("VALLEY_CC_2", "NEWBURGH", COMBINED_CYCLE, 700, 30.2),
    Unit("VALLEY_STEAM_1", "NEWBURGH", STEAM, 1200, 36.8),
    Unit("VALLEY_STEAM_2", "NEWBURGH", STEAM, 1000, 39.2),
    Unit("VALLEY_GT_1", "NEWBURGH", TURBINE_30, 220, 92.0),
    Unit("VALLEY_GT_2", "NEWBURGH", TURBINE_30, 220, 95.0),
    Unit("HUDSON_NUCLEAR", "MILLWOOD", NUCLEAR, 2000, 6.9, 2000),
    Unit("HARBOR_CC", "MANHATTAN", COMBINED_CYCLE, 1300, 32.6, 780),
    Unit("RIVERSIDE_STEAM", "MANHATTAN", STEAM, 1200, 46.3, 240),
    Unit("MIDTOWN_GT_1", "MANHATTAN", TURBINE_10, 160, 88.0),
    Unit("MIDTOWN_GT_2", "MANHATTAN", TURBINE_10, 160, 97.0),
    Unit("BAYSIDE_CC_1", "QUEENS", COMBINED_CYCLE, 1200, 33.9, 500),
    Unit("BAYSIDE_CC_2", "QUEENS", COMBINED_CYCLE, 900, 35.7, 360),
    Unit("NARROWS_STEAM_1", "QUEENS", STEAM, 1400, 43.8, 280),
    Unit("NARROWS_STEAM_2", "QUEENS", STEAM, 800, 52.4),
    Unit("NARROWS_GT_1", "QUEENS", TURBINE_30, 200, 74.0),
    Unit("NARROWS_GT_2", "QUEENS", TURBINE_30, 200, 81.0),
    Unit("NARROWS_GT_3", "QUEENS", TURBINE_10, 180, 112.0),
    Unit("ISLAND_CC", "NASSAU", COMBINED_CYCLE, 1000, 34.8, 760),
    Unit("ISLAND_STEAM", "NASSAU", STEAM, 900, 49.5, 180),
    Unit("SOUND_STEAM", "SUFFOLK", STEAM, 1500, 45.1, 300),
    Unit("PINE_BATTERY", "SUFFOLK", BATTERY, 100, 0),
    Unit("MIDTOWN_TOWERS", "MANHATTAN", DEMAND_SIDE, 80, 65.0),
    Unit("PINE_SOLAR", "SUFFOLK", SOLAR, 200, 0),
    Unit("PINE_GT_1", "SUFFOLK", TURBINE_10, 160, 104.0),
    Unit("PINE_GT_2", "SUFFOLK", TURBINE_30, 180, 85.0),
)


def tables(units: Sequence[Unit] = UNITS) -> dict[str, pl.DataFrame]:
    """The case tables that describe these units."""
    rows = {
        "resources": [_resource(unit) for unit in units],
        "offers": [step for unit in units for step in _offer_steps(unit)],
        "reserve_offers": [offer for unit in units for offer in _reserve_offers(unit)],
        "storage": [_store(unit) for unit in units if unit.technology is BATTERY],
    }
    # In a large fleet a column may be blank for the first hundreds of rows.
    return {name: pl.DataFrame(each, infer_schema_length=None) for name, each in rows.items()}


def _resource(unit: Unit) -> dict[str, object]:
    technology = unit.technology
    return {
        "resource": unit.name,
        "bus": unit.bus,
        "kind": technology.kind,
        "bid_mode": technology.bid_mode,
        "min_mw": unit.min_mw,
        "max_mw": unit.max_mw,
        "ramp_mw_per_min": unit.ramp_mw_per_min,
        "start_minutes": technology.start_minutes,
        "min_run_hours": technology.min_run_hours,
        "min_down_hours": technology.min_down_hours,
        "startup_cost": technology.startup_cost_per_mw * unit.max_mw,
        # A unit is less efficient at its minimum than on its first step.
        "min_gen_cost": max(0.0, round(1.15 * unit.price * unit.offered_from_mw, 2)),
        "initial_mw": unit.initial_mw,
    }


def _store(unit: Unit) -> dict[str, object]:
    levels = {"capacity_mwh": 4 * unit.max_mw, "initial_mwh": unit.max_mw, "final_mwh": unit.max_mw}
    return {"resource": unit.name, **levels, "charge_efficiency": 0.85}


def _offer_steps(unit: Unit) -> list[dict[str, object]]:
    markups = unit.technology.step_markups
    span_mw = unit.max_mw - unit.offered_from_mw
    return [
        {
            "resource": unit.name,
            "up_to_mw": round(unit.offered_from_mw + span_mw * step / len(markups), 1),
            "price": round(unit.price * markup, 2),
        }
        for step, markup in enumerate(markups, start=1)
    ]


def _reserve_offers(unit: Unit) -> list[dict[str, object]]:
    ramp, span_mw = unit.ramp_mw_per_min, unit.max_mw - unit.offered_from_mw
    return [
        {
            "resource": unit.name,
            "product": product,
            "max_mw": span_mw if ramp is None else min(span_mw, ramp * RESPONSE_MINUTES[product]),
            "price": price,
        }
        for product, price in unit.technology.reserve_prices
    ]
