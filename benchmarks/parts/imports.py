"""`lbmp import nyiso` on one month and on twelve of five-minute zonal prices.

The zips are made up, in NYISO's layout: 15 zones, random prices, and both clock changes.
"""

import calendar
import random
import zipfile
from argparse import Namespace
from collections.abc import Iterator
from datetime import UTC, date, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

from measuring import LBMP, measure
from results import Row

import lbmp
from lbmp.market.clock import day_bounds
from lbmp.postings.layouts import EXTERNAL_ZONE_PTIDS, ZONE_PTIDS
from lbmp.postings.parsing import NEW_YORK

TIMEOUT = 900
YEAR = 2024
HEADER = (
    '"Time Stamp","Name","PTID","LBMP ($/MWHr)","Marginal Cost Losses ($/MWHr)","Marginal Cost Congestion ($/MWHr)"'
)


def day_file(day: date) -> str:
    draw, lines = random.Random(day.toordinal()), [HEADER]
    moment, midnight = day_bounds(day, NEW_YORK)
    while moment < midnight:
        moment = moment.astimezone(UTC) + timedelta(minutes=5)
        stamp, energy = f"{moment.astimezone(ZoneInfo(NEW_YORK)):%m/%d/%Y %H:%M:%S}", draw.randint(1000, 9000)
        for zone, ptid in (ZONE_PTIDS | EXTERNAL_ZONE_PTIDS).items():
            losses, congestion = draw.randint(-200, 300), draw.randint(-2000, 0)
            prices = ",".join(f"{cents / 100:.2f}" for cents in (energy + losses - congestion, losses, congestion))
            lines.append(f'"{stamp}","{zone}",{ptid},{prices}')
    return "\r\n".join(lines) + "\r\n"


def write_month(folder: Path, month: int) -> Path:
    path = folder / f"{YEAR}{month:02}01realtime_zone_csv.zip"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for number in range(1, calendar.monthrange(YEAR, month)[1] + 1):
            day = date(YEAR, month, number)
            archive.writestr(f"{day:%Y%m%d}realtime_zone.csv", day_file(day))
    return path


def imports(options: Namespace, scratch: Path) -> Iterator[Row]:
    zips = [write_month(scratch, month) for month in range(1, options.months + 1)]
    for months in sorted({1, options.months}):
        store = scratch / f"store{months}"
        run = measure([*LBMP, "import", "nyiso", *zips[:months], "--store", store], TIMEOUT)
        prices = 0 if run.fault else lbmp.query("SELECT count(*) FROM posted_prices", store=store).item()
        cells = {"Months": str(months), "Prices": f"{prices:,}", "Time": str(run)}
        yield Row("Importing NYISO's prices", cells | {"Peak memory": f"{run.peak_mb:,.0f} MB"})
