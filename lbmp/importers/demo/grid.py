"""The demo's network, and the reserves that each part of it must hold."""

from typing import NamedTuple

import polars as pl

REFERENCE_BUS = "MARCY"


class Bus(NamedTuple):
    bus: str
    zone: str
    load_weight: float  # The bus's peak load in MW.


class Branch(NamedTuple):
    branch: str
    from_bus: str
    to_bus: str
    r_pu: float
    x_pu: float
    limit_mw: float
    emergency_limit_mw: float | None = None
    margin_mw: float = 20.0


class Requirement(NamedTuple):
    requirement: str
    product: str
    region: str | None
    mw: float
    price: float


BUSES = (
    Bus("NIAGARA", "WEST", 700),
    Bus("BUFFALO", "WEST", 1700),
    Bus("ROCHESTER", "GENESE", 1800),
    Bus("OSWEGO", "CENTRL", 400),
    Bus("SYRACUSE", "CENTRL", 2100),
    Bus("MASSENA", "NORTH", 600),
    Bus("MARCY", "MHK VL", 1200),
    Bus("ALBANY", "CAPITL", 2100),
    Bus("NEWBURGH", "HUD VL", 2000),
    Bus("MILLWOOD", "MILLWD", 600),
    Bus("YONKERS", "DUNWOD", 1300),
    Bus("MANHATTAN", "N.Y.C.", 5200),
    Bus("QUEENS", "N.Y.C.", 4400),
    Bus("NASSAU", "LONGIL", 2400),
    Bus("SUFFOLK", "LONGIL", 2000),
)

BRANCHES = (
    Branch("NIAGARA-BUFFALO", "NIAGARA", "BUFFALO", 0.0003, 0.005, 2400),
    Branch("NIAGARA-ROCHESTER", "NIAGARA", "ROCHESTER", 0.0008, 0.012, 1800),
    Branch("BUFFALO-SYRACUSE", "BUFFALO", "SYRACUSE", 0.0016, 0.030, 1000),
    Branch("ROCHESTER-SYRACUSE", "ROCHESTER", "SYRACUSE", 0.0007, 0.012, 1800),
    Branch("OSWEGO-SYRACUSE", "OSWEGO", "SYRACUSE", 0.0001, 0.003, 5000),
    Branch("OSWEGO-MARCY", "OSWEGO", "MARCY", 0.0004, 0.012, 2600),
    Branch("SYRACUSE-MARCY", "SYRACUSE", "MARCY", 0.0003, 0.008, 3000),
    Branch("MASSENA-MARCY", "MASSENA", "MARCY", 0.0010, 0.015, 1600),
    Branch("CENTRAL-EAST", "MARCY", "ALBANY", 0.0006, 0.010, 2000),
    Branch("MARCY-SOUTH", "MARCY", "NEWBURGH", 0.0012, 0.022, 2200),
    Branch("ALBANY-NEWBURGH", "ALBANY", "NEWBURGH", 0.0005, 0.010, 3200),
    Branch("NEWBURGH-MILLWOOD", "NEWBURGH", "MILLWOOD", 0.0001, 0.004, 6000),
    Branch("MILLWOOD-YONKERS", "MILLWOOD", "YONKERS", 0.00005, 0.002, 7500),
    Branch("CITY-CABLE-WEST", "YONKERS", "MANHATTAN", 0.0001, 0.004, 2200, 3700),
    Branch("CITY-CABLE-EAST", "YONKERS", "QUEENS", 0.0001, 0.004, 2200, 3700),
    Branch("MANHATTAN-QUEENS", "MANHATTAN", "QUEENS", 0.00005, 0.001, 3500, 4500),
    Branch("SOUND-CABLE", "YONKERS", "NASSAU", 0.0003, 0.008, 1400),
    Branch("NASSAU-SUFFOLK", "NASSAU", "SUFFOLK", 0.0003, 0.006, 1800),
)

CONTINGENCIES = {"CITY-CABLE-WEST": "CITY-CABLE-WEST"}

REQUIREMENTS = (
    Requirement("REGULATION", "regulation", None, 145, 775),
    Requirement("REGULATION", "regulation", None, 55, 525),
    Requirement("REGULATION", "regulation", None, 25, 25),
    Requirement("NYCA SPINNING", "spin_10", "NYCA", 655, 775),
    Requirement("NYCA 10-MINUTE", "nonsync_10", "NYCA", 1310, 750),
    Requirement("NYCA 30-MINUTE", "reserve_30", "NYCA", 2320, 750),
    Requirement("NYCA 30-MINUTE", "reserve_30", "NYCA", 300, 25),
    Requirement("EAST SPINNING", "spin_10", "EAST", 330, 25),
    Requirement("EAST 10-MINUTE", "nonsync_10", "EAST", 1200, 775),
)


def tables() -> dict[str, pl.DataFrame]:
    return {
        "buses": pl.DataFrame(BUSES),
        "branches": pl.DataFrame(BRANCHES),
        "contingencies": pl.DataFrame({"contingency": list(CONTINGENCIES), "branch": list(CONTINGENCIES.values())}),
        "reserve_requirements": pl.DataFrame(REQUIREMENTS),
    }
