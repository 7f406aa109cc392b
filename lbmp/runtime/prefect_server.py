"""Point Prefect at a server for the length of a command, and keep it from writing over the command's output."""

import _thread
import logging
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from prefect import get_client
from prefect.logging.handlers import PrefectConsoleHandler
from prefect.settings import get_current_settings, temporary_settings

from lbmp.errors import LbmpError
from lbmp.runtime.server_watch import address, watching
from lbmp.runtime.temporary_server import TemporaryServer, shared_server


@contextmanager
def prefect_server(*, scheduling: bool = False, on_loss: Callable[[], None] | None = None) -> Iterator[bool]:
    """Use the server that Prefect is configured with, or else a temporary one. Yields whether it keeps a history.

    If it dies, `on_loss` is called and the block ends in an LbmpError. A schedule waits for the user's own server.
    """
    with ExitStack() as stack:
        if not scheduling:
            stack.enter_context(_quiet_console())
        if url := get_current_settings().api.url:
            _require_answer(url)
            stack.enter_context(watching(url, on_loss))
        else:
            bypass_proxies()
            server = TemporaryServer(scheduling=True) if scheduling else shared_server()
            if scheduling:
                stack.callback(server.stop)
            settings = {"PREFECT_API_URL": server.api_url, "PREFECT_LOGGING_TO_API_ENABLED": False}
            stack.enter_context(temporary_settings(settings))  # type: ignore[arg-type]
            stack.enter_context(watching(server.api_url, _thread.interrupt_main if scheduling else on_loss))
        yield bool(url)


def _require_answer(url: str) -> None:
    with get_client(sync_client=True) as client:
        if error := client.api_healthcheck():
            raise LbmpError(
                f"The Prefect server at {address(url)} does not answer ({type(error).__name__}). "
                "Start it, or unset PREFECT_API_URL to use a temporary one."
            )


def bypass_proxies() -> None:
    """An HTTP proxy cannot reach this machine's loopback address."""
    exempt = os.environ.get("no_proxy") or os.environ.get("NO_PROXY") or ""
    if exempt != "*" and "127.0.0.1" not in exempt.split(","):
        os.environ["no_proxy"] = f"{exempt},127.0.0.1".lstrip(",")


@contextmanager
def _quiet_console() -> Iterator[None]:
    """Prefect prints a traceback for every failure, once per enclosing flow. PREFECT_LOGGING_LEVEL brings it back."""

    def is_wanted(record: logging.LogRecord) -> bool:
        return "PREFECT_LOGGING_LEVEL" in os.environ

    loggers = (logging.getLogger(name) for name in ("", "prefect"))
    consoles: set[logging.Handler] = {
        each for logger in loggers for each in logger.handlers if isinstance(each, PrefectConsoleHandler)
    }
    # Its background services log, to a handler of their own, each event that a dead server did not take.
    consoles |= set(logging.getLogger("prefect._internal").handlers)
    for console in consoles:
        console.addFilter(is_wanted)
    try:
        yield
    finally:
        for console in consoles:
            console.removeFilter(is_wanted)
