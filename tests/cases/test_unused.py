"""An input that has no effect gets a warning, under just the tariffs that ignore it."""

import pytest
from markets import DAY, load, units, write_case

from lbmp.cases.snapshot import take_snapshot

ALL = "2019 2010 2003 2001"
PROXY = "proxy,bus,scheduling,rule \n P,A,"
BILATERAL = {"bilaterals": "bilateral,party,resource,lse,zone,mw,price \n B,T,GEN,CITY,EAST,30,10"}
LINE = {"buses": "bus \n A \n B", "branches": "branch,from_bus,to_bus,r_pu \n AB,A,B,0.01"}


def gen(**columns):
    return units(GEN={"max_mw": 100, "price": 20} | columns)


def call(**columns):
    return {"demand_response_calls": load(10, zone="EAST", **columns)}


def warnings(folder, tariff, tables):
    case = write_case(folder, **gen() | {"load_bids": load(50)} | tables)
    return take_snapshot(case, DAY, tariff=tariff).warnings


@pytest.mark.parametrize(
    ("tables", "says", "tariffs"),
    [
        ({"proxy_buses": PROXY + "variable,general"}, "variable scheduling", "2010 2003 2001"),
        ({"proxy_buses": PROXY + "hourly,scheduled_line"}, "rule scheduled_line", "2003 2001"),
        ({"proxy_buses": PROXY + "hourly,non_competitive"}, "rule non_competitive", "2001"),
        (BILATERAL, "no Decremental Bids", "2019 2010"),
        (BILATERAL | gen(min_mw=30), "within its generator's min_mw", "2003 2001"),
        (BILATERAL | gen(kind="demand_response"), "storage, demand response or self_fixed", "2003 2001"),
        (call(), "call has no effect", "2003 2001"),
        (call(program="scr", price=300), "has no effect", "2019 2001"),
        (call(price=300), "price has no effect", "2019 2010"),
        (gen(start_minutes=781), "so long a start_minutes", "2019 2010 2003"),
        (LINE | {"loss_coefficients": "bus,other_bus,coefficient \n B,B,0.0002"}, "r_pu has no effect", "2003 2001"),
        ({"settings": {"external_congestion_factor": 0.5}}, "external_congestion_factor", "2010 2003 2001"),
        ({"settings": {"scarcity_reserve_price": 900}}, "scarcity_reserve_price", "2010 2003 2001"),
    ],
)
def test_what_only_some_tariffs_ignore(tmp_path, tables, says, tariffs):
    warned = [tariff for tariff in ALL.split() if says in " ".join(warnings(tmp_path, tariff, tables))]
    assert warned == tariffs.split()


@pytest.mark.parametrize(
    ("tables", "what"),
    [
        (gen(kind="wind", min_mw=5) | {"availability": load(80, resource="GEN")}, "resources.csv, row 2: min_mw"),
        (gen(bid_mode="self_flexible", min_run_hours=4), "resources.csv, row 2: min_run_hours"),
        (gen(in_service_year=1999), "resources.csv, row 2: in_service_year"),
        (gen(bid_mode="self_fixed"), "offers.csv, row 2: an offer's price"),
        ({"emergency_limits": "region \n EAST"}, "emergency_limits.csv, row 2: an emergency limit"),
        ({"reliability_units": "rule,resource \n R,GEN"}, "reliability_units.csv, row 2: a rule's resource"),
        (LINE | {"interfaces": "interface,branch \n I,AB"}, "interfaces.csv, row 2: an interface's branch"),
        (LINE | {"constrained_areas": "zone,facility \n EAST,AB"}, "constrained_areas.csv, row 2: a constrained area"),
        ({"settings": {"impact_amount": 5}}, "case.toml: impact_amount"),
    ],
)
def test_what_every_tariff_ignores(tmp_path, tables, what):
    assert [each.split(" has no effect")[0] for each in warnings(tmp_path, "2019", tables)] == [what]


def test_many_rows_get_one_warning(tmp_path):
    proxies = "proxy,bus,scheduling,rule" + "".join(f"\n {name},A,variable,general" for name in "PQR")
    assert warnings(tmp_path, "2010", {"proxy_buses": proxies}) == (
        "proxy_buses.csv, row 2: variable scheduling has no effect here and in 2 more rows: "
        "the 2010 tariff schedules every proxy hourly",
    )
