from markets import DAY, load, write_case
from stored_days import run_into

import lbmp


def test_the_offer_named_is_the_timed_one_that_overrode_a_single_markets(tmp_path):
    offers = [
        {"resource": "GEN", "up_to_mw": 300, "price": 20, "market": "DA", "interval_start": "", "interval_end": ""},
        {"resource": "GEN", "up_to_mw": 300, "price": 35, "interval_start": "10:00", "interval_end": "11:00"},
    ]
    resources = [{"resource": "GEN", "max_mw": 300}]
    case = write_case(tmp_path / "case", resources=resources, offers=offers, load_bids=load(100))
    store = run_into(tmp_path / "store", case)
    for time, price, row in (("09:00", 20, 2), ("10:00", 35, 3)):
        found = lbmp.explain("GEN", market="DA", at=f"{DAY} {time}", store=store)
        assert found.price.lbmp == price
        assert [each.row for each in found.source_rows if each.role == "offer"] == [row]
