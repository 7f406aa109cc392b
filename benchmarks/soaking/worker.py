"""A process that runs flows until it is killed, and is then replaced."""

import multiprocessing
import signal
from collections import Counter
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from soaking.kills import Kill, Killer, stage_under_way

KILLED = "killed"
_HANG_SECONDS = 600
# Each new worker would otherwise import these in its first run. One that is missing is skipped.
_IMPORTED_LATE = (
    "fastapi",
    "pandera.backends.polars.register",
    "pandera.strategies",
    "hypothesis.strategies",
    "prefect.task_engine",
    "prefect.utilities.visualization",
    "pyarrow.compute",
    "pyarrow.dataset",
)


class Worker:
    """`kills` counts where they landed, by what each left in the store."""

    def __init__(self, store: Path) -> None:
        self._store, self.kills = store, Counter[str]()
        # The process that is forked has only imported, so it has no thread whose loss would matter.
        self._context = multiprocessing.get_context("forkserver")
        self._context.set_forkserver_preload([*_IMPORTED_LATE, "soaking.flow_runs"])
        self._start()

    def call(self, function: str, *arguments: object, kill: Kill | None = None) -> Any:
        """A function of `flow_runs`. Returns its result, or KILLED."""
        before = self._traces()
        self._pipe.send((function, arguments, kill))
        if not self._pipe.poll(_HANG_SECONDS):
            raise TimeoutError(f"{function}{arguments} hangs")
        try:
            return self._pipe.recv()
        except EOFError:
            self._process.join()
            if self._process.exitcode != -signal.SIGKILL or not kill:
                raise
        left = {path.suffix for path, _ in self._traces() - before}
        stage = stage_under_way(self._store) if ".running" in left else None
        self.kills.update(["all", "in a commit"] if ".draft" in left else ["all"])
        self.kills["in real time" if stage and stage.startswith("rt_") else f"in {stage or 'no stage'}"] += 1
        self._start()
        return KILLED

    def stop(self) -> None:
        self._process.kill()
        self._process.join()

    def _traces(self) -> set[tuple[Path, int]]:
        return {(path, path.stat().st_mtime_ns) for path in self._store.glob(".*")}

    def _start(self) -> None:
        self._pipe, far_end = self._context.Pipe()
        self._process = self._context.Process(target=_work, args=(far_end, self._store), daemon=True)
        self._process.start()
        far_end.close()


def _work(pipe: Connection, store: Path) -> None:
    from soaking import flow_runs

    killer = Killer(store)
    while True:
        function, arguments, kill = pipe.recv()
        killer.arm(kill)
        result = getattr(flow_runs, function)(*arguments)
        killer.arm(None)
        pipe.send(result)
