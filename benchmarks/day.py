"""Time one RTS-GMLC day, cold, from the command line, by stage.

python benchmarks/day.py RTS_DATA [--day 2020-07-15]

The clock runs from the start of `lbmp run` to its exit, on an empty store. Importing the data is not counted.
"""

import argparse
import os
import platform
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

import psutil

import lbmp
from lbmp.cli.terminal import table

SAMPLE_SECONDS = 0.2
LBMP = [sys.executable, "-m", "lbmp"]
STAGE_SECONDS = """
    SELECT
        CASE WHEN starts_with(stage, 'rt_') THEN 'real time' ELSE stage END AS name,
        sum(epoch(finished_at) - epoch(started_at)) AS seconds
    FROM stage_runs
    GROUP BY name
    ORDER BY min(started_at)
"""


@dataclass(frozen=True)
class Measurement:
    seconds: float
    peak_mb: float


def resident_mb(process: psutil.Process) -> float:
    """The memory of a process and its children, Prefect's temporary server among them."""
    try:
        return sum(each.memory_info().rss for each in (process, *process.children(recursive=True))) / 1e6
    except psutil.NoSuchProcess:
        return 0.0


def measure(command: list[str]) -> Measurement:
    started, peak_mb = time.perf_counter(), 0.0
    process = psutil.Popen(command, stdout=subprocess.DEVNULL)
    while process.poll() is None:
        peak_mb = max(peak_mb, resident_mb(process))
        time.sleep(SAMPLE_SECONDS)
    if process.returncode:
        sys.exit(f"lbmp run exited {process.returncode}")
    return Measurement(time.perf_counter() - started, peak_mb)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, help="RTS-GMLC's RTS_Data folder")
    parser.add_argument("--day", default="2020-07-15")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        case, store = f"{scratch}/case", f"{scratch}/store"
        if subprocess.run([*LBMP, "import", "rts-gmlc", options.data, case], stdout=subprocess.DEVNULL).returncode:
            sys.exit(2)
        run = measure([*LBMP, "run", case, "--day", options.day, "--store", store])
        stages = lbmp.query(STAGE_SECONDS, store=store).rows()
    outside = run.seconds - sum(seconds for _, seconds in stages)
    rows = [*stages, ("start-up and between stages", outside), ("total", run.seconds)]
    machine = f"{os.cpu_count()} {platform.machine()} cores, Python {platform.python_version()}"
    print(f"RTS-GMLC {options.day}; {machine}, HiGHS {version('highspy')}\n")
    print("\n".join(table(["stage", "seconds"], [[name, f"{seconds:.1f}"] for name, seconds in rows], [1])))
    print(f"\nPeak resident memory of all processes, sampled every {SAMPLE_SECONDS} s: {run.peak_mb:,.0f} MB")


if __name__ == "__main__":
    main()
