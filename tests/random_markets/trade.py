"""The features of load and of the border."""

from itertools import pairwise

from random_markets.sketch import FIRST, HOURS, LAST, during

_EARLY = (FIRST, 60, 120, 180, 240)


def load(dice):
    mean_mw = dice.number(220, 380) / len(dice.zones)
    for zone in dice.zones:
        dice.series("load_bids", "mw", 0.75 * mean_mw, 1.25 * mean_mw, lse=f"LSE_{zone}", zone=zone)


def _around_bids(dice, table, edges, low, high, **columns):
    """Each zone's fixed bid, times a factor that changes at each of `edges`."""
    for zone in dice.zones:
        bids = dice.rows("load_bids", zone=zone, price=None)
        who = {"lse": bids[0]["lse"]} if table == "load_actual" else {}
        for start, end in pairwise(edges):
            mw = bids[sum(hour <= start for hour in HOURS) - 1]["mw"] * dice.number(low, high)
            dice.add(table, **who, zone=zone, mw=round(mw, 3), **columns, **during(start, end))


def forecasts(dice):
    _around_bids(dice, "load_forecast", HOURS, 0.95, dice.pick(1.05, 1.4))


def real_time_forecasts(dice):
    _around_bids(dice, "load_forecast", sorted({*HOURS, *range(15, 180, 15)}), 0.95, 1.15, market="RT")


def actual_load(dice):
    _around_bids(dice, "load_actual", sorted({*HOURS, *range(5, 120, 10)}), 0.9, dice.pick(1.1, 1.3, 1.7))


def capped_load(dice):
    dice.series("load_bids", "price", 20, 120, _EARLY, lse="FLEX", zone=dice.pick(*dice.zones), mw=dice.number(5, 30))


def virtuals(dice):
    for side in ("supply", "load"):
        bid = {"trader": f"V_{side}", "zone": dice.pick(*dice.zones), "side": side, "mw": dice.number(5, 30)}
        dice.series("virtual_bids", "price", 20, 100, _EARLY, **bid)


def proxies(dice):
    """Two, at buses inside the area until `external_buses` moves the first."""
    for name, bus in zip(("P0", "P1"), dice.some(dice.buses, 2), strict=True):
        dice.add(
            "proxy_buses",
            **{"proxy": name, "bus": bus, "scheduling": dice.pick("hourly", "variable"), "interface": "BORDER"},
            rule=dice.pick("general", "non_competitive", "scheduled_line"),
            import_limit_mw=dice.maybe(dice.number(15, 50), 0.7),
            export_limit_mw=dice.maybe(dice.number(10, 40), 0.7),
            ramp_limit_mw=dice.maybe(dice.number(8, 30)),
        )
        for side in dice.some(("import", "export"), dice.pick(1, 2)):
            bid = {"transaction": f"{side}_{name}", "party": "TRADER", "proxy": name, "side": side}
            dice.series("transactions", "price", 10, 110, **bid, mw=dice.number(15, 55))


def _tie(dice, name):
    dice.add("branches", branch=name, from_bus="X", to_bus=dice.pick(*dice.buses), x_pu=dice.number(0.05, 0.2))


def external_buses(dice):
    for proxy in dice.rows("proxy_buses", proxy="P0"):
        dice.add("buses", bus="X", zone="ABROAD", load_weight=0, external=True)
        proxy.update(bus="X", external_zone="ABROAD")
        _tie(dice, "TIE0")


def external_loops(dice):
    """A second tie line, which gives the external bus a tie-weighted delivery factor."""
    if dice.rows("buses", bus="X"):
        _tie(dice, "TIE1")


def controlled_ties(dice):
    if dice.rows("proxy_buses"):
        share = {"share": dice.number(0.1, 0.4), "offset_mw": dice.maybe(4)}
        dice.add("ties", tie="PAR", proxy="P0", bus=dice.pick(*dice.buses), **share)
        dice.series("tie_elections", "mw", -5, 5, _EARLY, tie="PAR")
        dice.series("tie_flows", "mw", -5, 15, (FIRST, 10, 55, LAST), tie="PAR")


def interchange_limits(dice):
    if dice.rows("proxy_buses"):
        dice.add("interchange_limits", interface="BORDER", import_limit_mw=dice.number(25, 60), **during())
        if dice.chance():
            dice.add("interchange_limits", interface="NYCA", ramp_limit_mw=dice.number(10, 40), **during())
        dice.add("interchange_limits", interface="P1", import_limit_mw=dice.number(5, 20), **during(60, 120))


def wheels(dice):
    if dice.rows("proxy_buses"):
        one, other = dice.some(("P0", "P1"), 2)
        dice.series(
            "wheels", "price", -2, 25, _EARLY, wheel="W", party="WHEELER", from_proxy=one, to_proxy=other, mw=12
        )


def bilaterals(dice):
    zone = dice.pick(*dice.zones)
    sink = {"lse": f"LSE_{zone}", "zone": zone}
    dice.add("bilaterals", bilateral="HOME", party="DEALER", resource="BASE", mw=dice.number(5, 40), **sink, **during())
    if dice.rows("proxy_buses"):
        ends = dice.pick({"from_proxy": "P0", **sink}, {"resource": "BASE", "to_proxy": "P1"})
        for start, end in pairwise(_EARLY):
            bid = {"mw": dice.number(5, 30), "price": dice.maybe(dice.number(15, 90), 0.7)}
            dice.add("bilaterals", bilateral="AWAY", party="DEALER", **ends, **bid, **during(start, end))


def look_ahead(dice):
    dice.settings["look_ahead_hours"] = 2
