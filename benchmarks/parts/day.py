"""A whole RTS-GMLC day against Prescient, and how much of it is not computation."""

from argparse import Namespace
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from measuring import LBMP, TIMED_RUN, Measurement, measure, measure_peer
from results import Row

import lbmp

DAYS = ("2020-07-15", "2020-01-15", "2020-04-15", "2020-10-15")
SPEED_UP, OVERHEAD_RATIO = 12, 40
TIMEOUT, PEER_TIMEOUT = 900, 5400


def whole_day(options: Namespace, scratch: Path) -> Iterator[Row]:
    lbmp.import_rts_gmlc(options.rts, scratch / "case")
    runs = {}
    for day in DAYS:
        run = runs[day] = measure([*LBMP, "run", scratch / "case", "--day", day, "--store", scratch / day], TIMEOUT)
        yield Row("A whole RTS-GMLC day", {"Day": day, "Time": str(run), "Peak memory": f"{run.peak_mb:,.0f} MB"})
    for day in DAYS[: options.prescient_days]:
        bare = measure([*TIMED_RUN, scratch / "case", day], TIMEOUT)
        by_stage = Counter[str]()
        for record in (record for record in bare.records if "stage" in record):
            by_stage[_part_of_day(record["stage"])] += record["compute_seconds"]
        yield Row("Computation in that day", {"Day": day} | {name: f"{s:.1f} s" for name, s in by_stage.items()})
        peer = None if options.no_peers else measure_peer(["prescient", options.rts, day], PEER_TIMEOUT)
        overhead = Measurement(runs[day].seconds - by_stage.total(), 0, [], runs[day].fault or bare.fault)
        yield _against(f"The whole of {day}", runs[day], peer, SPEED_UP)
        yield _against("Its Prefect, contracts, storage and start-up", overhead, peer, OVERHEAD_RATIO)


def _part_of_day(stage: str) -> str:
    if stage.startswith("rt_"):
        return "Real time"
    if stage.startswith("check"):
        return "Checks"
    return "Day-ahead" if stage.startswith(("pass_", "post_")) else "Settlement"


def _against(work: str, ours: Measurement, peer: Measurement | None, least_ratio: float) -> Row:
    cells, met = {"Work": work, "lbmp": str(ours), "Prescient's day": str(peer or ""), "Ratio": ""}, None
    if ours.fault:
        met = False
    elif peer and not peer.fault:
        cells["Ratio"], met = f"{peer.seconds / ours.seconds:.1f}", peer.seconds >= least_ratio * ours.seconds
    return Row("Against Prescient", cells, f"ratio of {least_ratio}", met)
