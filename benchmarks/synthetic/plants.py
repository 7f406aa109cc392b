"""A fleet with New York's mix, in the demo's technologies. A plant is sister units of one size at one bus."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from lbmp.importers.demo import fleet
from lbmp.importers.demo.fleet import Technology, Unit

UPSTATE = ("WEST", "GENESE", "CENTRL", "NORTH", "MHK VL", "CAPITL")
CITY_AND_ISLAND = ("N.Y.C.", "N.Y.C.", "LONGIL")
BACKBONE_PLANT_MW = 150
FLEXIBLE_TURBINE = replace(
    fleet.TURBINE_10,
    kind="dispatchable",
    min_share=0.5,
    ramp_share_per_min=0.15,
    step_markups=(1, 1.1),
    reserve_prices=(("spin_10", 3.0), ("nonsync_10", 2.0)),
)


@dataclass(frozen=True)
class Group:
    """Units of one technology. Plants go to the zones in turn, at about this size and price."""

    name: str
    technology: Technology
    zones: tuple[str, ...]
    units: int
    sisters: int
    max_mw: float
    price: float


GROUPS = (
    Group("NUCLEAR", fleet.NUCLEAR, ("CENTRL", "MILLWD", "CENTRL", "GENESE", "MILLWD"), 6, 1, 880, 6),
    Group("FALLS", fleet.HYDRO, ("WEST",), 13, 13, 200, 5),
    Group("SEAWAY", fleet.HYDRO, ("NORTH",), 16, 16, 55, 4),
    Group("RIVER", fleet.RUN_OF_RIVER, UPSTATE, 200, 2, 5, 0),
    Group("UPSTATE_CC", fleet.COMBINED_CYCLE, ("CENTRL", "CAPITL", "HUD VL", "CAPITL", "WEST"), 40, 2, 180, 25),
    Group("DOWNSTATE_CC", fleet.COMBINED_CYCLE, CITY_AND_ISLAND, 30, 2, 170, 33),
    Group("UPSTATE_STEAM", fleet.STEAM, ("HUD VL", "CENTRL", "HUD VL", "WEST"), 12, 2, 380, 36),
    Group("DOWNSTATE_STEAM", fleet.STEAM, CITY_AND_ISLAND, 24, 2, 260, 45),
    Group("GT10", fleet.TURBINE_10, CITY_AND_ISLAND, 88, 4, 24, 100),
    Group("GT30", fleet.TURBINE_30, (*CITY_AND_ISLAND, "HUD VL"), 96, 8, 26, 82),
    Group("AERO", FLEXIBLE_TURBINE, CITY_AND_ISLAND, 30, 2, 46, 58),
    Group("WIND", fleet.WIND, ("NORTH", "WEST", "MHK VL", "CENTRL"), 30, 1, 70, -10),
    Group("SOLAR", fleet.SOLAR, (*UPSTATE, "HUD VL", "LONGIL"), 101, 1, 6, 0),
    Group("PUMPED", fleet.BATTERY, ("CAPITL",), 4, 4, 270, 0),
    Group("BATTERY", fleet.BATTERY, (*CITY_AND_ISLAND, "HUD VL"), 10, 1, 20, 0),
)


def build_units(draw: np.random.Generator, buses: pl.DataFrame, scale: float) -> list[Unit]:
    units = []
    for group in GROUPS:
        count = max(1, round(group.units * scale))
        for plant, first in enumerate(range(0, count, group.sisters)):
            is_large = group.max_mw * group.sisters >= BACKBONE_PLANT_MW
            sites = buses.filter(zone=group.zones[plant % len(group.zones)], backbone=is_large)["bus"]
            bus, max_mw = str(draw.choice(sites.to_list())), round(group.max_mw * draw.uniform(0.8, 1.2), 1)
            price = round(group.price * draw.uniform(0.85, 1.15), 2)
            for sister in range(min(group.sisters, count - first)):
                units.append(Unit(f"{group.name}_{plant + 1}_{sister + 1}", bus, group.technology, max_mw, price))
    return units
