from dataclasses import dataclass
from datetime import date

import pytest

from lbmp.cli import main
from lbmp.store.day_file import DayFile


@dataclass
class Outcome:
    code: int
    raw: bytes
    err: str

    @property
    def out(self):
        return self.raw.decode()


@pytest.fixture
def cli(capsysbinary, monkeypatch, tmp_path):
    """Call the command line in an empty folder. An exception that would print a traceback fails the test."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("LBMP_STORE", raising=False)

    def call(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        out, err = capsysbinary.readouterr()
        return Outcome(stopped.value.code, out, err.decode())

    return call


@pytest.fixture(scope="session")
def two_day_store(tmp_path_factory):
    """A price on the day before the clocks go back, and one in each of the two hours that start at 01:00."""
    store = tmp_path_factory.mktemp("cli") / "it's a store"
    prices = {
        date(2019, 11, 2): [("2019-11-02 16:00Z", "20.50")],
        date(2019, 11, 3): [("2019-11-03 05:00Z", "-3.25"), ("2019-11-03 06:00Z", "41.00")],
    }
    for day, rows in prices.items():
        with DayFile(store, day).commit() as connection:
            connection.execute(
                "INSERT INTO lineage.runs BY NAME SELECT 1 AS run_id, 'inputs' AS stage, 'done' AS status, "
                "'' AS fingerprint, now() AS started_at, ? AS settings, '' AS code_version, [] AS notices",
                ['{"timezone": "America/New_York"}'],
            )
            connection.executemany(
                "INSERT INTO posting.revisions VALUES (1, 'DA', 'zone', 'Châteauguay', NULL, $1::TIMESTAMPTZ, "
                "$1::TIMESTAMPTZ + INTERVAL 1 HOUR, $2::DECIMAL, $2::DECIMAL, 0, 0, 1, "
                "'computed', now(), NULL, NULL, NULL)",
                rows,
            )
    return store
