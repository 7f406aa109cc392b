"""A participant's bill from its own rows, at prices that can be worked by hand."""

from decimal import Decimal

import pytest
from posted import DAY, posting, store_of

import lbmp
from lbmp.cli import main

HEADER = "interval_start,interval_end,market,kind,location,mw,source,signal_mw,upper_mw"


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    """Losses day-ahead are 2 in the city and -1 at G. In real time the city's are 3 until 00:30, then 5; G's are -2."""
    folder = tmp_path_factory.mktemp("prices")
    city = {"N.Y.C.,61761": lambda minute: (40, 3 if minute <= 30 else 5, 0)}
    return store_of(
        folder,
        posting(folder, "damlbmp_zone", {"N.Y.C.,61761": (40, 2, 0)}),
        posting(folder, "damlbmp_gen", {"G,7": (37, -1, 0), "H,8": (39, 1, 0)}),
        posting(folder, "realtime_zone", city, hours=2),
        posting(folder, "realtime_gen", {"G,7": (35, -2, 0)}, hours=2, extra=(77,)),
        posting(folder, "rtlbmp_gen", {"H,8": (41, 4, 0)}),
    )


def written(folder, *rows):
    """A row may start with its own clock times, as in "00:00-00:30,"; else it is the day's first hour."""
    timed = (row if row[0].isdigit() else f"00:00-01:00,{row}" for row in rows)
    (folder / "mine.csv").write_text("\n".join([HEADER, *(f"{DAY} {row[:5]},{DAY} {row[6:]}" for row in timed)]))
    return folder / "mine.csv"


@pytest.mark.parametrize(
    ("rows", "amounts"),
    [
        # 10 MWh over at $3 and 10 under at $5: nothing on the hour's energy, but not nothing in money.
        (
            ["DA,load,N.Y.C.,100", "00:00-00:30,RT,load,61761,120", "00:30-01:00,RT,load,n.y.c.,80"],
            {"da_lse_charge": 200, "rt_lse_charge": -20},
        ),
        (["DA,generator,G,50", "RT,generator,G,70"], {"da_supplier_payment": -50, "rt_supplier_payment": -40}),
        # Paid up to 60 + 3% of 100.
        (["DA,generator,G,50", "RT,generator,G,70,,60,100"], {"da_supplier_payment": -50, "rt_supplier_payment": -26}),
        (["DA,virtual_supply,N.Y.C.,10"], {"da_supplier_payment": 20, "rt_supplier_payment": -40}),
        (["DA,export,G,10", "RT,export,G,4"], {"da_lse_charge": -10, "rt_lse_charge": 12}),
        (["RT,import,H,10"], {"rt_supplier_payment": 40}),
        (
            ["DA,transmission,N.Y.C.,10,G", "RT,transmission,N.Y.C.,15,G"],
            {"da_transmission_charge": 10 * (2 + 1), "rt_transmission_charge": 5 * (4 + 2)},
        ),
        (
            ["DA,generator,G,100", "DA,bilateral_sale,G,40", "RT,generator,G,30"],
            {"da_supplier_payment": -60, "rt_supplier_payment": 120, "rt_bilateral_supplier_payment": 20},
        ),
        (
            ["DA,load,N.Y.C.,40", "DA,bilateral_purchase,N.Y.C.,40", "RT,load,N.Y.C.,47"],
            {"da_lse_charge": 0, "rt_lse_charge": 0, "rt_bilateral_lse_charge": 28},
        ),
    ],
)
def test_each_kind_of_row_is_settled_as_17_2_says(tmp_path, store, rows, amounts):
    bill = lbmp.settle(written(tmp_path, *rows), store=store)
    assert dict(bill.totals["charge_type", "amount"].rows()) == amounts
    assert bill.due == sum(-amount if name.endswith("payment") else amount for name, amount in amounts.items())


def test_an_hour_without_a_meter_or_a_price_is_left_out_and_named(tmp_path, store):
    bill = lbmp.settle(written(tmp_path, "00:00-03:00,DA,load,N.Y.C.,100", "RT,load,N.Y.C.,110"), store=store)
    assert bill.totals["charge_type", "mwh"].rows() == [("da_lse_charge", 300), ("rt_lse_charge", 10)]
    assert [notice.partition("settled for ")[2] for notice in bill.notices] == [
        "1 hour(s): the store has no price for the whole hour",
        "2 hour(s): there is no meter reading",
    ]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["DA,load,N.Y.C,1"], "row 2: .*'N.Y.C'.*did you mean 'N.Y.C.'"),
        (["DA,load,N.Y.C.,1", "DA,load,61761,1"], "row 3: overlap at 2024-07-15 00:00"),
        (["00:00-00:20,RT,load,N.Y.C.,1", "00:25-01:00,RT,load,N.Y.C.,1"], "row 3: gap from 2024-07-15 00:20"),
        (["00:00-00:45,RT,import,G,1"], "row 2: gap from 2024-07-15 00:45"),
        (["DA,transmission,N.Y.C.,1"], "row 2: source is for transmission"),
        (["DA,export,G,-1"], "row 2: mw is -1"),
        (["DA,bilateral_sale,G,1"], "row 2: a bilateral_sale comes out of"),
        (["RT,generator,G,1,,1"], "row 2: signal_mw needs upper_mw"),
    ],
)
def test_unclear_rows_are_refused(tmp_path, store, rows, message):
    with pytest.raises(lbmp.InputError, match=message):
        lbmp.settle(written(tmp_path, *rows), store=store)


def test_sparse_schedules_are_not_stretched_over_the_hours_between(tmp_path, store):
    path = tmp_path / "mine.csv"
    path.write_text(f"interval_start,market,kind,location,mw\n{DAY} 07:00,DA,import,G,1\n{DAY} 18:00,DA,import,G,1")
    with pytest.raises(lbmp.InputError, match="interval_end is needed"):
        lbmp.settle(path, store=store)


def test_the_command_reads_a_spreadsheets_file_and_tells_the_autumn_hours_apart(tmp_path, capsys):
    prices = {"WEST,61752": lambda minute: (40, 1 + minute / 60, 0)}
    store = store_of(tmp_path, posting(tmp_path, "damlbmp_zone", prices, day="2024-11-03"))
    rows = [f"11/3/2024 {hour}:00;da;Load;WEST;10,5" for hour in (0, 1, 1, 2)]
    (tmp_path / "mine.csv").write_text("\n".join(["Interval Start;Market;Kind;Location;MW", *rows]), encoding="utf-16")
    with pytest.raises(SystemExit, match="0"):
        main(["settle", str(tmp_path / "mine.csv"), "--store", str(store), "--format", "csv"])
    dues = [Decimal(line.split(",")[-1]) for line in capsys.readouterr().out.splitlines()[1:]]
    assert dues == [10.5, 21, 31.5, 42]
