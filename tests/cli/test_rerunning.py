"""Re-running, on one unit that sells 100 MW at $20 and 100 MW more at $50. It has three priced locations."""

import errno
import os
import random
import shlex
import shutil
import signal
import subprocess
import sys
from datetime import UTC, date, datetime
from pathlib import Path

import pytest

import lbmp
from lbmp.engine import stage_runner as engine
from lbmp.engine.held_day import open_day
from lbmp.engine.session import DayRequest
from lbmp.errors import SolverError
from lbmp.store.day_file import DayFile

DAY, NEXT = date(2026, 7, 15), date(2026, 7, 16)
VIEWS = ("posted_prices", "schedules", "bid_schedules", "hourly_prices", "loss_settlements", "residual_losses")


def write_case(folder, actual=None, bid=80):
    def series(mw):
        lines = (f"2026-07-{day} {hour:02}:00,LSE,Z,{mw(hour)}\n" for day in (15, 16) for hour in range(24))
        return "interval_start,lse,zone,mw\n" + "".join(lines)

    files = {
        "case.toml": 'name = "one bus"\ntimezone = "America/New_York"\nreference_bus = "A"\n',
        "buses.csv": "bus,zone,load_weight\nA,Z,1\n",
        "resources.csv": "resource,bus,kind,min_mw,max_mw\nGEN,A,dispatchable,0,200\n",
        "offers.csv": "resource,up_to_mw,price\nGEN,100,20\nGEN,200,50\n",
        "load_bids.csv": series(lambda hour: bid),
        "load_actual.csv": series(lambda hour: (actual or {}).get(hour, 80)),
    }
    folder.mkdir(exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text)
    return folder


def drive(case, store, hour=3, day=DAY, **options):
    """The day's stages without Prefect, which is most of the time that so small a day takes."""
    until = datetime(2026, 7, 15, 4 + hour, tzinfo=UTC) if hour else None
    with open_day(DayRequest(case, day, store, until=until, **options)) as session:
        session.engine.store_snapshot(session.warnings)
        for stage in (*session.day_ahead, *session.real_time):
            session.engine.run(stage)
        for stage in session.settlement():
            session.engine.run(stage)


def rows(store, query):
    with DayFile(store, DAY).read() as connection:
        return connection.execute(query).fetchall()


def views(store):
    with DayFile(store, DAY).read() as connection:
        return [connection.execute(f"SELECT COLUMNS(*)::VARCHAR FROM {view} ORDER BY ALL").fetchall() for view in VIEWS]


def states(store, day=DAY):
    return {each.stage: each.state for each in lbmp.status(day, store=store)[0].stages}


def strays(store):
    """The lock is the system's, on an empty file that stays."""
    assert not DayFile(store, DAY).has_writer()
    return [path.name for path in store.iterdir() if path.suffix not in (".duckdb", ".lock")]


@pytest.fixture
def case(tmp_path):
    return write_case(tmp_path / "my case")


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    """Posted to 03:00."""
    folder = tmp_path_factory.mktemp("unbroken")
    drive(write_case(folder / "case"), folder / "store")
    return folder / "store"


@pytest.fixture
def store(unbroken, tmp_path):
    return shutil.copytree(unbroken, tmp_path / "store")


@pytest.fixture
def run(cli, case, tmp_path):
    return lambda *options: cli("run", case, "--day", DAY, "--store", tmp_path / "store", *options)


@pytest.fixture
def no_prefect(monkeypatch):
    monkeypatch.delenv("PREFECT_API_URL", raising=False)
    monkeypatch.setattr("lbmp.runtime.launch.shared_server", lambda: pytest.fail("a server was started"))


@pytest.mark.usefixtures("prefect_server")
def test_a_refusal_counts_every_hour_changes_no_view_and_its_results_are_reused(cli, run, case, store):
    before = views(store)
    write_case(case, {0: 90, 1: 150, 2: 150})  # The first hour's schedule moves, but not its price.
    refused = run("--until", "03:00", "--force", "rt_0000")
    assert refused.code == 1
    assert f"{2 * 12 * 3} posted RT prices (the largest LBMP move is $30.00/MWh" in refused.err
    assert views(store) == before
    shown = cli("status", "--store", store).out
    assert "rt_0100: failed" in shown and "rt_0200: stale" in shown

    attempts = rows(store, "SELECT count(*) FROM stage_runs")
    command = shlex.split(shown.splitlines()[-1].partition(": ")[2])
    assert cli(*command[1:-1], "meter").code == 0
    assert rows(store, "SELECT count(*) FROM stage_runs") == attempts
    history = "SELECT lbmp, reason, count(*) FROM price_history WHERE market = 'RT' GROUP BY ALL ORDER BY ALL"
    assert rows(store, history) == [(20, None, 3 * 12 * 3), (50, "meter", 2 * 12 * 3)]
    assert set(states(store).values()) == {"done", "not run"}


def test_putting_the_input_back_drops_a_refused_correction(case, store):
    with pytest.raises(lbmp.LbmpError, match=f"{24 * 3} posted DA prices"):
        drive(write_case(case, bid=150), store, force=("pass_1a",))
    drive(write_case(case), store)
    assert set(states(store).values()) == {"done", "not run"}


@pytest.mark.usefixtures("no_prefect")
def test_a_dry_run_names_the_changed_file_and_writes_nothing(run, case, store, tmp_path):
    write_case(case, {0: 150})
    before = {path: path.read_bytes() for path in store.iterdir()}
    lines = [" ".join(line.split()) for line in run("--dry-run").out.splitlines()]
    assert "rt_0000 run load_actual.csv changed" in lines and "rt_0300 run not run yet" in lines
    assert "rt_0200 may run if the result of rt_0100 changes" in lines
    assert not [line for line in lines if line.startswith("pass_")]
    assert {path: path.read_bytes() for path in store.iterdir()} == before
    assert {step.action for step in lbmp.dry_run(case, DAY, store=tmp_path / "new")} == {"run"}
    assert not (tmp_path / "new").exists()


@pytest.mark.usefixtures("no_prefect", "store")
def test_a_run_with_nothing_to_do_starts_no_server(run):
    outcome = run("--until", "03:00")
    assert outcome.code == 0 and "stages unchanged" in outcome.err


@pytest.mark.usefixtures("prefect_server")
def test_a_live_run_keeps_what_is_posted_and_carries_on_in_pieces(run, case, store):
    write_case(case, {1: 150, 3: 150}, bid=150)
    assert "load_actual.csv has changed under prices that are kept as posted" in run("--until", "03:22").err
    drive(case, store, hour=4)
    drive(case, store, hour=1)
    hourly = "SELECT lbmp FROM hourly_prices WHERE market = 'RT' AND location = 'Z' ORDER BY interval_start"
    assert rows(store, hourly) == [(20,), (20,), (20,), (50,)]
    assert rows(store, "SELECT max(revision) FROM price_history") == [(1,)]
    assert states(store)["rt_0320"] == "done"


def test_a_forced_stage_runs_alone_when_its_result_is_the_same(case, store):
    drive(case, store, force=("pass_5",))
    assert rows(store, "SELECT stage FROM stage_runs GROUP BY 1 HAVING count(*) > 1") == [("pass_5",)]


@pytest.mark.usefixtures("prefect_server", "store")
@pytest.mark.parametrize("options", [("--force", "pass_9"), ("--until", "25:00"), ("--until", "noon")])
def test_a_bad_option_exits_2_and_is_named(run, options):
    outcome = run(*options)
    assert outcome.code == 2 and options[1] in outcome.err


def test_a_correction_leaves_the_next_day_stale_unless_it_is_independent(case, store):
    drive(case, store, None, NEXT, market="DA")
    assert states(store, NEXT)["post_day_ahead"] == "done"
    drive(write_case(case, bid=90), store, None, market="DA", reason="bid")
    assert states(store, NEXT)["post_day_ahead"] == "stale"
    assert states(store)["rt_0000"] == "stale"
    assert lbmp.status(NEXT, store=store)[0].resume.endswith("--market DA --reason TEXT")
    drive(case, store, None, NEXT, market="DA", independent=True)
    assert states(store, NEXT)["post_day_ahead"] == "done"


def test_status_shows_two_weeks_and_survives_a_damaged_day(cli, store):
    (store / "2026-08-30.duckdb").write_text("damaged")
    outcome = cli("status", "--store", store)
    assert outcome.code == 2 and "2026-08-30.duckdb cannot be read" in outcome.err
    recent = outcome.out
    assert "2026-08-17" in recent and "2026-08-16" not in recent and "cannot be read" in recent
    assert "to 03:00" in cli("status", "--store", store, "--all").out


@pytest.mark.usefixtures("prefect_server")
@pytest.mark.parametrize(("fault", "code"), [(OSError(errno.ESTALE, "stale"), 0), (SolverError("no answer"), 1)])
def test_only_a_transient_fault_is_retried(run, store, monkeypatch, fault, code):
    faults, check = [fault], engine.check_outputs

    def fail_once(*arguments):
        if faults:
            raise faults.pop()
        check(*arguments)

    monkeypatch.setattr(engine, "check_outputs", fail_once)
    assert run("--until", "03:05").code == code
    attempts = rows(store, "SELECT status FROM stage_runs WHERE stage = 'rt_0300' ORDER BY run_id")
    assert attempts == [("failed",), ("finished",)][: 2 - code]


# Signals itself at the nth of the system calls that make up the commits, or runs out of room for its files.
VICTIM = """
import os, resource, sys
from pathlib import Path
from test_rerunning import drive

case, store, signal, count, room = *map(Path, sys.argv[1:3]), *map(int, sys.argv[3:])

def hook(event, arguments):
    global count
    if event in ("open", "os.rename", "os.remove") and str(arguments[0]).startswith(f"{store}/."):
        count -= 1
        if count == 0:
            os.kill(os.getpid(), signal)

sys.addaudithook(hook)
resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))
drive(case, store)
"""


def victim(case, store, sent=0, count=0, room=2**40):
    command = [sys.executable, "-c", VICTIM, case, store, *map(str, (int(sent), count, room))]
    return subprocess.run(command, env=os.environ | {"PYTHONPATH": str(Path(__file__).parent)}, capture_output=True)


def test_a_day_killed_again_and_again_ends_as_an_unbroken_one(case, unbroken, tmp_path):
    store, points, seen = tmp_path / "store", random.Random(3), set()
    for sent in [signal.SIGKILL] * 4 + [signal.SIGINT] + [signal.SIGKILL] * 5:
        # Stages that are skipped make calls too, so the points move on with the day.
        done = list(states(store).values()).count("done") if store.exists() and any(store.glob("*.duckdb")) else 0
        assert victim(case, store, sent, done + points.randint(6, 16)).returncode == -sent
        assert not DayFile(store, DAY).has_writer()
        seen |= {stage for stage, state in states(store).items() if state == "interrupted"}
    drive(case, store)
    assert views(store) == views(unbroken)
    recorded = {stage for (stage,) in rows(store, "SELECT stage FROM stage_runs WHERE status = 'interrupted'")}
    assert len(seen) > 2 and seen <= recorded
    assert strays(store) == []


def test_a_full_disk_leaves_the_last_finished_stage(case, unbroken, tmp_path):
    store = tmp_path / "store"
    outcome = victim(case, store, room=DayFile(unbroken, DAY).path.stat().st_size * 3 // 4)
    assert outcome.returncode == 1 and b"could not be written" in outcome.stderr
    assert lbmp.status(DAY, store=store)[0].state in ("failed", "interrupted")
    drive(case, store)
    assert views(store) == views(unbroken) and strays(store) == []
