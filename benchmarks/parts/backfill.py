"""A backfill of independent RTS-GMLC days on one worker and on two."""

from argparse import Namespace
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

from installs import installed
from results import Row

FIRST = date(2020, 6, 1)
SPEED_UP = 1.7
TIMEOUT_PER_DAY = 600


def backfill(options: Namespace, scratch: Path) -> Iterator[Row]:
    days, timeout = options.backfill_days, TIMEOUT_PER_DAY * options.backfill_days
    installed().measure("import", "rts-gmlc", options.rts, scratch / "case", timeout=timeout)
    command = ["backfill", scratch / "case", "--from", FIRST, "--to", FIRST + timedelta(days - 1), "--independent"]
    one, two = (
        installed().measure(*command, "--workers", count, "--store", scratch / f"{count}", timeout=timeout)
        for count in (1, 2)
    )
    ratio = two.times_as_fast_as(one)
    cells = {"Work": f"{days} whole days", "One worker": str(one), "Two workers": str(two), "Ratio": f"{ratio:.2f}"}
    yield Row("Backfill", cells, f"ratio of {SPEED_UP}", ratio >= SPEED_UP)
