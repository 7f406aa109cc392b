"""What losses add to the day-ahead market of MATPOWER's case300."""

from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from measuring import TIMED_RUN, Measurement, measure
from results import Row

import lbmp

DAY = "2020-01-01"
MOST_RATIO = 5
TIMEOUT = 600


def losses(options: Namespace, scratch: Path) -> Iterator[Row]:
    lossy, lossless = (_passes(options.case300, scratch / f"{each}", lossless=each) for each in (False, True))
    ratio = lossless.times_as_fast_as(lossy)
    cells = {"With losses": str(lossy), "Without": str(lossless), "Ratio": f"{ratio:.1f}"}
    yield Row("Losses on case300", cells, f"ratio of at most {MOST_RATIO}", 0 < ratio <= MOST_RATIO)


def _passes(source: Path, case: Path, *, lossless: bool) -> Measurement:
    lbmp.import_matpower(source, case, day=DAY, lossless=lossless)
    run = measure([*TIMED_RUN, case, DAY, "--hours", 0, "--last", "pass_6"], TIMEOUT)
    return Measurement(sum(record["seconds"] for record in run.records), run.peak_mb, run.records, run.fault)
