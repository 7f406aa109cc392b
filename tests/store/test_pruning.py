from datetime import date, datetime

import duckdb
import pytest

import lbmp
from lbmp.errors import InputError
from lbmp.store.day_file import DayFile
from lbmp.store.pruning import reach

DAYS = {date(2026, 7, number) for number in (1, 2, 3, 4)}
ALL = [1, 2, 3, 4]
SECOND = "day = '2026-07-02'"


@pytest.fixture(scope="module")
def connection():
    with duckdb.connect() as connection:
        yield connection


@pytest.mark.parametrize(
    ("query", "needed"),
    [
        (f"FROM v WHERE {SECOND} AND mw > 0", [2]),
        ("FROM v AS p WHERE DATE '2026-07-02' < P.Day", [3, 4]),
        ("FROM v WHERE day BETWEEN '2026-07-02' AND $third", [2, 3]),
        ("FROM v WHERE day IN ('2026-07-01', '2026-07-04') OR day = $third", [1, 3, 4]),
        (f"WITH a AS (FROM v WHERE {SECOND}) FROM a JOIN (FROM w WHERE day = $third) USING (bus)", [2, 3]),
        (f"FROM v WHERE {SECOND} OR mw > 0", ALL),
        (f"FROM v WHERE NOT {SECOND}", ALL),
        ("FROM v WHERE day NOT IN ('2026-07-02')", ALL),
        ("FROM v WHERE day NOT BETWEEN '2026-07-02' AND '2026-07-03'", ALL),
        ("FROM v WHERE day IN ('2026-07-02', other)", ALL),
        ("FROM v WHERE day < $noon", ALL),
        (f"FROM v WHERE {SECOND} AND mw > (SELECT avg(mw) FROM v)", ALL),
        (f"FROM (SELECT day + 1 AS day FROM v) WHERE {SECOND}", ALL),
        (f"FROM (SELECT day, lag(mw) OVER () FROM v) WHERE {SECOND}", ALL),
        (f"FROM v AS p(other, day) WHERE {SECOND}", ALL),
        (f"FROM v WHERE {SECOND} USING SAMPLE 1", ALL),
        (f"FROM v TABLESAMPLE 1 ROWS WHERE {SECOND}", ALL),
        (f"FROM v JOIN w USING (bus) WHERE v.{SECOND}", ALL),
        (f"FROM v WHERE {SECOND} AND EXISTS (FROM w WHERE v.{SECOND})", ALL),
        (f"FROM v WHERE {SECOND} UNION FROM query_table('v')", ALL),
        (f'FROM "2026-07-01".main.v WHERE {SECOND}', ALL),
        ("not a query", ALL),
    ],
)
def test_a_day_is_left_out_only_if_no_table_can_need_it(connection, query, needed):
    found = reach(connection, query, {"third": date(2026, 7, 3), "noon": datetime(2026, 7, 2, 12)}, DAYS)
    assert sorted(day.day for day in (found.days if found else DAYS)) == needed


def test_a_query_for_one_day_does_not_open_another(tmp_path):
    for day in DAYS:
        with DayFile(tmp_path, day).commit() as connection:
            connection.execute("INSERT INTO posting.imported_hours (lbmp) VALUES (?)", [day.day])
    shadowed = f"WITH hourly_prices AS (FROM hourly_prices) FROM hourly_prices UNION BY NAME FROM checks WHERE {SECOND}"
    assert lbmp.query(shadowed, store=tmp_path).height == 4
    views = lbmp.query("SHOW TABLES", store=tmp_path)["name"]
    with_day = lbmp.query(
        "FROM duckdb_columns() WHERE database_name = 'memory' AND column_name = 'day'", store=tmp_path
    )
    assert set(with_day["table_name"]) == set(views)

    (tmp_path / "2026-07-01.duckdb").write_text("damaged")
    assert lbmp.query(f"SELECT lbmp FROM hourly_prices WHERE {SECOND}", store=tmp_path).item() == 2
    assert lbmp.query("FROM hourly_prices WHERE day = '2020-01-01'", store=tmp_path).is_empty()
    with pytest.raises(InputError, match="2026-07-01"):
        lbmp.query("FROM hourly_prices", store=tmp_path)
