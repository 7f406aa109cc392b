import pytest

SPAN, DAY = "interval_start,interval_end,", "2026-07-15,2026-07-16,"
PROXIES = "proxy,bus,scheduling,rule,interface,external_zone\nP,A,hourly,general,PJM,{}\nQ,B,hourly,general,,{}"
BILATERALS = f"{SPAN}bilateral,party,mw,resource,from_proxy,lse,zone,to_proxy\n{DAY}"
LIMITS = "interface,forward_limit_mw,margin_mw\n"
SOUND = {
    "proxy_buses": PROXIES.format("", ""),
    "dc_lines": "line,from_bus,to_bus,limit_mw,reverse_limit_mw\nDC,A,B,80,50",
    "interfaces": "interface,branch\nCUT,AB",
    "transactions": f"{SPAN}transaction,party,proxy,side,mw,price\n{DAY}IN,T,P,import,5,5",
}


@pytest.mark.parametrize(
    ("table", "content", "expected"),
    [
        ("contingencies", "contingency,branch\nC,BA", "row 2: unknown branch 'BA'"),
        ("interfaces", "interface,branch\nAB,AB", "row 2: interface 'AB' has the name of a branch"),
        ("interface_limits", LIMITS + "CUT,100,19", "a margin is zero or at least 20 MW"),
        ("interface_limits", LIMITS + "CUT,10,20", "which is more than its limit"),
        ("interface_limits", LIMITS + "CUP,100,20", "row 2: unknown interface 'CUP'"),
        ("dc_lines", "line,from_bus,to_bus,limit_mw\nDC,A,A,80", "row 2: line 'DC' joins bus 'A' to itself"),
        ("dc_schedules", f"{SPAN}line,mw\n{DAY}DC,81", "beyond the limits of line 'DC'"),
        ("dc_schedules", f"{SPAN}line,mw\n{DAY}DC,-51", "beyond the limits of line 'DC'"),
        ("unscheduled_flows", f"{SPAN}from_bus,to_bus,mw\n{DAY}A,A,5", "row 2: the flow enters and leaves at bus 'A'"),
        ("ties", "tie,proxy,bus\nPAR,P,B", "row 2: tie 'PAR' needs a share"),
        ("ties", "tie,proxy,bus,share\nABC,P,B,\nPAR,P,B,0.8", "row 3: the ties of proxy 'P' share 1.01"),
        ("tie_elections", f"{SPAN}tie,mw\n{DAY}JK,5", "row 2: unknown tie 'JK'"),
        ("interchange_limits", "interface,import_limit_mw\nNYCA,5", "row 2: NYCA as a whole has only a ramp limit"),
        ("interchange_limits", "interface,ramp_limit_mw\nHQ,5", "row 2: unknown interface 'HQ'"),
        ("proxy_buses", PROXIES.format("OH", "OH"), "row 3: external_zone 'OH' already takes its price"),
        ("proxy_buses", PROXIES.format("EAST", ""), "row 2: external_zone 'EAST' already takes its price"),
        ("wheels", f"{SPAN}wheel,party,from_proxy,to_proxy,mw,price\n{DAY}W,T,P,P,5,5", "at the same proxy"),
        ("bilaterals", BILATERALS + "X,T,5,GEN,P,CITY,EAST,", "needs one source"),
        ("bilaterals", BILATERALS + "X,T,5,GEN,,,EAST,", "needs one sink"),
        ("bilaterals", BILATERALS + "X,T,5,,P,,,Q", "list it in wheels"),
        ("bilaterals", BILATERALS + "X,T,5,GEN,,TOWN,EAST,", "serves 'TOWN', which has no load"),
        ("bilaterals", BILATERALS + "IN,T,5,GEN,,CITY,EAST,", "has the name of a transaction"),
        (
            "bilaterals",
            BILATERALS.replace("16,", "15 12:00,") + "X,T,5,GEN,,,,P\n2026-07-15 12:00,2026-07-16,X,T,5,GEN,,,,Q",
            "row 3: bilateral 'X' has",
        ),
    ],
)
def test_one_fault_gives_one_refusal(small_case, table, content, expected):
    problems = small_case.write(**SOUND | {table: content}).problems()
    assert len(problems) == 1, problems
    assert problems[0].startswith(f"{table}.csv") and expected in problems[0]
