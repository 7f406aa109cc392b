import subprocess
import time
from contextlib import ExitStack

import pytest
from operating import BIN, DAYS, first_hour_prices, free_port, listening_hosts, running, write_case

import lbmp
from lbmp.engine.chaining import carries_state
from lbmp.engine.code_version import code_version
from lbmp.engine.session import DayRequest
from lbmp.flows.backfill import Job, work

pytestmark = pytest.mark.usefixtures("prefect_server")


def command(case, store, last, *options):
    return [BIN / "lbmp", "backfill", case, "--from", str(DAYS[0]), "--to", str(last), "--store", store, *options]


def test_days_chain_and_the_day_after_a_bad_one_opens_from_the_case(tmp_path):
    case, store = write_case(tmp_path / "case", bad_day=DAYS[2]), tmp_path / "store"
    summary = lbmp.backfill(case, DAYS[0], DAYS[3], store=store, market="DA")
    assert [(each.day, each.is_bad_input) for each in summary.failed] == [(DAYS[2], True)]
    assert first_hour_prices(store) == {DAYS[0]: 20, DAYS[1]: 50, DAYS[3]: 20}


def test_local_workers_chain_both_markets_list_a_bad_day_and_listen_on_loopback_only(tmp_path):
    case, store = write_case(tmp_path / "case", bad_day=DAYS[2]), tmp_path / "store"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen(command(case, store, DAYS[2], "--workers", "2"), **pipes) as process:
        hosts = set()
        while process.poll() is None:
            hosts |= listening_hosts(process.pid)
            time.sleep(0.5)
        output = process.stdout.read()
    assert process.returncode == 2, output
    assert f"{DAYS[2]}  failed\n    load_bids.csv" in output
    assert "2 of 3 chained days done" in output
    assert "Traceback" not in output
    assert hosts == {"127.0.0.1"}
    assert first_hour_prices(store) == {DAYS[0]: 20, DAYS[1]: 50}
    # Five minutes of ramp from the 40 MW at which real time closed.
    first = "SELECT arg_min(mw, interval_start) FROM schedules WHERE market = 'RT' AND resource = 'CHEAP'"
    assert lbmp.query(f"{first} AND day = '{DAYS[1]}'", store=store).item() == pytest.approx(42.5)


def test_independent_days_on_an_existing_cluster_ignore_each_other(tmp_path):
    case, store, log = write_case(tmp_path / "case", bad_day=DAYS[1]), tmp_path / "store", tmp_path / "log"
    port = free_port()
    address = f"tcp://127.0.0.1:{port}"
    private = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:
        stack.enter_context(running(["dask", "scheduler", "--port", port, *private], log))
        for _ in range(2):
            stack.enter_context(running(["dask", "worker", address, "--nthreads", 1, "--no-nanny", *private], log))
        options = ["--scheduler", address, "--independent", "--market", "DA"]
        done = subprocess.run(command(case, store, DAYS[3], *options), capture_output=True, text=True)
    assert "3 of 4 independent days done" in done.stdout, done.stderr + log.read_text()
    assert done.returncode == 2
    assert first_hour_prices(store) == {DAYS[0]: 20, DAYS[2]: 20, DAYS[3]: 20}


@pytest.mark.parametrize(("ramp", "chained"), [("0.5", True), ("0", True), ("", False)])
def test_only_a_case_with_no_state_to_carry_is_left_unchained(tmp_path, ramp, chained):
    assert carries_state(write_case(tmp_path, ramp=ramp), DAYS[0], DAYS[1]) is chained


def test_a_worker_with_other_code_or_another_store_runs_nothing(tmp_path):
    request = DayRequest(write_case(tmp_path / "case"), DAYS[0], tmp_path / "store")
    with pytest.raises(lbmp.LbmpError, match="same version"):
        work(Job(request, "0.0", None))
    with pytest.raises(lbmp.LbmpError, match="does not see the store"):
        work(Job(request, code_version(), request.store / "marker"))
    assert not request.store.exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"last": "2026-07-14"}, "after the last"),
        ({"workers": 0}, "at least 1"),
        ({"workers": 2, "scheduler": "here"}, "not both"),
        ({"tariff": "1066"}, "unknown tariff"),
    ],
)
def test_bad_usage_writes_nothing(tmp_path, options, message):
    with pytest.raises(lbmp.InputError, match=message):
        lbmp.backfill(write_case(tmp_path / "case"), DAYS[0], **{"last": DAYS[1], **options}, store=tmp_path / "store")
    assert not (tmp_path / "store").exists()
