"""The schedule when data is late, cut or wrong, and what it tells the operator."""

import json
import threading
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from live_market import HEADER, LiveMarket, rows
from prefect.blocks.notifications import CustomWebhookNotificationBlock

import lbmp
from lbmp.cli import main
from lbmp.engine.due import read_progress, settlement_due
from lbmp.flows.day_ahead import day_ahead
from lbmp.flows.real_time import real_time
from lbmp.flows.settlement import settlement
from lbmp.store.incidents import ScheduleRecord


@pytest.fixture
def market(prefect_server, tmp_path, monkeypatch):
    return LiveMarket(tmp_path, monkeypatch)


def check(capsys):
    capsys.readouterr()
    with pytest.raises(SystemExit) as ending:
        main(["status", "--check"])
    return ending.value.code, capsys.readouterr().out


@contextmanager
def listener():
    """Yields its address, the messages that it has taken, and its answers to the first requests."""
    taken, answers = [], []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            message = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            code = answers.pop() if answers else 200
            taken.extend([message] * (code == 200))
            self.send_response(code)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/", taken, answers
        server.shutdown()


def test_a_late_feed_posts_as_far_as_it_goes_and_each_cause_is_told_once(market, monkeypatch, capsys):
    with listener() as (url, taken, answers):
        block = CustomWebhookNotificationBlock(name="desk", url=url, json_data={"subject": "{{subject}}"})
        block.save("desk", overwrite=True)
        monkeypatch.setenv("LBMP_NOTIFY", "custom-webhook/desk")
        answers.append(503)
        market.feed(rows("15 00:00", "15 00:05", 150))
        market.run(real_time, "15 00:10")
        assert (market.prices(15), taken) == ([20], [])
        # The last line was cut from 255 MW.
        market.feed(rows("15 00:00", "15 00:10", 150), rows("15 00:10", "15 00:15", 25).rstrip())
        market.run(real_time, "15 00:15")
        code, said = check(capsys)
        assert (market.prices(15), code) == ([20, 20], 1)
        assert "late since 2026-07-15 00:10, owed to 00:15" in said
        assert "load_actual.csv, row 3: the last line has no line end" in said

        monkeypatch.setenv("LBMP_NOTIFY", url)
        for due, row in (("15 00:20", "abc"), ("15 00:25", "abc")):
            market.feed(rows("15 00:00", "15 00:10", 150), rows("15 00:10", "15 00:30", row))
            with pytest.raises(lbmp.InputError):
                market.run(real_time, due)
        status = market.status(15)
        assert (status.real_time, status.resume.endswith("--until 00:25")) == ("failed", True)

        # 320 MW is 20 more than both units have.
        market.feed(
            rows("15 00:00", "15 00:10", 150), rows("15 00:10", "15 00:25", 255), rows("15 00:25", "15 00:35", 320)
        )
        market.run(real_time, "15 00:30")
        market.run(real_time, "15 00:35")
    assert market.prices(15)[:5] == [20, 20, 80, 80, 80]
    assert check(capsys)[0] == 0
    subjects = ["real-time late", "real-time failed", "shortage on 2026-07-15", "real-time recovered"]
    assert [message["subject"] for message in taken] == [f"lbmp: {subject}" for subject in subjects]
    lines = map(json.loads, (market.store / "schedule/runs.jsonl").read_text().splitlines())
    assert [(line["due"][11:16], line["state"]) for line in lines if line["resume"]] == [
        *(("00:10", "late"), ("00:15", "late"), ("00:20", "failed"), ("00:25", "failed"), ("00:30", "recovered"))
    ]

    with ScheduleRecord(market.store).changing() as state:
        state.last_real_time = replace(state.last_real_time, since=datetime.now(UTC) - timedelta(minutes=16))
    code, said = check(capsys)
    assert (code, "no run has started since" in said) == (1, True)


def test_nothing_about_yesterday_stops_today(market, monkeypatch, capsys):
    market.feed(rows("15 00:00", "15 23:50", 150))
    market.run(real_time, "15 23:50")
    market.write(offers="resource,up_to_mw,price\nCHEAP,200,30\nDEAR,100,80\n")
    market.feed(
        rows("15 00:00", "15 23:55", 150), rows("15 23:55", "16 00:00", "abc"), rows("16 00:00", "16 00:15", 150)
    )
    market.run(real_time, "16 00:05")
    assert (market.prices(15), market.prices(16)) == ([20] * 286, [30])
    assert market.status(15).real_time == "failed"
    opened = "2026-07-15 is not posted to midnight, so the RT market opens from its last posted interval"
    assert opened in lbmp.query("SELECT notice FROM notices", store=market.store)["notice"]

    # Real time tries yesterday again, as far as the feed now goes. Settlement finishes the day before it settles it.
    market.feed(rows("15 00:00", "15 23:55", 150), rows("16 00:00", "16 00:15", 150))
    market.run(real_time, "16 00:10")
    assert (market.prices(15), market.prices(16)) == ([20] * 286 + [30], [30] * 2)
    market.feed(rows("15 00:00", "16 00:15", 150))
    with monkeypatch.context() as patch:
        patch.setattr("lbmp.engine.closing.check_the_day", lambda *_: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            market.run(settlement, "16 00:10")
    assert settlement_due(market.store, date(2026, 7, 15), "America/New_York") == [date(2026, 7, 15)]
    market.run(settlement, "16 00:15")
    assert (market.prices(15), read_progress(market.store, date(2026, 7, 15)).settled) == ([20] * 286 + [30] * 2, True)
    assert (market.status(15).settlement, market.status(15).incidents) == ("done", ())
    assert lbmp.query("SELECT max(revision) FROM posted_prices", store=market.store).item() == 1
    code, said = check(capsys)
    assert (code, "2026-07-15: a correction is pending, in offers" in said) == (1, True)


def test_bids_that_are_missing_at_five_are_tried_until_they_come(market):
    market.write(load_bids=HEADER + rows("15 00:00", "16 00:00", 150))
    market.run(real_time, "15 00:05")
    with pytest.raises(lbmp.InputError):
        market.run(day_ahead, "15 05:00")
    assert market.status(16).day_ahead == "failed"
    market.write(load_bids=HEADER + rows("15 00:00", "16 00:00", 150) + rows("16 00:00", "17 00:00", 25).rstrip())
    market.run(real_time, "15 00:10")
    assert market.prices(16, "DA") == []
    market.write(load_bids=HEADER + rows("15 00:00", "16 00:00", 150) + rows("16 00:00", "17 00:00", 255))
    market.run(real_time, "15 00:15")
    assert (market.prices(16, "DA"), market.status(16).needs_attention) == ([80] * 24, False)


def test_a_run_that_cannot_read_its_settings_is_on_record(market):
    good = (market.case / "case.toml").read_text()
    (market.case / "case.toml").write_text("name = ")
    with pytest.raises(lbmp.InputError):
        market.run(real_time, "15 00:05")
    [status] = lbmp.status(store=market.store)
    assert (status.real_time, "case.toml" in status.incidents[0].cause) == ("failed", True)
    (market.case / "case.toml").write_text(good)
    market.run(real_time, "15 00:05")
    assert not any(each.needs_attention for each in lbmp.status(store=market.store))
