"""A backfill of independent RTS-GMLC days on one worker and on two."""

from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from measuring import LBMP, measure
from results import Row

import lbmp

DAYS = ("--from", "2020-06-01", "--to", "2020-06-14")
SPEED_UP = 1.7
TIMEOUT, WHOLE_DAYS_TIMEOUT = 1200, 5400


def backfill(options: Namespace, scratch: Path) -> Iterator[Row]:
    lbmp.import_rts_gmlc(options.rts, scratch / "case")
    markets, timeout = ([], WHOLE_DAYS_TIMEOUT) if options.whole_days else (["--market", "DA"], TIMEOUT)
    command = [*LBMP, "backfill", scratch / "case", *DAYS, "--independent", *markets]
    one, two = (measure([*command, "--workers", count, "--store", scratch / f"{count}"], timeout) for count in (1, 2))
    ratio = 0 if one.fault or two.fault else one.seconds / two.seconds
    cells = {
        "Work": "14 whole days" if options.whole_days else "14 day-ahead markets",
        "One worker": str(one),
        "Two workers": str(two),
        "Ratio": f"{ratio:.2f}" if ratio else "",
    }
    yield Row("Backfill", cells, f"ratio of {SPEED_UP}", ratio >= SPEED_UP)
