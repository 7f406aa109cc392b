import subprocess
import sys

import duckdb
import polars as pl
import pytest
from pipeline_tables import DAY, MIDNIGHT, at, price, prices

from lbmp.stage_kind import Kind
from lbmp.store.day_file import DayFile, StoreError
from lbmp.store.hashing import content_hash
from lbmp.store.ledger import Ledger
from lbmp.store.posting import RestatementError
from lbmp.store.records import Attempt, Ending, Posting


@pytest.fixture
def file(tmp_path):
    return DayFile(tmp_path / "it's a store", DAY)


def finish(file, stage, tables, posting=None):
    fingerprint = "".join(map(content_hash, tables.values()))
    ledger = Ledger(file)
    run = ledger.finish(
        Attempt(stage, Kind.REAL_TIME if posting else Kind.DAY_AHEAD, fingerprint, MIDNIGHT, "{}", "v"),
        Ending(),
        tables,
        posting,
    )
    ledger.publish()
    return run


def rows(file, query):
    with file.read() as connection:
        return connection.execute(query).fetchall()


def post(file, *offered, reason=None):
    finish(file, "rt_0000", {"prices": prices(*offered)}, Posting("RT", at(0), at(60), reason))


def test_a_table_comes_back_from_disk_with_the_same_values_and_hash(file):
    frame = pl.DataFrame(
        {'odd "name"': ["é", None, ""], "mw": [-0.0, None, 0.1], "on": [True, None, False], "at": [MIDNIGHT] * 3}
    ).with_columns(count=pl.lit(1, pl.Int32), nothing=None)
    run = finish(file, "pass_2", {"new": frame, "empty": frame.clear()})
    loaded = Ledger(file).load(run, ["new", "empty"])
    assert loaded["new"].rows() == frame.rows()
    assert content_hash(loaded["new"]) == content_hash(frame) != content_hash(loaded["empty"])


@pytest.mark.parametrize(
    ("one", "other"), [(["ab", "c"], ["a", "bc"]), (["", None], [None, ""]), ([1, 2], [2, 1]), ([0.3], [0.1 + 0.2])]
)
def test_different_tables_have_different_hashes(one, other):
    assert content_hash(pl.DataFrame({"x": one})) != content_hash(pl.DataFrame({"x": other}))


def test_a_snapshot_stores_again_only_the_tables_that_changed(file):
    for mw in (1.0, 2.0):
        finish(file, "inputs", {"buses": pl.DataFrame({"bus": ["A"]}), "load": pl.DataFrame({"mw": [mw]})})
    assert rows(file, "FROM inputs.buses") == [(1, "A")]
    assert rows(file, "FROM inputs.load") == [(1, 1.0), (2, 2.0)]


def test_an_edited_table_is_never_computed_from(file):
    run = finish(file, "pass_2", {"new": pl.DataFrame({"mw": [1.0]})})
    with duckdb.connect(file.path) as connection:
        connection.execute("UPDATE results.new SET mw = 2")
    with pytest.raises(StoreError, match=r"results\.new of run 1"):
        Ledger(file).load(run, ["new"])


def test_only_changed_and_withdrawn_prices_get_a_revision_and_only_with_a_reason(file):
    post(file, price("RT", 0, 20, "10"), price("RT", 20, 40, "20"), price("RT", 40, 60, "30"))
    corrected = (price("RT", 0, 20, "10"), price("RT", 20, 60, "25"))
    before = rows(file, "SELECT lbmp, revision FROM price_history ORDER BY ALL")
    with pytest.raises(RestatementError, match=r"2 posted RT prices.*\$5\.00"):
        post(file, *corrected)
    assert rows(file, "SELECT lbmp, revision FROM price_history ORDER BY ALL") == before
    post(file, *corrected, reason="meter")
    assert rows(file, "SELECT lbmp, revision FROM posted_prices ORDER BY 1") == [(10, 1), (25, 2)]
    history = rows(file, "SELECT lbmp, reason FROM price_history ORDER BY interval_start, revision")
    assert history == [(10, None), (20, None), (25, "meter"), (30, None), (None, "meter")]


def test_a_writer_that_dies_leaves_the_last_good_file_and_no_lock_and_a_reader_blocks_nobody(file):
    post(file, price("RT", 0, 30, "10"))
    script = """
import datetime, os, pathlib, sys
from lbmp.store.day_file import DayFile
assert not {"prefect", "pandera", "polars"} & set(sys.modules)
with DayFile(pathlib.Path(sys.argv[1]), datetime.date(2026, 7, 15)).commit() as connection:
    connection.execute("DELETE FROM posting.revisions; COMMIT")
    os._exit(9)
"""
    with duckdb.connect(file.path, read_only=True):
        assert subprocess.run([sys.executable, "-c", script, file.path.parent]).returncode == 9
    post(file, price("RT", 0, 30, "10"), price("RT", 30, 60, "20"))
    assert rows(file, "SELECT lbmp, run_id FROM posting.revisions ORDER BY 1") == [(10, 1), (20, 2)]


def test_a_file_from_a_newer_version_is_left_alone(file):
    with file.commit() as connection:
        connection.execute("UPDATE lineage.day_file SET schema_version = 999")
    with pytest.raises(StoreError, match="newer lbmp"), file.commit():
        pass
