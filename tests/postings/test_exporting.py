"""Exported prices have NYISO's layout, and come back as they went."""

import zipfile

import pytest
from markets import DAY, load, write_case
from posted import HEADER, posting, store_of

import lbmp

PRICES = "SELECT COLUMNS('^(day|market|loc|ptid|interval|lbmp|energy|losses|congestion).*') FROM {} ORDER BY ALL"
NAMES = ["=1+1", "'=1", "'quoted", "001", "NA", '"a,""b"""', "Châteauguay", "-2"]


def varying(minute):
    return 30 + minute / 100, -0.5, minute % 7 - 3


@pytest.mark.parametrize(
    ("form", "day", "timezone"),
    [("csv", "2024-11-03", "America/New_York"), ("parquet", "2024-10-27", "Europe/Berlin"),
     ("xlsx", "2024-03-10", "America/Chicago")],
)  # fmt: skip
def test_export_and_import_lose_nothing(tmp_path, form, day, timezone):
    # The importer takes one apostrophe off a guarded name, so "''=1" is the name "'=1".
    places = {f"{name.replace(chr(39) + '=', chr(39) * 2 + '=')},": varying for name in NAMES}
    when = {"day": day, "timezone": timezone}
    files = (
        posting(tmp_path, "damlbmp_gen", places, **when),
        posting(tmp_path, "realtime_zone", {"WEST,61752": varying}, extra=(1, 5417, 7201), **when),
    )
    store = store_of(tmp_path, *files, timezone=timezone)
    result = lbmp.export(tmp_path / "out", format=form, store=store)
    assert any(timezone in notice for notice in result.notices) == (timezone != "America/New_York")
    again = store_of(tmp_path / "out", *result.files, timezone=timezone)
    for view in ("posted_prices", "hourly_prices"):
        assert lbmp.query(PRICES.format(view), store=again).equals(lbmp.query(PRICES.format(view), store=store))
    if form == "csv":
        assert ",'=1+1," in result.files[0].read_text(encoding="utf-8")
    if form == "xlsx":
        assert b"<f>" not in zipfile.ZipFile(result.files[0]).read("xl/worksheets/sheet1.xml")


def test_names_stamps_quotes_and_signs_are_nyisos(tmp_path):
    zones = {"N.Y.C.,61761": (42, 2, -10), "WEST,61752": (29, -1, 0)}
    store = store_of(tmp_path, *(posting(tmp_path, f"{each}_zone", zones) for each in ("damlbmp", "realtime")))
    day_ahead, real_time = lbmp.export(tmp_path / "out", store=store).files
    assert (day_ahead.name, real_time.name) == ("20240715damlbmp_zone.csv", "20240715realtime_zone.csv")
    assert day_ahead.read_bytes().startswith(
        f"{HEADER}\r\n07/15/2024 00:00,N.Y.C.,61761,42.00,2.00,-10.00\r\n".encode()
    )
    assert real_time.read_bytes().startswith(b'"Time Stamp","Name","PTID",')
    assert real_time.read_bytes().endswith(b'"07/16/2024 00:00:00","WEST",61752,29.00,-1.00,0.00\r\n')
    with pytest.raises(lbmp.InputError, match="cannot be written"):
        lbmp.export(day_ahead, store=store)
    with pytest.raises(lbmp.InputError, match="has no 2024-07-16"):
        lbmp.export(tmp_path / "out", day="2024-07-16", store=store)


def test_a_computed_day_is_audited_settled_and_exported_with_its_buses_and_proxies(tmp_path, prefect_server):
    case = write_case(
        tmp_path / "case",
        buses="bus,zone,load_weight \n G,EAST,0 \n EAST,EAST,1",
        branches="branch,from_bus,to_bus,r_pu \n AB,G,EAST,0.01",
        resources="resource,bus,kind,min_mw,max_mw \n G,G,dispatchable,0,200",
        offers="resource,up_to_mw,price \n G,200,20",
        proxy_buses="proxy,bus,scheduling,rule,external_zone \n TIE,G,hourly,general,ABROAD",
        load_bids=load(100, lse="CITY"),
    )
    store = lbmp.run(case, DAY, store=tmp_path / "store", until="01:00").store
    audit = lbmp.audit_prices(store=store)
    assert set(audit.exceptions["detail"]) == {"no price: the day is unfinished (every location)"}
    assert audit.unchecked == ()

    mine = tmp_path / "mine.csv"
    mine.write_text(f"interval_start,interval_end,market,kind,location,mw\n{DAY} 00:00,{DAY} 24:00,DA,load,EAST,100")
    assert lbmp.settle(mine, store=store).due == lbmp.statement("CITY", store=store).due != 0

    again = store_of(tmp_path / "out", *lbmp.export(tmp_path / "out", store=store).files)
    for view in ("posted_prices", "hourly_prices"):
        assert lbmp.query(PRICES.format(view), store=again).equals(lbmp.query(PRICES.format(view), store=store))
