"""prefect.yaml and `lbmp serve`, against real servers and workers."""

import os
import signal
import subprocess
from contextlib import ExitStack, suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

import httpx
from operating import BIN, DAYS, Patient, eventually, free_port, listening_hosts, running, write_case

import lbmp
from lbmp.engine.due import read_progress
from lbmp.flows.schedules import SCHEDULES

ROOT = Path(__file__).parents[2]
DAY_AHEAD_GRAPH = {
    "inputs": set(),
    "pass_1a": {"inputs"},
    "pass_2": {"pass_1a"},
    "pass_4": {"pass_1a", "pass_2"},
    "pass_5": {"pass_1a", "pass_2"},
    "pass_6": {"pass_5"},
    "check_day_ahead": {"pass_5", "pass_6"},
    "post_day_ahead": {"check_day_ahead"},
    "hourly_prices": {"post_day_ahead"},
    "loss_settlement": {"post_day_ahead"},
    "residual_losses": {"loss_settlement"},
    "check": {"hourly_prices", "residual_losses"},
    "close": {"check"},
}


def environment(tmp_path, **more):
    own = {name: value for name, value in os.environ.items() if not name.startswith(("PREFECT_", "LBMP_"))}
    return own | {"PREFECT_HOME": str(tmp_path / "prefect"), "no_proxy": "127.0.0.1", **more}


def test_a_worker_runs_a_day_from_the_deployments_of_prefect_yaml(tmp_path):
    case = write_case(tmp_path / "case", zone="<b>|Z", timezone="Asia/Tokyo")
    with (case / "buses.csv").open("a") as buses:
        buses.write("B,EMPTY,0\n")
    (case / "branches.csv").write_text("branch,from_bus,to_bus,r_pu,x_pu\nAB,A,B,0,0.1\n")
    store, log, port = tmp_path / "store", tmp_path / "log", free_port()
    url = f"http://127.0.0.1:{port}/api"
    env = environment(
        tmp_path,
        PREFECT_API_URL=url,
        PREFECT_SERVER_ANALYTICS_ENABLED="false",
        PREFECT_SERVER_UI_ENABLED="false",
        # Today's runs would queue ahead of the test's.
        PREFECT_SERVER_SERVICES_SCHEDULER_ENABLED="false",
        PREFECT_WORKER_QUERY_SECONDS="0.5",
    )
    with ExitStack() as stack:
        api = stack.enter_context(httpx.Client(base_url=url, transport=Patient(), trust_env=False, timeout=60))

        def answers(path):
            with suppress(httpx.TransportError):
                return api.get(path).is_success

        def ended(run_id, state):
            eventually(lambda: api.get(f"/flow_runs/{run_id}").json()["state_type"] in ("COMPLETED", "FAILED"), log)
            found = api.get(f"/flow_runs/{run_id}").json()
            assert found["state_type"] == state, log.read_text()
            return found

        def run(name, ending="COMPLETED", **body):
            return ended(
                api.post(f"/deployments/{deployments[name]['id']}/create_flow_run", json=body).json()["id"], ending
            )

        def of_run(resource, run, key="flow_runs"):
            chosen = {key: {"flow_run_id" if key == "logs" else "id": {"any_": [run["id"]]}}}
            return api.post(f"/{resource}/filter", json=chosen).json()

        def edges(run, last):
            """Each task's parents, as the UI draws them. The server hears of tasks a little after they end."""
            eventually(lambda: any(each["name"] == last and each["end_time"] for each in of_run("task_runs", run)), log)
            nodes = dict(api.get(f"/flow_runs/{run['id']}/graph-v2").json()["nodes"])
            return {each["label"]: {nodes[one["id"]]["label"] for one in each["parents"]} for each in nodes.values()}

        def due(time):
            return {"type": "SCHEDULED", "state_details": {"scheduled_time": time}}

        stack.enter_context(
            running(["prefect", "server", "start", "--host", "127.0.0.1", "--port", port], log, env=env)
        )
        eventually(lambda: answers("/health"), log)
        worker = ["prefect", "worker", "start", "--pool", "lbmp", "--type", "process"]
        stack.enter_context(running(worker, log, env=env, cwd=tmp_path))
        eventually(lambda: answers("/work_pools/lbmp"), log)
        market = {"LBMP_CASE": str(case), "LBMP_STORE": str(store)}
        subprocess.run([BIN / "prefect", "--no-prompt", "deploy", "--all"], env=env | market, cwd=ROOT, check=True)

        deployments = {each["name"]: each for each in api.post("/deployments/filter").json()}
        schedules = {name: each["schedules"][0]["schedule"] for name, each in deployments.items()}
        assert {name: (each["cron"], each["timezone"]) for name, each in schedules.items()} == {
            flow.name: (cron, "Asia/Tokyo") for flow, cron in SCHEDULES.items()
        }
        # It is already 05:00 on the 14th in Tokyo.
        day_ahead = run("day-ahead", state=due("2026-07-13T20:00:00Z"))
        assert (day_ahead["name"], edges(day_ahead, "close")) == ("day-ahead 2026-07-15", DAY_AHEAD_GRAPH)
        for line in ("pass_5: run 5; solver: optimal", "rows: balance 24, bus_prices 48"):
            eventually(
                lambda line=line: any(line in each["message"] for each in of_run("logs", day_ahead, "logs")), log
            )
        assert run("real-time", state=due("2026-07-15T15:10:00Z"))["name"] == "real-time 2026-07-16 to 00:10 JST"
        # A backlog, out of order. The pool is paused while it builds up.
        api.patch("/work_pools/lbmp", json={"is_paused": True}).raise_for_status()
        create = f"/deployments/{deployments['real-time']['id']}/create_flow_run"
        backlog = [api.post(create, json={"state": due(f"2026-07-15T15:{at}:00Z")}).json()["id"] for at in (15, 12, 13)]
        api.patch("/work_pools/lbmp", json={"is_paused": False}).raise_for_status()

        def worked_off():
            runs = sorted((api.get(f"/flow_runs/{each}").json() for each in backlog), key=lambda run: run["state_name"])
            return [run["state_name"] for run in runs] == ["Completed", "Superseded", "Superseded"] and runs[0]

        step = eventually(worked_off, log)
        assert step["name"] == "real-time 2026-07-16 to 00:15 JST"
        assert edges(step, "rt_0010") == {"inputs": set(), "rt_0010": {"inputs"}}

        meters = case / "billing_meters.csv"
        meters.write_text("interval_start,interval_end,lse,zone,mw\n2026-07-15 00:00,2026-07-15 01:00,LSE,EMPTY,1\n")
        failed = run("settlement", "FAILED", parameters={"day": "2026-07-15", "force": ["close"]})
        assert set(edges(failed, "loss_settlement")) == {"inputs", "hourly_prices", "loss_settlement"}
        [task] = [each for each in of_run("task_runs", failed) if each["state_type"] == "FAILED"]
        assert "'LSE' is metered in zone 'EMPTY'" in task["state"]["message"]
        meters.unlink()
        # This is what the UI's Retry button sends.
        retry = {"state": {"type": "SCHEDULED", "name": "AwaitingRetry"}, "force": True}
        api.post(f"/flow_runs/{failed['id']}/set_state", json=retry).raise_for_status()
        assert ended(failed["id"], "COMPLETED")["name"] == "settlement 2026-07-15"
        summary = api.get("/artifacts/market-day-2026-07-15/latest").json()["data"]

    assert "| RT | &#60;b&#62;&#124;Z | 288 |" in summary
    assert lbmp.status("2026-07-15", store=store)[0].seal in summary
    attempts = "SELECT stage, count(*) FROM stage_runs WHERE flow_run_id = $run GROUP BY ALL"
    retried = dict(lbmp.query(attempts, {"run": failed["id"]}, store=store).rows())
    assert (retried["hourly_prices"], retried["loss_settlement"], retried["close"]) == (1, 2, 1)
    counts = "SELECT day, market, count(DISTINCT interval_start) FROM {} GROUP BY ALL ORDER BY ALL"
    posted = [(DAYS[0], "DA", 24), (DAYS[0], "RT", 288), (DAYS[1], "DA", 24), (DAYS[1], "RT", 3)]
    assert lbmp.query(counts.format("posted_prices"), store=store).rows() == posted
    assert lbmp.query(counts.format("residual_losses"), store=store).rows() == [
        (DAYS[0], "DA", 24),
        (DAYS[0], "RT", 24),
    ]


def test_serve_needs_no_server_or_pool_and_starts_with_today(tmp_path):
    # A zone in which it is between one and two in the morning, so that there is little to run.
    now = datetime.now(UTC)
    offset = (1 - now.hour + 12) % 24 - 12
    today = (now + timedelta(hours=offset)).date()
    case = write_case(tmp_path / "case", [today], timezone=f"Etc/GMT{-offset:+}")
    store, log = tmp_path / "store", tmp_path / "log"
    with running(["lbmp", "serve", case, "--store", store], log, env=environment(tmp_path), cwd=tmp_path) as process:
        due = now - timedelta(minutes=5)
        eventually(lambda: process.poll() is not None or read_progress(store, today).reaches(due), log)
        assert process.poll() is None, log.read_text()
        assert listening_hosts(process.pid) == {"127.0.0.1"}
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 0, log.read_text()
