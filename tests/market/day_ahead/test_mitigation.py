"""Automated mitigation in Steps 1A to 1C (17.1.3)."""

import pytest
from markets import load, run_market, units

OFFERS = "resource,up_to_mw,price,reference_price \n"
BASE = {"max_mw": 100, "price": 20}
STORED = ("resource", "bid", "up_to_mw", "offered", "mitigated", "lbmp_as_offered", "lbmp_as_mitigated")


def alone(price, reference, **more):
    return run_market(
        resources="resource,max_mw \n GEN,100",
        offers=OFFERS + f"GEN,100,{price},{reference}",
        load_bids=load(50),
        **more,
    )


def stored(market, at="00:00"):
    rows = market.rows("mitigations", at=at).select(STORED).rows()
    return [tuple(round(cell, 2) if isinstance(cell, float) else cell for cell in row) for row in rows]


@pytest.mark.parametrize(("price", "posted"), [(150, 150), (151, 30)])
def test_a_zonal_price_above_150_activates_mitigation(price, posted):
    assert alone(price, 30).price() == posted


@pytest.mark.parametrize(
    ("price", "reference", "posted"),
    [(80, 20, 80), (81, 20, 20), (160, 60, 160), (161, 60, 60), (24, 2, 24), (25, 2, 2)],
    ids=["at 300%", "over 300%", "at $100", "over $100", "under $25", "at $25"],
)
def test_conduct_thresholds(price, reference, posted):
    assert alone(price, reference, settings={"activation_lbmp": 0, "impact_amount": 1}).price() == posted


@pytest.mark.parametrize(("reference", "rival", "posted"), [(20, 60, 60), (20, 61, 20), (70, 170, 170), (70, 171, 70)])
def test_impact_is_the_lower_of_200_percent_and_100_dollars(reference, rival, posted):
    market = run_market(
        resources="resource,max_mw \n GEN,100 \n RIVAL,100",
        offers=OFFERS + f"GEN,100,500,{reference} \n RIVAL,100,{rival},",
        load_bids=load(50),
        settings={"activation_lbmp": 0},
    )
    assert market.price() == posted


@pytest.mark.parametrize("ends", ["A,B", "B,A"])
@pytest.mark.parametrize(("area", "posted"), [("CITY", 25), ("EAST", 140)])
def test_congestion_into_a_constrained_area_activates_mitigation(ends, area, posted):
    market = run_market(
        buses="bus,zone \n A,EAST \n B,CITY",
        branches=f"branch,from_bus,to_bus,limit_mw \n LINE,{ends},50",
        resources="resource,bus,max_mw \n FAR,A,200 \n NEAR,B,100",
        offers=OFFERS + "FAR,200,20, \n NEAR,100,140,25",
        load_bids=load(80, zone="CITY") + load(10),
        constrained_areas=f"zone,facility \n {area},LINE",
    )
    assert (market.price("A"), market.price("B")) == (20, posted)


def test_step_1c_mitigates_only_the_zones_and_hours_with_impact():
    # UP fails conduct too, but upstream the price only moves from FAR's $40 to its own $30.
    market = run_market(
        buses="bus,zone \n A,EAST \n B,CITY",
        branches="branch,from_bus,to_bus,limit_mw \n LINE,A,B,50",
        resources="resource,bus,max_mw \n FAR,A,200 \n UP,A,200 \n NEAR,B,100",
        offers=OFFERS + "FAR,200,40, \n UP,200,300,30 \n NEAR,100,400,45",
        load_bids=load({"00:00": 30, "17:00": 80, "18:00": 30}, zone="CITY") + load(10),
        contracts=True,
    )
    steps = ("pass_1a", "pass_1b", "pass_1c", "DA")
    assert [market.price("A", each, "17:00") for each in steps] == [40, 30, 40, 40]
    assert [market.price("B", each, "17:00") for each in steps] == [400, 45, 45, 45]
    assert market.rows("activations", "pass_1a")["zone"].to_list() == ["CITY"]
    assert len(market.rows("mitigations")) == 1
    assert stored(market, "17:00") == [("NEAR", "energy", 100, 400, 45, 400, 45)]
    assert "NEAR is mitigated in 1 hour" in market.notices


def test_only_the_steps_that_fail_are_replaced():
    market = run_market(
        resources="resource,max_mw \n GEN,100", offers=OFFERS + "GEN,40,35,30 \n GEN,100,400,50", load_bids=load(50)
    )
    assert stored(market) == [("GEN", "energy", 100, 400, 50, 400, 50)]


@pytest.mark.parametrize(
    ("bid", "offered", "reference", "posted"),
    [("startup", 30_001, 10_000, 30), ("startup", 30_000, 10_000, 200), ("min_gen", 20_000, 300, 30)],
)
def test_a_commitment_bid_that_withholds_a_unit_is_mitigated(bid, offered, reference, posted):
    # Over two hours HELD would save about 2 x 50 x (200 - 30) = $17,000.
    held = {"min_mw": 10, "max_mw": 100, "price": 30, f"{bid}_cost": offered, f"reference_{bid}_cost": reference}
    market = run_market(
        **units(BASE=BASE, HELD=held, PEAK={"max_mw": 100, "price": 200}),
        load_bids=load({"00:00": 50, "17:00": 150, "19:00": 50}),
        contracts=posted == 30,
    )
    assert (market.price("A", "pass_1a", "17:00"), market.price(at="17:00")) == (200, posted)
    assert stored(market, "17:00") == [("HELD", bid, None, offered, reference, 200, 30)] * (posted == 30)
