"""A DuckDB client that has a day file open for writing, which is DuckDB's default."""

import subprocess
import sys
from contextlib import contextmanager

import duckdb
import pytest
from operating import DAYS, write_case
from stored_days import run_into

import lbmp
from lbmp.store import attaching
from lbmp.store.day_file import DayFile

DAY = DAYS[0]
CLIENT = "import duckdb, sys; held = duckdb.connect(sys.argv[1]); print(flush=True); sys.stdin.read()"


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    return write_case(tmp_path_factory.mktemp("held") / "case", DAYS[:1])


@pytest.fixture(scope="module")
def store(case):
    return run_into(case.parent / "store", case, day=DAY)


@contextmanager
def client(store):
    command = [sys.executable, "-c", CLIENT, DayFile(store, DAY).path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        yield process


def commit(store):
    with DayFile(store, DAY).commit():
        pass


def test_every_command_names_the_process_that_holds_the_day(case, store, monkeypatch):
    monkeypatch.setattr(attaching, "WAIT_SECONDS", 0.01)
    commands = [
        lambda: lbmp.run(case, DAY, store=store),
        lambda: lbmp.query("FROM posted_prices", store=store),
        lambda: lbmp.verify(DAY, store=store),
        lambda: lbmp.report(DAY, store / "report.html", store=store),
        lambda: commit(store),
    ]
    with client(store) as process:
        for command in commands:
            with pytest.raises(attaching.DayInUseError, match=rf"PID {process.pid}\).*read_only=True"):
                command()
        assert f"PID {process.pid}" in lbmp.status(DAY, store=store)[0].stages[0].detail


def test_a_command_says_that_it_waits_and_goes_on_once_the_client_has_gone(store, monkeypatch, capsys):
    monkeypatch.setattr(attaching, "_gave_up_at", {})
    with client(store) as process:
        monkeypatch.setattr(attaching.time, "sleep", lambda seconds: process.communicate())
        assert lbmp.query("SELECT DISTINCT lbmp FROM posted_prices", store=store).item() == 20
    assert f"(PID {process.pid}); waiting up to 30 s" in capsys.readouterr().err


def test_a_session_that_holds_the_day_itself_is_told_so_unless_it_only_reads(store):
    path = DayFile(store, DAY).path
    with duckdb.connect(path), pytest.raises(attaching.DayInUseError, match="in this process"):
        lbmp.query("FROM posted_prices", store=store)
    with duckdb.connect(path, read_only=True):
        commit(store)
        assert lbmp.query("FROM posted_prices", store=store).height
