"""Incomplete actual load is never priced: a scheduled run waits, and a run by hand refuses."""

import hashlib
from datetime import UTC, date
from pathlib import Path

import pytest
from live_market import HEADER, LiveMarket, at, rows

from lbmp.cases.snapshot import take_snapshot
from lbmp.engine.held_day import open_day
from lbmp.engine.session import DayRequest
from lbmp.engine.watch import Watch
from lbmp.errors import InputError
from lbmp.stage_kind import Kind
from lbmp.store.incidents import KILLED, Incident, ScheduleRecord

DAY = date(2026, 7, 15)


@pytest.fixture
def market(tmp_path, monkeypatch):
    return LiveMarket(tmp_path, monkeypatch)


def step(market, until, *, scheduled=True):
    with open_day(DayRequest(market.case, DAY, market.store, until=at(until), scheduled=scheduled)) as session:
        session.engine.store_snapshot(session.warnings)
        for stage in (*session.day_ahead, *session.real_time):
            session.engine.run(stage)
    return session


def test_the_bids_never_stand_in_for_a_feed_that_has_gone(market):
    market.feed(rows("15 00:00", "15 00:10", 255))
    step(market, "15 00:05")
    for lose in (market.feed, (market.case / "load_actual.csv").unlink):
        lose()
        assert "no row for 'CITY' in zone 'EAST'" in step(market, "15 00:10").waits_for
        with pytest.raises(InputError, match="was priced on actual load for 'CITY'"):
            step(market, "15 00:10", scheduled=False)
    assert market.prices(15) == [80]


def test_a_bidder_whose_first_row_is_late_is_not_taken_for_zero(market):
    market.write(load_bids=HEADER + rows("15 00:00", "16 00:00", 150) + rows("15 00:00", "16 00:00", 100, "TOWN"))
    market.feed(rows("15 00:00", "15 00:10", 150))
    assert "no row for 'TOWN' in zone 'EAST' at 00:00" in step(market, "15 00:10").waits_for
    with pytest.raises(InputError, match="'TOWN' bids load in zone 'EAST' but has none"):
        step(market, "15 00:10", scheduled=False)
    market.feed(rows("15 00:00", "15 00:10", 150), rows("15 00:00", "15 00:05", 100, "TOWN"))
    step(market, "15 00:10")
    assert market.prices(15) == [80]


def test_a_run_by_hand_warns_of_an_unfinished_line(market):
    market.feed(rows("15 00:00", "15 00:05", 255).rstrip())
    assert any(
        "row 2: the last line has no line end" in each for each in step(market, "15 00:05", scheduled=False).warnings
    )
    assert market.prices(15) == [80]


def test_a_case_with_no_feed_says_what_it_assumed(market):
    session = step(market, "15 00:05")
    assert (session.waits_for, market.prices(15)) == (None, [20])
    assert "takes the fixed load bids" in session.engine.ledger.current["rt_0000"].notices[0]


def test_the_recorded_hash_is_of_the_bytes_that_were_read(market, monkeypatch):
    market.feed(rows("15 00:00", "15 00:05", 150))
    feed, read_bytes = market.case / "load_actual.csv", Path.read_bytes
    before = feed.read_bytes()

    def read_then_append(path):
        data = read_bytes(path)
        if path == feed and data == before:
            feed.write_bytes(before + rows("15 00:05", "15 00:10", 150).encode())
        return data

    monkeypatch.setattr(Path, "read_bytes", read_then_append)
    snapshot = take_snapshot(market.case, DAY, until=at("15 00:05").astimezone(UTC))
    assert snapshot.tables["load_actual"].height == 1
    assert ("load_actual.csv", hashlib.sha256(before).hexdigest(), 1) in snapshot.files.rows()


def test_work_whose_process_died_is_a_failure_and_is_due_again(tmp_path):
    record, begun = (
        ScheduleRecord(tmp_path),
        Incident(DAY, Kind.SETTLEMENT, "failed", KILLED, at("16 04:00"), None, "lbmp"),
    )
    with record.changing() as state:
        state.begun["settlement"] = begun
    with record.lock("settlement"):
        assert record.incidents() == []
    assert record.incidents() == [begun]
    watch = Watch(tmp_path, Kind.SETTLEMENT, at("17 04:00"))
    assert watch.owed(Kind.SETTLEMENT) == [DAY]
    assert watch.attempt(Kind.SETTLEMENT, DAY, None, "lbmp", lambda: None)
    watch.finish()
    assert record.incidents() == []
    assert [topic for topic, _, _ in record.read().unsent] == ["failed", "recovered"]


def test_a_feed_that_is_late_on_and_off_is_announced_once_an_hour(tmp_path):
    for minute in range(0, 80, 5):
        watch = Watch(tmp_path, Kind.REAL_TIME, at(f"15 {minute // 60:02}:{minute % 60:02}"))
        watch.attempt(Kind.REAL_TIME, DAY, watch.due, "lbmp", lambda late=minute % 10 == 0: "no row" if late else None)
        watch.finish()
    # It catches up at 00:05, and the first lateness an hour after that is at 01:10.
    assert [topic for topic, _, _ in ScheduleRecord(tmp_path).read().unsent] == ["late", "recovered"] * 2
