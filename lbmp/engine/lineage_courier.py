"""Delivers OpenLineage events from a thread of its own, so that no listener can hold up or stop the market."""

import atexit
import re
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from queue import SimpleQueue
from typing import TYPE_CHECKING

from lbmp.engine.lineage_client import Configuration, make_client

if TYPE_CHECKING:
    from openlineage.client import OpenLineageClient

Delivery = Callable[["OpenLineageClient"], None]

PATIENCE_SECONDS = 2.0
_SHARE_OF_TIME = 0.05
_PASSWORD = re.compile(r"(?<=://)[^/@\s]+@")


class Courier:
    """Events go in order. The caller waits for each until its patience is spent, and regains that slowly."""

    def __init__(self) -> None:
        self._queue: SimpleQueue[tuple[Delivery, threading.Event]] = SimpleQueue()
        self._last = threading.Event()
        self._last.set()
        self._patience, self._rested_from = PATIENCE_SECONDS, time.monotonic()
        self._fault: str | None = None
        self._has_warned = False
        self.client: OpenLineageClient | None = None
        try:
            self.client = make_client()
        except Exception as error:
            self._fault = _describe(error)
            return
        threading.Thread(target=self._deliver, args=(self.client,), name="openlineage", daemon=True).start()
        atexit.register(self._finish, self.client)

    def send(self, delivery: Delivery) -> None:
        self._last = done = threading.Event()
        self._queue.put((delivery, done))
        began = time.monotonic()
        self._patience = min(PATIENCE_SECONDS, self._patience + (began - self._rested_from) * _SHARE_OF_TIME)
        done.wait(max(self._patience, 0))
        self._rested_from = time.monotonic()
        self._patience -= self._rested_from - began

    def warn_once(self, warn: Callable[[str], None]) -> None:
        if self._fault and not self._has_warned:
            self._has_warned = True
            warn(f"warning: OpenLineage events were not delivered: {self._fault}. The market is not affected.")

    def _deliver(self, client: "OpenLineageClient") -> None:
        while True:
            delivery, done = self._queue.get()
            try:
                delivery(client)
            except Exception as error:
                self._fault = _describe(error)
            done.set()

    def _finish(self, client: "OpenLineageClient") -> None:
        if self._last.wait(PATIENCE_SECONDS):
            # Some transports keep a queue of their own.
            with suppress(Exception):
                client.close(PATIENCE_SECONDS)
        else:
            self._fault = self._fault or "it is slow or does not answer"
        self.warn_once(lambda line: print(line, file=sys.stderr))


@cache
def courier_for(configuration: Configuration) -> Courier:
    """One for each configuration that the process has had."""
    return Courier()


def _describe(error: Exception) -> str:
    return _PASSWORD.sub("", " ".join(str(error).split())).rstrip(".") or type(error).__name__
