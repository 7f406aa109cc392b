import zipfile
from datetime import date
from decimal import Decimal

import duckdb
import pytest
from postings_files import DAY_AHEAD, HOURLY, REAL_TIME, row, times, write
from public_data import DATA, needs

import lbmp
from lbmp.engine.held_day import hold_day
from lbmp.engine.session import DayRequest
from lbmp.importers.demo import write_demo
from lbmp.postings.layouts import ZONE_PTIDS
from lbmp.store.day_file import DayFile

NYISO = DATA / "nyiso"
DAY = date(2024, 7, 15)


@pytest.fixture
def store(tmp_path):
    return tmp_path / "store"


def ask(store, sql):
    return lbmp.query(sql, store=store).rows()


def test_hours_are_weighted_by_time_and_an_hourly_file_fills_only_the_empty_ones(tmp_path, store):
    # Six minutes at $130 and 54 at $30 average $40. The second hour is partial, and the third has no intervals.
    write(tmp_path / "in", REAL_TIME, [row("00:06:00", 130), *map(row, times("00:10", "01:10"))])
    write(tmp_path / "in", HOURLY, [row("00:00", 41), row("01:00", 42), row("02:00", 43)])
    lbmp.import_nyiso(tmp_path / "in", store=store)
    hours = ask(store, "SELECT hour(interval_start), lbmp, source FROM hourly_prices ORDER BY 1")
    assert hours == [(0, 40, "imported"), (2, 43, "imported")]
    assert ask(store, "SELECT lbmp, source_row FROM imported_hourly_prices ORDER BY 1") == [(41, 2), (42, 3), (43, 4)]

    [source] = lbmp.explain("WEST", market="RT", at="2024-07-15 00:07", store=store).source_rows
    assert (source.file, source.row) == (REAL_TIME, 3)
    [note] = lbmp.explain("WEST", market="RT", at="2024-07-15 02:30", hourly=True, store=store).notes
    assert f"{HOURLY}, row 4" in note
    with pytest.raises(lbmp.InputError, match="give --hourly"):
        lbmp.explain("WEST", market="RT", at="2024-07-15 02:30", store=store)
    [status] = lbmp.status(store=store)
    assert (status.day_ahead, status.real_time, status.real_time_until.hour, status.resume) == (
        "none",
        "partial",
        3,
        None,
    )


def test_a_correction_is_a_revision_and_importing_again_changes_nothing(tmp_path, store):
    first = write(tmp_path / "a", REAL_TIME, map(row, ["00:05", "00:07", "00:10"]))
    second = write(tmp_path / "b", REAL_TIME, [row("00:05"), row("00:10", 35), row("00:15")])
    lbmp.import_nyiso([first, second], store=store)
    history = "SELECT minute(interval_start), revision, lbmp FROM price_history ORDER BY 1, 2"
    assert ask(store, history) == [(0, 1, 30), (5, 1, 30), (5, 2, 35), (7, 1, 30), (7, 2, None), (10, 1, 30)]

    before = DayFile(store, DAY).path.read_bytes()
    again = lbmp.import_nyiso([second, first], store=store)
    assert DayFile(store, DAY).path.read_bytes() == before
    assert "--force" in again.warnings[-1]

    lbmp.import_nyiso(first, store=store, force=True)
    assert ask(store, "SELECT minute(interval_end), lbmp FROM posted_prices ORDER BY 1") == [
        (minute, 30) for minute in (5, 7, 10, 15)
    ]
    assert not lbmp.verify(DAY, store=store).problems


def test_one_refused_file_stores_nothing(tmp_path, store):
    files = [write(tmp_path, DAY_AHEAD, [row("00:00")]), write(tmp_path, REAL_TIME, [row("00:05", "NaN")])]
    with pytest.raises(lbmp.InputError):
        lbmp.import_nyiso(files, store=store)
    assert not store.exists()


def test_the_latest_forecast_stands_whatever_the_order_of_import(tmp_path, store):
    def forecast(name, mw, *days):
        rows = [f"07/{day}/2024 00:00" + f",{mw}" * 11 for day in days]
        return write(tmp_path, name, rows, ",".join(["Time Stamp", *map(str.title, ZONE_PTIDS)]))

    lbmp.import_nyiso([forecast("new.csv", 200, 16), forecast("old.csv", 100, 15, 16)], store=store)
    loads = ask(store, "SELECT day(day), kind, mw FROM imported_loads WHERE zone = 'HUD VL' ORDER BY 1")
    assert loads == [(15, "forecast", 100), (16, "forecast", 200)]


def test_imported_and_computed_prices_never_share_a_day(tmp_path, store):
    day = write_demo(tmp_path / "case")
    path = write(tmp_path, "damlbmp.csv", [row("00:00", day=f"{day:%m/%d/%Y}")])
    lbmp.import_nyiso(path, store=store)
    with pytest.raises(lbmp.InputError, match="never share a day"), hold_day(DayRequest(tmp_path / "case", day, store)):
        pass
    with DayFile(tmp_path / "run", day).commit() as connection:
        connection.execute(
            "INSERT INTO lineage.runs (run_id, stage, status, fingerprint, started_at, settings, code_version, "
            "notices) VALUES (1, 'inputs', 'finished', '', now(), '{}', '', [])"
        )
    with pytest.raises(lbmp.InputError, match="never share a day"):
        lbmp.import_nyiso(path, store=tmp_path / "run")


def test_verify_finds_an_edited_import(tmp_path, store):
    lbmp.import_nyiso(write(tmp_path, DAY_AHEAD, [row("00:00")]), store=store)
    with duckdb.connect(DayFile(store, DAY).path) as connection:
        connection.execute("UPDATE posting.revisions SET lbmp = 31, energy = 26")
    edited, hours = lbmp.verify(DAY, store=store).problems
    assert DAY_AHEAD in edited
    assert "hourly prices" in hours


@needs("nyiso")
def test_hourly_prices_match_nyisos_own_on_the_days_the_clocks_change(tmp_path, store):
    for day in ("20240310", "20241103"):
        for word in ("realtime", "rtlbmp"):
            with zipfile.ZipFile(NYISO / f"{day[:6]}01{word}_zone_csv.zip") as archive:
                archive.extract(f"{day}{word}_zone.csv", tmp_path / "in")
    lbmp.import_nyiso(tmp_path / "in", store=store)
    [(hours, worst, seconds)] = ask(
        store,
        """SELECT count(*),
            max(greatest(abs(a.lbmp - b.lbmp), abs(a.losses - b.losses), abs(a.congestion - b.congestion))),
            (SELECT sum(epoch(interval_end) - epoch(interval_start)) FROM posted_prices)
        FROM hourly_prices AS a JOIN imported_hourly_prices AS b USING (location, interval_start)""",
    )
    assert hours == 15 * (23 + 25) == seconds / 3600
    assert worst <= Decimal("0.01")
