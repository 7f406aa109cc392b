"""Bilaterals under the early texts: the transfer limit at the border, and Decremental Bids inside it."""

import pytest
from markets import load, run_market, units, write_case
from stored_days import run_into

import lbmp

PROXIES = [
    {"proxy": name, "bus": "A", "scheduling": "hourly", "rule": "general", "interface": "NORTH"} for name in ("P", "Q")
]
IMPORT = {"bilateral": "B", "party": "T", "mw": 200, "from_proxy": "P", "lse": "CITY", "zone": "EAST"}
EXPORT = {"bilateral": "B", "party": "T", "mw": 200, "resource": "GEN", "to_proxy": "P"}
WHEEL = {"wheel": "B", "party": "T", "mw": 200, "from_proxy": "P", "to_proxy": "Q", "price": 5000}


def at_the_border(tariff, limited, max_mw=1500, settings=None, **tables):
    return run_market(
        **units(GEN={"max_mw": max_mw, "price": 40}),
        load_bids=load(600),
        proxy_buses=PROXIES,
        interchange_limits=f"interface,import_limit_mw,export_limit_mw \n {limited},100,100",
        tariff=tariff,
        settings=settings or {"offer_limit": 5000},
        until="00:05",
        **tables,
    )


@pytest.mark.parametrize(
    ("tariff", "limited", "bilateral", "gen_mw"),
    [
        ("2001", "P", IMPORT, 500),
        ("2003", "NORTH", IMPORT, 500),
        ("2003", "P", EXPORT, 700),
        ("2001", "NORTH", EXPORT, 700),
        ("2010", "P", IMPORT, 400),  # its $5,000 outbids the $4,000 shortage cost
    ],
)
def test_no_offer_limit_takes_a_bilateral_past_the_transfer_limit(tariff, limited, bilateral, gen_mw):
    market = at_the_border(tariff, limited, bilaterals=[bilateral])
    assert [market.mw("GEN", each) for each in ("DA", "RT")] == [gen_mw] * 2


def test_nor_does_a_low_shortage_cost_or_a_shortage_of_energy():
    market = at_the_border("2001", "P", 450, {"transmission_shortage_cost": 300}, bilaterals=[IMPORT])
    assert [market.mw("B", each) for each in ("DA", "RT")] == [100, 100]


def test_a_wheel_is_held_to_the_limit_too():
    market = at_the_border("2001", "P", wheels=[WHEEL])
    assert market.rows("final_schedules", at="00:00", resource="B", location="P")["mw"].item() == pytest.approx(100)


def inside(*bilaterals, own_price=30, **own):
    """OTHER serves any of the 150 MW of load at $20. Each bilateral is its MW and price, from OWN."""
    return {
        **units(OWN={"max_mw": 100, "price": own_price} | own, OTHER={"max_mw": 500, "price": 20}),
        "load_bids": load(150),
        "bilaterals": [
            {"bilateral": f"B{at}", "party": "T", "resource": "OWN", "lse": "CITY", "zone": "EAST"}
            | {"mw": mw, "price": price}
            for at, (mw, price) in enumerate(bilaterals)
        ],
    }


@pytest.mark.parametrize(
    ("tariff", "tables", "own_mw"),
    [
        ("2001", inside((60, 10)), 60),
        ("2003", inside((60, 25), own_price=5), 40),  # the 40 MW beyond the bilateral are still offered at $5
        ("2001", inside((30, 25), (20, 10), (10, "")), 20),
        ("2001", inside((60, 10), min_mw=25, must_run=True), 60),
        ("2001", inside((60, 25), min_mw=25, must_run=True), 25),
        ("2010", inside((60, 10)), 0),
    ],
)
def test_a_generator_runs_for_its_bilateral_unless_the_lbmp_is_below_its_decremental_bid(tariff, tables, own_mw):
    market = run_market(**tables, tariff=tariff, until="00:05")
    for each in ("DA", "RT"):
        assert (market.mw("OWN", each), market.mw("OTHER", each)) == (own_mw, 150 - own_mw)


def test_a_decremental_bid_holds_in_its_own_hours_and_market_and_can_set_the_price():
    tables = inside((60, 10)) | {"load_bids": load(50)}
    tables["bilaterals"][0] |= {"interval_start": "00:00", "interval_end": "01:00", "market": "DA"}
    market = run_market(**tables, tariff="2001", until="00:05")
    assert [market.price(), market.price(at="01:00"), market.price("A", "RT")] == [10, 20, 20]


def test_a_generator_that_backs_down_buys_what_it_owes_and_explain_cites_the_bid(tmp_path):
    """OWN makes the 50 MW of load, and so buys 10 of the 60 MW that it delivers."""
    case = write_case(tmp_path / "case", **inside((60, 10)) | {"load_bids": load(50)})
    store = run_into(tmp_path / "store", case, tariff="2001")
    query = "SELECT DISTINCT mwh::DOUBLE FROM loss_settlements WHERE party = 'OWN'"
    assert lbmp.query(query, store=store).rows() == [(-10,)]
    found = lbmp.explain("EAST", at="2026-07-15 00:00", market="DA", store=store)
    assert [row.file for row in found.source_rows if row.role in ("offer", "bid")] == ["bilaterals.csv"]
