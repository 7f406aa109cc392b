"""Stores that release 0.1.0 wrote, in format 1, open whole and carry on.

The larger ones take a minute to write. To try them too, name the output of `../shared/tools/released-stores` in
LBMP_RELEASED_STORES.
"""

import os
import shutil
import tarfile
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import duckdb
import pytest
from stored_days import run_stages

import lbmp
from lbmp.engine.held_day import open_day
from lbmp.engine.session import DayRequest
from lbmp.store.day_file import DayFile

ZONE = ZoneInfo("America/New_York")
LARGER = ["restated", "live", "tariff-2003", "imported"]


@dataclass
class Released:
    store: Path
    case: Path

    @property
    def file(self):
        [path] = self.store.glob("*.duckdb")
        return DayFile(self.store, date.fromisoformat(path.stem))

    def verify(self, **options):
        return lbmp.verify(self.file.day, store=self.store, **options)


@pytest.fixture
def released(request, tmp_path):
    size, _, name = getattr(request, "param", "small live").partition(" ")
    if size == "small":
        with tarfile.open(Path(__file__).parent / "format_1" / "stores.tar.xz") as archive:
            archive.extractall(tmp_path, filter="data")
        return Released(tmp_path / name, tmp_path / "case")
    if not (folder := os.environ.get("LBMP_RELEASED_STORES")):
        pytest.skip("LBMP_RELEASED_STORES does not name the output of ../shared/tools/released-stores")
    return Released(shutil.copytree(Path(folder, name), tmp_path / name), Path(folder, "cases", "five-bus"))


def views_in(file):
    with duckdb.connect(file.path, read_only=True) as connection:
        connection.execute("SET TimeZone = 'America/New_York'")
        names = connection.sql("SELECT view_name FROM duckdb_views() WHERE NOT internal AND schema_name = 'main'")
        return {name: connection.sql(f"FROM {name} ORDER BY ALL").pl() for (name,) in names.fetchall()}


@pytest.mark.parametrize(
    "released", ["small live", "small imported", *(f"large {name}" for name in LARGER)], indirect=True
)
def test_it_is_read_untouched_and_then_migrates_to_the_same_rows(released, tmp_path):
    file, store = released.file, released.store
    before, views = file.path.read_bytes(), views_in(file)
    price = views["posted_prices"].filter(location_kind="zone").row(0, named=True)
    assert lbmp.query("FROM posted_prices ORDER BY ALL", store=store).rows() == views["posted_prices"].rows()
    at = price["interval_start"].isoformat()
    explained = lbmp.explain(price["location"], market=price["market"], at=at, kind="zone", store=store)
    assert explained.price.lbmp == price["lbmp"]
    lbmp.report(file.day, tmp_path / "day.html", store=store)
    assert price["location"] in (tmp_path / "day.html").read_text(encoding="utf-8")
    [status] = lbmp.status(file.day, store=store)
    found = released.verify()
    assert not found.problems and "no seal" in found.notes[0]
    assert found.seal is status.seal is None and not status.is_unreadable
    assert file.path.read_bytes() == before

    with file.commit():
        pass
    migrated = views_in(file)
    assert {name: migrated[name].select(rows.columns).rows() for name, rows in views.items()} == {
        name: rows.rows() for name, rows in views.items()
    }
    found = released.verify()
    assert not found.problems and found.seal and "first sealed" in found.notes[0]


@pytest.mark.parametrize(
    ("released", "until"), [("small live", "00:20"), ("large live", "02:20")], indirect=["released"]
)
def test_a_live_day_carries_on_across_the_upgrade_restating_nothing(released, until):
    file, store, said = released.file, released.store, []
    history = views_in(file)["price_history"].rows()
    request = DayRequest(released.case, file.day, store, until=datetime.fromisoformat(f"{file.day} {until}-04:00"))
    with open_day(request, said.append) as session:
        session.engine.store_snapshot(session.warnings)
        session.engine.run(session.day_ahead[0])
    run_stages(request)
    views = views_in(file)
    added = set(views["price_history"].rows()) - set(history)
    assert len(added) + len(history) == views["price_history"].height
    assert {(row[5].astimezone(ZONE).minute, row[11]) for row in added} == {(10, 1), (15, 1)}
    assert not [line for line in (*said, *views["notices"]["notice"]) if "changed" in line]
    found = released.verify()
    assert not found.problems and "pass_5" in found.not_replayed
    assert f"rt_{until[:2]}10" not in found.not_replayed
    assert "The version that would replay them is lbmp 0.1.0, source " in str(found)


def test_this_version_replays_it_to_the_same_prices(released):
    found = released.verify(replay=True)
    assert found.stages_recomputed and not (found.problems or found.not_replayed or found.replayed_prices)


@pytest.mark.parametrize(
    ("statement", "named", "is_then_sealed"),
    [
        ("UPDATE posting.revisions SET reason = 'typo' WHERE revision = 2", "a reason that no run was given", True),
        ("UPDATE posting.revisions SET posted_at = posted_at - INTERVAL 1 HOUR", "whose time is not", False),
        (
            "DELETE FROM posting.revisions WHERE revision = 1; "
            "UPDATE posting.revisions SET revision = 1, reason = NULL",
            "are missing, not [20.00",
            False,
        ),
    ],
)
def test_an_edit_shows_without_a_seal_and_the_first_seal_does_not_hide_it(released, statement, named, is_then_sealed):
    with duckdb.connect(released.file.path) as connection:
        connection.execute(statement)
    if is_then_sealed:
        with released.file.commit():
            pass
    assert any(named in problem for problem in released.verify().problems)
