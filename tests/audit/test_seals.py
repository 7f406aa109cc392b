"""Nothing that changes what a view shows may verify, and a kept seal shows even an edit whose hashes were redone."""

import shutil
from datetime import timedelta

import duckdb
import pytest
from postings_files import row, write
from small_case import SmallCase
from stored_days import DAY, run_into

import lbmp
from lbmp.audit import verify_replay
from lbmp.engine import stage_runner
from lbmp.store import sealing
from lbmp.store.day_file import DayFile
from lbmp.store.summary import summarise

NEXT_DAY = DAY + timedelta(days=1)


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    """A day-ahead market as first posted, at $20, and as restated, at $22."""
    folder = tmp_path_factory.mktemp("sealed")
    case = SmallCase(tmp_path_factory.mktemp("case"))
    shutil.copytree(run_into(folder / "restated", case.folder), folder / "first")
    case.write(offers="resource,up_to_mw,price\nGEN,300,22\n")
    run_into(folder / "restated", case.folder, reason="offer corrected")
    return folder


@pytest.fixture
def store(history, tmp_path):
    return shutil.copytree(history / "restated", tmp_path / "store")


@pytest.fixture
def upgraded(monkeypatch):
    """No stage is recomputed, so whatever is found is found in the file alone."""
    for module in (verify_replay, stage_runner):
        monkeypatch.setattr(module, "code_version", lambda: "lbmp 9.0, calculation 0")


def edit(store, statement, day=DAY):
    with duckdb.connect(DayFile(store, day).path) as connection:
        connection.execute(statement)


def problems(store, day=DAY, **options):
    return "\n".join(lbmp.verify(day, store=store, **options).problems)


def commit(store, day=DAY):
    with DayFile(store, day).commit():
        pass
    return summarise(store, day).seal


# Each table or view is reported on its own, so edits to different ones are tried together.
EDITS = {
    "restatement erased": {
        "DELETE FROM posting.revisions WHERE revision = 1; UPDATE posting.revisions SET revision = 1, reason = NULL": (
            "posting.revisions is not as commit"
        ),
    },
    "rows": {
        "UPDATE posting.revisions SET reason = 'typo' WHERE revision = 2": "posting.revisions is not as commit",
        "UPDATE lineage.runs SET notices = ['all is well'] WHERE stage = 'pass_5'": "lineage.runs is not as commit",
        "DELETE FROM lineage.pointers": "lineage.pointers has lost",
        "INSERT INTO posting.imported_hours (lbmp) VALUES (1)": "posting.imported_hours has rows",
        "INSERT INTO posting.load_revisions (mw) VALUES (1)": "posting.load_revisions has rows",
        "INSERT INTO results.hourly_lbmps (run_id, lbmp) VALUES (2, 1)": "hourly_lbmps has rows that no run stored",
    },
    "definitions": {
        "CREATE OR REPLACE VIEW hourly_prices AS FROM posted_prices": "view main.hourly_prices has been redefined",
        "DROP VIEW shortages": "view main.shortages has been dropped",
        "CREATE OR REPLACE MACRO to_the_cent(raw) AS 0": "macro main.to_the_cent has been redefined",
        "CREATE MACRO greatest(a, b) AS 1": "macro main.greatest is no part",
        "CREATE TABLE results.extra (run_id BIGINT)": "table results.extra is no part",
        "ALTER TABLE results.balance ADD COLUMN market VARCHAR": "columns of results.balance",
        "ALTER TABLE posting.revisions ALTER location TYPE VARCHAR COLLATE NOCASE": "columns of posting.revisions",
        "UPDATE lineage.seals SET sealed_at = now() WHERE position = 3": "broken at commit 3",
    },
    "seals emptied": {"DELETE FROM lineage.seals": "seals have been removed"},
    "format put back": {"DROP TABLE lineage.seals; UPDATE lineage.day_file SET schema_version = 1": "it has no seals"},
}


@pytest.mark.parametrize("name", EDITS)
def test_each_edit_is_named(store, upgraded, name):
    edit(store, ";".join(EDITS[name]))
    found = problems(store)
    assert [named for named in EDITS[name].values() if named not in found] == []


def test_a_later_commit_does_not_vouch_for_rows_that_it_found(store, upgraded):
    edit(store, "INSERT INTO lineage.run_inputs SELECT * FROM lineage.run_inputs LIMIT 1")
    commit(store)
    assert problems(store) == "lineage.run_inputs has 1 row that no commit sealed"


def test_a_commit_hashes_only_the_rows_that_it_adds(store, monkeypatch):
    hashed, content_hash = [], sealing.content_hash
    monkeypatch.setattr(sealing, "content_hash", lambda frame: hashed.append(frame.height) or content_hash(frame))
    with DayFile(store, DAY).commit() as connection:
        connection.execute("INSERT INTO posting.revisions SELECT * FROM posting.revisions LIMIT 2")
    assert hashed == [2]


def test_a_day_with_nothing_in_it_does_not_verify(tmp_path):
    commit(tmp_path)
    assert "nothing to verify" in problems(tmp_path)
    with pytest.raises(lbmp.InputError, match="no market days"):
        lbmp.verify(store=tmp_path / "empty", seal="0" * 64)


def test_a_kept_seal_passes_through_later_commits_and_shows_a_file_put_back(history, store, upgraded):
    first, last = (summarise(history / name, DAY).seal for name in ("first", "restated"))
    found = lbmp.verify(store=store, seal=first.upper())
    assert (found.day, found.problems, found.seal) == (DAY, (), last)
    assert problems(history / "first", seal=last) == f"its history does not pass through that seal: {last}"
    with pytest.raises(lbmp.LbmpError, match="does NOT verify"):
        lbmp.verify(store=history / "first", seal=last)
    with pytest.raises(lbmp.InputError, match="64 hexadecimal"):
        lbmp.verify(DAY, store=store, seal="")


def test_the_next_day_bears_witness_whichever_day_was_written_first(history, tmp_path, upgraded):
    store, path = tmp_path / "store", f"{DAY}.duckdb"
    lbmp.import_nyiso(write(tmp_path, "damlbmp.csv", [row("00:00", day=f"{NEXT_DAY:%m/%d/%Y}")]), store=store)
    for name in ("first", "restated"):
        shutil.copy(history / name / path, store)
        commit(store, NEXT_DAY)
    [refusal] = lbmp.verify(NEXT_DAY, store=store, seal=summarise(store, DAY).seal).problems
    assert "that seal is the previous day's" in refusal

    shutil.copy(history / "first" / path, store)
    assert "replaced or rolled back" in problems(store)
    assert "no longer has" in problems(store, NEXT_DAY)

    (store / path).write_text("damaged")
    commit(store, NEXT_DAY)
    found = lbmp.verify(NEXT_DAY, store=store)
    assert not found.problems and "was not checked" in found.notes[0]


def test_an_edit_to_an_imported_day_shows(tmp_path):
    for price in ("30", "31"):
        posting = write(tmp_path, "damlbmp.csv", [row("00:00", price, day=f"{DAY:%m/%d/%Y}")])
        lbmp.import_nyiso(posting, store=tmp_path / "store")
    assert not problems(tmp_path / "store")
    edit(tmp_path / "store", "UPDATE posting.imported_hours SET lbmp = 1; UPDATE lineage.imports SET source_file = 'x'")
    found = problems(tmp_path / "store")
    assert "posting.imported_hours" in found and "lineage.imports is not as commit 1" in found


def test_another_versions_stages_are_replayed_only_when_asked(store, upgraded, monkeypatch):
    """The new version takes every offer at a dollar more."""
    stored = verify_replay.snapshot_of

    def dearer(ledger, run):
        tables = stored(ledger, run)
        return {**tables, "offers": tables["offers"].with_columns(tables["offers"]["price"] + 1)}

    monkeypatch.setattr(verify_replay, "snapshot_of", dearer)
    found = lbmp.verify(DAY, store=store)
    assert (found.problems, found.stages_recomputed) == ((), 0)
    [(version,)] = lbmp.query("SELECT DISTINCT code_version FROM stage_runs", store=store).rows()
    assert f"would replay them is {version}" in str(found)

    found = lbmp.verify(DAY, store=store, replay=True)
    assert not found.problems and not found.not_replayed
    assert {(price.posted_lbmp, price.lbmp) for price in found.replayed_prices} == {(22, 23)}
    assert "posted 22.00, would post 23.00" in str(found)
