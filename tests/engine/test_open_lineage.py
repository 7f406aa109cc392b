"""OpenLineage events, against a listener on this machine."""

import json
import os
import subprocess
import sys
import threading
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from operating import free_port

from lbmp.engine import lineage_courier
from lbmp.engine.lineage_client import configuration
from lbmp.engine.open_lineage import lineage_events
from lbmp.stage_kind import Kind
from lbmp.store.records import Attempt

KILLED = """
import os, pathlib, sys, types
from lbmp.engine.lineage_client import configuration
from lbmp.engine.open_lineage import lineage_events
attempt = types.SimpleNamespace(stage="pass_2", window_start=None, window_end=None, inputs=())
with lineage_events(attempt, pathlib.Path(sys.argv[1]), print):
    os.kill(os.getpid(), 9)
"""


class Collector(BaseHTTPRequestHandler):
    def do_POST(self):
        event = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        self.server.is_awake.wait()
        self.server.requests.add((self.path, self.headers["Authorization"], event["job"]["namespace"]))
        self.server.events.append((event["job"]["name"], event["eventType"], event["run"]["runId"]))
        self.send_response(self.server.status)
        self.end_headers()

    def log_message(self, *arguments):
        pass


@pytest.fixture
def listener():
    with ThreadingHTTPServer(("127.0.0.1", 0), Collector) as server:
        server.requests, server.events, server.is_awake, server.status = set(), [], threading.Event(), 200
        server.url = f"http://127.0.0.1:{server.server_port}"
        server.is_awake.set()
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs stages that do nothing, under the given variables. Returns the warnings."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(lineage_courier, "PATIENCE_SECONDS", 60)
    before = dict(os.environ)
    os.environ["HOME"] = str(tmp_path)

    def call(*stages, **variables):
        os.environ.update(variables)
        warnings = []
        for stage in stages:
            attempt = Attempt(stage, Kind.DAY_AHEAD, "", datetime.now(UTC), "{}", "")
            with lineage_events(attempt, tmp_path / "2026-07-15.duckdb", warnings.append):
                pass
        return warnings

    yield call
    lineage_courier.courier_for.cache_clear()
    os.environ.clear()
    os.environ.update(before)


@pytest.mark.parametrize("name", ["LBMP_OPENLINEAGE", "OPENLINEAGE_URL"])
@pytest.mark.parametrize("path", ["", "/", "/api/v1/lineage", "/api/v1/lineage/"])
def test_a_url_may_end_in_the_endpoint_and_the_key_and_namespace_are_used(run, listener, name, path):
    assert not run("pass_2", **{name: listener.url + path}, OPENLINEAGE_API_KEY="k", OPENLINEAGE_NAMESPACE="nyiso")
    assert listener.requests == {("/api/v1/lineage", "Bearer k", "nyiso")}
    assert [state for _, state, _ in listener.events] == ["START", "COMPLETE"]


@pytest.mark.parametrize("way", ["simple", "nested", "named file", "file here"])
def test_each_of_the_clients_ways_to_name_a_transport_is_followed(run, listener, tmp_path, way):
    file = tmp_path / ("openlineage.yml" if way == "file here" else "other.yml")
    file.write_text(f"transport:\n  type: http\n  url: {listener.url}\n  endpoint: in\n")
    nested = {"TYPE": "http", "URL": listener.url, "ENDPOINT": "in"}
    variables = {
        "simple": {"OPENLINEAGE_URL": listener.url, "OPENLINEAGE_ENDPOINT": "in"},
        "nested": {f"OPENLINEAGE__TRANSPORT__{name}": value for name, value in nested.items()},
        "named file": {"OPENLINEAGE_CONFIG": str(file)},
        "file here": {},
    }
    assert not run("pass_2", **variables[way])
    assert listener.requests == {("/in", None, "lbmp")}


def test_nothing_is_sent_or_written_by_default_or_when_disabled(run, listener, tmp_path):
    assert not run("pass_2", OPENLINEAGE_NAMESPACE="nyiso")
    assert not run("pass_2", LBMP_OPENLINEAGE=listener.url, OPENLINEAGE_URL=listener.url, OPENLINEAGE_DISABLED="true")
    assert not listener.events
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("LBMP_OPENLINEAGE", "http://user:secret@127.0.0.1:50o0"),
        ("OPENLINEAGE_URL", "http://127.0.0.1:99999"),
        ("LBMP_OPENLINEAGE", "http://127.0.0.1:{closed}"),
        ("LBMP_OPENLINEAGE", "no/such/folder/events.jsonl"),
        ("OPENLINEAGE_CONFIG", "absent.yml"),
        ("OPENLINEAGE__TRANSPORT__TYPE", "htp"),
    ],
)
def test_a_fault_gives_one_warning_and_stops_no_stage(run, tmp_path, name, value):
    [warning] = run("pass_2", "pass_4", **{name: value.format(closed=free_port())})
    assert warning.startswith("warning: OpenLineage")
    assert "secret" not in warning
    assert not list(tmp_path.iterdir())


def test_stages_do_not_wait_for_a_slow_listener_and_it_gets_their_events_in_order(run, listener, monkeypatch):
    monkeypatch.setattr(lineage_courier, "PATIENCE_SECONDS", 0.01)
    listener.is_awake.clear()
    run("pass_2", "pass_4", OPENLINEAGE_URL=listener.url)
    assert not listener.events
    listener.is_awake.set()
    sent = threading.Event()
    lineage_courier.courier_for(configuration()).send(lambda client: sent.set())
    assert sent.wait(60)
    assert [event[:2] for event in listener.events] == [
        (stage, state) for stage in ("pass_2", "pass_4") for state in ("START", "COMPLETE")
    ]


def test_the_next_run_closes_a_killed_stages_run_even_if_the_listener_first_refuses(run, listener, tmp_path):
    run(OPENLINEAGE_URL=listener.url)
    subprocess.run([sys.executable, "-c", KILLED, tmp_path / "2026-07-15.duckdb"], check=False)
    [(_, _, killed)] = listener.events
    listener.status = 400
    assert run("pass_2")
    listener.status, listener.events = 200, []
    run("pass_2", "pass_4")
    assert [event for event in listener.events if event[2] == killed] == [("pass_2", "ABORT", killed)]
    assert not list(tmp_path.iterdir())
