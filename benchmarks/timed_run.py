"""Run a day with a stopwatch on each stage and each real-time interval, printing a line of JSON as each ends.

python benchmarks/timed_run.py CASE DAY [--hours N] [--last STAGE | --prefect | --recalculate] [--store FOLDER]

A stage's `compute_seconds` leave out its fingerprint, contracts and storage; its `seconds` include them. The day
runs in one process, so that the stopwatches see it all.
"""

import argparse
import json
import os
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

import psutil
from measuring import watch_memory

import lbmp
from lbmp.engine.held_day import hold_day, open_day
from lbmp.engine.session import DayRequest
from lbmp.engine.stage_runner import Engine
from lbmp.engine.until import parse_until
from lbmp.market.real_time import operation
from lbmp.market.stage import MarketStage, Outcome


def emit(**record: object) -> None:
    print(json.dumps(record), flush=True)


class Stopwatch:
    """A function, with the time spent in it and its last result."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function, self.seconds = function, 0.0
        self.result: Any = None

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        started = time.perf_counter()
        self.result = self._function(*arguments, **options)
        self.seconds += time.perf_counter() - started
        return self.result


def time_stages() -> None:
    run_stage, process = Engine.run, psutil.Process()

    def run(engine: Engine, stage: MarketStage, *arguments: Any, **options: Any) -> None:
        whole, compute = Stopwatch(run_stage), Stopwatch(stage.compute)
        with watch_memory(process, children=False, every=0.05) as peak:
            whole(engine, replace(stage, compute=compute), *arguments, **options)
        outcome = compute.result or Outcome({})
        emit(
            stage=stage.name,
            seconds=whole.seconds,
            compute_seconds=compute.seconds,
            since_start_seconds=time.time() - process.create_time(),
            peak_mb=peak.mb,
            objective=outcome.objective,
            bound=outcome.bound,
        )

    Engine.run = run


def time_intervals() -> None:
    run_interval = operation.Operation.run
    rtc = operation.rtc = Stopwatch(operation.rtc)

    def run(*arguments: Any) -> None:
        whole, before = Stopwatch(run_interval), rtc.seconds
        whole(*arguments)
        emit(rtd_seconds=whole.seconds - (rtc.seconds - before), rtc_seconds=rtc.seconds - before)

    operation.Operation.run = run


def run_without_prefect(request: DayRequest, last: str | None = None) -> None:
    with open_day(request) as session:
        session.engine.store_snapshot(session.warnings)
        for stage in (*session.day_ahead, *session.real_time):
            session.engine.run(stage)
            if stage.name == last:
                return
        for stage in session.settlement():
            session.engine.run(stage)


def recalculate(request: DayRequest) -> None:
    """Real time again, from the hand-offs that a finished day has stored. Nothing is written."""
    with hold_day(request, read_only=True) as session:
        engine, ledger = session.engine, session.engine.ledger
        for stage in session.real_time:
            earlier = {name: ledger.load(ledger.current[name], tables) for name, tables in stage.needs.items()}
            stage.compute(engine.context, stage.select(engine.snapshot), earlier)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("case", type=Path)
    parser.add_argument("day", type=date.fromisoformat)
    parser.add_argument("--hours", type=int, default=24, choices=range(25), metavar="N", help="of real time")
    parser.add_argument("--store", type=Path, help="keep the results here")
    how = parser.add_mutually_exclusive_group()
    how.add_argument("--last", metavar="STAGE", help="stop after this stage")
    how.add_argument("--prefect", action="store_true", help="run the flows, as `lbmp run` does")
    how.add_argument("--recalculate", action="store_true", help="only time the intervals of a day in the store")
    options = parser.parse_args()
    os.environ["LBMP_ONE_PROCESS"] = "1"
    market = None if options.hours else "DA"
    until = parse_until(f"{options.hours:02}:00", options.case, options.day) if 0 < options.hours < 24 else None
    time_stages()
    time_intervals()
    with tempfile.TemporaryDirectory() as scratch:
        store = options.store or Path(scratch)
        if options.prefect:
            lbmp.run(options.case, options.day, store=store, market=market, until=until)
        elif options.recalculate:
            recalculate(DayRequest(options.case, options.day, store))
        else:
            run_without_prefect(DayRequest(options.case, options.day, store, market, until=until), options.last)


if __name__ == "__main__":
    main()
