"""Twelve whole RTS-GMLC days against the baseline, and their slowest real-time runs."""

import random
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from installs import BASELINE, installed
from measuring import TIMED_RUN, Measurement, measure
from results import Row

TABLE = "Twelve whole RTS-GMLC days"
HARD = (("2020-01-26", "2020-01-27", "2020-01-28"), ("2020-04-11", "2020-04-12"))
OTHER_MONTHS, DRAWN = (2, 3, 5, 6, 7, 8, 9, 10, 11, 12), 7
SPEED_UP, MOST_OVER_MEDIAN = 2.5, 10
TIMEOUT = 1200


def spells(seed: int) -> list[tuple[str, ...]]:
    """The days of a spell run in order, into one store."""
    draw = random.Random(seed)
    months = sorted(draw.sample(OTHER_MONTHS, DRAWN))
    return [*HARD, *((f"2020-{month:02}-{draw.randint(1, 28):02}",) for month in months)]


def days(options: Namespace, scratch: Path) -> Iterator[Row]:
    releases = {"ours": installed(), "baseline": installed(BASELINE)}
    for name, release in releases.items():
        release.measure("import", "rts-gmlc", options.rts, scratch / name / "case", timeout=TIMEOUT)
    pairs: list[tuple[Measurement, ...]] = []
    records = []
    for spell in spells(options.seed):
        for day in spell:
            places = {name: (scratch / name / "case", "--store", scratch / name / spell[0]) for name in releases}
            ours, old = (
                each.measure("run", *places[name], "--day", day, timeout=TIMEOUT) for name, each in releases.items()
            )
            pairs.append((ours, old))
            row = _against(day, ours, old)
            yield Row(TABLE, row | {"Peak memory": f"{ours.peak_mb:,.0f} MB"})
            again = measure([*TIMED_RUN, *places["ours"], day, "--recalculate"], TIMEOUT)
            records += [record | {"day": day} for record in again.records]
    for name, summary in (("Median", median), ("Worst", max)):
        yield Row(TABLE, _against(name, *(_summarised(runs, summary) for runs in zip(*pairs, strict=True))))
    ours, old = (_summarised(runs, sum) for runs in zip(*pairs, strict=True))
    met = ours.times_as_fast_as(old) >= SPEED_UP and all(one.times_as_fast_as(other) >= 1 for one, other in pairs)
    yield Row(TABLE, _against("In total", ours, old), f"ratio of {SPEED_UP}, and no day slower", met)
    yield from (_slowest(program, records) for program in ("RTC", "RTD"))


def _summarised(runs, summary) -> Measurement:
    fault = next((run.fault for run in runs if run.fault), None)
    return Measurement(summary([run.seconds for run in runs]), 0, [], fault)


def _against(day: str, ours: Measurement, old: Measurement) -> dict[str, str]:
    return {"Day": day, "lbmp": str(ours), f"`{BASELINE}`": str(old), "Ratio": f"{ours.times_as_fast_as(old):.1f}"}


def _slowest(program: str, records: list[dict]) -> Row:
    key = f"{program.lower()}_seconds"
    runs = [(record[key], record["day"]) for record in records if record.get(key)]
    usual, (slowest, day) = median(seconds for seconds, _ in runs), max(runs)
    cells = {"Program": program, "Runs": f"{len(runs):,}", "Median": f"{usual:.3f} s"}
    cells |= {"Slowest": f"{slowest:.2f} s, on {day}", "Ratio": f"{slowest / usual:.0f}"}
    met = slowest <= MOST_OVER_MEDIAN * usual
    return Row("The slowest real-time runs of those days", cells, f"ratio of at most {MOST_OVER_MEDIAN}", met)
