"""Pass 1A against Egret on PGLib-UC cases."""

from argparse import Namespace
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from measuring import TIMED_RUN, Measurement, measure, measure_peer
from results import Row

import lbmp

TABLE = "Pass 1A against Egret"
RTS_DAYS = ("2020-01-27", "2020-04-03", "2020-07-06", "2020-10-27")
LARGE = "2014-09-01_reserves_3"
RTS_SPEED_UP, LARGE_SPEED_UP = 5, 3
MOST_EXCESS, MOST_GAP = 0.002, 0.01
TERMS = f"cost within {MOST_EXCESS:+.1%}, gap {MOST_GAP:.0%}"
DAY = "2020-01-01"
TIMEOUT, PEER_TIMEOUT = 900, 2400


@dataclass(frozen=True)
class Contest:
    """The last record of each run holds its cost."""

    ours: Measurement
    egret: Measurement | None

    @property
    def is_complete(self) -> bool:
        return not self.ours.fault and self.egret is not None and not self.egret.fault

    def row(self, name: str, speed_up: float | None = None) -> Row:
        cells = {"Case": name, "lbmp": str(self.ours), "Egret": str(self.egret or "")}
        cells |= dict.fromkeys(("Ratio", "Cost", "Over Egret's", "Proven gap"), "")
        target = f"ratio of {speed_up}, {TERMS}" if speed_up else TERMS
        if self.ours.fault:
            return Row(TABLE, cells, target, False)
        cost, bound = (self.ours.records[-1][key] for key in ("objective", "bound"))
        gap = (cost - bound) / cost
        cells |= {"Cost": f"${cost:,.0f}", "Proven gap": f"{gap:.2%}"}
        if self.egret is None or self.egret.fault:
            return Row(TABLE, cells, target)
        ratio, excess = self.egret.seconds / self.ours.seconds, cost / self.egret.records[-1]["cost"] - 1
        cells |= {"Ratio": f"{ratio:.1f}", "Over Egret's": f"{excess:+.2%}"}
        return Row(TABLE, cells, target, ratio >= (speed_up or 0) and excess <= MOST_EXCESS and gap <= MOST_GAP)


def find_cases(folder: Path) -> list[Path]:
    """The RTS days and then the large case: as `ca/NAME.json`, which is PGLib-UC's layout, or as `ca_NAME.json`."""
    names = [*(("rts_gmlc", day) for day in RTS_DAYS), ("ca", LARGE)]
    flat = [folder / f"{system}_{name}.json" for system, name in names]
    return flat if flat[0].exists() else [folder / system / f"{name}.json" for system, name in names]


def commitment(options: Namespace, scratch: Path) -> Iterator[Row]:
    *small, large = find_cases(options.pglib_uc)
    contests = []
    for day, file in zip(RTS_DAYS, small, strict=True):
        contests.append(_contest(file, scratch / day, options))
        yield contests[-1].row(f"RTS {day}")
    yield _total(contests)
    yield _contest(large, scratch / LARGE, options).row("610 units", LARGE_SPEED_UP)


def _contest(file: Path, case: Path, options: Namespace) -> Contest:
    lbmp.import_pglib_uc(file, case, day=DAY)
    run = measure([*TIMED_RUN, case, DAY, "--hours", 0, "--last", "pass_1a"], TIMEOUT)
    ours = run if run.fault else Measurement(run.records[-1]["compute_seconds"], run.peak_mb, run.records, None)
    return Contest(ours, None if options.no_peers else measure_peer(["egret", file], PEER_TIMEOUT))


def _total(contests: list[Contest]) -> Row:
    name, target = "RTS days in total", f"ratio of {RTS_SPEED_UP}, and each day's terms"
    if any(contest.ours.fault for contest in contests):
        return Row(TABLE, {"Case": name}, target, False)
    ours = sum(contest.ours.seconds for contest in contests)
    cells = {"Case": name, "lbmp": f"{ours:.1f} s"}
    if not all(contest.is_complete for contest in contests):
        return Row(TABLE, cells, target)
    egret = sum(contest.egret.seconds for contest in contests if contest.egret)
    met = egret >= RTS_SPEED_UP * ours and all(contest.row("").met for contest in contests)
    return Row(TABLE, cells | {"Egret": f"{egret:.1f} s", "Ratio": f"{egret / ours:.1f}"}, target, met)
