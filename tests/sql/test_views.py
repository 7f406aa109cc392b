from datetime import date
from decimal import Decimal

import pytest

from lbmp.store.day_file import DayFile


@pytest.mark.parametrize(
    ("congestion", "expected"), [(0, "21.01 20.00 1.01 0.00"), (5, "26.01 20.00 1.00 5.01")], ids=["free", "bound"]
)
def test_an_advisory_price_shows_congestion_only_where_there_is_some(tmp_path, congestion, expected):
    """Energy of 20.004 and losses of 1.004 each round down, and their sum rounds up."""
    with DayFile(tmp_path, date(2026, 7, 15)).commit() as connection:
        connection.execute(
            "INSERT INTO lineage.runs (run_id, stage, kind, status, fingerprint, started_at, settings, code_version, "
            "notices) VALUES (1, 'rt_1400', 'real_time', 'finished', '', now(), '{}', '', [])"
        )
        connection.execute("INSERT INTO lineage.pointers VALUES (1, 'rt_1400', 1, now(), 1)")
        connection.execute(
            "INSERT INTO results.advisory_lbmps (run_id, lbmp, energy, losses) VALUES (1, ?, 20.004, 1.004)",
            [20.004 + 1.004 + congestion],
        )
        found = connection.execute("SELECT lbmp, energy, losses, congestion FROM advisory_prices").fetchall()
    assert found == [tuple(map(Decimal, expected.split()))]
