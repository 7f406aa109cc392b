"""Time `lbmp import nyiso` on one month and on twelve of five-minute zonal prices.

python benchmarks/imports.py [--months 12]

The zips are made up, in NYISO's layout: 15 zones, random prices, and both clock changes. The clock runs from the
command's start to its exit, on an empty store.
"""

import argparse
import calendar
import os
import random
import subprocess
import sys
import tempfile
import time
import zipfile
from datetime import UTC, date, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import lbmp
from lbmp.cli.terminal import table
from lbmp.market.clock import day_bounds
from lbmp.postings.layouts import EXTERNAL_ZONE_PTIDS, ZONE_PTIDS
from lbmp.postings.parsing import NEW_YORK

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


def measure(zips: list[Path], store: Path) -> tuple[float, float, float]:
    """Seconds on the clock, seconds of processor time, and peak resident MB."""
    command = [sys.executable, "-m", "lbmp", "import", "nyiso", *map(str, zips), "--store", str(store)]
    started = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"failed: {' '.join(command)}")
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return time.perf_counter() - started, usage.ru_utime + usage.ru_stime, peak_bytes / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--months", type=int, default=12, choices=range(1, 13))
    months, rows = parser.parse_args().months, []
    with tempfile.TemporaryDirectory() as folder:
        zips = [write_month(Path(folder), month) for month in range(1, months + 1)]
        # Both are timed before any query, since a child's peak memory starts from its parent's.
        runs = {count: measure(zips[:count], Path(folder, f"store{count}")) for count in sorted({1, months})}
        for count, (seconds, processor, peak_mb) in runs.items():
            prices = lbmp.query("SELECT count(*) FROM posted_prices", store=Path(folder, f"store{count}")).item()
            rows.append([str(count), f"{prices:,}", f"{seconds:.1f}", f"{processor:.1f}", f"{peak_mb:.0f}"])
    print("\n".join(table(["Months", "Prices", "Seconds", "Processor seconds", "Peak MB"], rows, range(5))))


if __name__ == "__main__":
    main()
