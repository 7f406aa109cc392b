"""`lbmp verify`, the stored checks and the lineage events, on one small day."""

import json
import re
import shutil
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import duckdb
import pytest
from markets import DAY, load, units, write_case

import lbmp

MARKET = {
    **units(
        CHEAP={"max_mw": 100, "price": 20, "ramp_mw_per_min": 1, "initial_mw": 80}, DEAR={"max_mw": 99, "price": 50}
    ),
    "load_bids": load(80),
    "load_actual": load({"00:00": 80, "00:30": 120}),
}
_BUILT = []


@pytest.fixture
def store(prefect_server, tmp_path_factory, tmp_path):
    """A day run live in two pieces, whose case is then deleted. Each test gets a copy."""
    if not _BUILT:
        folder = tmp_path_factory.mktemp("verified")
        case = write_case(folder / "case", **MARKET)
        for until in ("00:35", "01:10"):
            lbmp.run(case, DAY, store=folder / "store", until=until)
        shutil.rmtree(case)
        _BUILT.append(folder / "store")
    return shutil.copytree(_BUILT[0], tmp_path / "store")


def edit(store, statement):
    with duckdb.connect(store / f"{DAY}.duckdb") as connection:
        assert connection.execute(statement).fetchone()[0] > 0


def test_an_untouched_day_verifies_without_its_case(cli, store):
    done = cli("verify", "--day", DAY, "--store", store)
    assert done.code == 0 and "verifies" in done.out
    assert "rt_0035: recomputed" in done.err


def test_the_seal_that_status_gives_is_the_one_to_verify_against(cli, store):
    [seal] = re.findall(r"\b[0-9a-f]{64}\b", cli("status", "--day", DAY, "--store", store).out)
    done = cli("verify", "--seal", seal, "--replay", "--store", store)
    assert done.code == 0 and f"Seal: {seal}" in done.out and "would post the same prices" in done.out
    assert cli("verify", "--seal", seal[::-1], "--store", store).code == 1
    assert cli("verify", "--store", store).code == 2


def test_an_edited_price_is_named(cli, store):
    edit(
        store,
        "UPDATE posting.revisions SET lbmp = 21, energy = 21 "
        "WHERE location = 'EAST' AND market = 'RT' AND minute(interval_start) = 10",
    )
    done = cli("verify", "--day", DAY, "--store", store)
    assert done.code == 1
    assert "RT price of zone EAST at 00:10:00" in done.out and "[21.00, 21.00, 0.00, 0.00], not [20.00" in done.out


@pytest.mark.parametrize(
    ("statement", "named"),
    [
        ("UPDATE inputs.offers SET price = 19 WHERE price = 20", "inputs.offers"),
        ("UPDATE results.final_schedules SET mw = mw + 1 WHERE resource = 'DEAR'", "results.final_schedules"),
        ("DELETE FROM results.loss_residuals WHERE market = 'RT'", "results.loss_residuals"),
        ("DELETE FROM posting.revisions WHERE location = 'DEAR' AND market = 'DA'", "DA price of generator DEAR"),
        ("UPDATE lineage.run_outputs SET content_hash = 'x' WHERE table_name = 'balance'", "pass_5 recomputes"),
    ],
)
def test_an_edited_table_is_named(cli, store, statement, named):
    edit(store, statement)
    done = cli("verify", "--day", DAY, "--store", store)
    assert done.code == 1 and named in done.out


def test_a_day_that_is_not_in_the_store_is_bad_input(cli, store):
    assert cli("verify", "--day", "2026-01-01", "--store", store).code == 2


def test_both_gates_store_their_results_and_data_docs_show_them(cli, store, tmp_path):
    checks = lbmp.query("SELECT DISTINCT stage, success FROM checks ORDER BY stage", store=store)
    assert checks.rows() == [("check", True), ("check_day_ahead", True)]
    assert cli("data-docs", "--day", DAY, "--store", store, "--output", tmp_path / "site").code == 0
    pages = "".join(page.read_text() for page in (tmp_path / "site").rglob("*.html"))
    assert "line items sum to its residual" in pages
    assert cli("data-docs", "--day", DAY, "--store", store, "--output", store).code == 2


def test_lineage_events_go_to_a_file_or_a_url_when_asked(prefect_server, tmp_path, monkeypatch):
    case, received = write_case(tmp_path / "case", **MARKET), []
    monkeypatch.setenv("LBMP_OPENLINEAGE", str(tmp_path / "events.jsonl"))
    lbmp.run(case, DAY, store=tmp_path / "store", market="DA")
    events = [json.loads(line) for line in (tmp_path / "events.jsonl").read_text().splitlines()]
    start, end = (event for event in events if event["job"]["name"] == "pass_5")
    assert (start["eventType"], end["eventType"]) == ("START", "COMPLETE")
    assert start["run"]["runId"] == end["run"]["runId"]
    assert {"inputs.offers", "pass_2.cleared_units"} <= {table["name"] for table in end["inputs"]}
    assert "pass_5.bus_prices" in {table["name"] for table in end["outputs"]}

    class Collector(BaseHTTPRequestHandler):
        def do_POST(self):
            received.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(200)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Collector) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        monkeypatch.setenv("LBMP_OPENLINEAGE", f"http://127.0.0.1:{server.server_port}")
        lbmp.run(case, DAY, store=tmp_path / "store", market="DA", force=["pass_4"])
        server.shutdown()
    assert [(event["job"]["name"], event["eventType"]) for event in received] == [
        ("pass_4", "START"),
        ("pass_4", "COMPLETE"),
    ]
