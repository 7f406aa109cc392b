"""A summer day and a windy one against Prescient."""

from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from installs import installed
from measuring import measure_peer
from results import Row

DAYS = {"summer": "2020-08-19", "windy": "2020-04-11"}
SPEED_UP = 30
TIMEOUT, PEER_TIMEOUT = 900, 5400


def prescient(options: Namespace, scratch: Path) -> Iterator[Row]:
    installed().measure("import", "rts-gmlc", options.rts, scratch / "case", timeout=TIMEOUT)
    for kind, day in DAYS.items():
        ours = installed().measure("run", scratch / "case", "--day", day, "--store", scratch / day, timeout=TIMEOUT)
        cells, met = {"Day": f"{day}, {kind}", "lbmp": str(ours)}, False if ours.fault else None
        if not options.no_peers:
            peer = measure_peer(["prescient", options.rts, day], PEER_TIMEOUT)
            cells["Prescient"] = str(peer)
            if ratio := ours.times_as_fast_as(peer):
                cells["Ratio"], met = f"{ratio:.0f}", ratio >= SPEED_UP
        yield Row("Against Prescient", cells, f"ratio of {SPEED_UP}", met)
