"""A second process that calculates a day's stages in order, while this one checks, stores and posts them.

Stages are pure, so it changes no result. Whatever it fails to deliver is calculated here, where a fault is reported.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import IO

from lbmp.engine.ahead_process import Order, Plan
from lbmp.market.stage import Context, MarketStage, Outcome, Tables
from lbmp.store.hashing import storable

_LEAST_WORK = 400
"""Resources times stages. With less, starting the process takes longer than it saves."""
_MOST_STARTS = 2


class Ahead:
    def __init__(self, plan: Plan, *, is_wanted: bool) -> None:
        self._plan, self._starts = plan, _MOST_STARTS if is_wanted and _has_a_spare_core() else 0
        self._stages: list[MarketStage] = []
        self._coming: list[str] = []
        self._process: subprocess.Popen[bytes] | None = None
        self._theirs: dict[str, Tables] = {}
        """The results on which the process builds."""

    def through(self, stage: MarketStage) -> MarketStage:
        """The stage, taking its outcome from the process where it can. Give it the plan's stages in order."""
        self._stages.append(stage)
        return replace(stage, compute=partial(self._compute, stage))

    def start(self, first: str | None = None, earlier: Mapping[str, Tables] | None = None) -> None:
        """Calculate from a stage on, if that is worth it and the later ones need no other results than `earlier`."""
        self.stop()
        names, known = [stage.name for stage in self._stages], dict(earlier or {})
        stages = self._stages[names.index(first) if first else 0 :]
        coming = [stage.name for stage in stages]
        needs = (each for stage in stages for each in stage.needs.items() if each[0] not in coming)
        if not self._starts or len(coming) < 3 or len(coming) * self._plan.tables["resources"].height < _LEAST_WORK:
            return
        if any(source not in known or set(tables) - set(known[source]) for source, tables in needs):
            return
        self._starts -= 1
        command = [sys.executable, "-P", "-m", Order.__module__]
        variables = {"PYTHONPATH": os.pathsep.join(sys.path), "POLARS_MAX_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        with suppress(OSError):
            self._process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | variables,
            )
            self._coming, self._theirs = coming, known
            order = pickle.dumps(Order(self._plan, coming[0], known))
            # It reads only once its imports are done.
            threading.Thread(target=_send, args=(self._process.stdin, order), daemon=True).start()

    def stop(self) -> None:
        if process := self._process:
            process.kill()
            process.wait()
            for pipe in filter(None, (process.stdin, process.stdout)):
                with suppress(OSError):
                    pipe.close()
        self._process, self._coming, self._theirs = None, [], {}

    def _compute(self, stage: MarketStage, context: Context, own: Tables, earlier: Mapping[str, Tables]) -> Outcome:
        if self._coming[:1] != [stage.name] or not self._builds_on(stage, earlier):
            self.start(stage.name, earlier)
        return self._receive() or stage.compute(context, own, earlier)

    def _builds_on(self, stage: MarketStage, earlier: Mapping[str, Tables]) -> bool:
        pairs = (
            (self._theirs[source][name], earlier[source][name])
            for source in stage.needs
            for name in stage.needs[source]
        )
        return all(storable(theirs).equals(ours) for theirs, ours in pairs)

    def _receive(self) -> Outcome | None:
        if not (self._process and self._process.stdout):
            return None
        try:
            outcome: Outcome = pickle.load(self._process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            self._starts = 0
            self.stop()
            return None
        done = self._coming.pop(0)
        needed = {name for stage in self._stages for name in stage.needs.get(done, ())}
        self._theirs[done] = {name: outcome.tables[name] for name in needed}
        if not self._coming:
            self.stop()
        return outcome


def _send(pipe: IO[bytes], order: bytes) -> None:
    with suppress(OSError, ValueError):  # it was stopped first
        pipe.write(order)
        pipe.flush()


def _has_a_spare_core() -> bool:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return cores > 1 and not os.environ.get("LBMP_ONE_PROCESS")
