from lbmp.cases.snapshot import take_snapshot
from lbmp.importers.demo import write_demo
from lbmp.market.tariffs.new_york import ZONE_PTIDS


def test_the_demo_is_a_clean_case_of_new_yorks_zones_and_every_kind_of_unit(tmp_path):
    snapshot = take_snapshot(tmp_path, write_demo(tmp_path))
    assert snapshot.warnings == ()
    assert "Synthetic" in snapshot.settings.name
    assert set(snapshot.tables["buses"]["zone"]) == set(ZONE_PTIDS)
    assert set(snapshot.tables["resources"]["kind"]) >= {"dispatchable", "fixed_block", "wind", "solar"}
    assert set(snapshot.tables["reserve_offers"]["product"]) == {"regulation", "spin_10", "nonsync_10", "reserve_30"}


def test_the_demo_is_the_same_each_time(tmp_path):
    def written():
        write_demo(tmp_path)
        return {path.name: path.read_bytes() for path in tmp_path.iterdir()}

    assert written() == written()
