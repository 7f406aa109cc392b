"""Running one command against the clock."""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

HERE = Path(__file__).resolve().parent
LBMP = (sys.executable, "-m", "lbmp")
TIMED_RUN = (sys.executable, HERE / "timed_run.py")
PEER = ("uv", "run", "--quiet", "--script", HERE / "peers" / "time_peer.py")
SAMPLE_SECONDS = 0.2


@dataclass(frozen=True)
class Measurement:
    """`records` are the lines of JSON that the command printed. `fault` says why it did not finish, if it did not."""

    seconds: float
    peak_mb: float
    records: list[dict[str, Any]]
    fault: str | None

    def __str__(self) -> str:
        return self.fault or f"{self.seconds:,.{2 if self.seconds < 10 else 1}f} s"

    def times_as_fast_as(self, other: "Measurement") -> float:
        """Zero if either did not finish."""
        return 0 if self.fault or other.fault else other.seconds / self.seconds


@dataclass
class Peak:
    mb: float = 0.0


@contextmanager
def watch_memory(process: psutil.Process, *, children: bool, every: float = SAMPLE_SECONDS) -> Iterator[Peak]:
    """The most resident memory seen during the block."""
    peak, done = Peak(), threading.Event()

    def sample() -> None:
        with suppress(psutil.Error):
            family = [process, *(process.children(recursive=True) if children else ())]
            peak.mb = max(peak.mb, sum(each.memory_info().rss for each in family) / 1e6)

    def watch() -> None:
        while not done.wait(every):
            sample()

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield peak
    finally:
        done.set()
        watcher.join()
        sample()


def measure(command: Sequence[object], timeout: float, **variables: str) -> Measurement:
    """From start to exit, with no Prefect server already running. Nothing that it starts outlives a timeout."""
    environment = {name: value for name, value in os.environ.items() if name != "PREFECT_API_URL"} | variables
    with tempfile.TemporaryFile("w+", errors="replace") as out, tempfile.TemporaryFile("w+", errors="replace") as err:
        started = time.perf_counter()
        try:
            process = subprocess.Popen(list(map(str, command)), stdout=out, stderr=err, env=environment)
        except OSError as error:
            return Measurement(0, 0, [], f"could not start: {error}")
        watched = psutil.Process(process.pid)
        # Waiting with a timeout polls, which would round the time up.
        alarm = threading.Timer(timeout, _end, [watched])
        alarm.start()
        with watch_memory(watched, children=True) as peak:
            try:
                process.wait()
            finally:
                seconds = time.perf_counter() - started
                alarm.cancel()
                _end(watched)
        fault = f"stopped after {timeout:,.0f} s" if seconds >= timeout else None
        out.seek(0)
        err.seek(0)
        if process.returncode and not fault:
            lines = err.read().strip().splitlines() or [""]
            print(*lines[-20:], sep="\n", file=sys.stderr)
            fault = f"exit {process.returncode}: {lines[-1][:200]}"
        return Measurement(seconds, peak.mb, list(_records(out.read())), fault)


def measure_peer(arguments: Sequence[object], timeout: float) -> Measurement:
    """A peer keeps its own time, so that installing it is not counted."""
    run = measure([*PEER, *arguments], timeout)
    return run if run.fault else Measurement(run.records[-1]["seconds"], run.peak_mb, run.records[-1:], None)


def _end(process: psutil.Process) -> None:
    with suppress(psutil.NoSuchProcess):
        for each in (*process.children(recursive=True), process):
            with suppress(psutil.NoSuchProcess):
                each.kill()


def _records(output: str) -> Iterator[dict[str, Any]]:
    for line in output.splitlines():
        if line.startswith('{"'):
            with suppress(ValueError):
                yield json.loads(line)
