import io
import json
import subprocess
import sys
from decimal import Decimal

import polars as pl
import pytest

import lbmp

PRICES = "SELECT location, interval_start, lbmp FROM posted_prices ORDER BY interval_start"


@pytest.fixture
def sql(cli, two_day_store):
    return lambda query, *options: cli("sql", query, "--store", two_day_store, *options)


def test_views_span_all_days_in_market_time_with_the_repeated_hour_told_apart(sql):
    assert sql(PRICES, "--format", "csv").out.splitlines() == [
        "location,interval_start,lbmp",
        "Châteauguay,2019-11-02T12:00:00-04:00,20.50",
        "Châteauguay,2019-11-03T01:00:00-04:00,-3.25",
        "Châteauguay,2019-11-03T01:00:00-05:00,41.00",
    ]


def test_every_view_can_be_read(sql):
    views = sql("SHOW TABLES", "--format", "csv").out.split()[1:]
    assert {"posted_prices", "shadow_prices", "residual_losses", "stage_runs"} <= set(views)
    outcome = sql(" UNION ALL BY NAME ".join(f"FROM {view}" for view in views))
    assert (outcome.code, outcome.err) == (0, "")


def test_json_has_numbers_as_numbers_and_one_day_can_be_chosen(sql):
    assert json.loads(sql(PRICES, "--format", "json", "--day", "2019-11-02").out) == [
        {"location": "Châteauguay", "interval_start": "2019-11-02T12:00:00-04:00", "lbmp": 20.5}
    ]


def test_parquet_keeps_exact_decimals(sql):
    frame = pl.read_parquet(io.BytesIO(sql(PRICES, "--format", "parquet").raw))
    assert frame["lbmp"].to_list() == [Decimal("20.50"), Decimal("-3.25"), Decimal("41.00")]


def test_a_table_shows_markup_and_control_characters_as_text(sql):
    assert sql("SELECT '[bold]' || chr(27) AS name, 5 AS mw").out.splitlines()[2] == "[bold]\\x1b   5"


def test_csv_text_cannot_run_as_a_formula(sql):
    assert sql("SELECT '=1+1' AS a, -2 AS b", "--format", "csv").out == "a,b\n'=1+1,-2\n"


def test_pivot_is_a_query(sql):
    outcome = sql("PIVOT (SELECT market, lbmp FROM posted_prices) ON market USING sum(lbmp);", "--format", "csv")
    assert outcome.out.split() == ["DA", "58.25"]


@pytest.mark.parametrize(
    "query",
    [
        'DELETE FROM "2019-11-02".posting.revisions',
        "COPY posted_prices TO 'out.csv'",
        "COPY posted_prices TO '{day_file}' (FORMAT csv)",
        "COPY (PIVOT posted_prices ON market) TO 'out.csv'",
        "EXPLAIN ANALYZE COPY posted_prices TO 'out.csv'",
        "SELECT 1; COPY posted_prices TO 'out.csv'",
        "ATTACH 'new.duckdb'",
        "SET enable_external_access = true",
        "FROM read_text('{day_file}')",
    ],
)
def test_a_query_cannot_change_the_store_or_touch_files(sql, two_day_store, tmp_path, query):
    before = {path: path.read_bytes() for path in two_day_store.iterdir()}
    day_file = str(two_day_store / "2019-11-02.duckdb").replace("'", "''")
    assert sql(query.format(day_file=day_file)).code == 2
    assert {path: path.read_bytes() for path in two_day_store.iterdir()} == before
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("query", "cause"),
    [("SELEKT 1", "syntax"), ("FROM prices", "prices"), ("SELECT location::INT FROM posted_prices", "convert")],
)
def test_a_faulty_query_exits_2_and_keeps_the_output_file(sql, tmp_path, query, cause):
    (tmp_path / "out.csv").write_text("earlier")
    outcome = sql(query, "--format", "csv", "--output", "out.csv")
    assert (outcome.code, outcome.out) == (2, "")
    assert cause in outcome.err
    assert (tmp_path / "out.csv").read_text() == "earlier"


def test_output_cannot_replace_a_day_file(sql, two_day_store):
    assert sql(PRICES, "--output", two_day_store / "2019-11-02.duckdb").code == 2


def test_an_empty_or_damaged_store_is_named(cli, tmp_path):
    outcome = cli("sql", "SELECT 1", "--store", tmp_path)
    assert outcome.code == 2 and "holds no market days" in outcome.err
    (tmp_path / "2020-01-01.duckdb").write_text("not a database")
    outcome = cli("sql", "SELECT 1", "--store", tmp_path)
    assert outcome.code == 2 and "2020-01-01.duckdb: cannot be read" in outcome.err


def test_python_queries_take_parameters_and_the_store_from_the_environment(two_day_store, monkeypatch):
    monkeypatch.setenv("LBMP_STORE", str(two_day_store))
    assert lbmp.query("SELECT count(*) FROM posted_prices WHERE lbmp > $floor", {"floor": 0}).item() == 2


def test_a_query_loads_none_of_the_slow_libraries(two_day_store):
    command = [sys.executable, "-X", "importtime", "-m", "lbmp", "sql", PRICES, "--store", two_day_store]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    loaded = {line.split("|")[-1].strip() for line in imports.splitlines()}
    assert "duckdb" in loaded
    assert not loaded & {"highspy", "pandera", "polars", "prefect", "scipy"}
