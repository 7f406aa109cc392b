"""Notice that the Prefect server has died, which Prefect itself would spend many minutes retrying."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import copy_context
from urllib.parse import urlsplit

from prefect import get_client
from prefect.events.clients import PrefectEventsClient
from prefect.events.worker import EventsWorker, emit_events_to_cloud
from prefect.logging.handlers import APILogWorker
from prefect.settings import temporary_settings

from lbmp.errors import LbmpError

PAUSE_SECONDS = 0.7
_MISSES = 3
_DRAIN_SECONDS = 10
_PROBING = {"PREFECT_CLIENT_MAX_RETRIES": 0, "PREFECT_API_REQUEST_TIMEOUT": 10}


def address(url: str) -> str:
    """The host and port alone, since a URL may hold a password."""
    return urlsplit(url).netloc.rpartition("@")[2]


@contextmanager
def watching(url: str, on_loss: Callable[[], None] | None) -> Iterator[None]:
    """Whatever the server's death makes the block raise becomes one LbmpError.

    `on_loss` is called from another thread, and should make the block end soon. Without it, Prefect retries as usual.
    """
    is_over, is_lost = threading.Event(), threading.Event()
    with temporary_settings({}) as settings, _events_without_pauses(url), _lost_logs_unreported():

        def give_up() -> None:
            is_lost.set()
            # Requests that are already retrying read this before each further try.
            settings.client.max_retries = 0

        def watch(then: Callable[[], None]) -> None:
            if _stops_answering(is_over):
                give_up()
                then()

        if on_loss:
            threading.Thread(target=copy_context().run, args=(watch, on_loss), daemon=True).start()
        try:
            yield
        except BaseException as error:
            if not is_lost.is_set() and (isinstance(error, LbmpError) or _answers()):
                raise
            give_up()
        finally:
            is_over.set()
        if is_lost.is_set():
            EventsWorker.drain_all(timeout=_DRAIN_SECONDS)
            APILogWorker.drain_all(timeout=_DRAIN_SECONDS)
            raise LbmpError(
                f"The Prefect server at {address(url)} stopped answering. "
                "Every stage that finished is stored, and the same command carries on from there."
            )


def _answers() -> bool:
    with temporary_settings(_PROBING), get_client(sync_client=True) as client:  # type: ignore[arg-type]
        return client.api_healthcheck() is None


def _stops_answering(is_over: threading.Event) -> bool:
    if is_over.wait(PAUSE_SECONDS):
        return False
    misses = 0
    with temporary_settings(_PROBING), get_client(sync_client=True) as client:  # type: ignore[arg-type]
        while misses < _MISSES and not is_over.wait(PAUSE_SECONDS):
            misses = misses + 1 if client.api_healthcheck() else 0
    return not is_over.is_set()


@contextmanager
def _events_without_pauses(url: str) -> Iterator[None]:
    """By default each event spends seven seconds on a dead server, and Python cannot exit until all have.

    An event that is not confirmed is still sent again with the next one.
    """
    if not emit_events_to_cloud():
        EventsWorker.set_client_override(PrefectEventsClient, api_url=url, reconnection_attempts=2)
    try:
        yield
    finally:
        EventsWorker.set_client_override(None)


@contextmanager
def _lost_logs_unreported() -> Iterator[None]:
    """While this flag is set, Prefect prints an error for each batch of logs that it cannot send."""
    before, logging.raiseExceptions = logging.raiseExceptions, False
    try:
        yield
    finally:
        logging.raiseExceptions = before
