"""The CPU time of a live day's first and last five-minute steps, through the real-time flow.

python benchmarks/live_steps.py [FOLDER]

The case is one bus whose actual load arrives a row at a time. The steps between are run without Prefect, to save time.
Each measured step has a process of its own, as under a worker; `flow` leaves out the imports that precede it.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

from lbmp.engine.day import Day
from lbmp.engine.session import DayRequest
from lbmp.engine.stage_runner import Caller
from lbmp.runtime.temporary_server import shared_server

DAY, MIDNIGHT, STEP = date(2026, 7, 15), datetime(2026, 7, 15, tzinfo=UTC), timedelta(minutes=5)
LOAD = "interval_start,interval_end,lse,zone,mw\n"
CASE = {
    "case.toml": 'name = "live"\ntimezone = "UTC"\nreference_bus = "A"\n',
    "buses.csv": "bus,zone,load_weight\nA,Z,1\n",
    "resources.csv": "resource,bus,kind,min_mw,max_mw,ramp_mw_per_min\n"
    "SLOW,A,dispatchable,0,300,2\nFAST,A,dispatchable,0,300,\n",
    "offers.csv": "resource,up_to_mw,price\nSLOW,300,20\nFAST,300,80\n",
    "load_bids.csv": LOAD + "2026-07-15,2026-07-16,CITY,Z,200\n",
}
MEASURE = """
import datetime, json, pathlib, sys, time
from lbmp.flows.real_time import real_time
started, folder = time.process_time(), pathlib.Path(sys.argv[1])
real_time(folder / "case", store=folder / "store", until=datetime.datetime.fromisoformat(sys.argv[2]))
print(json.dumps({"process": round(time.process_time(), 2), "flow": round(time.process_time() - started, 2)}))
"""


def feed(folder: Path, steps: int) -> None:
    rows = (f"{MIDNIGHT + at * STEP},{MIDNIGHT + (at + 1) * STEP},CITY,Z,{200 + at % 17}\n" for at in range(steps))
    (folder / "case/load_actual.csv").write_text(LOAD + "".join(rows))


def advance(folder: Path, steps: int) -> None:
    with Day(DayRequest(folder / "case", DAY, folder / "store", until=MIDNIGHT + steps * STEP)) as day:
        day.store_inputs(Caller())
        for stage in (*day.session.day_ahead, *day.session.real_time):
            if not day.is_kept(stage.name):
                day.session.engine.run(stage)


def measure(folder: Path, steps: int) -> dict[str, float]:
    """The least of three tries, each on a copy."""
    tries, environment = [], os.environ | {"PREFECT_API_URL": shared_server().api_url}
    for _ in range(3):
        with tempfile.TemporaryDirectory() as scratch:
            copy = shutil.copytree(folder, Path(scratch, "copy"))
            feed(copy, steps)
            command = [sys.executable, "-c", MEASURE, str(copy), (MIDNIGHT + steps * STEP).isoformat()]
            tries.append(json.loads(subprocess.check_output(command, env=environment, stderr=subprocess.DEVNULL)))
    return {key: min(each[key] for each in tries) for key in tries[0]}


def main(folder: Path) -> None:
    (folder / "case").mkdir(parents=True)
    for name, text in CASE.items():
        (folder / "case" / name).write_text(text)
    advance(folder, 0)
    print("00:05", measure(folder, 1), flush=True)
    for steps in range(1, 288):
        feed(folder, steps)
        advance(folder, steps)
    print("24:00", measure(folder, 288))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if sys.argv[1:] else scratch))
