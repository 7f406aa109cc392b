"""The temporary server takes its shortcut only where that is known to work, and sends nothing to Prefect's makers."""

import os
from importlib.metadata import version

import httpx
import pytest
from operating import Patient

from lbmp.errors import LbmpError
from lbmp.runtime import temporary_server
from lbmp.runtime.temporary_server import SHORTCUT_VERSIONS, TemporaryServer


def break_module(name, folder, monkeypatch):
    """In every Python process that the test starts."""
    (folder / "sitecustomize.py").write_text(f"import sys\nsys.modules[{name!r}] = None\n")
    monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)


def assert_keeps_a_run_and_sends_no_analytics(url):
    with httpx.Client(base_url=url, transport=Patient(), trust_env=False, timeout=60) as client:
        flow = client.post("/flows/", json={"name": "probe"}).raise_for_status().json()
        run = client.post("/flow_runs/", json={"flow_id": flow["id"]}).raise_for_status().json()
        client.post(f"/flow_runs/{run['id']}/set_state", json={"state": {"type": "COMPLETED"}}).raise_for_status()
        assert client.get(f"/flow_runs/{run['id']}").json()["state_type"] == "COMPLETED"
        assert client.get("/admin/settings").json()["server"]["analytics_enabled"] is False


def test_the_shortcut_works_with_the_pinned_prefect():
    assert version("prefect") in SHORTCUT_VERSIONS, "add it, and keep it there if the whole suite passes"
    server = TemporaryServer()
    try:
        assert_keeps_a_run_and_sends_no_analytics(server.api_url)
        assert server.takes_shortcut
    finally:
        server.stop()


def test_another_prefect_is_not_offered_the_shortcut(monkeypatch):
    monkeypatch.setattr(temporary_server, "version", lambda name: "3.99.0")
    server = TemporaryServer()
    server.stop()
    assert not server.takes_shortcut


def test_prefect_makes_the_database_if_the_shortcut_fails(tmp_path, monkeypatch):
    break_module("lbmp.runtime.database_shortcut", tmp_path, monkeypatch)
    server = TemporaryServer()
    try:
        assert server.takes_shortcut
        assert_keeps_a_run_and_sends_no_analytics(server.api_url)
        assert not server.takes_shortcut
    finally:
        server.stop()


def test_a_server_that_cannot_start_either_way_says_why(tmp_path, monkeypatch):
    break_module("uvicorn", tmp_path, monkeypatch)
    server = TemporaryServer()
    with pytest.raises(LbmpError, match=r"did not start: .*uvicorn"):
        _ = server.api_url
    server.stop()
