"""`lbmp demo` against the baseline's."""

from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from installs import BASELINE, installed
from results import Row

SPEED_UP = 2
TIMEOUT = 600


def demo(options: Namespace, scratch: Path) -> Iterator[Row]:
    ours, old = (
        release.measure("demo", "--case", scratch / f"case{at}", "--store", scratch / f"store{at}", timeout=TIMEOUT)
        for at, release in enumerate((installed(), installed(BASELINE)))
    )
    ratio = ours.times_as_fast_as(old)
    cells = {"lbmp": str(ours), f"`{BASELINE}`": str(old), "Ratio": f"{ratio:.1f}"}
    yield Row("The demo", cells, f"ratio over {SPEED_UP}", ratio > SPEED_UP)
