"""Storage in real time. GAS gives 150 MW at $30, and OIL the rest at $200."""

import pytest
from markets import load, run_market, units

from lbmp.errors import InputError

FLEET = units(
    GAS={"max_mw": 150, "price": 30},
    OIL={"max_mw": 300, "price": 200},
    CELL={"kind": "storage", "min_mw": -24, "max_mw": 24, "price": 0},
)
STORE = "resource,capacity_mwh,initial_mwh,final_mwh,charge_efficiency \n CELL,"


def stored(market):
    return round(market.table("RT", "closing_state").filter(resource="CELL")["stored_mwh"][-1], 3)


@pytest.mark.parametrize(
    ("metered", "mwh"), [(0, 0), (-12, 12 * 0.75 / 2), ({"00:00": -24, "00:12": 0}, 24 * 0.75 / 5)]
)
def test_the_state_of_charge_follows_the_meter(metered, mwh):
    market = run_market(
        **FLEET,
        storage=STORE + "40,0,,0.75",
        load_bids=load({"00:00": 100, "01:00": 200}),
        meter_readings=load(metered, resource="CELL"),
        until="00:30",
        contracts=True,
    )
    assert stored(market) == mwh


@pytest.mark.parametrize("tariff", ["2019", "2001"])
def test_the_final_level_is_met_at_midnight_though_real_time_is_dearer(tariff):
    """From 20:00 OIL sets the price, which the day-ahead market did not expect. The store sells, and must buy back."""
    market = run_market(
        **FLEET,
        storage=STORE + "36,36,36,1",
        load_bids=load(100),
        load_actual=load({"00:00": 100, "20:00": 200}),
        until="24:00",
        tariff=tariff,
    )
    assert (market.mw("CELL", "RT", "20:00"), stored(market), market.notices) == (24, 36, [])


def test_a_final_level_that_cannot_be_met_is_reported_in_both_markets():
    out = load({"00:00": 0, "23:00": 24}, resource="CELL")
    market = run_market(
        **FLEET,
        storage=STORE + "36,0,36,1",
        availability=[row | {"charge_mw": row["mw"]} for row in out],
        load_bids=load(100),
        until="24:00",
    )
    assert market.notices == ["CELL misses its final level: it holds 24.00 MWh of 36.00"] * 2


@pytest.mark.parametrize(("charge_mw", "mw"), [("", -24), (10, -10), (0, 0)])
def test_availability_limits_charging_only_through_its_own_column(charge_mw, mw):
    market = run_market(
        **FLEET,
        storage=STORE + "40,0,,1",
        availability=[
            {"resource": "CELL", "mw": 0, "charge_mw": charge_mw, "interval_start": "00:00", "interval_end": "01:00"}
        ],
        load_bids=load({"00:00": 100, "01:00": 200}),
        until="00:05",
    )
    assert [market.mw("CELL", each) for each in ("DA", "RT")] == [mw, mw]


def test_only_storage_has_a_charging_limit():
    with pytest.raises(InputError, match=r"availability.csv, row 2: resource 'GAS' is dispatchable"):
        run_market(
            **FLEET, storage=STORE + "40,0,,1", availability=load(9, resource="GAS", charge_mw=1), load_bids=load(9)
        )


def test_an_outage_that_ends_beyond_the_look_ahead_is_not_taken_to_last():
    """The store can fill after noon, so it need not pay OIL's price before its outage."""
    outage = [{"resource": "CELL", "mw": 0, "charge_mw": 0, "interval_start": "01:00", "interval_end": "06:00"}]
    bids = load({"00:00": 149.5, "01:00": 150, "12:00": 100})
    market = run_market(**FLEET, storage=STORE + "24,0,24,1", availability=outage, load_bids=bids, until="00:05")
    assert market.mw("OIL", "RT") == 0
