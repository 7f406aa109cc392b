"""Three chained days through the deployed flows, over a clock change, with bad data and killed processes.

python benchmarks/soak.py [--seed N] [--kills N] [--short] [--folder FOLDER]

It exits 1 unless every interval posts exactly once, no price changes without a reason, each run posts as far as its
data goes, the prices are those of an undisturbed run, and every day verifies. The seed fixes the data and the draws.
Where a delayed kill lands depends on the machine too, so `--folder` keeps the store.
"""

import argparse
import os
import random
import sys
import tempfile
import time
from contextlib import ExitStack
from datetime import date
from pathlib import Path

from soaking.feed import HOUR, Feed, at
from soaking.schedule import DAY, REASON, Schedule
from soaking.witness import Witness
from soaking.worker import Worker

from lbmp.runtime.temporary_server import TemporaryServer

CLOCKS_GO_BACK = date(2025, 11, 2)


def soak(folder: Path, seed: int, kills: int, *, is_short: bool) -> list[str]:
    """Returns the problems. The short form runs only into the repeated hour."""
    days = [CLOCKS_GO_BACK] if is_short else [CLOCKS_GO_BACK + offset * DAY for offset in (-1, 0, 1)]
    start, midnight = at(days[0]), at(days[-1] + DAY)
    end, chance, store = start + 2.25 * HOUR if is_short else midnight, random.Random(seed), folder / "store"
    feed, witness, worker = Feed.draw(folder / "case", start, end, chance), Witness(store), Worker(store)
    schedule = Schedule(days, end, kills, chance, feed, store, worker, witness)
    try:
        schedule.play()
        witness.expect_each_interval_once(start, {"DA": midnight, "RT": end}, REASON)
        for day in days:
            witness.problems += [f"{day} does not verify: {each}" for each in worker.call("verify", day, store)]
        feed.load |= schedule.left_pending
        feed.write_load(end)
        for day in days:
            worker.call("undisturbed", feed.case, day, folder / "undisturbed", end if is_short else None)
        witness.expect_same_as(folder / "undisturbed")
    finally:
        worker.stop()
    if worker.kills["all"] < kills:
        witness.problems.append(f"only {worker.kills['all']} of {kills} kills landed")
    if not is_short and not witness.restated:
        witness.problems.append("the accepted corrections moved no price")
    print(f"{schedule.runs} flow runs posted {len(witness.seen)} prices and restated {len(witness.restated)}")
    for title, counts in (("Kills", worker.kills), ("Data", feed.faults)):
        print(f"{title}:", ", ".join(f"{name} {count}" for name, count in counts.most_common()))
    return witness.problems


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--kills", type=int, default=200, help="the least number of kills")
    parser.add_argument("--short", action="store_true", help="only from midnight until the clocks have gone back")
    parser.add_argument("--folder", type=Path, help="a new folder in which to keep the case and the stores")
    parser.add_argument("--api-url", help="a Prefect server to fill with flow runs, in place of a temporary one")
    options, began = parser.parse_args(), time.monotonic()
    with ExitStack() as stack:
        folder = options.folder or Path(stack.enter_context(tempfile.TemporaryDirectory()))
        if not options.api_url:
            stack.callback((server := TemporaryServer()).stop)
            options.api_url = server.api_url
        os.environ.update(PREFECT_API_URL=options.api_url, PREFECT_LOGGING_TO_API_ENABLED="false")
        os.environ.setdefault("PREFECT_LOGGING_LEVEL", "CRITICAL")
        # Python clears up the semaphores of a killed process, and would warn of it.
        os.environ.setdefault("PYTHONWARNINGS", "ignore:resource_tracker")
        # The process that workers are forked from finds its modules only here.
        os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [sys.path[0], os.environ.get("PYTHONPATH")]))
        problems = soak(folder.resolve(), options.seed, options.kills, is_short=options.short)
    print(*problems, f"{len(problems)} problems, in {time.monotonic() - began:.0f} s", sep="\n")
    sys.exit(bool(problems))


if __name__ == "__main__":
    main()
