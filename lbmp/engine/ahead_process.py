"""The process behind `ahead.Ahead`. It reads an order, writes each stage's outcome, and never touches the store."""

import gc
import os
import pickle
import sys
import threading
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from itertools import dropwhile
from queue import Queue
from typing import IO

from lbmp.market.day_ahead.stages import day_ahead_stages
from lbmp.market.real_time.stages import real_time_stages
from lbmp.market.stage import Context, Outcome, Tables
from lbmp.store.hashing import storable

_MOST_WAITING = 16


@dataclass(frozen=True)
class Plan:
    """All that a day's stages of calculation are made from."""

    context: Context
    tables: Tables
    has_real_time: bool
    until: datetime | None
    cuts: tuple[datetime, ...]


@dataclass(frozen=True)
class Order:
    plan: Plan
    first: str
    earlier: Mapping[str, Tables]

    def outcomes(self) -> Iterator[Outcome]:
        plan, results = self.plan, dict(self.earlier)
        stages = day_ahead_stages(plan.context, plan.tables)
        if plan.has_real_time:
            stages += real_time_stages(plan.context, plan.tables, plan.until, plan.cuts)
        stages = list(dropwhile(lambda stage: stage.name != self.first, stages))
        for at, stage in enumerate(stages):
            earlier = {source: {name: results[source][name] for name in names} for source, names in stage.needs.items()}
            outcome = stage.compute(plan.context, stage.select(plan.tables), earlier)
            needed = {name for later in stages[at:] for name in later.needs.get(stage.name, ())}
            results[stage.name] = {name: storable(outcome.tables[name]) for name in needed}
            yield outcome


def main() -> None:
    # Nothing that a library prints may land among the outcomes.
    pipe = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    order = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_end_with_the_parent, daemon=True).start()
    gc.freeze()
    waiting: Queue[bytes] = Queue(_MOST_WAITING)
    writer = threading.Thread(target=_write, args=(waiting, pipe))
    writer.start()
    try:
        for outcome in order.outcomes():
            waiting.put(pickle.dumps(outcome))
    finally:
        waiting.put(b"")
        writer.join()
        os._exit(0)


def _write(waiting: Queue[bytes], pipe: IO[bytes]) -> None:
    for outcome in iter(waiting.get, b""):
        pipe.write(outcome)
        pipe.flush()


def _end_with_the_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


if __name__ == "__main__":
    main()
