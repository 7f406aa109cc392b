"""A case of New York's size."""

from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean

from measuring import TIMED_RUN, measure
from new_york_size import DAY, write_new_york_size
from results import Row

TABLE = "New York's size"
DAY_AHEAD_SECONDS, INTERVAL_SECONDS, MOST_MB = 600, 5, 4000
TIMEOUT, TIMEOUT_PER_HOUR = 1500, 300


def new_york(options: Namespace, scratch: Path) -> Iterator[Row]:
    hours = options.hours
    write_new_york_size(scratch / "case", options.scale)
    command = [*TIMED_RUN, scratch / "case", DAY, "--hours", hours, "--prefect", "--store", scratch / "store"]
    run = measure(command, TIMEOUT + TIMEOUT_PER_HOUR * hours)
    table = TABLE if options.scale == 1 else f"{TABLE} x {options.scale}"

    def row(what: str, figure: str, target: str = "", met: bool | None = None) -> Row:
        return Row(table, {"Measure": what, "lbmp": figure}, target, met)

    stages = {record["stage"]: record for record in run.records if "stage" in record}
    posted = stages["post_day_ahead"]["since_start_seconds"] if "post_day_ahead" in stages else None
    yield row(
        "Day-ahead market, from start-up to posting",
        f"{posted:.0f} s" if posted else str(run),
        f"{DAY_AHEAD_SECONDS} s",
        posted is not None and posted <= DAY_AHEAD_SECONDS,
    )
    rtd = [record["rtd_seconds"] for record in run.records if "rtd_seconds" in record]
    yield row(
        f"Slowest of {len(rtd)} RTD intervals",
        f"{max(rtd):.2f} s" if rtd else str(run),
        f"{INTERVAL_SECONDS} s",
        not run.fault and max(rtd) <= INTERVAL_SECONDS,
    )
    if real_time := [record["seconds"] for name, record in stages.items() if name.startswith("rt_")]:
        yield row("Mean RTD interval", f"{fmean(rtd):.2f} s")
        yield row("Slowest RTC run", f"{max(record.get('rtc_seconds', 0) for record in run.records):.2f} s")
        yield row("Mean interval with RTC, contracts and storage", f"{fmean(real_time) / 12:.2f} s")
    yield row(f"Day-ahead, {hours} h of real time, settlement and checks", str(run))
    yield row("Its peak memory", f"{run.peak_mb:,.0f} MB", f"{MOST_MB:,} MB", not run.fault and run.peak_mb <= MOST_MB)
