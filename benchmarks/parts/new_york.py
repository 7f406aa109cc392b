"""A day of a case of New York's size."""

from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from measuring import TIMED_RUN, measure
from new_york_size import DAY, write_new_york_size
from results import Row

TABLE = "New York's size"
INTERVAL_SECONDS, MOST_MB = 2.5, 4000
TIMEOUT, TIMEOUT_PER_HOUR = 1500, 300


def new_york(options: Namespace, scratch: Path) -> Iterator[Row]:
    hours = options.hours
    write_new_york_size(scratch / "case", options.scale)
    command = [*TIMED_RUN, scratch / "case", DAY, "--hours", hours, "--prefect", "--store", scratch / "store"]
    run = measure(command, TIMEOUT + TIMEOUT_PER_HOUR * hours)
    table = TABLE if options.scale == 1 else f"{TABLE} x {options.scale}"

    def row(what: str, figure: str, target: str = "", met: bool | None = None) -> Row:
        return Row(table, {"Measure": what, "lbmp": figure}, target, met)

    for record in run.records:
        if record.get("stage") == "post_day_ahead":
            yield row("Day-ahead market, from start-up to posting", f"{record['since_start_seconds']:.0f} s")
    rtd, rtc = ([record[key] for record in run.records if record.get(key)] for key in ("rtd_seconds", "rtc_seconds"))
    if rtd and rtc:
        yield row("Median RTD interval", f"{median(rtd):.2f} s")
        met = not run.fault and max(rtd) < INTERVAL_SECONDS
        yield row(f"Slowest of {len(rtd)} RTD intervals", f"{max(rtd):.2f} s", f"{INTERVAL_SECONDS} s", met)
        yield row("Median and slowest RTC run", f"{median(rtc):.2f} s, {max(rtc):.2f} s")
    yield row(f"Day-ahead, {hours} h of real time, settlement and checks", str(run))
    yield row("Its peak memory", f"{run.peak_mb:,.0f} MB", f"{MOST_MB:,} MB", not run.fault and run.peak_mb < MOST_MB)
