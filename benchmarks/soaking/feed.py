"""A one-bus market, and the files that its feeds write: on time, late, cut or corrected.

SLOW ($20) ramps 10 MW an interval and FAST ($80) makes up the rest. So a price depends on the intervals before it,
across midnight too, and on every digit of the load.
"""

import random
from collections import Counter
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

ZONE, STEP, HOUR = ZoneInfo("America/New_York"), timedelta(minutes=5), timedelta(hours=1)
_LSES = ("CITY", "TOWN")
_HEADER = "interval_start,interval_end,lse,zone,mw\n"
_FIXED = {
    "case.toml": f'name = "soak"\ntimezone = "{ZONE}"\nreference_bus = "A"\n',
    "buses.csv": "bus,zone,load_weight\nA,Z,1\n",
    "resources.csv": "resource,bus,kind,min_mw,max_mw,ramp_mw_per_min,initial_mw\n"
    "SLOW,A,dispatchable,0,400,2,200\nFAST,A,dispatchable,0,300,,0\n",
    "offers.csv": "resource,up_to_mw,price\nSLOW,230,20\nSLOW,400,31\nFAST,300,80\n",
}
FAULTS = ("late", "one LSE late", "last line cut", "header only", "file removed")


def at(day: date, hour: int = 0, minute: int = 0) -> datetime:
    return datetime.combine(day, time(hour, minute), ZONE).astimezone(UTC)


def steps(start: datetime, end: datetime, step: timedelta = STEP) -> list[datetime]:
    return [start + count * step for count in range((end - start) // step)]


@dataclass
class Feed:
    """`load` is the MW of each interval and LSE."""

    case: Path
    load: dict[tuple[datetime, str], int]
    faults: Counter[str]

    @classmethod
    def draw(cls, case: Path, start: datetime, end: datetime, chance: random.Random) -> "Feed":
        """Load is flat before midnight, so a day that opens from a slightly late one opens as it would have."""
        load, levels = {}, dict.fromkeys(_LSES, 100)
        for interval in steps(start, end):
            clock = interval.astimezone(ZONE).time()
            for lse in _LSES:
                if clock >= time(22, 30):
                    levels[lse] = 101
                elif clock == time() or chance.random() < 0.2:
                    levels[lse] = chance.randrange(115 if clock == time() else 100, 150)
                load[interval, lse] = levels[lse]
        case.mkdir(parents=True)
        for name, text in _FIXED.items():
            (case / name).write_text(text)
        return cls(case, load, Counter())

    def write_bids(self, first: date, last: date) -> None:
        hours = steps(at(first), at(last + timedelta(days=1)), HOUR)
        peaks = {hour: 25 * (8 <= hour.astimezone(ZONE).hour < 20) for hour in hours}
        rows = (f"{hour},{hour + HOUR},{lse},Z,{101 + peak}\n" for hour, peak in peaks.items() for lse in _LSES)
        (self.case / "load_bids.csv").write_text(_HEADER + "".join(rows))

    def write_load(self, now: datetime, fault: str | None = None, lag: timedelta = STEP) -> datetime | None:
        """Returns how far the file can be trusted: None if not at all."""
        path, reach = self.case / "load_actual.csv", dict.fromkeys(_LSES, now)
        late = {"late": _LSES, "one LSE late": _LSES[1:]}.get(fault or "", ())
        reach |= dict.fromkeys(late, now - lag)
        rows = (
            f"{start},{start + STEP},{lse},Z,{mw}\n" for (start, lse), mw in self.load.items() if start < reach[lse]
        )
        text = _HEADER if fault == "header only" else _HEADER + "".join(rows)
        path.write_text(text[:-2] if fault == "last line cut" else text)
        if fault:
            self.faults[fault] += 1
        if fault == "file removed":
            path.unlink()
        if fault in ("header only", "file removed"):
            return None
        return now - STEP if fault == "last line cut" else min(reach.values())

    def correct(self, interval: datetime) -> None:
        """By more than SLOW can ramp."""
        self.load[interval, _LSES[0]] += 150
        self.faults["corrected"] += 1
