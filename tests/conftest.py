"""Fixtures for the whole suite."""

import pytest
from small_case import SmallCase

from lbmp.runtime.temporary_server import TemporaryServer

# Workers take whole files in this order. The long ones go first, so that none is left with one while the others idle.
FIRST_FOLDERS, LAST_FOLDER = ("flows", "cli", "runtime"), "market"


def pytest_collection_modifyitems(items):
    def turn(item):
        folder = item.nodeid.removeprefix("tests/").partition("/")[0]
        return FIRST_FOLDERS.index(folder) if folder in FIRST_FOLDERS else len(FIRST_FOLDERS) + (folder == LAST_FOLDER)

    items.sort(key=turn)


@pytest.fixture(scope="session")
def prefect_api_url():
    """One real Prefect server, started for the first test that asks."""
    server = TemporaryServer()
    try:
        yield server.api_url
    finally:
        _flush_prefect()
        server.stop()


@pytest.fixture
def prefect_server(prefect_api_url, monkeypatch):
    """Send this test's flows, and its subprocesses' too, to the shared server."""
    from prefect.settings import temporary_settings

    settings = {"PREFECT_API_URL": prefect_api_url, "PREFECT_LOGGING_TO_API_ENABLED": "false"}
    with temporary_settings(settings):
        for name, value in settings.items():
            monkeypatch.setenv(name, value)
        yield prefect_api_url


def _flush_prefect():
    """Events still queued when the server stops would be retried until the interpreter exits."""
    from prefect.events.worker import EventsWorker

    EventsWorker.drain_all(timeout=10)


@pytest.fixture
def small_case(tmp_path):
    return SmallCase(tmp_path)
