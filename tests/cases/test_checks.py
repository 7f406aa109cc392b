import pytest

BRANCHES = "branch,from_bus,to_bus,r_pu,x_pu,limit_mw,margin_mw\n"
RESOURCES = "resource,bus,kind,min_mw,max_mw,start_minutes\n"
OFFERS = "resource,up_to_mw,price\n"
TOML = 'name = "x"\ntimezone = "America/New_York"\nreference_bus = "A"\n'
SPAN, DAY = "interval_start,interval_end,", "2026-07-15,2026-07-16,"


@pytest.mark.parametrize(
    ("table", "content", "expected"),
    [
        ("branches", BRANCHES + "AB,A,B,0,0,,", "branches.csv, row 2: branch 'AB' has zero reactance"),
        ("branches", BRANCHES + "AB,A,B,0,1,99,10", "row 2: branch 'AB' has margin_mw 10"),
        ("branches", BRANCHES + "AB,A,C,0,1,,", "row 2: unknown bus 'C'"),
        ("branches", BRANCHES + "AB,A,B,0,1,-1,", "row 2: limit_mw is -1; it must be at least 0"),
        ("branches", BRANCHES + "AB,A,B,0,1,,\n\nAB,A,B,0,1,,", "row 4: duplicate branch 'AB', first in row 2"),
        ("branches", BRANCHES.replace("limit_mw", "limt_mw"), "row 1: unknown column 'limt_mw'; did you mean limit_mw"),
        ("branches", None, "buses.csv, row 3: bus 'B' is cut off"),
        ("outages", f"{SPAN}branch\n{DAY}AB", "row 2: with the outages at 2026-07-15 00:00 EDT, bus 'B' is cut off"),
        ("outtages", f"{SPAN}branch\n", "outtages.csv: this looks like the outages table"),
        ("offers", None, "the case has no offers table"),
        ("offers", OFFERS, "resources.csv, row 2: resource 'GEN' has no offers"),
        ("offers", OFFERS + "GEN,100,30\nGEN,300,20", "row 3: offer of 'GEN' has a falling price"),
        ("offers", OFFERS + "GEN,300,30\nGEN,100,40", "row 3: offer steps of 'GEN' must rise"),
        ("offers", OFFERS + "GEN,300,-1001", "row 2: price -1001 of 'GEN' is beyond the offer limit"),
        ("offers", OFFERS + "GEN,300,NaN", "row 2: price 'NaN' is not a finite number"),
        ("offers", OFFERS + "GEN,300,", "row 2: price is blank"),
        ("offers", OFFERS + "GEN,1,300,20", "row 2: more cells than the header"),
        ("offers", "resource;up_to_mw;price\nGEN;1,175;20", "row 2: up_to_mw '1,175' is ambiguous"),
        ("offers", f"{SPAN}{OFFERS}{DAY}GEN,300,1\n2026-07-15 9:00,2026-07-16,GEN,300,2", "row 3: overlap at"),
        ("resources", RESOURCES + "GEN,A,steam,0,300", "row 2: kind 'steam' is not one of"),
        ("resources", RESOURCES + "GEN,A,fixed_block,0,300", "needs min_mw equal to max_mw"),
        ("resources", RESOURCES + "GEN,A,dispatchable,-5,300", "only storage and must_run"),
        ("resources", RESOURCES + "GEN,A,storage,-5,300", "has no row in the storage table"),
        ("startup_costs", "resource,hours_offline,cost\nGEN,8,5\nGEN,1,9", "row 2: start-up cost of 'GEN' falls"),
        ("self_schedules", f"{SPAN}resource,mw\n{DAY}GEN,5", "its bid_mode is not self_fixed"),
        ("load_bids", f"{SPAN}lse,zone,mw\n{DAY}CITY,WEST,5", "row 2: zone 'WEST' has no bus with a load_weight"),
        ("load_bids", f"{SPAN}lse,zone,mw\n{DAY}CITY,NORTH,5", "row 2: unknown zone 'NORTH'"),
        ("proxy_buses", "proxy,bus,scheduling,rule\nHQ,A,Dynamic,general", "proxy 'HQ' is dynamically scheduled"),
        ("reserve_requirements", "requirement,product,region,mw,price\nR,spin_10,LI,5,5", "unknown region 'LI'"),
        ("toml", TOML + "mip_gapp = 0.1", "case.toml: unknown key 'mip_gapp'; did you mean 'mip_gap'"),
        ("toml", TOML + "tariff = 1999", "case.toml: unknown tariff '1999'"),
        ("toml", TOML.replace("York", "Yrok"), "did you mean 'America/New_York'"),
        ("toml", TOML.replace('"A"', '"Z"'), "reference_bus 'Z' is not in buses"),
    ],
)
def test_one_fault_gives_one_refusal_that_says_where_and_why(small_case, table, content, expected):
    (problem,) = small_case.write(**{table: content}).problems()
    assert expected in problem


def test_all_faults_are_listed_at_once(small_case):
    small_case.write(
        toml=TOML + "base_mva = 0",
        branches=BRANCHES + "AB,A,B,0,0,lots,",
        resources=RESOURCES + "GEN,Z,dispatchable,0,300,30",
        reserve_offers="resource,product,max_mw,price\nGEN,nonsync_10,5,0",
    )
    files = sorted(problem.split(".")[0] for problem in small_case.problems())
    assert files == ["branches", "branches", "case", "reserve_offers", "resources"]


def test_repeats_of_one_fault_are_counted_rather_than_listed(small_case):
    problems = small_case.write(offers=OFFERS + "".join(f"GEN,{mw},x\n" for mw in range(1, 26))).problems()
    assert problems[10:] == ("offers.csv: and 15 more like the last",)


def test_a_short_offer_curve_is_a_warning(small_case):
    (warning,) = small_case.write(offers=OFFERS + "GEN,200,20").read().warnings
    assert warning.startswith("offers.csv, row 2: offer of 'GEN' ends at 200 MW")
