"""Where a process is sent SIGKILL. It watches its own file operations, so the product needs no hook for this."""

import json
import os
import random
import signal
import sys
import threading
from dataclasses import dataclass
from pathlib import Path

_OPERATIONS = {"open", "os.rename", "os.remove", "shutil.copyfile"}


@dataclass(frozen=True)
class Kill:
    """So many seconds after the start of the nth file operation in the store, counting only those within `stage`."""

    stage: str
    operation: int
    seconds: float

    @classmethod
    def draw(cls, chance: random.Random, stage: str | None = None) -> "Kill":
        """A stage makes about ten operations. Half of the kills fall exactly between two, and half anywhere."""
        operation = chance.randint(1, 9 if stage else 90)
        return cls(stage or "", operation, chance.choice([0, chance.uniform(0, 0.03 if stage else 0.1)]))


def stage_under_way(store: Path) -> str | None:
    """By the latest of the notes that runs leave."""
    try:
        note = max(store.glob(".*.running"), key=lambda path: path.stat().st_mtime_ns)
        return str(json.loads(note.read_text())["stage"])
    except (OSError, ValueError):
        return None


class Killer:
    """One for each process, since an audit hook cannot be removed."""

    def __init__(self, store: Path) -> None:
        self._store, self._seen = store, 0
        self._kill: Kill | None = None
        self._timer: threading.Timer | None = None
        sys.addaudithook(self._hear)

    def arm(self, kill: Kill | None) -> None:
        if self._timer:
            self._timer.cancel()
        self._kill, self._seen = kill, 0

    def _hear(self, event: str, arguments: tuple[object, ...]) -> None:
        if event not in _OPERATIONS or not (kill := self._kill) or not str(arguments[0]).startswith(str(self._store)):
            return
        # Reading the note is an operation too.
        self._kill = None
        self._seen += not kill.stage or (stage_under_way(self._store) or "").rstrip("0123456789_") == kill.stage
        if self._seen < kill.operation:
            self._kill = kill
        elif kill.seconds:
            self._timer = threading.Timer(kill.seconds, _die)
            self._timer.start()
        else:
            _die()


def _die() -> None:
    os.kill(os.getpid(), signal.SIGKILL)
