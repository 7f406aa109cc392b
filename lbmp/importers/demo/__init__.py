"""A synthetic summer day in New York's eleven zones. No figure in it describes a real plant, line or bid."""

from datetime import date
from pathlib import Path

from lbmp.importers.case_writer import write_case
from lbmp.importers.demo import events, fleet, grid, trade, weather

SETTINGS = {"name": "Synthetic New York demo", "timezone": weather.TIMEZONE, "reference_bus": grid.REFERENCE_BUS}


def write_demo(case: Path) -> date:
    """Write the demo case, the same every time, and return the day that it covers."""
    write_case(
        case,
        dict(SETTINGS),
        {**grid.tables(), **fleet.tables(), **weather.tables(), **trade.tables(), **events.tables()},
    )
    return weather.DAY
