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
LARGE = {"610 units": ("ca", "2014-09-01_reserves_3"), "934 units": ("ferc", "2015-01-01_lw")}
RTS_SPEED_UP = 5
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

    def row(self, name: str, target: str = TERMS) -> Row:
        cells = {"Case": name, "lbmp": str(self.ours), "Egret": str(self.egret or "")}
        cells |= dict.fromkeys(("Ratio", "Cost", "Over Egret's", "Proven gap"), "")
        if self.ours.fault:
            return Row(TABLE, cells, target, False)
        cost, bound = (self.ours.records[-1][key] for key in ("objective", "bound"))
        gap = (cost - bound) / cost
        cells |= {"Cost": f"${cost:,.0f}", "Proven gap": f"{gap:.2%}"}
        if self.egret is None or self.egret.fault:
            return Row(TABLE, cells, target, None if target == TERMS else gap <= MOST_GAP)
        ratio, excess = self.egret.seconds / self.ours.seconds, cost / self.egret.records[-1]["cost"] - 1
        cells |= {"Ratio": f"{ratio:.1f}", "Over Egret's": f"{excess:+.2%}"}
        return Row(TABLE, cells, target, excess <= MOST_EXCESS and gap <= MOST_GAP)


def find_case(folder: Path, system: str, name: str) -> Path:
    """As `ca/NAME.json`, which is PGLib-UC's layout, or as `ca_NAME.json`."""
    flat = folder / f"{system}_{name}.json"
    return flat if flat.exists() else folder / system / f"{name}.json"


def commitment(options: Namespace, scratch: Path) -> Iterator[Row]:
    contests = []
    for day in RTS_DAYS:
        contests.append(_contest(find_case(options.pglib_uc, "rts_gmlc", day), scratch / day, not options.no_peers))
        yield contests[-1].row(f"RTS {day}")
    yield _total(contests)
    for size, (system, name) in LARGE.items():
        file, target = find_case(options.pglib_uc, system, name), f"gap {MOST_GAP:.0%}"
        if file.exists():
            yield _contest(file, scratch / system, with_egret=False).row(size, target)
        else:
            yield Row(TABLE, {"Case": size}, target)


def _contest(file: Path, case: Path, with_egret: bool) -> Contest:
    lbmp.import_pglib_uc(file, case, day=DAY)
    run = measure([*TIMED_RUN, case, DAY, "--hours", 0, "--last", "pass_1a"], TIMEOUT)
    ours = run if run.fault else Measurement(run.records[-1]["compute_seconds"], run.peak_mb, run.records, None)
    return Contest(ours, measure_peer(["egret", file], PEER_TIMEOUT) if with_egret else None)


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
