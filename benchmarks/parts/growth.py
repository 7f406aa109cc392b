"""From RTS-GMLC to ten times its size."""

from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from measuring import TIMED_RUN, Measurement, measure
from results import Row
from tiled_rts import write_tiled_rts

DAY, HOURS = "2020-07-15", 2
WORK = {
    "Day-ahead": ("pass_", "check_day_ahead", "post_day_ahead"),
    "Its passes alone": ("pass_",),
    "Two hours of real time": ("rt_",),
}
MOST_MB = 4000
TIMEOUT = 1500


def growth(options: Namespace, scratch: Path) -> Iterator[Row]:
    tiles, table = options.tiles, f"{options.tiles} times RTS-GMLC"
    small, large = (_run(options.rts, scratch / f"{size}", size) for size in (1, tiles))
    for work, prefixes in WORK.items():
        one, many = (_stages(run, prefixes) for run in (small, large))
        ratio = one.times_as_fast_as(many)
        cells = {"Work": work, "RTS-GMLC": str(one), f"{tiles} times": str(many), "Ratio": f"{ratio:.1f}"}
        yield Row(table, cells, f"ratio of at most {tiles}", 0 < ratio <= tiles)
    cells = {
        "Work": "Peak memory",
        "RTS-GMLC": f"{small.peak_mb:,.0f} MB",
        f"{tiles} times": f"{large.peak_mb:,.0f} MB",
    }
    yield Row(table, cells, f"{MOST_MB:,} MB", not large.fault and large.peak_mb < MOST_MB)


def _run(rts: Path, case: Path, tiles: int) -> Measurement:
    write_tiled_rts(rts, case, tiles, DAY)
    return measure([*TIMED_RUN, case, DAY, "--hours", HOURS], TIMEOUT)


def _stages(run: Measurement, prefixes: tuple[str, ...]) -> Measurement:
    seconds = sum(record["seconds"] for record in run.records if record.get("stage", "").startswith(prefixes))
    return Measurement(seconds, run.peak_mb, [], run.fault)
