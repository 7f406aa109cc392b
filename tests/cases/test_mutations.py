"""A damaged file gives a result or a refusal that names a file, never a crash."""

import io
import random
import zipfile
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal

import polars as pl
import pytest

from lbmp.cases.summary import check_case
from lbmp.errors import InputError

ROUNDS = 12
SEED = 6
MIDNIGHT = datetime(2026, 7, 15, 4, tzinfo=UTC)
BIDS = pl.DataFrame(
    {
        "interval_start": [MIDNIGHT, MIDNIGHT + timedelta(hours=12)],
        "interval_end": [MIDNIGHT + timedelta(hours=12), MIDNIGHT + timedelta(hours=24)],
        "lse": "CITY",
        "zone": "EAST",
        "mw": [100.5, 1175.0],
    }
)
TYPED_BIDS = BIDS.with_columns(pl.col("interval_start", "interval_end").dt.to_string("%Y-%m-%d %H:%MZ"))
SPLICES = [
    b"",
    b"\xff",
    b"\0",
    b"9" * 5_000,
    b"[" * 2_000,
    b"nan",
    b"-inf",
    b"24:00",
    *map(str.encode, ',;\n\r"9-{=<.'),
]
ODD_VALUES = [
    *(None, float("nan"), 1e300, -1, True, b"\xff", "{0}", [1], {"a": 1}, Decimal("1.5"), timedelta(1), time(1)),
    *(date.min, datetime.max, datetime.min.replace(tzinfo=UTC), datetime.max.replace(tzinfo=UTC)),
]


def saved(write, rows):
    write(rows, buffer := io.BytesIO())
    return buffer.getvalue()


def spliced(data, chance):
    at = chance.randrange(len(data))
    if chance.random() < 0.1:
        return data[:at]
    splice = chance.choice(SPLICES)
    return data[:at] + splice + data[at + chance.choice([0, len(splice), 3]) :]


def spliced_inside(workbook, chance):
    """Damage one part but keep the archive sound, so that the parser gets to see it."""
    part = chance.choice(["worksheets/sheet1.xml"] * 3 + ["sharedStrings.xml", "workbook.xml", "styles.xml"])
    with zipfile.ZipFile(io.BytesIO(workbook)) as old, zipfile.ZipFile(buffer := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, spliced(old.read(name), chance) if name == f"xl/{part}" else old.read(name))
    return buffer.getvalue()


def retyped(_, chance):
    odd = pl.Series(chance.choice(BIDS.columns), [chance.choice(ODD_VALUES)] * 2)
    return saved(pl.DataFrame.write_parquet, BIDS.with_columns(odd))


@pytest.mark.parametrize(
    ("name", "write", "mutate"),
    [
        ("load_bids.csv", lambda: saved(pl.DataFrame.write_csv, TYPED_BIDS), spliced),
        ("load_bids.xlsx", lambda: saved(pl.DataFrame.write_excel, TYPED_BIDS), spliced),
        ("load_bids.xlsx", lambda: saved(pl.DataFrame.write_excel, TYPED_BIDS), spliced_inside),
        ("load_bids.parquet", lambda: saved(pl.DataFrame.write_parquet, BIDS), spliced),
        ("load_bids.parquet", lambda: saved(pl.DataFrame.write_parquet, BIDS), retyped),
        ("case.toml", lambda: b'name = "x"\ntimezone = "America/New_York"\nreference_bus = "A"\nmip_gap = 0', spliced),
    ],
)
def test_a_mutated_file_gives_a_result_or_a_refusal(small_case, name, write, mutate):
    if name != "case.toml":
        small_case.write(load_bids=None)
    chance, original, refusals = random.Random(SEED), write(), []
    (small_case.folder / name).write_bytes(original)
    check_case(small_case.folder)
    for _ in range(ROUNDS):
        (small_case.folder / name).write_bytes(mutate(original, chance))
        try:
            check_case(small_case.folder)
        except InputError as error:
            refusals += error.problems
    assert refusals
    assert [problem for problem in refusals if not problem.startswith(("load_bids.", "case.toml"))] == []
