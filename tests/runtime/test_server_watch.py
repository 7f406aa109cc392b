"""A Prefect server that dies while a day runs."""

import os
import signal
import threading

import pytest
from operating import DAYS, write_case
from prefect.settings import temporary_settings
from stored_days import run_into

import lbmp
from lbmp.engine.day import Day
from lbmp.runtime import server_watch
from lbmp.runtime.temporary_server import shared_server


def test_a_run_stops_at_the_next_stage_with_one_line_and_resumes(tmp_path, monkeypatch, capfd):
    case, store, stopped, stop = write_case(tmp_path / "case"), tmp_path / "store", threading.Event(), Day.stop
    monkeypatch.delenv("PREFECT_API_URL", raising=False)
    monkeypatch.setattr(server_watch, "PAUSE_SECONDS", 0.1)
    monkeypatch.setattr(Day, "stop", lambda day: (stop(day), stopped.set()))

    def kill_after_pass_2(line):
        if line.startswith("pass_2: done"):
            os.kill(shared_server().pid, signal.SIGKILL)
            assert stopped.wait(60)

    with temporary_settings({"PREFECT_API_URL": None}), pytest.raises(lbmp.LbmpError) as failure:
        lbmp.run(case, DAYS[0], store=store, market="DA", progress=kill_after_pass_2)
    assert "stopped answering" in str(failure.value)
    assert "\n" not in str(failure.value)
    assert "Traceback" not in capfd.readouterr().err
    stages = "SELECT stage FROM stage_runs ORDER BY run_id"
    assert lbmp.query(stages, store=store)["stage"].to_list() == ["inputs", "pass_1a", "pass_2"]
    run_into(store, case, day=DAYS[0])
    assert lbmp.query(stages, store=store)["stage"].is_unique().all()
